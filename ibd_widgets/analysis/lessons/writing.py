"""A sum with its numbers put in, to as many digits as a calculator needs to get its answer."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import floor, log10

from .arithmetic import (
    AtLeastZero,
    Expression,
    Power,
    Product,
    Quantity,
    Ratio,
    Root,
    Sum,
    Uncancelled,
    Whole,
)

_DIGITS, _DECIMALS = 4, 2  # a number has at least this many of each, unless it ends sooner
_MOST_EXACT_DECIMALS = 4  # one that ends by then is never rounded
_MOST_EXTRA_DIGITS = 14
_LARGEST_DENOMINATOR = 64  # of a fraction that is worth writing out


@dataclass(frozen=True)
class Figure:
    """A quantity as it is printed in one place."""

    quantity: Quantity
    text: str


Pieces = list[str | Figure]  # the strings are in the notation of `Formula.general`


@lru_cache(maxsize=4096)  # most numbers are printed many times
def _rounded(top: int, bottom: int, extra: int) -> tuple[int, int]:
    """A fraction in units of its last printed place, rounded half up, and how many decimals."""
    decimals = 0
    if top:
        most = max(_DIGITS - 1 - floor(log10(abs(top)) - log10(bottom)), _DECIMALS) + extra
        ending = range(max(most, _MOST_EXACT_DECIMALS + 1))
        decimals = next((fewer for fewer in ending if 10**fewer % bottom == 0), most)
    size = (2 * abs(top) * 10**decimals + bottom) // (2 * bottom)
    return -size if top < 0 else size, decimals


def _as_printed(quantity: Quantity, extra: int = 0) -> Uncancelled:
    digits = max(extra, quantity.spare_digits)
    units, decimals = _rounded(*quantity.exact.as_integer_ratio(), digits)
    return units, 10**decimals


def figure(value: Fraction, extra: int = 0) -> str:
    """
    >>> [figure(Fraction(*each)) for each in [(-7, 3), (91, 4), (1, 300), (200000, 3)]]
    ['−2.333', '22.75', '0.003333', '66666.67']
    """
    return _spelt(*value.as_integer_ratio(), extra)


@lru_cache(maxsize=4096)
def _spelt(top: int, bottom: int, extra: int) -> str:
    units, decimals = _rounded(top, bottom, extra)
    whole, rest = divmod(abs(units), 10**decimals)
    return f"{'−' if units < 0 else ''}{whole}" + (f".{rest:0{decimals}}" if decimals else "")


def printed(quantity: Quantity) -> str:
    """As it stands in a table, or as an answer."""
    return figure(quantity.exact, quantity.spare_digits)


def last_place(quantity: Quantity) -> Fraction:
    """The unit of its last printed digit, or of its fourth if it ends sooner."""
    value = quantity.exact
    size = floor(log10(abs(value))) if value else 0
    decimals = len(printed(quantity).partition(".")[2])
    return Fraction(1, 10 ** max(decimals, _DIGITS - 1 - size, _DECIMALS))


def rounding_of(quantity: Quantity) -> Fraction:
    """How far its printed figure lies from it."""
    return Fraction(*_as_printed(quantity)) - quantity.exact


def _extra_digits(how: Expression, answer: Quantity) -> int:
    """The fewest with which the printed numbers give the printed answer, to its last place."""
    unit, exact = last_place(answer), answer.exact
    shown = exact + rounding_of(answer)

    def is_enough(extra: int) -> bool:
        found = Fraction(*how.computed(lambda each: _as_printed(each, extra)))
        return abs(found - shown) <= unit / 2 or abs(found - exact) < unit / 100

    return next(filter(is_enough, range(_MOST_EXTRA_DIGITS)), _MOST_EXTRA_DIGITS)


@lru_cache(maxsize=1024)  # a step is written both as a table and as a page
def numbers_put_in(quantity: Quantity) -> Pieces:
    """All that stands between its symbol and its value, from the first equals sign to the last."""
    how, value = quantity.how, quantity.exact
    pieces: Pieces = []
    if how is not None and not isinstance(how, Whole):
        pieces = [" = ", *_written(how, _extra_digits(how, quantity))]
    if not rounding_of(quantity):
        return [*pieces, " = "]
    fraction = f" = {value}".replace("-", "−")
    is_said = as_text(pieces).replace(" / ", "/") == fraction
    if value.denominator <= _LARGEST_DENOMINATOR and not is_said:
        pieces.append(fraction)
    return [*pieces, " ≈ "]


def _written(part: Expression, extra: int, leads: bool = True) -> Pieces:
    """A negative number needs no brackets if it `leads` its sum or product."""

    def inner(own: Expression, bracketed: tuple[type, ...], leads: bool = False) -> Pieces:
        if isinstance(own, bracketed):
            return ["(", *_written(own, extra), ")"]
        return _written(own, extra, leads)

    pieces: Pieces = []
    match part:
        case Quantity():
            number = Figure(part, figure(part.exact, max(extra, part.spare_digits)))
            return ["(", number, ")"] if not leads and part.exact.numerator < 0 else [number]
        case Whole():
            return [f"{part.number}{'!' if part.is_factorial else ''}"]
        case Sum():
            for i, (sign, term) in enumerate(part.terms):
                pieces.append((" + " if sign > 0 else " − ") if i else ("" if sign > 0 else "−"))
                is_first = i == 0 and sign > 0
                pieces += inner(term, () if is_first else (Sum,), leads and is_first)
        case Product():
            for i, factor in enumerate(part.factors):
                pieces += [" × " if i else "", *inner(factor, (Sum,), leads and i == 0)]
        case Ratio():
            top = inner(part.top, (Sum, Ratio), leads)
            pieces = [*top, " / ", *inner(part.bottom, (Sum, Product, Ratio))]
        case Power():
            pieces = [*inner(part.base, (Sum, Product, Ratio)), f"^{{{part.exponent}}}"]
        case Root():
            pieces = ["√(", *_written(part.square, extra), ")"]
        case AtLeastZero():
            pieces = ["max(0, ", *_written(part.estimate, extra), ")"]
    return pieces


def sources_of(quantity: Quantity) -> list[Quantity]:
    """The quantities that it was found from."""
    pieces = [] if quantity.how is None else _written(quantity.how, 0)
    return [*quantity.sources, *(each.quantity for each in pieces if isinstance(each, Figure))]


def as_text(pieces: Pieces) -> str:
    """
    >>> as_text(["Σ_j n_{i j} B_j^{2}"])
    'Σ_j n_ij B_j²'
    """
    text = "".join(each.text if isinstance(each, Figure) else each for each in pieces)
    text = re.sub(r"\{(.*?)\}", lambda braces: braces[1].replace(" ", ""), text)
    return re.sub(r"\^2(?!\d)", "²", text)


def name_of(quantity: Quantity) -> str:
    """Such as Q[4] or C[1, 2]."""
    labels = f"[{', '.join(quantity.labels)}]" if quantity.labels else ""
    return as_text([quantity.symbol]) + labels
