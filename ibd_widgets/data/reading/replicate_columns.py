"""A row for each combination of some factors, and a column for each replicate."""

from __future__ import annotations

import re

import pandas as pd

from ...core.advice import Note
from ...core.phrases import from_to
from ..roles.names import kind_named, look_of, names_an_identifier
from .margins import matrix_margins
from .numerals import MISSING_MARKS
from .wide_form import could_be_reshaped, is_a_run, on_one_scale

_UNITS = ("replicate", "block", "subject", "plot", "row", "column")
_FEWEST_UNNAMED = 3  # columns; two with a like heading are more often two traits
_MOST_LABELS, _MOST_MARGINS = 4, 3  # columns before and after those with no telling heading


def from_replicate_columns(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame | None:
    """A row for each plot, or None if the table has another shape."""
    if not could_be_reshaped(body) or not (replicates := _replicates(body)):
        return None
    first = body.columns.get_loc(replicates[0])
    labels = list(body.columns[:first])
    # A matrix's own labels are of no account here, so the last label stands for them all.
    beside = body.iloc[:, first - 1 :]
    rows, columns = matrix_margins(pd.DataFrame([beside.columns, *beside.to_numpy()]))
    dropped = list(beside.columns[1:][columns.to_numpy()])
    replicates = [name for name in replicates if name not in dropped]
    plots = body[~rows.to_numpy()]
    factors = [name for name in labels if plots[name].nunique() < len(plots)]
    if len(factors) < 2 or plots.duplicated(factors).any() or not on_one_scale(plots[replicates]):
        return None
    if {"replicate", "response"} & set(body.columns):
        return None
    others = [name for name in body.columns if name not in (*replicates, *dropped)]
    parts = [
        plots[others]
        .assign(replicate=name, response=plots[name].mask(plots[name].isin(MISSING_MARKS), ""))
        .set_axis([f"{row} ({name})" for row in plots.index])
        for name in replicates
    ]
    taken = f"Read {from_to(repr(replicates[0]), repr(replicates[-1]))} as replicates;"
    keep = "to keep the rows as they are."
    notes.append(Note(f'{taken} give layout="long" {keep}', f"{taken} choose a Layout {keep}"))
    if dropped or rows.any():
        where = [*(f"row {row}" for row in body.index[rows.to_numpy()]), *map(repr, dropped)]
        notes.append(f"Dropped the margins in {' and '.join(where)}.")
    return pd.concat(parts)


def _replicates(body: pd.DataFrame) -> list[str]:
    """The first run of headings such as R1, R2 and R3, if two labels or more stand before it."""
    names = list(body.columns)
    first = next((i for i in range(len(names) - 1) if is_a_run(names[i : i + 2])), 0)
    run = [name for name in names[first:] if is_a_run([names[first], name])]
    if first < 2:
        return []
    stem = re.sub(r"[\d_.]+|\b[IVX]+$", " ", run[0]).strip()
    if kind_named(stem) in ("replicate", "block") or look_of(run) in ("replicate", "block"):
        return run
    has_units = any(kind_named(name) in _UNITS for name in names[:first])
    is_unnamed = kind_named(stem) is None and len(run) >= _FEWEST_UNNAMED
    is_unnamed &= first <= _MOST_LABELS and len(names) - first - len(run) <= _MOST_MARGINS
    is_unnamed &= not body[run].isin(["0", "1"]).all(axis=None)  # those mark classes
    return run if is_unnamed and not has_units and not names_an_identifier(names[0]) else []
