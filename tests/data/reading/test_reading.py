import io
import zipfile

import pandas as pd
import pytest
from openpyxl import Workbook
from support import assert_close, example

import ibd_widgets as ibd
from ibd_widgets.data.reading import files

CLEAN = ibd.datasets.load("catalyst").assign(
    catalyst=lambda d: d.catalyst.map({1: "Níquel", 2: "None", 3: "Na", 4: "rare earth"}),
    time=lambda d: d.time - 70.5,
)
CSV = CLEAN.to_csv(index=False, lineterminator="\n")
SEMICOLONS = CLEAN.to_csv(index=False, sep=";", decimal=",", lineterminator="\n")


def workbook(sheets, merged=()):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for area in merged:
        sheet.merge_cells(area)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def aligned(frame):
    rows = [frame.columns, *frame.astype(str).mask(frame.isna(), "").to_numpy()]
    return "\n".join("".join(f"{cell!s:<12}" for cell in row) for row in rows)


ROWS = [list(CLEAN.columns), *CLEAN.to_numpy().tolist()]
SAVED = {
    "clean": CSV.encode(),
    "byte-order mark": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "cp1252 with a title": f"Ensaio;;\n;;\n{SEMICOLONS};;\n".encode("cp1252"),
    "declared separator": f"sep=;\n{SEMICOLONS}".encode(),
    "two-cell title": f"Date,2024\n{CSV}".encode(),
    "quoted decimal commas": CLEAN.to_csv(index=False, decimal=",").encode(),
    "spaces and blank columns": "\n\n".join(
        f", {line.replace(',', ' ,, ')} ," for line in CSV.splitlines()
    ).encode(),
    "aligned": f"The catalyst trial\n\n{aligned(CLEAN)}".encode(),
    "aligned with decimal commas": aligned(CLEAN).replace(".", ",").encode(),
    "markdown": (
        "\n".join(f"| {' | '.join(map(str, r))} |" for r in [ROWS[0], ["---"] * 3, *ROWS[1:]])
    ).encode(),
    "unicode minus": CSV.replace("-", "−").encode(),
    "full total row": f"{CSV}Total,all,24".encode(),
    "total and footnote": f"{CSV}Total,,24\n\nMeasured in minutes\n".encode(),
    "labels written once": CLEAN.assign(
        batch=CLEAN.batch.astype(str).mask(CLEAN.batch.duplicated())
    )
    .to_csv(index=False)
    .encode(),
    "workbook": workbook({"About": [["Read me"], ["first"]], "Data": [["Trial"], [], *ROWS]}),
    "numbers as text": workbook({"Data": [[str(cell) for cell in row] for row in ROWS]}),
    "merged cells": workbook({"Data": ROWS}, ["A2:A4", "A5:A7", "A8:A10", "A11:A13"]),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_way_of_saving_gives_the_clean_table(name):
    pd.testing.assert_frame_equal(ibd.read_table(SAVED[name]).reset_index(drop=True), CLEAN)


def test_says_what_it_did_with_row_numbers():
    assert ibd.read_table(SAVED["clean"]).attrs["notes"] == ()
    with pytest.warns(ibd.IbdWarning, match="Skipped row 1, above the header"):
        data = ibd.read_table(SAVED["cp1252 with a title"])
    assert data.index[0] == 4
    assert (
        "Dropped the totals or means in row 14."
        in ibd.read_table(SAVED["total and footnote"]).attrs["notes"]
    )


def test_a_cyrillic_code_page():
    text = "блок;сорт;урожай\n" + "первый;Пшеница;1\nвторой;Ячмень;2\n" * 3
    assert set(ibd.read_table(text.encode("cp1251"))["сорт"]) == {"Пшеница", "Ячмень"}


def test_missing_marks_and_gaps_in_aligned_text():
    data = ibd.read_table((CSV + "".join(f"9,Na,{mark}\n" for mark in ".*–-") + "9,Na,NA").encode())
    assert data["time"].isna().sum() == 5
    assert "rows 14, 15, 16, 17 and 18" in data.attrs["notes"][0]
    gappy = CLEAN.assign(time=CLEAN.time.mask(CLEAN.index == 3))[["time", "catalyst", "batch"]]
    pd.testing.assert_frame_equal(
        ibd.read_table(aligned(gappy).encode()).reset_index(drop=True), gappy
    )


@pytest.mark.parametrize("header", ["batch,catalyst,time", "p,q,z"])
def test_labels_stay_labels(header):
    data = CLEAN.assign(batch=CLEAN.batch.map({1: "1.1", 2: "1.10", 3: "1.2", 4: "1.20"}))
    read = ibd.read_table(data.to_csv(index=False, header=header.split(",")).encode())
    assert read.iloc[:, 0].tolist() == data.batch.tolist()


def test_ambiguities_are_named_and_can_be_settled():
    thousands = b'block,treatment,y\n1,a,987\n1,b,"1,234"'
    with pytest.raises(ibd.IbdError, match=r"'1,234' in row 3 of 'y' could be 1\.234 or 1234"):
        ibd.read_table(thousands)
    assert [ibd.read_table(thousands, decimal=mark).y[3] for mark in ".,"] == [1234, 1.234]
    assert ibd.read_table(thousands + b'\n2,a,"2,000.5"').y[3] == 1234
    assert ibd.read_table(workbook({"a": [["block", "y", "z"], [1, 1.234, "2,5"]]})).y[2] == 1.234

    unproven = ibd.read_table(b"block;treatment;y\n1;a;987\n1;b;1.234")
    assert "if it separates thousands" in unproven.attrs["notes"][0]

    typo = (CSV + "4,none,12..5\n").encode()
    data = ibd.read_table(typo)
    assert "'None' (row 6) and 'none' (row 14) apart" in data.attrs["notes"][0]
    with pytest.raises(ibd.IbdError, match=r"'12\.\.5' in row 14"):
        ibd.analyze(data, **ibd.guess_roles(data).roles)
    settled = ibd.read_table(typo, replace={"none": "None", "12..5": 12.5})
    assert settled.loc[14].tolist() == [4, "None", 12.5]


MATRIX = """Catalyst,1,2,3,4,Total
1,73,74,—,71,218
2,—,75,67,72,214
3,73,75,68,—,216
4,75,—,72,75,222
Total,221,224,207,218,870"""


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX.replace("Catalyst", ""),
        MATRIX.replace(",", "  "),
        "\n".join(line.rpartition(",")[0].replace("—", "") for line in MATRIX.splitlines()[:-1]),
        pd.read_csv(io.StringIO(MATRIX), header=None)
        .T.to_csv(index=False, header=False)
        .replace("Catalyst", "Batch"),
    ],
)
def test_a_textbook_matrix(text):
    data = ibd.read_table(text.encode())
    assert_close(
        ibd.analyze(data, **ibd.guess_roles(data).roles).anova["ss"], [55, 22.75, 3.25, 81]
    )


def test_a_wrong_total_is_pointed_out():
    notes = ibd.read_table(MATRIX.replace("67", "76").encode()).attrs["notes"]
    assert "The total for '3' is 207, but its cells add to 216; check them." in notes


def test_a_long_table_with_plot_numbers_is_no_matrix():
    assert ibd.read_table(b"plot,block,treatment,y\n1,1,1,5\n2,1,2,\n3,2,1,6").shape == (3, 4)


@pytest.mark.parametrize(
    ("separator", "sides", "greek"), [(",", True, False), (" ", False, False), ("\t", True, True)]
)
def test_a_typed_square(separator, sides, greek):
    data = ibd.datasets.load("rocket_propellant")
    data["cell"] = (
        data.formulation + (data.assembly if greek else "") + " = " + data.rate.astype(str)
    )
    grid = data.pivot(index="batch", columns="operator", values="cell")
    text = grid.to_csv(sep=separator, index=sides, header=sides).replace('"', "")
    read = ibd.read_table(text.encode())
    want = example("rocket_propellant", block=["batch", "operator", "assembly"][: 2 + greek])
    assert_close(ibd.analyze(read, **ibd.guess_roles(read).roles).anova, want.anova.to_numpy())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"block treatment y\n1 a 5\n1 b\n2 a 7\n2 b 3", "Row 3 does not line up"),
        (b"just some words", "No table"),
        (b"a,b,c\n", "No table"),
        (b'a,b,c\n1,"2,3\n4,5,6', "quotation mark in row 2"),
        (b"a,b,y\n1,2,3,5\n1,3,4,5\n2,2,7", "more cells than the header"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        (b"\xd0\xcf\x11\xe0 old", "old or locked"),
        (b"PK\x03\x04 cut short", "damaged"),
        (workbook({"a": [["x", "y"], [1, "=1+1"]]}), "cell B2 has no stored value"),
        ("no/such/file.csv", "Cannot read"),
    ],
)
def test_what_cannot_be_read_gets_one_sentence(content, message):
    with pytest.raises(ibd.IbdError, match=message):
        ibd.read_table(content)


def test_sheets_are_named():
    book = workbook({"2023": ROWS, "2024": ROWS[:7]})
    assert "set the sheet to read '2024'" in ibd.read_table(book).attrs["notes"][0]
    assert len(ibd.read_table(book, sheet="2024")) == 6


@pytest.mark.slow
def test_oversized_files_are_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(files.MAX_BYTES + 1)
    with zipfile.ZipFile(
        tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(tmp_path / "big.csv", "xl/worksheets/sheet1.xml")
    for name in ("big.csv", "big.xlsx"):
        with pytest.raises(ibd.IbdError, match="limit is 128 MB"):
            ibd.read_table(tmp_path / name)
