"""Small workbooks that stand for vast sheets, and the cells of an ods."""

import datetime

import pandas as pd
import pytest
from saving import ods, rewritten, rows_of, xls, xlsx

import ibd_widgets as ibd

TABLE = pd.DataFrame({"block": [1, 1, 2, 2], "treatment": list("abab"), "y": [1.5, 2, 3, 4]})
BLANKS = '<table:table-cell table:number-columns-repeated="16384"/>'
CALC = 'xmlns:calc="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


def cell(columns=1, more=""):
    return (
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        f'office:value="1" {more}><text:p>1</text:p></table:table-cell>'
    )


def rows(count, cells, more=""):
    return f'<table:table-row table:number-rows-repeated="{count}" {more}>{cells}</table:table-row>'


def ods_with(below):
    return rewritten(ods(TABLE), ("</table:table>", f"{below}</table:table>"))


def xlsx_with(below="", after=""):
    return rewritten(xlsx(rows_of(TABLE)), ("</sheetData>", f"{below}</sheetData>{after}"))


def merged(area):
    return f'<mergeCells><mergeCell ref="{area}"/></mergeCells>'


def blanks_down_the_last_column(sheet):
    for row in range(20_000):
        sheet.write(row, 255, None)


HARMLESS = {
    "blank rows": lambda: ods_with(rows(10**12, BLANKS)),
    "hidden rows": lambda: ods_with(rows(10**12, BLANKS, 'table:visibility="collapse"')),
    "another sheet": lambda: ods_with(
        f'</table:table><table:table table:name="vast">{rows(10**6, cell(16_000))}'
    ),
    "merged area": lambda: xlsx_with(after=merged("A7:XFD1048576")),
    "merged column": lambda: xlsx_with(after=merged("A5:A1048576")),
    "linked area": lambda: xlsx_with(
        after='<hyperlinks><hyperlink ref="A7:XFD1048576" location="A1"/></hyperlinks>'
    ),
    "hidden columns": lambda: rewritten(
        xlsx_with(),
        ("<sheetData>", f'<cols><col min="5" max="{10**12}" hidden="1"/></cols><sheetData>'),
    ),
    "formats": lambda: xlsx_with('<row r="1048576"><c r="XFD1048576" s="0"/></row>'),
    "xls formats": lambda: xls(rows_of(TABLE), blanks_down_the_last_column),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", HARMLESS)
def test_what_surrounds_a_table_does_not_stop_it_being_read(kind):
    assert rows_of(ibd.read_table(HARMLESS[kind]())) == rows_of(TABLE)


@pytest.mark.parametrize(
    ("workbook", "limit"),
    [
        (ods_with(rows(10**6, cell(12))), "500,000"),
        (ods_with(rows(10**6, cell(12, f'{CALC} calc:value-type="error"'))), "500,000"),
        (ods_with(rows(1, cell(10**9))), "16,384"),
        (ods_with(rows(1, cell(16_000))), "500"),
        (ods_with(rows(10**9, BLANKS) + rows(1, cell())), "12,500,000"),
        (
            ods_with(rows(1, cell(99, 'table:number-rows-spanned="99999"')) + rows(9999, cell())),
            "500,000",
        ),
        (
            xlsx_with('<row r="999999"><c r="C999999"><v>1</v></c></row>', merged("A7:B999998")),
            "50,000",
        ),
    ],
    ids=["filled", "errors", "columns", "copied columns", "far cell", "spans", "xlsx merge"],
)
def test_a_vast_table_is_refused_with_its_limit(workbook, limit):
    with pytest.raises(ibd.IbdError, match=f"limit is {limit}[.;]"):
        ibd.read_table(workbook)


def test_repeats_and_a_long_span_are_filled_in():
    span = cell(1, f'table:number-rows-spanned="{10**12}"')
    below = rows(1, span + cell(2)) + rows(2, "<table:covered-table-cell/>" + cell(2))
    assert rows_of(ibd.read_table(ods_with(below), fill_down=False))[5:] == [[1, "1", 1]] * 3


def test_cells_that_do_not_say_where_they_are_keep_their_places():
    below = '<row><c><v>3</v></c><c s="0"/><c><v>5</v></c></row>'
    assert rows_of(ibd.read_table(xlsx_with(below), fill_down=False))[-1] == [3, None, 5]


def test_an_ods_reads_as_the_same_csv_does_even_from_pandas_2_1():
    table = TABLE.assign(kept=[True, False] * 2, sown=datetime.datetime(2020, 1, 2, 3, 4))
    expected = ibd.read_table(table.to_csv(index=False).encode())
    as_in_pandas_2_1 = [
        ("office:string-value=", "office:value="),
        ("office:boolean-value=", "office:value="),
    ]
    for workbook in (ods(table), rewritten(ods(table), *as_in_pandas_2_1)):
        pd.testing.assert_frame_equal(ibd.read_table(workbook), expected)


def test_an_ods_cell_is_its_text_without_its_comment():
    words = (
        '<table:table-cell office:value-type="string"><office:annotation><text:p>Check!</text:p>'
        "</office:annotation><text:p>King<text:s/><text:span>Ed</text:span>ward</text:p>"
        "</table:table-cell>"
    )
    time = '<table:table-cell office:value-type="time" office:time-value="PT03H04M05S"/>'
    last = rows_of(ibd.read_table(ods_with(rows(1, time + words + cell()))))[-1]
    assert last == ["03:04:05", "King Edward", 1]


def test_a_hidden_sheet_of_an_ods_is_passed_over():
    style = (
        '<office:automatic-styles><style:style style:name="off" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
    )
    first = f'<table:table table:name="old" table:style-name="off">{rows(5, cell(3))}</table:table>'
    workbook = rewritten(
        ods(TABLE),
        ("<office:automatic-styles/>", style),
        ("<office:spreadsheet>", f"<office:spreadsheet>{first}"),
    )
    assert rows_of(ibd.read_table(workbook)) == rows_of(TABLE)
