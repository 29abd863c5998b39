"""Finding the rows of data in a grid of cells."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...core.advice import Routine
from ...core.errors import IbdError
from ...core.phrases import quoted, rows_named
from ...designs.books.columns import has_places
from .headings import is_data
from .margins import MARGIN, footers, margin_rows, numbers_in
from .numerals import MISSING_MARKS, STORED_NUMBER, any_number

_RULE = re.compile(r"[-=:+_─]{3,}")
_MOST_FACTORS, _MOST_RATES = 6, 12
_MOST_REMARKS = 19  # rows at the foot that are looked through for footnotes


def without_blank_rows(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row of nothing but dashes is as good as blank."""
    used = (grid.to_numpy() != "").any(axis=1)
    is_dashed = grid.iloc[:, 0].isin(MISSING_MARKS).to_numpy() & used
    used[is_dashed] = ~grid[is_dashed].isin(MISSING_MARKS).all(axis=1)
    if not used.any():
        raise IbdError("The file is empty.")
    kept = grid.index[used]
    inner = grid.index[~used & (grid.index > kept[0]) & (grid.index < kept[-1])]
    if len(inner):
        notes.append(Routine(f"Skipped blank {rows_named(inner)}."))
    grid = grid[used]
    rules = [row for row, *cells in grid.head(10).itertuples() if _is_rule(cells)]
    return grid.drop(index=rules)


def _is_rule(cells: list[str]) -> bool:
    return all(_RULE.fullmatch(cell) for cell in cells if cell)


def named_columns(grid: pd.DataFrame, notes: list[str], sure: bool) -> pd.DataFrame:
    """The data rows under the names in the grid's first row."""
    header = [cell.removesuffix(STORED_NUMBER) for cell in grid.iloc[0]]
    body = grid.iloc[1:]
    if not sure and is_data(header, body):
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
        notes.append(Routine(f"Skipped the repeated header in {rows_named(body.index[repeats])}."))
    return _data_rows(body[~repeats].set_axis(names, axis=1), notes)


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
    margins += body.index[footers(first.tolist())].tolist()
    if MARGIN.fullmatch(first.iloc[-1]) and (first == first.iloc[-1]).sum() == 1:
        margins = sorted({*margins, body.index[-1]})
    remarks = []
    for row, *cells in body.tail(_MOST_REMARKS).iloc[::-1].itertuples():
        if row not in margins:
            if usual < 2 or any(cells[1:]) or any_number(cells[0]) is not None:
                break
            remarks.append(row)
    remarks += [row for row, cell in partial.iloc[:, 0].items() if cell.startswith("#")]
    for rows, what in (
        (sorted(set(margins)), "the totals or means"),
        (sorted(set(remarks)), "the remarks"),
    ):
        if rows:
            notes.append(f"Dropped {what} in {rows_named(rows)}.")
    body = body.drop(index=[*margins, *remarks])
    if body.empty:
        raise IbdError("The table has a header but no rows of data.")
    return body


def without_margins(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if rows := margin_rows(body):
        notes.append(f"Dropped the means, totals or spreads of other rows in {rows_named(rows)}.")
    return body.drop(index=rows)


def with_levels_for_controls(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """An untreated control has no rate or timing, and so often a blank or a dash for one."""
    if has_places(body):  # its blanks are those of fillers
        return body
    labels = body.iloc[:, : min(body.shape[1] - 1, _MOST_FACTORS)]
    for name, column in labels.items():
        is_blank = column.isin(MISSING_MARKS)
        counts = column[~is_blank].value_counts()
        is_planned = 1 < len(counts) <= _MOST_RATES and counts.min() > 1 and np.ptp(counts) <= 1
        if not (is_planned and 1 < is_blank.sum() < len(body) / 2):
            continue
        others = (each for other, each in labels.items() if other != name and (each != "").all())
        for other in others:
            is_named = not np.nan_to_num(numbers_in(other[is_blank].to_numpy())).any()  # or is 0
            if is_named and not other[~is_blank].isin(other[is_blank]).any():
                are_numbers = np.isfinite(numbers_in(counts.index.to_numpy())).all()
                if are_numbers or (column == "").any():
                    level = "0" if are_numbers else "none"
                    body = body.assign(**{name: column.mask(is_blank, level)})
                    controls = quoted(other[is_blank].unique())
                    notes.append(f"Gave {controls} the '{name}' {level}, since it has no other.")
                break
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
            said = (
                f"Filled '{name}' down into the blank cells of {rows_named(body.index[~column])}; "
                "turn off fill_down if they are meant to be empty."
            )
            notes.append(Routine(said))
    return body
