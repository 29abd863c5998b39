"""Excel's xlsx, in its ordinary and its Strict form."""

from __future__ import annotations

import io
import re
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.errors import IbdError
from ...core.phrases import listed
from .sheets import Place, Sheet, SheetTab, column_letters, unpacked
from .xlsx_parts import readable

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def xlsx_tabs(content: bytes) -> list[SheetTab]:
    content = readable(content)
    return [
        SheetTab(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(_filled, sheet),
            partial(_read, sheet, content),
        )
        for sheet in _open(content, values=True).worksheets
    ]


def _open(content: bytes, values: bool) -> Any:
    """Never read-only: that mode trusts the dimension that a sheet states."""
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles that are not read anyway
        return load_workbook(io.BytesIO(content), data_only=values)


def _stored(sheet: Worksheet) -> dict[Place, Any]:
    """The cells that exist. `iter_rows` would create every cell up to a stray format."""
    return dict(sheet._cells)


def _filled(sheet: Worksheet) -> dict[Place, Any]:
    return {place: cell.value for place, cell in _stored(sheet).items() if cell.value is not None}


def _read(sheet: Worksheet, content: bytes) -> Sheet:
    rows = sheet.row_dimensions.items()
    spans = (each for each in sheet.column_dimensions.values() if each.hidden)
    found = Sheet(
        _filled(sheet),
        [range(row, row + 1) for row, each in rows if each.hidden or each.height == 0],
        [range(span.min, span.max + 1) for span in spans],
        [
            ((area.min_row, area.min_col), area.max_row)
            for area in sheet.merged_cells.ranges
            if area.min_col == area.max_col
        ],
    )
    _check_formulas(found, sheet, content)
    return found


def _check_formulas(found: Sheet, sheet: Worksheet, content: bytes) -> None:
    """A program that writes formulas without evaluating them stores nothing, or else 0."""
    with unpacked(content) as archive:
        names = archive.namelist()
        if not any(_FORMULA.search(archive.read(name)) for name in names if "worksheets/" in name):
            return
        books = (archive.read(name) for name in names if name.endswith("workbook.xml"))
        pending = any(map(_TO_BE_CALCULATED.search, books))
    written = _stored(_open(content, values=False)[sheet.title])
    stored = _stored(sheet)
    formulas = sorted(place for place, cell in written.items() if cell.data_type == "f")
    for place in formulas:
        if stored[place].value is None and stored[place].data_type == "n":
            raise IbdError(
                f"The formula in cell {_cell_name(place)} has no stored value; open the workbook "
                "in a spreadsheet and save it."
            )
    zeros = [place for place in formulas if stored[place].value == 0]
    only_zeros = len(zeros) == len(formulas)
    saved_by_excel = any(name.endswith("calcChain.xml") for name in names)
    if not zeros or not (pending or (only_zeros and not saved_by_excel)):
        return
    subject = f"the formula in {listed(map(_cell_name, zeros))}"
    way_out = "open the workbook in a spreadsheet, recalculate it and save it."
    if pending and only_zeros:
        for place in zeros:
            del found.cells[place]
        found.notes.append(f"Read {subject} as missing, since it was never calculated; {way_out}")
    else:
        found.notes.append(f"Read {subject} as its stored 0; if it was never calculated, {way_out}")


def _cell_name(place: Place) -> str:
    return f"{column_letters(place[1])}{place[0]}"
