"""Sheets as people keep them. Each must give the analysis of the clean table, or say why not."""

import datetime
import io
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_close, grid

import ibd_widgets as ibd

pytestmark = pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")

NAMES = ["Ash", "Birch", "Cedar", "Elm", "Fir"]
YIELDS = (np.random.default_rng(7).normal(6, 0.6, (5, 4)) + np.arange(4) / 3).round(1)
PLOTS = [(name, j + 1, YIELDS[i, j]) for i, name in enumerate(NAMES) for j in range(4)]
HEAD = ("Sort", "Block", "Yield")
CLEAN = ibd.analyze(
    pd.DataFrame(PLOTS, columns=HEAD), response="Yield", treatment="Sort", block="Block"
)


def read(rows, separator=",", **options):
    text = "".join(separator.join(map(str, row)) + "\n" for row in rows)
    return ibd.read_table(text.encode(), **options)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(file)
    return file.getvalue()


def opened(table):
    return ibd.analyze(table, **ibd.guess_roles(table).roles)


def assert_is_the_clean_table(table):
    fit = opened(table)
    assert (fit.design.v, fit.design.b) == (5, 4)
    assert_close(fit.anova["F"].dropna().iloc[-1], CLEAN.anova.loc["Sort", "F"])


def mean(values):
    return f"{np.mean(values):.2f}"


def sd(values):
    return f"{np.std(values, ddof=1):.2f}"


@pytest.mark.parametrize(
    "below",
    [
        lambda name, ys: [(name, "Keskiarvo", mean(ys))],
        lambda name, ys: [(name, "Medel", f"{np.mean(ys) + 1e-9:.1f}")],
        lambda name, ys: [(name, "Summe", f"{sum(ys):.1f}"), (name, "Mittel", mean(ys))],
        lambda name, ys: [(name, "Media", mean(ys)), (name, "DE", sd(ys)), (name, "Max", max(ys))],
        lambda name, ys: [("", "Moyenne", mean(ys))],
        lambda name, ys: [(f"{name} átlag", "", mean(ys))],
        lambda name, ys: [("", "", mean(ys)), ("", "", sd(ys))],
        lambda name, ys: [(name, 5, mean(ys))],
    ],
)
def test_rows_that_sum_up_each_treatment_are_dropped(below):
    parts = ([*PLOTS[4 * i : 4 * i + 4], *below(name, YIELDS[i])] for i, name in enumerate(NAMES))
    table = read([HEAD, *(row for part in parts for row in part)])
    assert_is_the_clean_table(table)
    assert "Dropped" in " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    "foot",
    [
        [("Gennemsnit", j + 1, mean(YIELDS[:, j])) for j in range(4)],
        [("Yhteensä", "", f"{YIELDS.sum():.1f}")],
        [(name, "Snitt", mean(ys)) for name, ys in zip(NAMES, YIELDS, strict=True)],
    ],
)
def test_so_are_those_at_the_foot(foot):
    assert_is_the_clean_table(read([HEAD, *PLOTS, *foot]))


@pytest.mark.parametrize("across", [["I", "II", "III", "IV"], ["Nord", "Sud", "Est", "Ovest"]])
def test_the_margins_of_a_matrix_are_known_by_their_arithmetic(across):
    rows = [
        (name, *ys, mean(ys), sd(ys), 20 + i)
        for i, (name, ys) in enumerate(zip(NAMES, YIELDS, strict=True))
    ]
    foot = [("Totale", *YIELDS.sum(0).round(1), "", "", ""), ("DMS", 0.7, "", "", "", "", "", "")]
    assert_is_the_clean_table(read([("Varietà", *across, "Media", "DS", "N."), *rows, *foot]))


@given(st.integers(0, 10**6), st.integers(2, 7), st.integers(2, 5), st.sampled_from([0, 1, 2]))
def test_no_true_plot_is_taken_for_a_margin(seed, treatments, blocks, decimals):
    data = grid(block=blocks, treatment=treatments)
    random = np.random.default_rng(seed)
    data["plot"] = np.arange(len(data)) + 101
    data["score"] = random.integers(1, 4, len(data))
    data["y"] = random.normal(6, 1, len(data)).round(decimals)
    assert ibd.read_table(data.to_csv(index=False).encode()).shape == data.shape


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize("mark", ['"', "〃", "''"])
def test_ditto_marks_repeat_the_cell_above(mark, separator):
    rows = [(name if j == 1 else mark, j, y, mark if j == 3 else "ok") for name, j, y in PLOTS]
    assert_is_the_clean_table(read([(*HEAD, "Notes"), *rows], separator))


def test_quotations_that_are_meant_stay_whole_and_a_stray_one_is_refused():
    table = ibd.read_table(b'block,name,y\n1,", x",1\n1,"a, ",2\n2,"\ntwo\nlines",3\n2,"",4')
    assert table["name"].tolist()[:3] == [", x", "a,", "two lines"]
    notes = {2: '"lodged', 6: 'about 6"'}
    with pytest.raises(ibd.IbdError, match="row 4 takes in the rows below"):
        read([(*HEAD, "Notes"), *((*row, notes.get(i, "ok")) for i, row in enumerate(PLOTS))])


def test_percentages_are_numbers_and_doses_stay_labels():
    table = read([HEAD, *((f"{NAMES.index(v) * 5}%", b, f"{10 * y:.0f} %") for v, b, y in PLOTS)])
    assert_is_the_clean_table(table)
    assert table["Sort"].iloc[-1] == "20%"


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ([(*HEAD, "Height"), ("", "", "t/ha", "cm")], [*HEAD, "Height"]),
        ([(*HEAD, "Height"), ("name", "no.", "(t/ha)", "(cm)")], [*HEAD, "Height"]),
        ([("Sort", "Block", "Traits", ""), ("", "", "Yield", "Height")], [*HEAD, "Height"]),
        ([("", "", "Traits", ""), (*HEAD, "Height")], [*HEAD, "Height"]),
        (
            [("Sort", "Block", "Spring", "Autumn"), ("", "", "kg", "kg")],
            ["Sort", "Block", "Spring", "Autumn"],
        ),
        (
            [("", "", "2023", "2024"), (*HEAD, "Yield")],
            ["Sort", "Block", "2023 Yield", "2024 Yield"],
        ),
    ],
)
def test_two_rows_of_headings_are_one(headings, names):
    table = read([*headings, *((*row, 80.5 + i % 7) for i, row in enumerate(PLOTS))])
    assert (table.columns.tolist(), table.iloc[:, 2].tolist()) == (names, YIELDS.ravel().tolist())


def test_a_first_plot_that_was_lost_is_no_row_of_units():
    assert len(read([HEAD, ("Ash", "I", "lost"), *PLOTS[1:]])) == 20


@pytest.mark.parametrize(
    "heads", [("R1", "R2", "R3"), ("I", "II", "III"), ("Wdh 1", "Wdh 2", "Wdh 3")]
)
def test_a_column_for_each_replicate_beside_two_factors(heads):
    values = np.random.default_rng(1).normal(9, 1, (6, 3)).round(1)
    labels = [
        (water if i == 0 else "", kind) for water in ("dry", "wet") for i, kind in enumerate("ABC")
    ]
    rows = [(*label, *ys, mean(ys)) for label, ys in zip(labels, values, strict=True)]
    fit = opened(read([("Water", "Variety", *heads, "Avg"), *rows]))
    assert (fit.design.v, fit.design.b) == (6, 3)
    assert_close(fit.means["mean"].to_numpy(), values.mean(axis=1))


def test_a_row_for_each_consumer_with_their_details():
    random = np.random.default_rng(2)
    data = pd.DataFrame({"Consumer": range(1, 31), "Age": random.integers(18, 70, 30)})
    data["Sex"], data["Town"] = random.integers(1, 3, 30), random.choice(["Ayr", "Ely"], 30)
    scores = random.integers(2, 10, (30, 4))
    data[["Plum", "Fig", "Pear", "Sloe"]] = scores
    table = ibd.read_table(
        data.assign(Income=random.integers(20, 90, 30)).to_csv(index=False).encode()
    )
    assert_close(
        opened(table).means["mean"][["Plum", "Fig", "Pear", "Sloe"]].to_numpy(), scores.mean(0)
    )
    assert {"Age", "Sex", "Town", "Income"} < set(table)


def test_a_sheet_for_each_site_is_one_series_but_a_copy_or_another_trait_is_not():
    other = [(v, b, round(y + 1 + (i * 7 % 5) / 10, 1)) for i, (v, b, y) in enumerate(PLOTS)]
    content = workbook(Ames=[HEAD, *PLOTS], Boone=[HEAD, *other], Notes=[("sown", "April")] * 2)
    table = ibd.read_table(content)
    guess = ibd.guess_roles(table)
    assert (len(table), guess.roles["site"], table.index[20]) == (40, "site", "2 (Boone)")
    assert "taking each for a site" in " ".join(guess.doubts)
    assert len(ibd.read_table(content, sheet="Boone")) == 20
    heights = [(v, b, 15 * y + 0.25) for v, b, y in other]
    for second in (PLOTS[:-1], heights):
        assert len(ibd.read_table(workbook(One=[HEAD, *PLOTS], Two=[HEAD, *second]))) == 20


def test_a_web_page_that_is_called_a_workbook():
    def row(name, block, y):
        first = f"<td rowspan=4><b>{name}</b>&nbsp;</td>" if block == 1 else ""
        return f"<tr>{first}<td>{block}<td align=right>{y}</tr>\n"

    top = "<html><style>td {}</style><table><tr><th colspan=3>Oats<tr><th>Sort<th>Block<th>Yield"
    assert_is_the_clean_table(ibd.read_table((top + "".join(row(*x) for x in PLOTS)).encode()))


@pytest.mark.parametrize("date", [datetime.datetime(2024, 3, 12), "12-Mar"])
def test_a_name_that_became_a_date_is_put_back(date):
    rows = [((date if b < 3 else "3-12") if v == "Elm" else v, b, y) for v, b, y in PLOTS]
    table = ibd.read_table(workbook(Trial=[HEAD, *rows]))
    assert_is_the_clean_table(table)
    assert "read as '3-12'" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    "rows",
    [
        YIELDS,
        [("Row", 1, 2, 3, 4), *((i + 1, *ys) for i, ys in enumerate(YIELDS))],
        [[f"{NAMES[(i + j) % 5]} {y}" for j, y in enumerate(ys)] for i, ys in enumerate(YIELDS)],
    ],
)
def test_yields_laid_out_as_the_field_are_said_to_be(rows):
    assert "map of the field" in " ".join(read(rows).attrs["notes"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "csv"])
def test_a_filled_book_comes_back_whole_from_libreoffice(kind, tmp_path):
    names = ["1.10", "1.1", "007", "3-12", "=x", "NA"]
    design = ibd.designs.search(6, 3, 2, resolvable=True)
    book = ibd.field_book(design, names, sites=["North", "South"], responses="yield", seed=1)
    book.table["yield"] = np.random.default_rng(0).normal(5, 1, 24).round(2)
    ibd.save(book, tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "out"]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    table = ibd.read_table(tmp_path / "out" / f"book.{kind}")
    assert ibd.guess_roles(table).doubts == ()
    pd.testing.assert_frame_equal(opened(table).means, ibd.analyze(book.table, **book.roles).means)


def test_means_that_are_out_of_date_and_what_a_printed_table_ends_with():
    means = [
        (name, "Mean", f"{ys.mean() + i // 2:.1f}")
        for i, (name, ys) in enumerate(zip(NAMES, YIELDS, strict=True))
    ]
    assert_is_the_clean_table(
        read([HEAD, *PLOTS, *means, ("CV (%)", "", 7.1), ("LSD 5%", "", 0.8)])
    )
    rows = [
        (i + 1, name, *ys, mean(ys), 5 + i / 2)
        for i, (name, ys) in enumerate(zip(NAMES, YIELDS, strict=True))
    ]
    assert_is_the_clean_table(
        read([("S.No", "Variety", "R1", "R2", "R3", "R4", "Mean", "rel."), *rows])
    )


@pytest.mark.parametrize("corner", ["Consumer", "Judge", "Rep", "Timestamp"])
@pytest.mark.parametrize(
    "heads", ["ABCDE", ["P1", "P2", "P3", "P4", "P5"], [317, 582, 904, 266, 751]]
)
def test_a_row_for_each_taster_whatever_the_products_are_called(corner, heads):
    assert_is_the_clean_table(read([(corner, *heads), *((j + 1, *YIELDS[:, j]) for j in range(4))]))


def test_replicates_beside_blocks_are_readings_of_a_plot():
    rows = [(b, v, f"{y - 0.1:.1f}", y, f"{y + 0.1:.1f}") for v, b, y in PLOTS]
    assert_is_the_clean_table(read([("Block", "Treatment", "Rep 1", "Rep 2", "Rep 3"), *rows]))


def test_an_upper_heading_over_replicates_is_a_factor():
    top = [("", "N0", "", "N120", ""), ("Variety", "I", "II", "I", "II")]
    table = read([*top, *((name, *ys) for name, ys in zip(NAMES, YIELDS, strict=True))])
    assert_close(opened(table).means["mean"].to_numpy(), YIELDS.reshape(10, 2).mean(axis=1))


@pytest.mark.parametrize("blank", ["", "-"])
def test_a_control_with_no_rate(blank):
    kinds = dict(
        zip(
            NAMES,
            [("none", blank), ("urea", 40), ("urea", 80), ("dung", 40), ("dung", 80)],
            strict=True,
        )
    )
    rows = [(b, *kinds[v], y) for v, b, y in PLOTS]
    assert_is_the_clean_table(read([("Block", "Source", "Rate", "Yield"), *rows]))
