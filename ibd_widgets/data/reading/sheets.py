"""One sheet of a workbook, whatever its format, and the grid of cells that it becomes."""

from __future__ import annotations

import datetime
import io
import zipfile
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...core.advice import Routine
from ...core.errors import IbdError, TooLarge
from ...core.phrases import quoted, rows_named
from .files import require_size
from .numerals import STORED_NUMBER, THOUSANDS
from .text_grid import require_cells, tidy

Place = tuple[int, int]  # row and column, from 1

SMALLEST_TABLE = 3  # rows and columns; a sheet with less is taken for a cover or for notes
_MOST_CELLS = 12_500_000  # a workbook's cell takes about four times the memory of a text file's
# Repeats and merges let a tiny file stand for a vast table. A large file may have more of them.
_MOST_COPIES, _COPIES_PER_CELL = 500_000, 10


@dataclass
class Sheet:
    """The content of one sheet, in the same form for every format of workbook."""

    cells: dict[Place, Any]  # only those that hold something
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged_down: list[tuple[Place, int]] = field(default_factory=list)  # top cell and last row
    notes: list[str] = field(default_factory=list)
    copies: int = 0  # how many of the cells the file gives only as repeats of another


@dataclass(frozen=True)
class SheetTab:
    """A sheet that is read only if it is wanted."""

    name: str
    visible: bool
    places: Callable[[], Iterable[Place]]  # enough of the filled cells to tell if it is a table
    read: Callable[[], Sheet]


def unpacked(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    require_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
    return archive


def require_span(rows: int, columns: int) -> None:
    require_cells(rows, columns, _MOST_CELLS)


def require_few_copies(copies: int, written: int, least_limit: int = _MOST_COPIES) -> None:
    if copies > (limit := max(least_limit, _COPIES_PER_CELL * written)):
        raise TooLarge(
            f"A sheet repeats or merges its cells into {copies:,} more, and the limit is "
            f"{limit:,}; delete what lies outside the table, or save it as CSV."
        )


def column_letters(column: int) -> str:
    """
    >>> column_letters(3), column_letters(28)
    ('C', 'AB')
    """
    rest, letter = divmod(column - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + letter)


def sheet_grid(sheet: Sheet, notes: list[str]) -> pd.DataFrame:
    cells = {place: _text(value) for place, value in sheet.cells.items()}
    if not cells:
        raise IbdError("The file is empty.")
    rows, columns = sorted({row for row, _ in cells}), sorted({column for _, column in cells})
    require_span(rows[-1], len(columns))
    if merged := _fill_merged(cells, sheet, rows):
        notes.append(Routine(f"Repeated the labels of merged cells in {rows_named(merged)}."))
    notes += [*_hidden(sheet, rows, columns), *sheet.notes]
    grid = np.full((rows[-1], len(columns)), "", dtype=object)
    places = np.array(list(cells))
    grid[places[:, 0] - 1, np.searchsorted(columns, places[:, 1])] = list(cells.values())
    return tidy(pd.DataFrame(grid, dtype=object))


def _positions(numbers: list[int], span: range) -> range:
    """Where the sorted numbers lie within a span, which may be far too long to go through."""
    return range(bisect_left(numbers, span.start), bisect_left(numbers, span.stop))


def _fill_merged(cells: dict[Place, str], sheet: Sheet, rows: list[int]) -> list[int]:
    """Repeat each merged label in the rows that hold anything, and list those rows."""
    below = [
        ((top, column), _positions(rows, range(top + 1, last + 1)))
        for (top, column), last in sheet.merged_down
        if (top, column) in cells
    ]
    added = sum(len(positions) for _, positions in below)
    require_few_copies(sheet.copies + added, len(cells) - sheet.copies)
    for (top, column), positions in below:
        cells |= {(rows[i], column): cells[top, column] for i in positions}
    return sorted({rows[i] for _, positions in below for i in positions})


def _within(numbers: list[int], spans: list[range]) -> list[int]:
    return sorted({numbers[i] for span in spans for i in _positions(numbers, span)})


def _hidden(sheet: Sheet, rows: list[int], columns: list[int]) -> Iterator[str]:
    if hidden := _within(rows, sheet.hidden_rows):
        yield (
            f"Read hidden {rows_named(hidden)} like any other; to leave a row out, delete it or "
            "empty its response."
        )
    if letters := [column_letters(column) for column in _within(columns, sheet.hidden_columns)]:
        yield f"Read hidden column {quoted(letters)} like any other."


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float):
        text = f"{value:.15g}" if value.is_integer() else repr(value)
        # A stored number is certain, so it must not look like one with a thousands separator.
        return text + STORED_NUMBER if THOUSANDS["."].fullmatch(text) else text
    return str(value)
