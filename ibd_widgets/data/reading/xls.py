"""The xls format of Excel 97 to 2003."""

from __future__ import annotations

import io
import re
from dataclasses import replace
from functools import partial
from typing import Any

import xlrd

from .sheets import Sheet, SheetTab

# A row's types are one byte for each cell.
_FILLED = re.compile(b"[^%c%c]" % (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK))


def xls_tabs(content: bytes) -> list[SheetTab]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )
    tabs = []
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        stored = _stored(sheet)
        read = partial(_with_values, stored, book.datemode)
        tabs.append(SheetTab(sheet.name, not sheet.visibility, stored.cells.keys, read))
        book.unload_sheet(number)  # its rows are padded out to their last formatted blank
    return tabs


def _stored(sheet: xlrd.sheet.Sheet) -> Sheet:
    """With xlrd's cells in place of values."""
    cells = {}
    for row in range(sheet.nrows):
        for found in _FILLED.finditer(bytes(sheet.row_types(row))):
            if (cell := sheet.cell(row, found.start())).value != "":
                cells[row + 1, found.start() + 1] = cell
    return Sheet(
        cells,
        [range(row + 1, row + 2) for row, about in sheet.rowinfo_map.items() if about.hidden],
        [range(left + 1, left + 2) for left, about in sheet.colinfo_map.items() if about.hidden],
        [
            ((top + 1, left + 1), bottom)
            for top, bottom, left, right in sheet.merged_cells
            if right == left + 1
        ],
    )


def _with_values(stored: Sheet, date_mode: int) -> Sheet:
    values = {place: _value(cell, date_mode) for place, cell in stored.cells.items()}
    return replace(stored, cells=values)


def _value(cell: xlrd.sheet.Cell, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        return moment.time() if cell.value < 1 else moment
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
