"""Finding the columns that answer for some items shown, and grouping them by trait."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ....core.arrays import Array
from .cells import BLANK, TIED, Shown, numbers_in
from .headings import (
    End,
    end_and_trait,
    names_a_rank,
    names_the_first,
    stem_and_ordinal,
    stem_and_place,
)

# The share of the answers that must make sense. With no heading to go by, more is asked of them.
_SENSE_IF_HEADED, _SENSE_IF_NOT = 0.6, 0.9
_FEWEST_ROWS_IF_NOT_HEADED = 8  # fewer could fit by chance


@dataclass(frozen=True)
class Trait:
    """The columns of one question, by their positions in the table."""

    name: str
    # ends: the best, the worst or both. order: the items from the best down. ranks: of each item.
    form: Literal["ends", "order", "ranks"]
    columns: tuple[int, ...]
    ends: tuple[End, ...] = ()
    ways: tuple[str, ...] = ()  # those that fit the answers best; the first is taken
    sense: int = 0  # how many answers make sense
    is_headed: bool = True


def series_among(headings: list[str], columns: Iterable[int]) -> dict[str, tuple[int, ...]]:
    """Such as option_a, option_b and option_c, by their stem and in their own order."""
    found = defaultdict(list)
    for column in columns:
        if part := stem_and_place(headings[column]):
            found[part[0]].append((part[1], column))
    return {stem: tuple(column for _, column in sorted(each)) for stem, each in found.items()}


class Answers:
    """Looks through the folded cells of the columns that are free to be answers."""

    def __init__(self, shown: Shown, cells: Array, headings: list[str], free: list[int]) -> None:
        self._shown = shown
        self._cells = cells
        self._headings = headings
        self._free = free
        self._pointed_to = cache(lambda column, way: shown.places(cells[:, column], way))

    def traits(self, must_be_headed: bool) -> list[Trait]:
        found: list[Trait] = []
        for trait in (*self._ordinals(), *self._rankings(), *self._headed_ends()):
            if trait.is_headed:
                _add_if_apart(trait, found)
        if not found and not must_be_headed and len(self._cells) >= _FEWEST_ROWS_IF_NOT_HEADED:
            for trait in (*self._rankings(), *self._unheaded_ends()):
                _add_if_apart(trait, found)
        return sorted(found, key=lambda trait: min(trait.columns))

    def _ordinals(self) -> Iterator[Trait]:
        """The items from the first down, in whatever order the columns stand, or the top few."""
        series: dict[str, dict[int, int]] = defaultdict(dict)
        ends = {column: end_and_trait(self._headings[column]) for column in self._free}
        worst = {said[1] for said in ends.values() if said and said[0] == "worst"}
        for column in self._free:
            if part := stem_and_ordinal(self._headings[column]):
                series[part[0]].setdefault(part[1], column)
        for name, by_place in series.items():
            places = range(1, len(by_place) + 1)
            if set(by_place) != set(places) or not 2 <= len(places) <= self._shown.size:
                continue
            columns = tuple(by_place[place] for place in places)
            if name in worst or any((ends[each] or [""])[0] == "worst" for each in columns):
                continue
            ways, sense = self._pointing(columns, _SENSE_IF_HEADED)
            if ways and self._differ(columns, ways[0]):
                yield Trait(name, "order", columns, (), ways, sense)

    def _headed_ends(self) -> Iterator[Trait]:
        traits: dict[str, dict[End, int]] = defaultdict(dict)
        for column in self._free:
            said = end_and_trait(self._headings[column])
            if said and self._pointing((column,), _SENSE_IF_HEADED, fewest_places=1)[0]:
                traits[said[1]].setdefault(said[0], column)
        lone = [name for name, ends in traits.items() if len(ends) == 1]
        if len(lone) == 2 and traits[lone[0]].keys() != traits[lone[1]].keys():
            # Worded differently, as "would buy most" and "liked least" are.
            traits[""] = traits.pop(lone[0]) | traits.pop(lone[1])
        for name, by_end in traits.items():
            ends = tuple(sorted(by_end))
            columns = tuple(by_end[end] for end in ends)
            ways, sense = self._pointing(columns, _SENSE_IF_HEADED)
            if ways:
                yield Trait(name, "ends", columns, ends, ways, sense)

    def _unheaded_ends(self) -> Iterator[Trait]:
        for pair in self._runs(2):
            ways, sense = self._pointing(pair, _SENSE_IF_NOT)
            # Any two flags of 0 and 1 could be places that count from 0.
            if ways and ways[0] != "place from 0" and self._differ(pair, ways[0]):
                yield Trait("", "ends", pair, ("best", "worst"), ways, sense, is_headed=False)
        for column in self._free:
            # A lone column of 1 and 2, or of A and B, is more likely a replicate.
            ways, sense = self._pointing((column,), _SENSE_IF_NOT)
            if ways[:1] == ("name",) and not self._shown.is_numbered:
                yield Trait("", "ends", (column,), ("best",), ways, sense, is_headed=False)

    def _rankings(self) -> Iterator[Trait]:
        size = self._shown.size
        series = series_among(self._headings, self._free)
        named = {columns: stem for stem, columns in series.items() if len(columns) == size}
        for columns in dict.fromkeys([*named, *self._runs(size)]):
            headings = [self._headings[each] for each in columns]
            name = named.get(columns, "")
            if any(said[0] == "worst" for said in map(end_and_trait, headings) if said):
                continue
            is_order = names_the_first(headings[0])
            is_headed = is_order or all(map(names_a_rank, headings))
            least = _SENSE_IF_HEADED if is_headed else _SENSE_IF_NOT
            ways, sense = self._pointing(columns, least)
            is_by_name = ways[:1] == ("name",) and "place" not in ways
            if not (is_order or is_by_name) and (ranked := self._ranked(columns, is_headed)):
                yield Trait(name, "ranks", columns, sense=ranked, is_headed=is_headed)
            elif ways and self._differ(columns, ways[0]):
                yield Trait(name, "order", columns, (), ways, sense, is_headed)

    def _runs(self, length: int) -> list[tuple[int, ...]]:
        runs = (tuple(range(start, start + length)) for start in self._free)
        free = set(self._free)
        return [run for run in runs if free.issuperset(run)]

    def _places(self, columns: tuple[int, ...], way: str) -> Array:
        return np.column_stack([self._pointed_to(each, way) for each in columns])

    def _pointing(
        self, columns: tuple[int, ...], least: float, fewest_places: int = 2
    ) -> tuple[tuple[str, ...], int]:
        """The ways of reading these answers that find the most items, and how many they find."""
        places = {way: self._places(columns, way) for way in self._shown.ways}
        hits = {way: np.count_nonzero(each >= 0) for way, each in places.items()}
        first = max(hits, key=hits.__getitem__)
        found = places[first]
        given = np.count_nonzero((found != BLANK) & (found != TIED), axis=0)
        is_sound = (np.count_nonzero(found >= 0, axis=0) >= least * given).all()
        # A copy of one column of items, or a flag of 0 and 1, only ever points to one place.
        if not is_sound or len(np.unique(found[found >= 0])) < fewest_places:
            return (), 0
        rivals = [w for w in hits if hits[w] == hits[first] and (places[w] != found).any()]
        return (first, *rivals), int(hits[first])

    def _differ(self, columns: tuple[int, ...], way: str) -> bool:
        places = np.sort(self._places(columns, way), axis=1)
        places = places[places[:, -2] >= 0]
        clashes = ((np.diff(places) == 0) & (places[:, 1:] >= 0)).any(axis=1)
        return bool(len(places) and 1 - clashes.mean() >= _SENSE_IF_NOT)

    def _ranked(self, columns: tuple[int, ...], is_headed: bool) -> int:
        """How many ranks are given; none unless the rows count 1, 2, 3 as scores would not."""
        ranks = np.sort(numbers_in(self._cells[:, list(columns)]), axis=1)
        ranks = ranks[~np.isnan(ranks[:, 0])]
        if is_headed:  # then ties are believed
            fits = (ranks >= 1) & (ranks <= len(columns))
            least = _SENSE_IF_HEADED
        else:
            fits = ranks == np.arange(1, len(columns) + 1)
            least = _SENSE_IF_NOT
            fits[:, 0] &= ~np.isnan(ranks[:, 1])
        is_ranking = (fits | np.isnan(ranks)).all(axis=1)
        if not len(ranks) or is_ranking.mean() < least:
            return 0
        varies = (np.nanmax(ranks, axis=1) > 1).any() or is_headed
        return int(fits.sum()) if varies else 0


def _add_if_apart(trait: Trait, found: list[Trait]) -> None:
    if not any(set(trait.columns) & set(other.columns) for other in found):
        found.append(trait)
