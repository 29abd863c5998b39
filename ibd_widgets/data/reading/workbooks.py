"""Telling a workbook's format, and choosing its sheet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from contextlib import suppress

from ...core.errors import IbdError, TooLarge
from ...core.phrases import quoted
from .ods import ods_tabs
from .sheets import SMALLEST_TABLE, Sheet, SheetTab, unpacked
from .xlsx import xlsx_tabs

_OLD_EXCEL, _ARCHIVE = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MOST_SITES = 500
_CORNER = 100  # rows and columns, within which a table must start


def is_workbook(content: bytes) -> bool:
    return content.startswith((_OLD_EXCEL, _ARCHIVE))


def workbook_sheets(content: bytes, sheet: Hashable) -> tuple[dict[str, Sheet], list[str]]:
    """The chosen sheet, or else the first and any that start like it; and the names of the rest."""
    try:
        tabs = _tabs(content)
        chosen, *alike = _choose(tabs, sheet)
        first = chosen.read()
        others = [t.name for t in tabs if t is not chosen and any(row > 1 for row, _ in t.places())]
        return {chosen.name: first, **_read_alike(first, alike)}, others if sheet is None else []
    except IbdError:
        raise
    except MemoryError:
        raise TooLarge("The workbook does not fit in memory; save its table as CSV.") from None
    except Exception:  # a damaged file fails in too many ways to list
        kind = "is an old or locked Excel file that cannot be opened"
        if content.startswith(_ARCHIVE):
            kind = "is damaged, or is not an xlsx or ods workbook"
        raise IbdError(f"The file {kind}; save it again as xlsx or CSV.") from None


def _read_alike(first: Sheet, tabs: list[SheetTab]) -> dict[str, Sheet]:
    """Those that are as wide as the first. A fault in one must not keep the first from opening."""
    found = {}
    for tab in tabs[:_MOST_SITES]:
        with suppress(IbdError):
            if _width(sheet := tab.read()) == _width(first):
                found[tab.name] = sheet
    return found


def _width(sheet: Sheet) -> int:
    return len({column for _, column in sheet.cells})


def _tabs(content: bytes) -> list[SheetTab]:
    if content.startswith(_OLD_EXCEL):
        from .xls import xls_tabs  # xlrd is loaded only for the files that need it

        return xls_tabs(content)
    with unpacked(content) as archive:
        is_open_document = "content.xml" in archive.namelist()
    return ods_tabs(content) if is_open_document else xlsx_tabs(content)


def _choose(tabs: list[SheetTab], wanted: Hashable) -> list[SheetTab]:
    named = {tab.name: tab for tab in tabs}
    if wanted is not None:
        if str(wanted) not in named:
            raise IbdError(f"The workbook has no sheet '{wanted}'; it has {quoted(named)}.")
        return [named[str(wanted)]]
    visible = [tab for tab in tabs if tab.visible]
    return list(filter(_holds_a_table, visible)) or visible or tabs[:1]


def _holds_a_table(tab: SheetTab) -> bool:
    filled = Counter(row for row, column in tab.places() if max(row, column) <= _CORNER)
    return sum(count >= SMALLEST_TABLE for count in filled.values()) >= SMALLEST_TABLE
