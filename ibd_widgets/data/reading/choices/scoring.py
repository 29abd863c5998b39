"""One trait's answers as a rank or a choice for each item shown, with a note of each bad one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.phrases import listed, quoted, rows_named
from .cells import TIED, UNKNOWN, Shown, folded, numbers_in
from .traits import Trait


def responses(
    trait: Trait, answers: pd.DataFrame, shown: Shown, family: str, notes: list[str]
) -> Array:
    """A row for each question and a column for each place; NaN where there is no sound answer."""
    cells = folded(answers.to_numpy())
    if trait.form == "ranks":
        ranks = numbers_in(cells)
        is_odd = (ranks < 1) | (ranks > shown.size) | (np.round(2 * ranks) != 2 * ranks)
        is_odd = (is_odd | ~shown.is_filled) & ~np.isnan(ranks)
        ranks[_left_out(answers, is_odd, "is no rank of an item shown", notes)] = np.nan
        return ranks
    places = np.column_stack([shown.places(column, trait.ways[0]) for column in cells.T])
    is_bad = _left_out(answers, places == UNKNOWN, "is not one of the items shown", notes)
    marks = places[:, :, None] == np.arange(shown.size)  # by question, answer and place
    is_double = (marks.sum(axis=1) > 1).any(axis=1) & ~is_bad & ~shown.has_repeat
    if is_double.any():
        notes.append(
            f"Left out the answer in {rows_named(answers.index[is_double])}, where "
            f"{quoted(answers.columns)} name the same item."
        )
    is_answered = ((places >= 0) | (places == TIED)).any(axis=1) & ~is_bad & ~is_double
    if trait.form == "order":
        merits = np.arange(len(trait.columns), 0, -1) @ marks
    else:
        merits = np.array([1 if end == "best" else -1 for end in trait.ends]) @ marks
    merits = np.where(is_answered[:, None] & shown.is_filled, merits, np.nan)
    if family == "best-worst":
        return np.asarray(merits)
    return np.array(pd.DataFrame(merits).rank(axis=1, ascending=False))


def _left_out(answers: pd.DataFrame, is_odd: Array, fault: str, notes: list[str]) -> Array:
    """The rows that have an odd cell."""
    for (name, column), is_own in zip(answers.items(), is_odd.T, strict=True):
        if is_own.any():
            odd = listed((f"'{text}'" for text in column[is_own].unique()), joiner="or")
            notes.append(
                f"Left out the answer in {rows_named(column.index[is_own])}, where {odd} in "
                f"'{name}' {fault}."
            )
    return np.asarray(is_odd.any(axis=1))
