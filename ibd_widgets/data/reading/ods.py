"""LibreOffice's ods. Calamine reads the values, but not what is hidden, merged or in error."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...core.errors import IbdError
from .sheets import Place, Sheet, SheetTab, column_letters, unpacked
from .text_grid import require_cells

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_KIND = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def ods_tabs(content: bytes) -> list[SheetTab]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with unpacked(content) as archive:
        document = ElementTree.fromstring(archive.read("content.xml"))
    tables = {table.get(f"{_TABLE}name"): table for table in document.iter(f"{_TABLE}table")}
    for table in tables.values():  # Calamine fills the whole rectangle of every sheet at once
        corners = [(rows[-1], columns[-1]) for rows, columns, _ in _cells(table)]
        require_cells(*map(max, zip((0, 0), *corners, strict=True)))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        SheetTab(
            about.name,
            about.visible == SheetVisibleEnum.Visible,
            partial(_filled, book, about.name),
            partial(_read, book, about.name, tables[about.name]),
        )
        for about in book.sheets_metadata
    ]


def _filled(book: Any, name: str) -> dict[Place, Any]:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return {
        (row, column): value
        for row, values in enumerate(rows, start=1)
        for column, value in enumerate(values, start=1)
        if value != ""
    }


def _runs(elements: Any, counted: str) -> Iterator[tuple[range, Element]]:
    """Each element with the row or column numbers that it stands for."""
    start = 1
    for element in elements:
        end = start + int(element.get(f"{_TABLE}number-{counted}-repeated", 1))
        yield range(start, end), element
        start = end


def _cells(table: Element) -> Iterator[tuple[range, range, Element]]:
    for rows, row in _runs(table.iter(f"{_TABLE}table-row"), "rows"):
        for columns, cell in _runs(row, "columns"):
            if _KIND in cell.attrib or f"{_TABLE}formula" in cell.attrib:
                yield rows, columns, cell


def _hidden(table: Element, line: str) -> set[int]:
    runs = _runs(table.iter(f"{_TABLE}table-{line}"), f"{line}s")
    hidden = (run for run, each in runs if each.get(f"{_TABLE}visibility", "visible") != "visible")
    return {number for run in hidden for number in run}


def _read(book: Any, name: str, table: Element) -> Sheet:
    sheet = Sheet(_filled(book, name), _hidden(table, "row"), _hidden(table, "column"))
    for rows, columns, cell in _cells(table):
        shown = "".join(cell.itertext())
        if cell.get(_CALC_KIND) == "error":
            sheet.cells |= {(row, column): shown for row in rows for column in columns}
        elif _KIND not in cell.attrib and not len(cell):
            raise IbdError(
                f"The formula in cell {column_letters(columns[0])}{rows[0]} has no stored value; "
                "open the workbook in a spreadsheet and save it."
            )
        depth = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        if depth > 1 and cell.get(f"{_TABLE}number-columns-spanned", "1") == "1":
            sheet.merged_down += [((rows[0], column), rows[0] + depth - 1) for column in columns]
    return sheet
