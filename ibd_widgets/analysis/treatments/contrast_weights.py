"""Turning a user's description of contrasts into weights on the treatments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.factor import Factor, combine
from ...core.phrases import quoted
from ..level_numbers import numbers_by_level

_DEGREES = ("linear", "quadratic", "cubic", "quartic")


def named_contrasts(given: object, factor: Factor) -> dict[str, Array]:
    """One contrast, or a mapping of names to contrasts, spread from levels to treatments."""
    if not (isinstance(given, Mapping) and given and all(map(is_listed, given.values()))):
        weights = _level_weights(given, factor, "The contrast")
        return {_formula(weights, factor): _spread(weights, factor)}
    return {
        str(name): _spread(_level_weights(weights, factor, f"Contrast '{name}'"), factor)
        for name, weights in given.items()
    }


def _spread(weights: Array, factor: Factor) -> Array:
    return np.asarray((weights / factor.counts)[factor.codes])


def _level_weights(given: object, factor: Factor, subject: str) -> Array:
    weights = numbers_by_level(given, factor, subject)
    if not weights.any():
        raise IbdError(f"{subject} has no weights other than zero.")
    if abs(weights.sum()) > 1e-9 * np.abs(weights).sum():
        raise IbdError(f"{subject} has weights that add to {weights.sum():g}; they must add to 0.")
    return weights


def _formula(weights: Array, factor: Factor) -> str:
    """A simple difference is named after its two levels."""
    used = np.flatnonzero(weights)
    if len(used) != 2 or abs(weights[used[0]]) != 1:
        return "contrast"
    return f"{factor.levels[weights.argmax()]} − {factor.levels[weights.argmin()]}"


def trends(factors: Sequence[Factor], degree: object) -> dict[str, Array]:
    """Orthonormal polynomials in each factor's level values, and their products."""
    degree = whole_number(degree, "degree")
    cell = combine(factors)
    if cell.width < prod(factor.width for factor in factors):
        raise IbdError(f"Trends in several factors need every combination of {cell.name}.")
    tables = [_polynomials(factor, degree) for factor in factors]
    orders = product(*(range(len(table)) for table in tables))
    contrasts = {}
    for powers in sorted(orders, key=_listing_order)[1:]:  # the first is the plain average
        used = ((factor, i) for factor, i in zip(factors, powers, strict=True) if i)
        name = " × ".join(f"{factor.name} {_degree_name(i)}" for factor, i in used)
        rows = (table[i] for table, i in zip(tables, powers, strict=True))
        contrasts[name] = _spread(reduce(np.kron, rows), cell)
    return contrasts


def _listing_order(powers: tuple[int, ...]) -> tuple[int, list[bool], tuple[int, ...]]:
    """Trends in fewer factors come first, then those in earlier factors, then lower degrees."""
    return sum(power > 0 for power in powers), [power == 0 for power in powers], powers


def _degree_name(degree: int) -> str:
    return _DEGREES[degree - 1] if degree <= len(_DEGREES) else f"degree {degree}"


def _polynomials(factor: Factor, degree: int) -> list[Array]:
    """The plain average, then unit-length polynomials up to `degree` or as far as levels allow."""
    values = pd.to_numeric(pd.Series(factor.levels), errors="coerce").to_numpy(float)
    if not np.isfinite(values).all() or len(set(values)) < max(factor.width, 2):
        raise IbdError(
            f"A trend needs two or more different numbers as levels, and '{factor.name}' has "
            f"{quoted(factor.levels)}; add a column with the amount of each level."
        )
    values = (values - values.mean()) / np.ptp(values)
    found = [np.full(factor.width, factor.width**-0.5)]
    for _ in range(min(degree, factor.width - 1)):
        earlier = np.array(found)
        vector = values * found[-1]
        for _ in range(2):  # twice is enough to restore orthogonality
            vector = vector - (earlier @ vector) @ earlier
        found.append(vector / np.linalg.norm(vector))
    return [np.full(factor.width, 1 / factor.width), *found[1:]]
