"""Given the treatments, the blocks that the other columns make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import prod

import numpy as np

from .columns import Column, Survey
from .evenness import (
    CLEAR,
    evenly_crossed,
    evenly_met,
    evenly_repeated,
    lies_together,
    shared_by_chance,
)

_NOT_BLOCKS = ("treatment", "response", "trait", "identifier")
_COORDINATES = ("row", "column")


@dataclass(frozen=True, eq=False)
class Units:
    """`base` columns together make the largest groups that hold no treatment twice."""

    treatment: Column
    base: tuple[Column, ...]
    inner: tuple[Column, ...] = ()  # split those groups into smaller blocks
    crossed: tuple[Column, ...] = ()  # meet each group once, as periods or a square's columns do
    square: Column | None = None  # within which they cross, if not throughout
    places: tuple[Column, ...] = ()  # only say where a plot lies
    repeats: bool = False  # whether treatments repeat with no column to tell the rows apart

    @property
    def used(self) -> tuple[Column, ...]:
        squares = () if self.square is None or self.square in self.base else (self.square,)
        return self.treatment, *self.base, *self.inner, *self.crossed, *squares


def find_units(survey: Survey, treatment: Column) -> Units | None:
    others = [
        c for c in survey.labels if c is not treatment and not survey.determines([c], treatment)
    ]
    free = [c for c in others if not survey.determines([treatment], c)]
    base = _base(survey, treatment, free)
    if base is None:
        return _grid(survey, treatment, free) or _with_repeats(survey, treatment, free)
    rest = [column for column in others if not survey.determines(base, column)]
    units = _with_crossed(survey, Units(treatment, base), [c for c in rest if c in free])
    return _with_inner(survey, units, [c for c in rest if c not in (*units.crossed, *units.places)])


def _base(survey: Survey, treatment: Column, free: list[Column]) -> tuple[Column, ...] | None:
    found: dict[tuple[Column, ...], float] = {}
    for size in (1, 2, 3):
        for columns in combinations(free, size):
            if any(set(smaller) <= set(columns) for smaller in found):
                continue
            if size > 1 and not all(c.named or c.evenness >= 1 or c.is_in_runs for c in columns):
                continue
            if survey.identify_rows(treatment, *columns):
                groups = survey.joined(*columns)
                if survey.rows >= 1.6 * groups.width:
                    found[columns] = shared_by_chance(groups, treatment.coded)

    def score(columns: tuple[Column, ...]) -> float:
        """Groups of equal size, in runs, and with fitting names are the less likely by chance."""
        named = [c.named for c in columns]
        even = min(evenly_repeated(survey.joined(*columns).counts), 4)
        hints = 0.6 * np.mean([c.is_in_runs for c in columns]) - 0.6 * len(columns)
        hints += 0.7 * np.mean([name in ("block", "replicate", "site") for name in named])
        hints -= 0.5 * sum(name in (*_COORDINATES, "period", "identifier") for name in named)
        return float(2 * np.log1p(found[columns]) + even / 2 + hints)

    return max(found, key=score, default=None)


def _with_crossed(survey: Survey, units: Units, rest: list[Column]) -> Units:
    base, treatment = units.base, units.treatment
    groups = survey.joined(*base)
    size = int(np.quantile(groups.counts, 0.9, method="higher"))
    outers = [
        c for c in survey.labels if survey.determines(base, c) and c.coded.width < groups.width
    ]
    has_blocks = any(c.named in ("block", "replicate") for c in base)
    for column in sorted(rest, key=lambda c: -c.evenness):
        if not survey.identify_rows(column, *base):
            continue
        # A square is the smallest thing in which the column is complete.
        squares = [
            c
            for c in outers
            if groups.width <= size * c.coded.width == survey.joined(c, column).width
        ]
        square = next((c for c in squares if survey.identify_rows(c, column, treatment)), None)
        if square is not None and survey.joined(square, column).width * 1.6 <= survey.rows:
            units = replace(units, crossed=(*units.crossed, column), square=square)
        elif column.coded.width <= size + (size > 4):
            even = evenly_crossed(column.coded, treatment.coded, survey.joined(column, treatment))
            latin = (
                survey.identify_rows(column, treatment) and treatment.coded.width * 2 <= survey.rows
            )
            in_turn = groups.width >= 3 * size and column.named not in (*_COORDINATES, "identifier")
            if column.named == "period" or latin or even >= CLEAR + 3 * has_blocks or in_turn:
                units = replace(units, crossed=(*units.crossed, column))
            else:
                units = replace(units, places=(*units.places, column))
    return units


def _with_inner(survey: Survey, units: Units, rest: list[Column]) -> Units:
    groups = survey.joined(*units.base)
    splits = [column for column in rest if _splits(survey, units, column)]
    named = [column for column in splits if column.named == "block"]
    if named or not splits:
        places = [c for c in splits if c not in named[:1]]
        return replace(units, inner=tuple(named[:1]), places=(*units.places, *places))
    met = {
        column: evenly_met(survey.joined(*units.base, column), units.treatment.coded, groups.width)
        for column in splits
    }
    grids = [p for p in combinations(splits, 2) if survey.identify_rows(*units.base, *p)]
    on_a_grid = {column for pair in grids for column in pair}
    # Coordinates are blocks only if the treatments were arranged with them in mind.
    planned = [c for c in splits if (ratio := met[c]) is None or ratio < 0.7]
    inner: Sequence[Column] = next((pair for pair in grids if set(pair) <= set(planned)), ())
    if not inner or any(c not in on_a_grid and c in planned and met[c] is not None for c in splits):
        lone = [c for c in splits if c not in on_a_grid and c.named not in _COORDINATES]
        sure = [c for c in planned if met[c] is not None]
        inner = sorted(sure or lone, key=lambda c: (c in on_a_grid, not c.is_in_runs))[:1]
    places = [column for column in splits if column not in inner]
    return replace(units, inner=tuple(inner), places=(*units.places, *places))


def _splits(survey: Survey, units: Units, column: Column) -> bool:
    """Whether a column cuts the base groups into smaller blocks, as no chance attribute would."""
    blocks, groups = survey.joined(*units.base, column), survey.joined(*units.base)
    if column.named in _NOT_BLOCKS or survey.rows < 1.6 * blocks.width:
        return False
    if blocks.width < 1.5 * groups.width:
        return False
    if column.named == "block":
        return True
    in_runs = lies_together(blocks)
    if survey.determines([units.treatment], column):
        # The same halves in every replicate, as when an interaction is confounded.
        factors = [c for c in survey.labels if survey.determines([units.treatment], c)]
        factors = [c for c in factors if c not in (column, units.treatment)]
        return bool(in_runs and len(factors) > 1 and survey.determines(factors, units.treatment))
    if len(units.base) > 1 and units.treatment.coded.width < 6:
        return in_runs  # so few treatments need no smaller blocks
    if column.coded.is_nested_in(groups):
        return True
    even = evenly_crossed(groups, column.coded, blocks)
    alike = np.mean(blocks.counts >= blocks.counts.max() - 1) >= 0.8
    if alike and blocks.counts.min() == blocks.counts.max():  # even if the groups differ in size
        even = max(even, evenly_repeated(blocks.counts))
    even -= 3 * (not alike)
    if np.mean(blocks.counts == 1) < 0.05:  # a series, whose sites differ in their blocks
        even = max(even, evenly_repeated(blocks.counts) - 2 * CLEAR)
    return bool(in_runs or even >= CLEAR + 1 or (even >= 1 and column.named in _COORDINATES))


def _grid(survey: Survey, treatment: Column, free: list[Column]) -> Units | None:
    """Rows and columns in both of which a treatment can repeat, as in a switchback trial."""
    for pair in combinations(free, 2):
        cells = prod(column.coded.width for column in pair)
        if cells <= 1.3 * survey.rows and survey.identify_rows(*pair):
            even = max(
                evenly_crossed(c.coded, treatment.coded, survey.joined(c, treatment)) for c in pair
            )
            if (
                even >= 2
                or treatment.named == "treatment"
                or all(c.named in _COORDINATES for c in pair)
            ):
                first, second = sorted(pair, key=lambda column: -column.coded.width)
                return Units(treatment, (first,), crossed=(second,))
    return None


def _with_repeats(survey: Survey, treatment: Column, free: list[Column]) -> Units | None:
    def score(column: Column) -> float:
        even = evenly_crossed(column.coded, treatment.coded, survey.joined(column, treatment))
        return (
            min(even + column.evenness, 6)
            + 6 * (column.named in ("block", "replicate"))
            + column.is_in_runs
        )

    blocks = [column for column in free if survey.rows >= 1.6 * column.coded.width]
    return Units(treatment, (max(blocks, key=score),), repeats=True) if blocks else None
