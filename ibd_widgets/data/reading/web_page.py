"""A table in HTML, which many databases export under the ending .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

import pandas as pd

from ...core.errors import IbdError
from .sheets import Place, Sheet, require_span, sheet_grid

_MARKUP = re.compile(r"\s*<(!|\?xml|html|head|meta|style|body|div|table)", re.IGNORECASE)
_WIDEST_SPAN = 1000  # as HTML itself allows


def is_markup(text: str) -> bool:
    return _MARKUP.match(text) is not None


def web_page_grid(text: str, notes: list[str]) -> pd.DataFrame:
    """Of the table with the most cells."""
    parser = _Tables()
    parser.feed(text)
    tables = [each for each in parser.tables if each.cells]
    if not tables:
        raise IbdError("The file is a web page or XML with no plain table; save it as xlsx or CSV.")
    if len(tables) > 1:
        notes.append(f"Read the largest of the {len(tables)} tables in the file.")
    return sheet_grid(max(tables, key=lambda each: len(each.cells)), notes)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Sheet] = []
        self._row = self._column = 0
        self._cell: Place | None = None
        self._taken_to: dict[int, int] = {}  # the last row that a cell above fills, by column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(Sheet({}))
            self._row, self._cell, self._taken_to = 0, None, {}
        elif tag == "tr":
            self._row, self._column, self._cell = self._row + 1, 1, None
        elif tag in ("td", "th") and self.tables and self._row:
            self._open_cell(*(_span(dict(attrs).get(name)) for name in ("rowspan", "colspan")))
        elif tag == "br":
            self.handle_data(" ")

    def _open_cell(self, rows: int, columns: int) -> None:
        while self._taken_to.get(self._column, 0) >= self._row:
            self._column += 1
        require_span(self._row, self._column)
        self._cell = self._row, self._column
        if rows > 1:
            last = self._row + rows - 1
            self.tables[-1].merged_down.append((self._cell, last))
            self._taken_to |= dict.fromkeys(range(self._column, self._column + columns), last)
        self._column += columns

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None and (data.strip() or self._cell in self.tables[-1].cells):
            cells = self.tables[-1].cells
            cells[self._cell] = cells.get(self._cell, "") + data


def _span(given: str | None) -> int:
    return min(max(int(given), 1), _WIDEST_SPAN) if given and re.fullmatch(r"\d{1,9}", given) else 1
