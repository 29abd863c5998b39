"""The xls format of Excel 97 to 2003."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

import xlrd

from .sheets import Place, Sheet, SheetTab


def xls_tabs(content: bytes) -> list[SheetTab]:
    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    return [
        SheetTab(sheet.name, not sheet.visibility, partial(_filled, sheet), partial(_read, sheet))
        for sheet in xlrd.open_workbook(file_contents=content, **options).sheets()
    ]


def _filled(sheet: xlrd.sheet.Sheet) -> dict[Place, Any]:
    return {
        (row, column): cell
        for row, cells in enumerate(sheet.get_rows(), start=1)
        for column, cell in enumerate(cells, start=1)
        if cell.value != ""
    }


def _read(sheet: xlrd.sheet.Sheet) -> Sheet:
    return Sheet(
        {place: _value(cell, sheet.book.datemode) for place, cell in _filled(sheet).items()},
        {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
        {column + 1 for column, about in sheet.colinfo_map.items() if about.hidden},
        [
            ((top + 1, left + 1), bottom)
            for top, bottom, left, right in sheet.merged_cells
            if right == left + 1
        ],
    )


def _value(cell: xlrd.sheet.Cell, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        return moment.time() if cell.value < 1 else moment
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
