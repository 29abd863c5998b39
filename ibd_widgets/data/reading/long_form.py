"""Finding the header and the data rows in a grid of cells."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.errors import IbdError
from ...core.phrases import rows_named
from .numerals import MISSING_MARKS, STORED_NUMBER, any_number

MARGIN = re.compile(r"(grand |block |treatment )?(totals?|sums?|means?|averages?)\W*", re.I)
_RULE = re.compile(r"[-=:+_─]{3,}")
_SAMPLE_ROWS = 200
_WELL_USED = 0.4  # the share of a column's lower rows that are filled, if it belongs to the table
_MOST_REMARKS = 19  # rows at the foot that are looked through for footnotes


def without_blank_rows(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    filled = grid.to_numpy() != ""
    used = filled.any(axis=1)
    if not used.any():
        raise IbdError("The file is empty.")
    kept = grid.index[used]
    inner = grid.index[~used & (grid.index > kept[0]) & (grid.index < kept[-1])]
    if len(inner):
        notes.append(f"Skipped blank {rows_named(inner)}.")
    grid = grid[used]
    rules = [row for row, *cells in grid.head(10).itertuples() if _is_rule(cells)]
    return grid.drop(index=rules)


def _is_rule(cells: list[str]) -> bool:
    return all(_RULE.fullmatch(cell) for cell in cells if cell)


def from_header(grid: pd.DataFrame, header_row: int | None, notes: list[str]) -> pd.DataFrame:
    """The grid from its header down."""
    if header_row is None:
        start = _header_position(grid)
    elif header_row in grid.index:
        start = grid.index.get_loc(header_row)
    else:
        raise IbdError(f"Row {header_row} is blank or past the end, so it cannot be the header.")
    if start:
        notes.append(f"Skipped {rows_named(grid.index[:start])}, above the header.")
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


def named_columns(grid: pd.DataFrame, notes: list[str], sure: bool) -> pd.DataFrame:
    """The data rows under the names in the grid's first row."""
    header = [cell.removesuffix(STORED_NUMBER) for cell in grid.iloc[0]]
    body = grid.iloc[1:]
    if not sure and _is_data(header, body):
        notes.append(f"Row {grid.index[0]} looks like data, so the columns were given numbers.")
        return _data_rows(
            grid.set_axis([f"column {i + 1}" for i in range(len(header))], axis=1), notes
        )
    _refuse_overflow(header, body)
    names: list[str] = []
    for position, name in enumerate(header, start=1):
        if not name or name in names:
            problem = f"repeats the name '{name}'" if name else "has no name"
            name = f"{name or 'column'} {position}"
            notes.append(f"Column {position} {problem}, and is called '{name}'.")
        names.append(name)
    repeats = (body.to_numpy() == np.array(header, dtype=object)).all(axis=1)
    if repeats.any():
        notes.append(f"Skipped the repeated header in {rows_named(body.index[repeats])}.")
    return _data_rows(body[~repeats].set_axis(names, axis=1), notes)


def _is_data(header: list[str], body: pd.DataFrame) -> bool:
    """No column has a word above numbers, and some column has a number above numbers."""
    tops = []
    for name, column in zip(header, body.head(20).to_numpy().T, strict=True):
        cells = [cell for cell in column if cell not in MISSING_MARKS]
        if cells and all(any_number(cell) is not None for cell in cells):
            tops.append(any_number(name) is not None or name in MISSING_MARKS)
    return bool(tops) and all(tops)


def _refuse_overflow(header: list[str], body: pd.DataFrame) -> None:
    last = body.iloc[:, -1]
    if not header[-1] and (extra := last[last != ""]).str.fullmatch(r"[\d.]+").all():
        raise IbdError(
            f"Row {extra.index[0]} has more cells than the header; name every column, and if "
            "commas are also decimal marks, separate the cells with semicolons."
        )


def _data_rows(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without totals and footnotes, neither of which has a full set of labels."""
    filled = body.to_numpy() != ""
    usual = np.median(filled.sum(axis=1))
    partial = body[filled.sum(axis=1) < usual]
    margins = [row for row, *cells in partial.itertuples() if any(map(MARGIN.fullmatch, cells))]
    first = body.iloc[:, 0]
    if MARGIN.fullmatch(first.iloc[-1]) and (first == first.iloc[-1]).sum() == 1:
        margins = sorted({*margins, body.index[-1]})
    remarks = []
    for row, *cells in body.tail(_MOST_REMARKS).iloc[::-1].itertuples():
        if row not in margins:
            if usual < 2 or any(cells[1:]) or any_number(cells[0]) is not None:
                break
            remarks.append(row)
    remarks += [row for row, cell in partial.iloc[:, 0].items() if cell.startswith("#")]
    for rows, what in ((margins, "the totals or means"), (sorted(set(remarks)), "the remarks")):
        if rows:
            notes.append(f"Dropped {what} in {rows_named(rows)}.")
    body = body.drop(index=[*margins, *remarks])
    if body.empty:
        raise IbdError("The table has a header but no rows of data.")
    return body


def filled_down(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Labels written once for a run of rows, as merged cells are when saved as text."""
    filled = body.to_numpy() != ""
    complete = np.flatnonzero(filled.all(axis=0))
    body = body.copy()
    for position in range(complete[-1] if len(complete) else 0):
        column = filled[:, position]
        is_sparse = column.sum() > 1 and column.mean() <= 0.5
        each_heads_a_run = column[0] and not (column[1:] & column[:-1]).any()
        if is_sparse and each_heads_a_run:
            name = body.columns[position]
            body[name] = body[name].to_numpy()[np.flatnonzero(column)[column.cumsum() - 1]]
            notes.append(
                f"Filled '{name}' down into the blank cells of {rows_named(body.index[~column])}; "
                "turn off fill_down if they are meant to be empty."
            )
    return body
