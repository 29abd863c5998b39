"""Naming a scheme's family by exhibiting its structure: groups, a triangle or a grid."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from math import comb, isqrt

import numpy as np

from ...core.arrays import Array
from ...core.covers import Budget, OutOfSteps, as_bits, cliques, exact_covers, members_of
from .algebra import SchemeAlgebra

_STEPS = 1_500_000


def recognise(classes: Array, concurrence: tuple[Array, int]) -> SchemeAlgebra:
    """`classes` must be a symmetric scheme, numbered from 0 in any order."""
    meetings, k = concurrence
    examples = np.unique(classes[0], return_index=True)[1]
    lambdas = meetings[0, examples]
    sizes = np.bincount(classes[0])
    order = sorted(range(len(sizes)), key=lambda i: (i != classes[0, 0], -lambdas[i], sizes[i]))
    scheme = _renumber(SchemeAlgebra(classes, lambdas, k), order)
    if len(order) == 2:
        return replace(
            scheme, family="balanced", name="Balanced", landmarks={"All contrasts": None}
        )
    finders = {3: (_group_divisible, _triangular, _latin_square), 4: (_rectangular,)}
    for finder in finders.get(len(order), ()):
        named = finder(scheme)
        if named is not None:
            return named
    return scheme


def _renumber(scheme: SchemeAlgebra, order: list[int]) -> SchemeAlgebra:
    return SchemeAlgebra(np.argsort(order)[scheme.classes], scheme.lambdas[order], scheme.k)


def _groups(scheme: SchemeAlgebra, relation: int) -> list[Array] | None:
    """The equivalence classes of "equal or so related", if that is an equivalence."""
    related = np.isin(scheme.classes, (0, relation))
    leader = related.argmax(axis=1)
    if not np.array_equal(related, leader[:, None] == leader):
        return None
    return [np.flatnonzero(leader == first) for first in np.unique(leader)]


def _landmark(scheme: SchemeAlgebra, lines: list[Array]) -> Array:
    """The centred indicator of the line through treatment 0."""
    indicator = np.isin(np.arange(len(scheme.classes)), lines[0])
    return np.asarray(indicator - indicator.mean())


def _group_divisible(scheme: SchemeAlgebra) -> SchemeAlgebra | None:
    for first in (1, 2):
        groups = _groups(scheme, first)
        if groups is not None:
            scheme = _renumber(scheme, [0, first, 3 - first])
            return replace(
                scheme,
                family="group divisible",
                name=f"{subclass_of(scheme).capitalize()} group divisible",
                lines={"Group": groups},
                landmarks={"Between groups": _landmark(scheme, groups), "Within groups": None},
            )
    return None


def subclass_of(scheme: SchemeAlgebra) -> str:
    return divisible_subclass(len(scheme.classes), scheme.k, *scheme.lambdas)


def divisible_subclass(v: int, k: int, r: int, within: int, between: int) -> str:
    """Bose and Connor's subclass of a group divisible design."""
    if r == within:
        return "singular"
    return "semi-regular" if r * k == between * v else "regular"


def _line_cover(scheme: SchemeAlgebra, relation: int, size: int) -> list[Array] | None:
    """Cliques of the given size that hold each related pair exactly once."""
    related = scheme.classes == relation
    numbers = np.zeros(related.shape, dtype=np.int64)
    edges = np.nonzero(np.triu(related))
    numbers[edges] = np.arange(len(edges[0]))
    budget = Budget(_STEPS)
    try:
        found = cliques([as_bits(np.flatnonzero(row)) for row in related], size, budget)
        lines = sorted(list(members_of(bits)) for bits in found)
        budget.spend(len(lines) * comb(size, 2))
        held = [as_bits(numbers[pair] for pair in combinations(line, 2)) for line in lines]
        cover = next(exact_covers(held, (1 << len(edges[0])) - 1, budget), None)
    except OutOfSteps:
        return None
    return None if cover is None else [np.array(lines[i]) for i in sorted(cover)]


def _triangular(scheme: SchemeAlgebra) -> SchemeAlgebra | None:
    v = len(scheme.classes)
    n = (1 + isqrt(1 + 8 * v)) // 2
    for first in (1, 2):
        if n >= 5 and comb(n, 2) == v and scheme.sizes[first] == 2 * (n - 2):
            lines = _line_cover(scheme, first, n - 1)
            if lines is not None:
                return replace(
                    _renumber(scheme, [0, first, 3 - first]),
                    family="triangular",
                    name="Triangular",
                    lines={"Element": lines},
                    landmarks={"Main effects": _landmark(scheme, lines), "Interactions": None},
                )
    return None


def _latin_square(scheme: SchemeAlgebra) -> SchemeAlgebra | None:
    """Only the smaller class is tried, so the Shrikhande scheme is not named by its complement."""
    n = isqrt(len(scheme.classes))
    for first in (1, 2):
        size = scheme.sizes[first]
        if n * n != len(scheme.classes) or size % (n - 1) or size > scheme.sizes[3 - first]:
            continue
        lines = _line_cover(scheme, first, n)
        if lines is None:
            continue
        parallel = [
            [line for line in lines if line is guide or not np.intersect1d(line, guide).size]
            for guide in lines
            if guide[0] == 0
        ]
        if any(len(direction) != n for direction in parallel):
            continue
        kinds = ["Row", "Column", *(f"Square {i} letter" for i in range(1, len(parallel) - 1))]
        return replace(
            _renumber(scheme, [0, first, 3 - first]),
            family="latin square",
            name=f"Latin square type L{len(parallel)}({n})",
            lines=dict(zip(kinds, parallel, strict=True)),
            landmarks={"Main effects": _landmark(scheme, lines), "Interactions": None},
        )
    return None


def _rectangular(scheme: SchemeAlgebra) -> SchemeAlgebra | None:
    groups = {i: found for i in (1, 2, 3) if (found := _groups(scheme, i)) is not None}
    for row, column in combinations(sorted(groups, key=lambda i: len(groups[i])), 2):
        if len(groups[row]) * len(groups[column]) == len(scheme.classes):
            return replace(
                _renumber(scheme, [0, row, column, 6 - row - column]),
                family="rectangular",
                name="Rectangular",
                lines={"Row": groups[row], "Column": groups[column]},
                landmarks={
                    "Between rows": _landmark(scheme, groups[row]),
                    "Between columns": _landmark(scheme, groups[column]),
                    "Interactions": None,
                },
            )
    return None
