"""Orthogonal arrays of strength 2: n² runs in which any two columns show every pair once."""

from __future__ import annotations

from functools import reduce

import numpy as np

from ...core.arrays import Array
from .fields import field, prime_factors

MAX_SINGLY_EVEN = 50


def most_columns(n: int) -> int:
    """MacNeish's bound, and at least 4 wherever a Graeco-Latin square can be built."""
    columns = min(prime**power for prime, power in prime_factors(n).items()) + 1
    return max(columns, 4 if 10 <= n <= MAX_SINGLY_EVEN else 3)


def orthogonal_array(n: int, columns: int) -> Array:
    if n % 4 == 2 and columns == 4:
        return _with_three_infinite_points(n)
    orders = (prime**power for prime, power in prime_factors(n).items())
    return reduce(_product, (_over_field(q, columns) for q in orders))


def _over_field(q: int, columns: int) -> Array:
    x, y = np.indices((q, q)).reshape(2, -1)
    add, multiply = field(q).add, field(q).multiply
    return np.column_stack([x, *(add[multiply[slope, x], y] for slope in range(columns - 1))])


def _product(first: Array, second: Array) -> Array:
    return np.asarray((first[:, None] * (second.max() + 1) + second).reshape(-1, first.shape[1]))


def _with_three_infinite_points(n: int) -> Array:
    """A quasi-difference matrix over Z(n − 3), closed under rotating its four columns."""
    m = n - 3
    random = np.random.default_rng(0)
    starters = None
    while starters is None:
        starters = _starters(m, random)
    shifts = np.arange(m)[:, None]
    runs = [np.tile(shifts, 4), m + _over_field(3, 4)]
    infinite = iter(range(m, n))
    for steps in starters:
        developed = (shifts + np.cumsum([0, *steps[:3]])) % m
        if len(steps) == 2:
            developed = np.column_stack([developed, np.full(m, next(infinite))])
        runs += [np.roll(developed, turn, axis=1) for turn in range(4)]
    return np.vstack(runs)


def _starters(m: int, random: np.random.Generator) -> list[tuple[int, ...]] | None:
    """Steps between neighbouring columns that use each non-zero residue once.

    Closed walks of four steps, and three open walks of two. The sums of two successive steps must
    also give each residue once up to sign. One random attempt, with a little backtracking.
    """
    tries = 300

    def extend(steps: list[int], sums: frozenset[int]) -> list[tuple[int, ...]] | None:
        nonlocal tries
        if not steps:
            return []
        first, *rest = steps
        unused = set(steps)
        walks: list[tuple[int, ...]]
        if len(steps) > 6:
            triples = ((first, b, c) for b in rest for c in rest)
            walks = [(*walk, -sum(walk) % m) for walk in triples]
        else:
            walks = [(first, b) for b in rest]
        for walk in walks:
            if len(unused.intersection(walk)) < len(walk):
                continue
            successive = (walk[i] + walk[i + 1] for i in range(len(walk) // 2))
            across = {min(s % m, -s % m) for s in successive}
            if len(across & sums) < len(walk) // 2:
                continue
            tries -= 1
            if tries < 0:
                break
            later = extend([step for step in steps if step not in walk], sums - across)
            if later is not None:
                return [walk, *later]
        return None

    return extend(random.permutation(np.arange(1, m)).tolist(), frozenset(range(1, m // 2 + 1)))
