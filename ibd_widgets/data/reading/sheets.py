"""One sheet of a workbook, whatever its format, and the grid of cells that it becomes."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import IbdError
from ...core.phrases import quoted, rows_named
from .files import require_size
from .numerals import STORED_NUMBER, THOUSANDS
from .text_grid import require_cells, tidy

Place = tuple[int, int]  # row and column, from 1


@dataclass
class Sheet:
    cells: dict[Place, Any]  # only those that hold something
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged_down: list[tuple[Place, int]] = field(default_factory=list)  # top cell and last row
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SheetTab:
    """A sheet that is read only if it is wanted."""

    name: str
    visible: bool
    places: Callable[[], Iterable[Place]]
    read: Callable[[], Sheet]


def unpacked(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    require_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
    return archive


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
    rows, columns = {row for row, _ in cells}, sorted({column for _, column in cells})
    require_cells(4 * max(rows), len(columns))
    merged = set()
    for (top, column), last in sheet.merged_down:
        for row in rows.intersection(range(top + 1, last + 1)) if (top, column) in cells else ():
            cells[row, column] = cells[top, column]
            merged.add(row)
    if merged:
        notes.append(f"Repeated the labels of merged cells in {rows_named(sorted(merged))}.")
    notes += [*_hidden(sheet, rows, columns), *sheet.notes]
    grid = np.full((max(rows), len(columns)), "", dtype=object)
    places = np.array(list(cells))
    grid[places[:, 0] - 1, np.searchsorted(columns, places[:, 1])] = list(cells.values())
    return tidy(pd.DataFrame(grid, dtype=object))


def _hidden(sheet: Sheet, rows: set[int], columns: list[int]) -> Iterator[str]:
    if hidden := sorted(rows & sheet.hidden_rows):
        yield (
            f"Read hidden {rows_named(hidden)} like any other; to leave a row out, delete it or "
            "empty its response."
        )
    if letters := [column_letters(column) for column in columns if column in sheet.hidden_columns]:
        yield f"Read hidden column {quoted(letters)} like any other."


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float):
        text = f"{value:.15g}" if value.is_integer() else repr(value)
        # A stored number is certain, so it must not look like one with a thousands separator.
        return text + STORED_NUMBER * bool(THOUSANDS["."].fullmatch(text))
    return str(value)
