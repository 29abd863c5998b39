"""Allowing for blocks, or for treatments, by their totals alone.

Let Pₓ replace each response by the mean of its level of x. If some groupings nest, or cross evenly,
fitting them all is Σ cₓPₓ, with whole numbers cₓ: rows + columns − mean, for a Latin square. Then
every adjusted total, information matrix and sum of squares is that same combination of simple sums.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.factor import Factor
from .arithmetic import Expression, Quantity, Whole, add, given, named, over_sizes, signed, times


@dataclass(frozen=True, eq=False)
class Grouping:
    """A factor with its totals, and the letters that stand for them in a formula."""

    factor: Factor
    totals: Sequence[Quantity]
    index: str  # the j of B_j; empty for the grand total
    size_symbol: str

    @classmethod
    def of(
        cls, factor: Factor, plots: Sequence[Quantity], symbol: str, index: str, size_symbol: str
    ) -> Grouping:
        levels = zip(factor.levels, factor.members(), strict=True)
        spare = plots[0].spare_digits
        totals = [
            named(symbol, add(plots[i] for i in own), label, spare_digits=spare)
            for label, own in levels
        ]
        return cls(factor, totals, index, size_symbol)

    @property
    def symbol(self) -> str:
        return self.totals[0].symbol

    @property
    def primes(self) -> str:
        """What tells it from other groupings with the same letter."""
        return self.symbol[1:]

    @cached_property
    def sizes(self) -> list[int]:
        return list(self.factor.counts.tolist())

    @property
    def has_one_size(self) -> bool:
        return len(set(self.sizes)) == 1

    @property
    def size(self) -> str:
        """In a formula."""
        return self.size_symbol if self.has_one_size else f"{self.size_symbol}_{self.index}"

    @cached_property
    def averaging(self) -> Array:
        codes = self.factor.codes
        return np.asarray((codes[:, None] == codes) / self.factor.counts[codes])


@dataclass(frozen=True, eq=False)
class Fitted:
    """Some groupings that are fitted together, as the multiple of each."""

    multiples: dict[Grouping, int]

    def less(self, other: Fitted) -> Fitted:
        both = {**self.multiples, **other.multiples}
        left = {each: self.multiples.get(each, 0) - other.multiples.get(each, 0) for each in both}
        added_first = sorted(left.items(), key=lambda pair: pair[1] < 0)
        return Fitted({each: by for each, by in added_first if by})

    def seen_by(self, columns: Array, mean: Grouping) -> Fitted:
        """To columns that a grouping holds evenly, it is no more than the general mean."""
        found: dict[Grouping, int] = {}
        for each, by in self.multiples.items():
            is_even = np.allclose(each.averaging @ columns, columns.mean(axis=0), 0, 1e-9)
            own = mean if is_even else each
            found[own] = found.get(own, 0) + by
        return Fitted({each: by for each, by in found.items() if by})

    @property
    def df(self) -> int:
        return sum(by * each.factor.width for each, by in self.multiples.items())

    @property
    def projection(self) -> Array:
        return np.asarray(sum(by * each.averaging for each, by in self.multiples.items()))

    def terms(
        self, part: Callable[[Grouping], Expression], sign: int = 1
    ) -> list[tuple[int, Expression]]:
        return [(sign * by, part(each)) for each, by in self.multiples.items()]

    def written(self, part: Callable[[Grouping], str], sign: int = 1) -> str:
        """The same terms for a formula, each after its sign."""
        return "".join(
            f" {'+' if sign * by > 0 else '−'} {f'{abs(by)} ' if abs(by) > 1 else ''}{part(each)}"
            for each, by in self.multiples.items()
        )


def fitted_together(groupings: Sequence[Grouping], mean: Grouping) -> Fitted | None:
    """None if they cross unevenly, as the rows and columns of a square that has lost a plot."""
    multiples: dict[Grouping, int] = {}
    for each in sorted([mean, *groupings], key=lambda each: -each.factor.width):
        within = (by for finer, by in multiples.items() if finer.factor.is_nested_in(each.factor))
        if multiple := 1 - sum(within):
            multiples[each] = multiple
    fitted = Fitted({each: multiples[each] for each in (*groupings, mean) if each in multiples})
    projection = fitted.projection
    is_exact = all(np.allclose(projection @ each.averaging, each.averaging) for each in groupings)
    return fitted if is_exact else None


class Adjustment:
    """Columns, such as one for each treatment, after some groupings are allowed for.

    `values` has a row for each plot. `letter` is the symbol for how much of a column lies in a
    level of a grouping, `whole` that for the column's sum, and `index` its subscript.
    """

    def __init__(
        self,
        values: Array,
        labels: Sequence[object],
        fitted: Fitted,
        mean: Grouping,
        symbols: tuple[str, str, str],
    ) -> None:
        self.values = values
        self.labels = labels
        self.fitted = fitted.seen_by(values.astype(float), mean)
        self._letter, self._whole, self._index = symbols
        self.incidence = {each: self._incidence(each) for each in self.fitted.multiples}

    def _symbol(self, grouping: Grouping) -> str:
        return self._letter + grouping.primes if grouping.index else self._whole

    def _incidence(self, grouping: Grouping) -> list[list[Quantity]]:
        symbol, factor = self._symbol(grouping), grouping.factor
        sums = np.array([self.values[own].sum(axis=0) for own in factor.members()]).T.tolist()
        places = [(level,) if grouping.index else () for level in factor.levels]
        return [
            [given(symbol, Fraction(x), label, *at) for x, at in zip(row, places, strict=True)]
            for label, row in zip(self.labels, sums, strict=True)
        ]

    def _count(self, grouping: Grouping, index: str) -> str:
        return f"{self._symbol(grouping)}_{{{index} {grouping.index}}}"

    def _written(self, grouping: Grouping, other: str) -> str:
        over = f"Σ_{grouping.index} " if grouping.index else ""
        return f"{over}{self._count(grouping, self._index)} {other} / {grouping.size}"

    @property
    def total_formula(self) -> str:
        """What follows the column's own total."""

        def part(each: Grouping) -> str:
            return self._written(each, f"{each.symbol}_{each.index}".rstrip("_"))

        return self.fitted.written(part, -1)

    def share_of_totals(self, column: int, grouping: Grouping) -> Expression:
        counts = self.incidence[grouping][column]
        levels = zip(counts, grouping.totals, grouping.sizes, strict=True)
        return over_sizes((times(n, total), size) for n, total, size in levels if n.exact)

    def total(self, column: int, own: Quantity) -> Expression:
        return signed([(1, own), *self.fitted.terms(lambda x: self.share_of_totals(column, x), -1)])

    def information_formula(self, other_index: str) -> str:
        """What follows the product of the two columns."""
        return self.fitted.written(lambda x: self._written(x, self._count(x, other_index)), -1)

    def meetings(self, first: int, second: int, grouping: Grouping) -> Expression:
        counts = self.incidence[grouping]
        levels = zip(counts[first], counts[second], grouping.sizes, strict=True)
        return over_sizes((a * b, size) for a, b, size in levels if a.exact and b.exact)

    def information(self, first: int, second: int) -> Expression:
        product = Fraction(np.asarray(self.values[:, first] @ self.values[:, second]).item())
        own = Whole(product.numerator) if product.denominator == 1 else given("x", product)
        shared = self.fitted.terms(lambda each: self.meetings(first, second, each), -1)
        return signed([(1 if product else 0, own), *(term for term in shared if term[1].value)])
