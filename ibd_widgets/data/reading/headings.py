"""Finding the headings of a grid of cells, which may take two rows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.advice import Routine
from ...core.errors import IbdError
from ...core.phrases import rows_named
from .margins import numbers_in
from .numerals import MISSING_MARKS, any_number

_SAMPLE_ROWS = 200
_WELL_USED = 0.4  # the share of a column's lower rows that are filled, if it belongs to the table


def from_header(grid: pd.DataFrame, header_row: int | None, notes: list[str]) -> pd.DataFrame:
    """The grid from its header down."""
    if header_row is None:
        start = _header_position(grid)
        grid, start = _with_one_row_of_headings(grid, start, notes)
    elif header_row in grid.index:
        start = grid.index.get_loc(header_row)
        if _goes_on_below(grid, start):
            grid = _joined(grid, start, notes)
    else:
        raise IbdError(f"Row {header_row} is blank or past the end, so it cannot be the header.")
    if start:
        notes.append(Routine(f"Skipped {rows_named(grid.index[:start])}, above the header."))
    grid = grid.iloc[start:]
    if len(grid) < 2 or grid.shape[1] < 2:
        raise IbdError("No table was found; it needs a header, and rows with at least two columns.")
    return grid.loc[:, (grid.to_numpy() != "").any(axis=0)]


def _header_position(grid: pd.DataFrame) -> int:
    """The first row that reaches every well-used column, but perhaps the corner."""
    filled = grid.head(_SAMPLE_ROWS).to_numpy() != ""
    busy = filled[:, filled[len(filled) // 3 :].mean(axis=0) >= _WELL_USED]
    if not busy.size:
        return 0
    reaches = busy[:, 1:].all(axis=1) & (busy[:, 0] | (busy.shape[1] > 2))
    start = int(reaches.argmax())
    # A header with an unnamed column is still the header, if the next row holds numbers.
    has_numbers = [
        any(any_number(c) is not None for c in row) for row in grid.head(start + 1).to_numpy()
    ]
    if (
        start
        and has_numbers[-1]
        and not has_numbers[-2]
        and busy[start - 1].sum() >= max(busy.shape[1] - 1, 2)
    ):
        return start - 1
    return start


def is_data(header: Sequence[str], body: pd.DataFrame) -> bool:
    """No column has a word above numbers, and some column has a number above numbers."""
    tops = []
    for name, column in zip(header, body.head(20).to_numpy().T, strict=True):
        cells = [cell for cell in column if cell not in MISSING_MARKS]
        if cells and all(any_number(cell) is not None for cell in cells):
            tops.append(any_number(name) is not None or name in MISSING_MARKS)
    return bool(tops) and all(tops)


def _with_one_row_of_headings(
    grid: pd.DataFrame, start: int, notes: list[str]
) -> tuple[pd.DataFrame, int]:
    """`start` is the first row that is full: the upper headings, the lower ones, or the data."""
    cells = grid.head(start + 2).to_numpy()
    is_filled = cells != ""
    if _goes_on_below(grid, start):
        return _joined(grid, start, notes), start
    if start and is_filled[start - 1].sum() > 1:
        lower = cells[start][is_filled[start]]
        if len(set(lower)) < len(lower) and not is_data(cells[start], grid.iloc[start + 1 :]):
            return _joined(grid, start - 1, notes), start - 1  # only the upper tell these apart
    is_shared = start > 1 and is_filled[start - 2 : start].any(axis=0)[is_filled[start]].all()
    if is_shared and is_filled[start - 2].sum() > 1 and not is_filled[start - 1, 0]:
        return _joined(grid, start - 2, notes), start - 2
    return grid, start


def _goes_on_below(grid: pd.DataFrame, start: int) -> bool:
    """Whether the next row has words above the numbers, and none of the labels that follow."""
    rows = grid.iloc[start : start + _SAMPLE_ROWS].to_numpy()
    if len(rows) < 4:
        return False
    upper, lower, body = rows[0], rows[1], rows[2:]
    is_numeric = np.isfinite(numbers_in(body)).mean(axis=0) > 0.5
    is_said = np.array([cell not in MISSING_MARKS for cell in lower]) & (lower != upper)
    if upper[0] and lower[0] == upper[0] and is_said.any() and upper[0] not in body[:, 0]:
        return True  # the first heading is merged over both rows
    if not (is_said & is_numeric).any() or np.isfinite(numbers_in(lower[is_numeric])).any():
        return False
    if any(lower[j] in body[:, j] for j in np.flatnonzero(is_said)):
        return False
    # A first name that is not in brackets may be that of a treatment whose plots were all lost.
    return not is_said[0] or lower[0][0] in "([" or len(set(body[:, 0])) < len(body)


def _joined(grid: pd.DataFrame, top: int, notes: list[str]) -> pd.DataFrame:
    """With two rows of headings as one. An upper heading reaches over the blanks to its right."""
    upper, lower = (list(grid.iloc[row]) for row in (top, top + 1))
    groups = pd.Series(upper).where(pd.Series(upper) != "").ffill().fillna("").tolist()
    names: list[str] = []
    for group, own in zip(groups, lower, strict=True):
        own = "" if own in MISSING_MARKS or own == group else own
        shares_its_group = (
            sum(g == group and bool(x) for g, x in zip(groups, lower, strict=True)) > 1
        )
        if not own or (upper[0] and upper[len(names)] and not shares_its_group):
            names.append(upper[len(names)])  # what stands below it is its unit
        else:
            names.append(
                own if lower.count(own) == 1 and not own.isdigit() else f"{group} {own}".strip()
            )
    rows = f"rows {grid.index[top]} and {grid.index[top + 1]}"
    notes.append(
        Routine(f"Read {rows} together as the headings, and any units in them as no data.")
    )
    grid = grid.drop(index=grid.index[top + 1])
    grid.iloc[top] = names
    parts = zip(names, groups, lower, strict=True)
    grid.attrs["groups"] = {name: (a, b) for name, a, b in parts if name == f"{a} {b}"}
    return grid
