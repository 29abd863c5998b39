"""The chance of the arrangement that was observed, by inclusion and exclusion."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from itertools import compress, product
from math import comb, prod
from typing import Any

import numpy as np

from ...cells.arrangement import Arrangements, arrangements
from ...core.nouns import Nouns
from ..classes.block_classes import BlockClasses
from .arithmetic import Expression, Product, Whole, add, as_fraction, given, named, signed, times
from .steps import Cell, Formula, Grid, Lesson, Step, grid

MOST_CELLS, MOST_TERMS = 12, 64


def add_chance(lesson: Lesson, classes: BlockClasses, p: Any, nouns: Nouns) -> None:
    """Its step, or else a note on why there is none."""
    too_long = "There are too many cells to work out the chance of an arrangement by hand."
    if prod(classes.shape) > MOST_CELLS:
        lesson.notes.append(too_long)
    elif prod(classes.shape) > 1:
        found = arrangements(classes.block.width, classes.shape, p=p)
        chances = list(map(_as_typed, found.p.ravel()))
        filled = Counter(compress(chances, classes.counts().ravel()))
        if prod(each + 1 for each in filled.values()) > MOST_TERMS:
            lesson.notes.append(too_long)
        else:
            lesson.steps.append(_Chance(classes, found, nouns, chances).step(filled))


def _as_typed(chance: float) -> Fraction:
    simple = Fraction(chance).limit_denominator(10_000)
    return simple if abs(simple - chance) < 1e-12 else as_fraction(chance)


class _Chance:
    def __init__(
        self, classes: BlockClasses, found: Arrangements, nouns: Nouns, chances: list[Fraction]
    ) -> None:
        self._classes = classes
        self._found = found
        self._nouns = nouns
        self._chances = chances
        self._counts: list[int] = classes.counts().ravel().tolist()
        self._are_equal = len(set(chances)) == 1
        cells = product(*(each.levels for each in classes.attributes))
        self._p = [given("p", p, *cell) for p, cell in zip(chances, cells, strict=True)]

    def _share(self, cells: dict[Fraction, int]) -> Expression:
        """The chance that a block falls in a set of cells, with so many of each probability."""
        if self._are_equal:
            return Whole(sum(cells.values())) / len(self._chances)
        own = {p.exact: p for p, count in zip(self._p, self._counts, strict=True) if count}
        return add(times(count, own[p]) for p, count in cells.items() if count)

    def _these_counts(self) -> Formula:
        filled = [(p, count) for p, count in zip(self._p, self._counts, strict=True) if count]
        orders = Product(tuple(Whole(count, is_factorial=True) for _, count in filled))
        ways = Whole(self._found.blocks, is_factorial=True) / orders
        each: Expression = Product(tuple(p**count for p, count in filled))
        if self._are_equal:
            each = self._share({self._chances[0]: 1}) ** self._found.blocks
        chance = named("P_{counts}", ways * each)
        return Formula(
            "Just these counts", "P_{counts} = b! / (Π_c n_c!) × Π_c p_c^{n_c}", [chance]
        )

    def _this_pattern(self, filled: Counter[Fraction]) -> Formula:
        """Sets that leave out as many cells of each probability share a term."""
        terms = []
        for dropped in sorted(product(*(range(n + 1) for n in filled.values())), key=sum)[:-1]:
            kept = {p: n - out for (p, n), out in zip(filled.items(), dropped, strict=True)}
            sets = prod(map(comb, filled.values(), dropped))
            terms.append(((-1) ** sum(dropped) * sets, self._share(kept) ** self._found.blocks))
        return Formula(
            "Just these cells filled: none outside them, less each way to miss one, and so on",
            "P_{pattern} = Σ_S (−1)^{z} (Σ_{c ∈ S} p_c)^{b}",
            [named("P_{pattern}", signed(terms))],
        )

    def _grid(self, caption: str, cells: list[Cell]) -> Grid:
        *down, across = self._classes.attributes
        labels = [", ".join(map(str, each)) for each in product(*(x.levels for x in down))]
        corner = " \\ ".join(filter(None, [", ".join(x.name for x in down), across.name]))
        rows = np.array(cells, object).reshape(len(labels), -1).tolist()
        return grid(caption, corner, labels, across.levels, rows)

    def step(self, filled: Counter[Fraction]) -> Step:
        found, blocks = self._found, self._nouns.blocks
        formulas = [self._these_counts(), self._this_pattern(filled)]
        _, kind = found.locate(self._classes.counts())
        alike = int(found.types.loc[kind, "patterns"])
        if self._are_equal and alike > 1:
            chance = named("P_{type}", Whole(alike) * formulas[-1].answers[0])
            words = f"Any of the {alike} patterns that differ from it only in their labels"
            formulas.append(Formula(words, f"P_{{type}} = {alike} P_{{pattern}}", [chance]))
        grids = [
            self._grid(f"The {blocks} in each cell, n", list(map(str, self._counts))),
            self._grid("The probability of each cell, p", list(self._p)),
        ]
        return Step(
            "Arrangement",
            f"Find how likely it was that the {blocks} would fill just these cells.",
            f"If the {blocks} fell into the cells at random, how likely are these counts, and how "
            "likely is it that just these cells are filled?",
            grids,
            formulas,
            f"There are b = {found.blocks} {blocks}. S is any set of the filled cells; it leaves "
            "out z of them, and the probabilities in it are added up.",
            f"This takes each {self._nouns.block} to fall into a cell independently of the others.",
            grids,
        )
