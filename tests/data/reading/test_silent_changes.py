"""Nothing in a file may change the analysis without a word."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from saving import WAYS, from_r, ods, rewritten, rows_of, xls, xlsx
from support import assert_close, filled, fitted

import ibd_widgets as ibd

NAMES = {1: "Nickel", 2: "Cobalt", 3: "Iron", 4: "Zinc"}
CLEAN = ibd.datasets.load("catalyst").assign(catalyst=lambda data: data.catalyst.map(NAMES))
ROWS, CSV = rows_of(CLEAN), CLEAN.to_csv(index=False, lineterminator="\n")
SUMS = [55, 22.75, 3.25, 81]


def said(content, **options):
    return " ".join(ibd.read_table(content, **options).attrs["notes"])


def sums(content):
    return ibd.Explorer(ibd.read_table(content)).value.anova["ss"]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_printed_result(way):
    assert_close(sums(WAYS[way](CLEAN)), SUMS)


@pytest.mark.slow
def test_r_output_with_numbered_treatments_or_no_quotes():
    for separator in " ,\t":
        assert_close(sums(from_r(ibd.datasets.load("catalyst"), separator, quoted=False)), SUMS)
    with pytest.raises(ibd.IbdError, match="more cells than the header"):
        ibd.read_table(b"plot,block,treatment,y\n1,1,a,3,5\n2,1,b,4,25\n3,2,a,1,5")


LABELS = st.text("abXY é中-+.,;'/_#0123", min_size=1, max_size=6).map(lambda s: " ".join(s.split()))


def is_kept(label):
    """An apostrophe before a sign is how a field book keeps a label from being a formula."""
    return label and not label.startswith(("'+", "'-", "''"))


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.sampled_from(sorted(WAYS)),
    st.lists(LABELS.filter(is_kept), min_size=2, max_size=5, unique=True),
    st.integers(2, 4),
    st.sampled_from([0, 1, 3, 15]),
    st.integers(0, 999),
)
def test_any_table_reads_back_the_same_or_draws_a_message(way, labels, blocks, digits, seed):
    random = np.random.default_rng(seed)
    frame = pd.MultiIndex.from_product([range(1, blocks + 1), labels]).to_frame(index=False)
    frame.columns = ["block", "treatment"]
    frame["y"] = (random.normal(size=len(frame)) * 10.0 ** random.integers(4)).round(digits)
    frame.loc[random.integers(2 * len(frame), size=1).clip(max=len(frame) - 1), "y"] *= [np.nan, 1][
        seed % 2
    ]
    try:
        read = ibd.read_table(WAYS[way](frame))
    except ibd.IbdError:
        return
    routine = ("Column 1 has no name", "Read 'NA' in 'y'", "Read the commas in 'y' as decimal")
    if all(note.startswith(routine) for note in read.attrs["notes"]):
        assert read["block"].tolist() == frame["block"].tolist()
        assert read["treatment"].astype(str).tolist() == frame["treatment"].tolist()
        assert_close(read["y"], frame["y"], 1e-14)


def test_a_formula_that_was_never_calculated():
    workbook = xlsx(ROWS, lambda sheet, _: sheet.write_formula("C3", "=73*1"))
    for content in (workbook, rewritten(workbook, ('ref="A1:C13"', 'ref="A1"'))):
        assert np.isnan(ibd.read_table(content).loc[3, "time"])
        assert "formula in C3 as missing" in said(content)
    assert "as its stored 0" in said(rewritten(workbook, (' fullCalcOnLoad="1"', "")))
    assert said(xlsx(ROWS, lambda sheet, _: sheet.write_formula("C3", "=73*1", None, 73))) == ""
    with pytest.raises(ibd.IbdError, match="C3 has no stored value"):
        ibd.read_table(rewritten(workbook, ("</f><v>0</v>", "</f>"), ('"A1:C13"', '"A1"')))


def test_hidden_rows_are_named_in_every_format():
    row = '<table:table-row><table:table-cell office:value-type="float" office:value="4"'
    for content, where in (
        (xlsx(ROWS, lambda sheet, _: sheet.set_row(4, options={"hidden": True})), "row 5"),
        (xls(ROWS, lambda sheet: setattr(sheet.row(4), "hidden", True)), "row 5"),
        (
            rewritten(ods(CLEAN), (row, row.replace("row>", 'row table:visibility="filter">'))),
            "rows 11,",
        ),
    ):
        assert f"hidden {where}" in said(content)


def test_an_error_is_not_a_label():
    for content in (
        CSV.replace("1,Iron", "1,#REF!").encode(),
        xlsx(ROWS, lambda sheet, _: sheet.write_formula("B3", "=#REF!", None, "#REF!")),
        xls(ROWS, lambda sheet: sheet.row(2).set_cell_error(1, "#REF!")),
    ):
        assert "error '#REF!' in 'catalyst' as an empty cell (row 3)" in said(content)
        assert ibd.Explorer(ibd.read_table(content)).value is None
        assert ibd.read_table(content, replace={"#REF!": "Iron"}).loc[3, "catalyst"] == "Iron"


@pytest.mark.slow
def test_harmless_oddities_read_as_the_clean_table():
    doses = CLEAN.assign(
        catalyst=CLEAN.catalyst.map(dict(zip(NAMES.values(), (0, 0.3, 1, 2), strict=True)))
    )
    doses.loc[doses.index[doses.catalyst == 0.3][0], "catalyst"] = 0.1 + 0.2
    for content in (
        xlsx(ROWS, lambda sheet, _: sheet.write("B3", "Iron\r")),
        CSV.replace("1,Iron", "1,Iron_x000D_").encode(),
        CSV.replace("73", "７３").encode(),
        doses.to_csv(index=False).encode(),
        xlsx(
            ROWS,
            lambda sheet, book: sheet.write_blank("XFD1048576", None, book.add_format({"bold": 1})),
        ),
        xls(ROWS, lambda sheet: sheet.write_merge(1, 3, 0, 0, 1)),
    ):
        assert_close(sums(content), SUMS)
    assert "such as 0.30000000000000004 and 0.3" in said(doses.to_csv(index=False).encode())


@pytest.mark.parametrize("twin", ["Iron.", "Ｉｒｏｎ", "Irоn", "Íron", "Ir\u00adon", "iron"])
def test_labels_that_look_alike_are_named_in_a_file_and_in_a_table(twin):
    data = ibd.read_table(CSV.replace("1,Iron", f"1,{twin}").encode())
    assert f"'{twin}' (row 3) and 'Iron'" in data.attrs["notes"][0]
    assert twin in fitted(data, response="time", treatment="catalyst", block="batch").cautions[0]


def test_labels_that_are_meant_to_differ_draw_no_caution():
    assert fitted(filled([["A", "a", "+P", "-P"]] * 3)).cautions == ()
    assert "look alike" in fitted(filled([[0.3, 1], [0.3, 1], [0.1 + 0.2, 1]])).cautions[0]


def test_a_row_one_cell_short():
    assert "fewer than 3 cells in row 3" in said(CSV.replace("1,Iron,73", "1,73").encode())
    assert said(CSV.replace("1,Iron,73", "1,Iron,").encode()) == ""


@pytest.mark.slow
@pytest.mark.parametrize("corner", ["batch", "Lote", ""])
@pytest.mark.parametrize("complete", [False, True])
def test_a_wide_table_with_real_names(corner, complete):
    data = filled([list(NAMES.values())] * 5).round(1)
    data = data if complete else data.drop([0, 5, 10])
    wide = data.pivot(index="block", columns="treatment", values="y").rename_axis(index=corner)
    contents = [
        wide.to_csv(),
        wide.assign(soil=list("ababa")).to_csv(),
        wide.T.rename_axis(index="").to_csv(),
    ]
    for content in contents:
        assert_close(sums(content.encode()), fitted(data).anova["ss"])
        assert "layout=" in said(content.encode())


def test_what_may_or_may_not_be_wide_is_kept_and_names_the_layout():
    table = ibd.read_table(b"taster,age,income\n1,30,52000\n2,41,61000\n3,25,38000")
    assert table.columns.tolist() == ["taster", "age", "income"]
    assert 'layout="matrix_transposed"' in table.attrs["notes"][0]


@pytest.mark.parametrize(
    "header", [["V1", "V2", "V3", "V4"], ["Parzelle", "Wdh", "Sorte", "Ertrag"]]
)
def test_a_long_table_of_numbers_under_any_names_is_not_wide(header):
    data = filled([[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]).eval("y = y / 4")
    table = ibd.read_table(data.reset_index().to_csv(index=False, header=header).encode())
    assert (table.shape, table.attrs["notes"]) == ((12, 4), ())


@pytest.mark.parametrize("slip", ["Nikcel", "<b>Nickel</b>", "Nickel\x1b[0m"])
def test_a_label_on_one_plot_beside_one_that_is_a_plot_short(slip):
    data = ibd.read_table(CSV.replace("1,Nickel", f"1,{slip}").encode())
    caution = ibd.Explorer(data).value.cautions[0]
    assert "'Nickel'" in caution
    assert f"'{slip}'" in caution
