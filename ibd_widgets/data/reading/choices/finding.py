"""Telling a table with a row for each question from any other, by how its cells agree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....core.phrases import quoted
from ...roles.names import kind_named
from ..numerals import any_number
from .cells import Shown, folded
from .headings import end_and_trait, names_a_rank, names_an_item
from .traits import Answers, Trait, series_among

_SAMPLE_ROWS = 300
_MOST_COLUMNS = 1000
_MOST_SHOWN = 26  # items in one question, which letters can still point to
_MOST_REPEATS = 0.1  # the share of rows that may show an item twice by mistake
# The share of rows with two items or more. A treatment and the one before it fall short of this.
_LEAST_COMPARING = 0.8
_LEAST_SHARED = 1 / 3  # of a column's items, that some other column shows too
_MOST_UNSEEN = 1.25  # how far items' numbers may run past their count, since some may not be shown
_MOST_TRIED = 12  # sets of columns; a table with more that could be items is of another kind


@dataclass(frozen=True)
class Questions:
    """Where a survey's rows show their items, and where they answer: columns, by position."""

    items: tuple[int, ...]
    traits: tuple[Trait, ...]

    @property
    def answers(self) -> list[int]:
        return [column for trait in self.traits for column in trait.columns]


def find_questions(grid: pd.DataFrame, notes: list[str]) -> Questions | None:
    """In a grid that starts with its header. A table that nearly has them gets a note."""
    if not 3 <= grid.shape[1] <= _MOST_COLUMNS:
        return None
    if {"plot", "treatment"} <= set(grid.iloc[0]):  # a field book
        return None
    table = _Sample(grid)
    candidates = table.item_columns()
    possible = [found for items in candidates if (found := table.questions(items))]
    if not possible:
        return None
    best = max(possible, key=table.merit)
    for other in candidates:
        if table.is_another_question(other, best):
            notes.append(
                f"Kept the rows as they are, since both {table.named(best.items)} and "
                f"{table.named(other)} show items; give each question a row of its own."
            )
            return None
    return best


class _Sample:
    """Rows from all through the file."""

    def __init__(self, grid: pd.DataFrame) -> None:
        self._headings: list[str] = grid.iloc[0].tolist()
        rows = np.random.default_rng(0).permutation(len(grid) - 1)[:_SAMPLE_ROWS] + 1
        self._cells = folded(grid.iloc[np.sort(rows)].to_numpy())
        self._pools = [set(column) - {""} for column in self._cells.T]
        self._kinds = [_kind_of(pool) for pool in self._pools]
        self._could_be_items = [
            column
            for column, heading in enumerate(self._headings)
            if self._kinds[column] in ("words", "numbers")
            and not (end_and_trait(heading) or names_a_rank(heading))
        ]
        self._series = set(series_among(self._headings, self._could_be_items).values())

    def named(self, columns: tuple[int, ...]) -> str:
        return quoted(self._headings[column] for column in columns)

    def item_columns(self) -> list[tuple[int, ...]]:
        """The sets of columns that could hold the items shown, the likeliest first."""
        found = dict.fromkeys([*sorted(self._series), *self._runs()])
        sound = [columns for columns in found if self._are_items(columns)]
        wholes = [set(columns) for columns in sound if self._share_a_pool(columns)]
        sound = [
            columns
            for columns in sound
            if columns in self._series or not any(set(columns) < whole for whole in wholes)
        ]
        sound.sort(key=lambda each: (self._kinds[each[0]] != "words", each not in self._series))
        return sound[:_MOST_TRIED]

    def _runs(self) -> Iterator[tuple[int, ...]]:
        """From each column on, the run of those that draw on its pool and never repeat an item."""
        for start, first in enumerate(self._could_be_items):
            run = [first]
            pool = set(self._pools[first])
            for column in self._could_be_items[start + 1 : start + 2 * _MOST_SHOWN]:
                is_alike = self._kinds[column] == self._kinds[first] and pool & self._pools[column]
                if is_alike and self._are_apart([*run, column]):
                    run.append(column)
                    pool |= self._pools[column]
                elif self._kinds[first] == "numbers":  # which meet by chance all over a table
                    break
            yield tuple(run)

    def _shown(self, columns: tuple[int, ...] | list[int]) -> Shown:
        return Shown(self._cells[:, list(columns)], [self._headings[each] for each in columns])

    def _are_apart(self, columns: tuple[int, ...] | list[int]) -> bool:
        repeats = self._shown(columns).has_repeat
        one_slip = 1 if len(repeats) > 3 else 0  # which even a short table is allowed
        return bool(repeats.sum() <= max(_MOST_REPEATS * len(repeats), one_slip))

    def _are_items(self, columns: tuple[int, ...]) -> bool:
        if not 2 <= len(columns) <= _MOST_SHOWN or not self._are_apart(columns):
            return False
        shown = self._shown(columns)
        if np.mean(shown.is_filled.sum(axis=1) >= 2) < _LEAST_COMPARING:
            return False
        if shown.is_numbered and not self._are_numbers_of_items(columns):
            return False
        if columns in self._series:
            return True
        # Some of a series may be apart by chance, where the whole of it is not.
        rest = (set(series) - set(columns) for series in self._series if set(columns) < set(series))
        if any(self._pools[column] <= shown.pool for others in rest for column in others):
            return False
        return self._share_a_pool(columns)

    def _are_numbers_of_items(self, columns: tuple[int, ...]) -> bool:
        """Plots, blocks and scores are whole numbers too."""
        shown = self._shown(columns)
        if any(kind_named(heading) == "response" for heading in shown.headings):
            return False
        if columns in self._series:
            return bool(2 * len(shown.pool) <= shown.is_filled.sum())
        # With no like headings to go by, any of them must turn up often, and in any column.
        is_mixed = all(2 * len(self._pools[column]) > len(shown.pool) for column in columns)
        return is_mixed and bool(4 * len(shown.pool) <= shown.is_filled.sum())

    def _share_a_pool(self, columns: tuple[int, ...]) -> bool:
        for column in columns:
            own = self._pools[column]
            others = set().union(*(self._pools[other] for other in columns if other != column))
            if len(own & others) < _LEAST_SHARED * len(own):
                return False
        return True

    def questions(self, items: tuple[int, ...]) -> Questions | None:
        shown = self._shown(items)
        # An answer has few spellings beyond the items' own.
        most = 2 * (len(shown.pool) + shown.size) + 4
        free = [i for i, pool in enumerate(self._pools) if i not in items and 0 < len(pool) <= most]
        is_plain = self._share_a_pool(items) and len(shown.pool) > shown.size
        must_be_headed = not is_plain or (shown.is_numbered and items not in self._series)
        traits = Answers(shown, self._cells, self._headings, free).traits(must_be_headed)
        if not traits or _are_amounts(shown, traits[0]):
            return None
        return Questions(items, tuple(traits))

    def merit(self, found: Questions) -> tuple[bool, int, bool, int]:
        is_headed = all(trait.is_headed for trait in found.traits)
        sense = sum(trait.sense for trait in found.traits)
        # Among equals the items come first, since answers by name look just like them.
        return is_headed, sense, found.items in self._series, -found.items[0]

    def is_another_question(self, other: tuple[int, ...], found: Questions) -> bool:
        """Whether a row also shows a second set of the items, which some answers may be about."""
        if len(other) != len(found.items) or set(other) & {*found.items, *found.answers}:
            return False
        own, others = self._shown(found.items), self._shown(other)
        differ = np.sort(own.items, axis=1) != np.sort(others.items, axis=1)
        shared = len(own.pool & others.pool)
        is_same_pool = len(others.pool) > own.size and shared >= _LEAST_SHARED * len(others.pool)
        return is_same_pool and bool(differ.any(axis=1).mean() > 0.5)


def _are_amounts(shown: Shown, trait: Trait) -> bool:
    """Whether the numbers are such as prices. Items' would run 1, 2, 3, or be called items."""
    if not shown.is_numbered or "name" in trait.ways or all(map(names_an_item, shown.headings)):
        return False
    return max(map(float, shown.pool)) > _MOST_UNSEEN * len(shown.pool)


def _kind_of(pool: set[str]) -> str:
    if not pool:
        return "empty"
    if all(text.isdecimal() for text in pool):
        return "numbers"
    words = {text for text in pool if any_number(text) is None}
    is_measured = not all(text.isdecimal() for text in pool - words) and len(words) < len(pool) / 2
    return "measurements" if is_measured else "words"
