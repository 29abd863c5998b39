"""Telling a table of blocks by treatments from one with a row for each plot."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...core.advice import Note
from ...core.phrases import from_to
from ..roles.names import is_a_person, kind_named, names_an_identifier, stem_of
from .margins import matrix_margins, numbers_in
from .numerals import MISSING_MARKS
from .textbook import descriptions, details

_MOST_CELLS = 1_000_000
# The columns of a matrix may be headed Sample A, Week 2 or Spring season.
_COULD_BE_LEVELS = (None, "reading", "session", "site", "year", "time", "class", "note")
_MOST_WORDS = 0.1  # of its cells, such as "lost"
_EVEN_SPREAD = 0.35  # the counts of a label's levels vary by less than this share of their mean
# Columns are on one scale if their medians are within this ratio; or else within so many standard
# deviations, where none of those is below a third of the usual one.
_SAME_SIZE, _NEAR, _SAME_SPREAD = 3, 4, 3


def could_be_reshaped(grid: pd.DataFrame) -> bool:
    return bool(grid.size <= _MOST_CELLS and grid.shape[1] > 2)


def could_be_a_matrix(grid: pd.DataFrame) -> bool:
    return could_be_reshaped(grid) and bool(grid.iloc[1:, 0].is_unique)


def matrix_layout(grid: pd.DataFrame, notes: list[str]) -> str | None:
    """The layout of a matrix, or None. A table that could be one gets a note."""
    if not could_be_a_matrix(grid):
        return None
    rows, columns = matrix_margins(grid)
    labelled = grid.iloc[1:, 1:].loc[~rows, ~columns]
    cells = labelled.drop(columns=details(labelled, grid.iloc[0]))
    gaps = cells.isin(MISSING_MARKS).to_numpy()
    if cells.shape[1] < 2 or not len(cells):
        return None
    if np.isnan(numbers_in(cells.to_numpy()[~gaps])).mean() > _MOST_WORDS:
        return None
    corner = grid.iloc[0, 0]
    down = grid.iloc[1:, 0][~rows]
    across = grid.iloc[0][cells.columns]
    gappy = gaps.any(axis=0).mean() >= 0.5
    numbered = is_a_run(across)
    has_margins = [rows.any(), columns.any()]
    is_as_printed = all(has_margins) or (numbered and (gappy or any(has_margins)))
    if cells.shape == labelled.shape and is_as_printed:
        return _orientation(corner, down, across)
    heads = across if is_a_person(corner) else grid.iloc[0][labelled.columns]
    if _looks_long(corner, heads, labelled, numbered) or _has_a_treatment(grid, across):
        return None
    has_own_corner = not corner or not is_a_run([corner, *across])  # unlike V1, V2, V3
    if cells.shape[1] > 2 and has_own_corner and on_one_scale(cells):
        return _orientation(corner, down, across)
    if not columns.any():
        taken = (
            f"Read each row as one plot, though {_columns_named(across)} could be treatments or "
            "blocks; if so,"
        )
        call = (
            'give layout="matrix_transposed" (a row for each block) or '
            'layout="matrix" (a row for each treatment).'
        )
        notes.append(Note(f"{taken} {call}", f"{taken} choose that Layout under Open."))
    return None


def _has_a_treatment(grid: pd.DataFrame, across: pd.Series) -> bool:
    """Then each row is a plot or a subject, and the other columns are what was measured."""
    others = grid.iloc[:, 1:].drop(columns=across.index)
    named = (column for _, column in others.items() if kind_named(column.iloc[0]) == "treatment")
    return any(not (is_a_run(across) and column.is_unique) for column in named)


def _columns_named(across: pd.Series) -> str:
    return "the columns " + from_to(f"'{across.iloc[0]}'", f"'{across.iloc[-1]}'")


def is_a_run(labels: Iterable[str]) -> bool:
    """Such as 1, 2, 3 or Block I, Block II."""
    return len(set(map(stem_of, labels))) == 1


def _orientation(corner: str, down: pd.Series, across: pd.Series) -> str:
    """Headings decide where they can. Otherwise treatments have names, and blocks numbers."""
    kind, heads = kind_named(corner), kind_named(across.iloc[0]) if is_a_run(across) else None
    if kind == "treatment" or heads in ("block", "replicate"):
        transposed = False
    elif kind in ("block", "replicate") or is_a_person(corner) or heads in ("treatment", "reading"):
        transposed = (
            kind is not None or is_a_person(corner) or heads == "treatment" or is_a_run(down)
        )
    else:
        transposed = is_a_run(down) and not is_a_run(across)
    return "matrix_transposed" if transposed else "matrix"


def _looks_long(corner: str, heads: pd.Series, cells: pd.DataFrame, numbered: bool) -> bool:
    """Headings that name roles, or columns of few labels that together tell the rows apart."""
    if not numbered and any(kind_named(head) not in _COULD_BE_LEVELS for head in heads):
        return True
    if kind_named(corner) in ("block", "time", "treatment") or is_a_person(corner):
        return False
    complete = [column for _, column in cells.items() if not column.isin(MISSING_MARKS).any()]
    labels = [column for column in complete if _is_evenly_repeated(column)]
    if len(labels) > 1 and not pd.concat(labels, axis=1).duplicated().any():
        return True
    names = cells[descriptions(cells)].nunique() > max(len(cells) / 4, 4)
    return bool(names.any() or (labels and names_an_identifier(corner)))


def _is_evenly_repeated(column: pd.Series) -> bool:
    counts = column.value_counts().to_numpy()
    repeats = len(counts) > 1 and np.median(counts) >= 2
    return bool(repeats and counts.std() <= _EVEN_SPREAD * counts.mean())


def on_one_scale(cells: pd.DataFrame) -> bool:
    """One response under several treatments, and not several different measurements."""
    values = pd.DataFrame(numbers_in(cells.to_numpy()))
    centres = values.median().dropna()
    if len(centres) < 2:
        return False
    if centres.min() > 0 and centres.max() <= _SAME_SIZE * centres.min():
        return True
    spreads = values.std().dropna()
    if spreads.empty:
        return False
    usual = spreads.median()
    return bool(np.ptp(centres) <= _NEAR * usual and usual <= _SAME_SPREAD * spreads.min())
