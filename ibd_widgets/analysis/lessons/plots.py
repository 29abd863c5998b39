"""The plots of an experiment with their totals, which every step starts from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from ...core.arrays import Array
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, constant
from ...core.phrases import listed
from ...designs.layout import Layout
from .arithmetic import Expression, Quantity, add, given, named, over_sizes
from .groupings import Adjustment, Fitted, Grouping, fitted_together
from .steps import Cell, Grid, grid

Made = TypeVar("Made")

MOST_TREATMENTS, MOST_BLOCKS, MOST_PLOTS = 16, 30, 120
_SPARE_DIGITS = 3  # of responses that were computed, such as logarithms, and of their totals
_LARGEST, _SMALLEST_RANGE = 1e9, 1e-4  # past these, a square fills a calculator's display


def require_workable(layout: Layout) -> None:
    if layout.errors or layout.site:
        raise IbdError(
            "The working is for a design with one error, and this has more: it has sites, whole "
            "plots or several readings of a plot."
        )
    if not layout.blocks:
        raise IbdError("The working is for a design in blocks, and this has none.")
    nouns = layout.nouns
    sizes = [
        (layout.treatment.width, MOST_TREATMENTS, "treatments"),
        (max(each.width for each in layout.blocks), MOST_BLOCKS, nouns.blocks),
        (layout.plots, MOST_PLOTS, nouns.plots),
    ]
    for count, most, what in sizes:
        if count > most:
            raise TooLarge(
                f"This design is too large to work by hand: it has {count:,} {what}, and the "
                f"working takes up to {most}."
            )
    if layout.component_codes.any():
        raise IbdError(
            "The working needs a connected design, and here some treatments cannot be compared "
            f"within {nouns.blocks}."
        )


class Plots:
    """The responses, their totals by treatment and by each kind of block, and the grand total.

    Sets of responses on one layout can share `kept`, which holds what the design alone settles.
    """

    def __init__(
        self, layout: Layout, response: Array, name: str, kept: dict[object, Any] | None = None
    ) -> None:
        if np.abs(response).max() >= _LARGEST or 0 < np.ptp(response) < _SMALLEST_RANGE:
            raise IbdError(f"The values of {name} are too long to work by hand; change their unit.")
        self._kept = {} if kept is None else kept
        self.layout = layout
        self.name = name
        self.nouns = layout.nouns
        places = zip(response, layout.treatment.labels, layout.blocks[0].labels, strict=True)
        self.responses = [
            replace(given("y", *place), spare_digits=_SPARE_DIGITS) for place in places
        ]
        self.treatments = Grouping.of(layout.treatment, self.responses, "T", "i", "r")
        self.blocking = [
            Grouping.of(factor, self.responses, total + "′" * i, index, size + "′" * i)
            for factors, (total, index, size) in ((layout.outer, "Rhs"), (layout.blocks, "Bjk"))
            for i, factor in enumerate(factors)
        ]
        self.grand_total = named("G", add(self.treatments.totals), spare_digits=_SPARE_DIGITS)
        self.mean = Grouping(constant(layout.plots), [self.grand_total], "", "N")
        self.correction = named(
            "CF", self.grand_total**2 / layout.plots, spare_digits=_SPARE_DIGITS
        )
        # The general mean alone, and then with one more kind of block each time.
        self.in_turn = [self._blocks(count) for count in range(len(self.blocking) + 1)]

    def _blocks(self, count: int) -> Fitted:
        fitted = fitted_together(self.blocking[:count], self.mean)
        if fitted is None:
            names = listed(each.factor.name for each in self.blocking[:count])
            raise IbdError(
                f"Totals cannot allow for {names} by hand, since these do not cross evenly; a "
                f"single lost {self.nouns.plot} is enough to cause that."
            )
        return fitted

    def of_the_design(self, key: object, make: Callable[[], Made]) -> Made:
        if key not in self._kept:
            self._kept[key] = make()
        return cast(Made, self._kept[key])

    def matrix_of(
        self, symbol: str, entry: Callable[[int, int], Expression], is_of_the_design: bool
    ) -> list[list[Quantity]]:
        """With a row and a column for each treatment."""

        def make() -> list[list[Quantity]]:
            labels = list(enumerate(self.labels))
            return [[named(symbol, entry(i, j), a, b) for j, b in labels] for i, a in labels]

        return self.of_the_design(symbol, make) if is_of_the_design else make()

    @cached_property
    def labels(self) -> list[str]:
        return list(map(str, self.layout.treatment.levels))

    @cached_property
    def within(self) -> Adjustment:
        """The treatments, after all the blocks."""
        indicators = self.layout.treatment.matrix.toarray().astype(int)
        return Adjustment(indicators, self.labels, self.in_turn[-1], self.mean, ("n", "r", "i"))

    @property
    def is_orthogonal(self) -> bool:
        """Whether all blocks hold the treatments evenly, as in a Latin square."""
        return self.within.fitted.multiples == {self.mean: 1}

    @property
    def incomplete(self) -> Grouping | None:
        """The blocks, if one kind alone needs allowing for."""
        first, *others = self.within.fitted.multiples
        return None if others or first is self.mean else first

    @cached_property
    def lambda_(self) -> int | None:
        """Of a balanced incomplete block design."""
        return self.layout.lambda_(self.incomplete.factor) if self.incomplete else None

    def grouping_of(self, factor: Factor) -> Grouping | None:
        return next((each for each in self.blocking if each.factor is factor), None)

    def squares(self, grouping: Grouping) -> Expression:
        """The sum of its squared totals, each over its size."""
        if grouping is self.mean:
            return self.correction
        return over_sizes(zip((x**2 for x in grouping.totals), grouping.sizes, strict=True))

    def squares_formula(self, grouping: Grouping) -> str:
        if grouping is self.mean:
            return "CF"
        return f"Σ_{grouping.index} {grouping.symbol}_{grouping.index}^2 / {grouping.size}"

    def by_treatment(self, caption: str) -> Grid:
        return grid(caption, self.layout.treatment.name, self.labels)

    def matrix(self, caption: str, entries: Sequence[Sequence[Cell]]) -> Grid:
        return grid(caption, self.layout.treatment.name, self.labels, self.labels, entries)

    def data(self, with_totals: bool = True) -> list[Grid]:
        """The responses by treatment and block. Crossed blocks also get their rows and columns."""
        blocks = self.blocking[len(self.layout.outer) :]
        shown = [self.treatments, blocks[0] if self.incomplete not in blocks else self.incomplete]
        pairs = [shown] if len(blocks) == 1 else [shown, blocks[:2]]
        grids = [
            self._table(down, across, with_totals) for down, across in pairs if down and across
        ]
        placed = {each for pair in pairs for each in pair}
        for each in self.blocking if with_totals else ():
            if each not in placed:
                factor = each.factor
                table = grid(f"Totals by {factor.name}", factor.name, (), factor.levels)
                grids.append(table.above(each.symbol, each.totals))
        return grids

    def _table(self, down: Grouping, across: Grouping, with_totals: bool) -> Grid:
        rows, columns = down.factor, across.factor
        unsaid = []
        if down is not self.treatments:
            others = [each for each in self.layout.blocks if each not in (rows, columns)]
            unsaid = [self.layout.treatment, *others]
        cells: list[list[list[Cell]]] = [[[] for _ in columns.levels] for _ in rows.levels]
        for plot, response in enumerate(self.responses):
            names = [str(factor.levels[factor.codes[plot]]) for factor in unsaid]
            words = [f"{', '.join(names)}:"] if names else []
            cell = cells[rows.codes[plot]][columns.codes[plot]]
            cell += [*(["and"] if cell else []), *words, response]
        table = grid(
            f"{self.name}" + (f", after its {listed(x.name for x in unsaid)}" if unsaid else ""),
            f"{rows.name} \\ {columns.name}",
            rows.levels,
            columns.levels,
            [[cell or "·" for cell in row] for row in cells],  # type: ignore[misc]
        )
        if not with_totals:
            return table
        table = table.beside(down.symbol, down.totals)
        return table.above(f"total {across.symbol}", [*across.totals, self.grand_total])
