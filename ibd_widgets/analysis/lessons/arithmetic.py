"""Sums that remember how they were made, so that the working shown is the working that ran.

>>> total = given("T", 222)
>>> (total - add([given("B", 221), given("B", 207), given("B", 218)]) / 3).value
Fraction(20, 3)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import factorial, lcm, prod, sqrt

import numpy as np

_LONGEST_DENOMINATOR = 10**6
# A numerator and a denominator. Cancelling them at each operation would take most of the time.
Uncancelled = tuple[int, int]
Read = Callable[["Quantity"], Uncancelled]


class Expression:
    """Arithmetic on quantities and whole numbers, in exact fractions."""

    def computed(self, read: Read) -> Uncancelled:
        """Its value, if `read` gives that of each quantity in it."""
        raise NotImplementedError

    @property
    def value(self) -> Fraction:
        return Fraction(*self.computed(lambda quantity: quantity.exact.as_integer_ratio()))

    def __add__(self, other: Operand) -> Expression:
        return signed([(1, self), (1, other)])

    def __sub__(self, other: Operand) -> Expression:
        return signed([(1, self), (-1, other)])

    def __mul__(self, other: Operand) -> Expression:
        return Product((self, _expression(other)))

    def __truediv__(self, other: Operand) -> Expression:
        return Ratio(self, _expression(other))

    def __pow__(self, exponent: int) -> Expression:
        return Power(self, exponent)


Operand = Expression | int


@dataclass(frozen=True, eq=False)
class Quantity(Expression):
    """A number with a name, such as Q₄. It counts as one number in any later sum."""

    symbol: str  # in the notation of `Formula.general`
    labels: tuple[str, ...]  # its subscripts, which may be the user's words
    exact: Fraction
    how: Expression | None = None
    sources: Sequence[Quantity] = ()  # what it was found from, if no one sum gives it
    spare_digits: int = 0  # for one from which something much like it will be taken away

    def computed(self, read: Read) -> Uncancelled:
        return read(self)

    @property
    def value(self) -> Fraction:
        return self.exact


@dataclass(frozen=True, eq=False)
class Whole(Expression):
    """A count, such as the size of a block."""

    number: int
    is_factorial: bool = False

    def computed(self, read: Read) -> Uncancelled:
        return factorial(self.number) if self.is_factorial else self.number, 1


@dataclass(frozen=True, eq=False)
class Sum(Expression):
    terms: tuple[tuple[int, Expression], ...]  # each with its sign

    def computed(self, read: Read) -> Uncancelled:
        values = [(sign, *term.computed(read)) for sign, term in self.terms]
        common = lcm(*[bottom for _, _, bottom in values])
        return sum([sign * top * (common // bottom) for sign, top, bottom in values]), common


@dataclass(frozen=True, eq=False)
class Product(Expression):
    factors: tuple[Expression, ...]

    def computed(self, read: Read) -> Uncancelled:
        tops, bottoms = zip(*[factor.computed(read) for factor in self.factors], strict=True)
        return prod(tops), prod(bottoms)


@dataclass(frozen=True, eq=False)
class Ratio(Expression):
    top: Expression
    bottom: Expression

    def computed(self, read: Read) -> Uncancelled:
        (a, b), (c, d) = self.top.computed(read), self.bottom.computed(read)
        return a * d, b * c


@dataclass(frozen=True, eq=False)
class Power(Expression):
    base: Expression
    exponent: int

    def computed(self, read: Read) -> Uncancelled:
        return (Fraction(*self.base.computed(read)) ** self.exponent).as_integer_ratio()


@dataclass(frozen=True, eq=False)
class Root(Expression):
    """The one operation that is not exact."""

    square: Expression

    def computed(self, read: Read) -> Uncancelled:
        return as_fraction(sqrt(Fraction(*self.square.computed(read)))).as_integer_ratio()


@dataclass(frozen=True, eq=False)
class AtLeastZero(Expression):
    estimate: Expression

    def computed(self, read: Read) -> Uncancelled:
        return max(Fraction(*self.estimate.computed(read)), Fraction(0)).as_integer_ratio()


def _expression(operand: Operand) -> Expression:
    return operand if isinstance(operand, Expression) else Whole(int(operand))


def as_fraction(number: float) -> Fraction:
    """As it was typed: 0.1 is a tenth, and not the float nearest to that."""
    return Fraction(f"{number:.15g}")


def given(symbol: str, number: float | Fraction, *labels: object) -> Quantity:
    exact = Fraction(number) if isinstance(number, int | Fraction) else as_fraction(number)
    return Quantity(symbol, tuple(map(str, labels)), exact)


def named(symbol: str, how: Operand, *labels: object, spare_digits: int = 0) -> Quantity:
    how = _expression(how)
    return Quantity(symbol, tuple(map(str, labels)), how.value, how, (), spare_digits)


def signed(terms: Iterable[tuple[int, Operand]]) -> Expression:
    """The sum of whole multiples of some terms."""
    found = tuple(
        (1 if by > 0 else -1, _expression(term) if abs(by) == 1 else Whole(abs(by)) * term)
        for by, term in terms
        if by
    )
    if not found:
        return Whole(0)
    return found[0][1] if len(found) == 1 and found[0][0] > 0 else Sum(found)


def add(terms: Iterable[Operand]) -> Expression:
    return signed((1, term) for term in terms)


def times(count: Operand, term: Operand) -> Expression:
    """A product in which a count of 1 goes unwritten."""
    count, term = _expression(count), _expression(term)
    return term if isinstance(count, Whole | Quantity) and count.value == 1 else count * term


def over_sizes(terms: Iterable[tuple[Operand, int]]) -> Expression:
    """The sum of some terms, each over its size. Those of one size share a bracket."""
    by_size: dict[int, list[Operand]] = {}
    for term, size in terms:
        by_size.setdefault(int(size), []).append(term)
    return add(add(own) / size for size, own in by_size.items())


@lru_cache(maxsize=4)  # a class shares those of its design
def inverse(matrix: tuple[tuple[Fraction, ...], ...]) -> list[list[Fraction]] | None:
    """Of a matrix that is symmetric and has no negative eigenvalue; None if it is singular.

    Bareiss's elimination stays in whole numbers, and so is exact. Entries that are long fractions
    already would grow to thousands of digits, so those are inverted in floating point.

    >>> inverse(((Fraction(2), Fraction(1)), (Fraction(1), Fraction(1))))[1]
    [Fraction(-1, 1), Fraction(2, 1)]
    """
    size = len(matrix)
    scale = lcm(*(entry.denominator for row in matrix for entry in row))
    if scale > _LONGEST_DENOMINATOR:
        floats = np.array(matrix, float)
        if np.linalg.cond(floats) > 1e11:
            return None
        return [list(map(as_fraction, row)) for row in np.linalg.inv(floats).tolist()]
    whole = [[entry.numerator * (scale // entry.denominator) for entry in row] for row in matrix]
    rows = np.hstack([np.array(whole, object), np.eye(size, dtype=int).astype(object)])
    pivot = 1
    for i in range(size):
        row = rows[i]
        if row[i] == 0:
            return None
        rows = (rows * row[i] - np.outer(rows[:, i], row)) // pivot
        rows[i], pivot = row, row[i]
    return [[Fraction(entry * scale, pivot) for entry in row[size:]] for row in rows]
