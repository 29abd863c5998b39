"""Constructions of group divisible designs. Group g holds the points g·n to g·n + n − 1."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice
from math import comb

import numpy as np

from ...core.arrays import Array
from .differences import develop, translations
from .fields import field, is_prime_power
from .geometries import hadamard, has_hadamard, projective_points
from .operations import MAX_PLOTS, complement
from .orthogonal_arrays import most_columns, orthogonal_array
from .recipes import bibd_recipe, smallest_balanced

_MOST_BASE_BLOCKS = 20_000
_LARGEST_CYCLIC = 100  # treatments, for which a base block is sought


def divisible_designs(m: int, n: int, k: int) -> Iterator[Array]:
    yield from _direct(m, n, k)
    if m * n - k >= 2:
        smaller = _direct(m, n, m * n - k)
        yield from (complement(b, m * n) for b in smaller if len(b) * k <= MAX_PLOTS)


def _direct(m: int, n: int, k: int) -> Iterator[Array]:
    """Each construction that applies to m groups of n in blocks of k, without complements."""
    v = m * n
    groups = np.arange(v).reshape(m, n)
    if k % n == 0 and (of_groups := smallest_balanced(m, k // n)):
        yield groups[of_groups.build()].reshape(-1, k)
    if k % m == 0 and (within := smallest_balanced(n, k // m)):
        parts = within.build()
        for runs in _arrays(len(parts), m, MAX_PLOTS // k):
            yield (parts[runs] + groups[:, :1]).reshape(-1, k)
    if k < m and (of_groups := smallest_balanced(m, k)):
        chosen = of_groups.build()
        for runs in _arrays(n, k, MAX_PLOTS // chosen.size):
            yield (chosen[:, None] * n + runs).reshape(-1, k)
    if k == n + 1:
        yield np.array([[*group, x] for group in groups for x in range(v) if x not in group])
    if k == n and (balanced := smallest_balanced(v, k)):
        yield np.vstack([balanced.build(), groups])
    if k == n + 1 and (steiner := bibd_recipe(v + 1, k, 1)):
        blocks = np.sort(steiner.build())
        through = blocks[:, -1] == v
        yield np.argsort(blocks[through, :-1].ravel())[blocks[~through]]
    if 2 * k <= v <= _LARGEST_CYCLIC:
        yield from _cyclic(m, n, k)


def _arrays(levels: int, columns: int, most_runs: int) -> Iterator[Array]:
    """Orthogonal arrays of strength 2, of any index."""
    if columns <= most_columns(levels):
        if levels**2 <= most_runs:
            yield orthogonal_array(levels, columns)
    elif levels == 2:
        order = next(size for size in range(columns + 1, 4 * columns) if has_hadamard(size))
        if order <= most_runs:
            yield (hadamard(order)[:, 1 : columns + 1] + 1) // 2
    elif is_prime_power(levels):
        size = next(t for t in range(3, 20) if (levels**t - 1) // (levels - 1) >= columns)
        if levels**size <= most_runs:
            points = np.indices((levels,) * size).reshape(size, -1).T
            yield field(levels).dot(points, projective_points(size, levels)[:columns].T)
    elif levels ** (columns - 1) <= most_runs:
        free = np.indices((levels,) * (columns - 1)).reshape(columns - 1, -1).T
        yield np.column_stack([free, free.sum(axis=1) % levels])


def _cyclic(m: int, n: int, k: int) -> Iterator[Array]:
    """One base block mod v whose differences are even on and off the multiples of m."""
    v = m * n
    tried = min(comb(v - 1, k - 1), _MOST_BASE_BLOCKS, 2_000_000 // k**2)
    base = np.array([(0, *rest) for rest in islice(combinations(range(1, v), k - 1), tried)])
    differences = (base[:, :, None] - base[:, None]) % v + v * np.arange(tried)[:, None, None]
    counts = np.bincount(differences.ravel(), minlength=tried * v).reshape(tried, v)
    inside, outside = counts[:, m::m], counts[:, np.arange(v) % m > 0]
    even = (np.ptp(inside, axis=1) == 0) & (np.ptp(outside, axis=1) == 0)
    for first in np.unique(inside[even, 0], return_index=True)[1]:
        blocks = develop([base[even][first]], translations([v], v))
        yield blocks % m * n + blocks // m
