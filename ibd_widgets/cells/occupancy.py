"""Exact probabilities of events that need no list of tables or patterns.

Each of b blocks falls into cell i with chance pᵢ. Writing [x^b] for the coefficient of x^b,

    P(all cells filled) = b! [x^b] Π (exp(pᵢx) − 1),
    P(all blocks apart) = b! [x^b] Π (1 + pᵢx).

If c cells are equally likely, all the blocks fall in a given a of them with chance (a/c)^b. By
inclusion and exclusion, any event about the filled cells is then a sum Σ wₐ (a/c)^b, with whole
numbers wₐ that do not depend on b.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import comb, exp, fsum, lgamma, log, log1p

import numpy as np

from ..core.arrays import Array

MAX_RECURSION_CELLS = 400


def all_filled(p: Array, blocks: int) -> float:
    """The coefficient is found by a discrete Cauchy integral through the saddle point."""
    if blocks < len(p) or p.min() == 0:
        return 0.0
    if blocks == len(p):
        return exp(lgamma(blocks + 1) + np.log(p).sum())
    missed = np.sum((1 - p) ** blocks)
    if missed < 1e-8:  # two cells are both empty with a chance below its square
        return float(1 - missed)
    chances, repeats = np.unique(p, return_counts=True)
    low, high = 0.0, float(blocks)
    # The saddle is the rate at which Poisson counts, none of them zero, add to b on average.
    for _ in range(50):
        rate = (low + high) / 2
        means = chances * rate
        if repeats @ (means / -np.expm1(-means)) < blocks:
            low = rate
        else:
            high = rate
    points = int(12 * blocks**0.5) + 60
    turns = np.exp(2j * np.pi * np.arange(points) / points)
    integrand = turns ** -(blocks % points)
    for mean, times in zip(means, repeats, strict=True):
        if mean < 30:
            integrand *= (np.expm1(mean * turns) / np.expm1(mean)) ** times
        else:
            integrand *= ((np.exp(mean * (turns - 1)) - exp(-mean)) / -np.expm1(-mean)) ** times
    scale = lgamma(blocks + 1) - blocks * log(rate) + rate + repeats @ np.log(-np.expm1(-means))
    return float(min(exp(scale) * integrand.real.mean(), 1.0))


def all_apart(p: Array, blocks: int) -> float:
    """The chance that no two blocks share a cell, with the product taken one cell at a time."""
    if blocks > len(p):
        return 0.0
    ways = np.zeros(blocks + 1)
    steps = np.arange(1, blocks + 1)
    ways[0] = 1
    for chance in p:
        ways[1:] += steps * chance * ways[:-1]
    return float(min(ways[-1], 1.0))


def connected(rows: int, columns: int, blocks: int) -> float:
    """With equally likely cells: the filled cells link every row and column."""
    return _power_sum(_connected_polynomial(rows, columns), blocks)


def has_cycle(rows: int, columns: int, blocks: int) -> float:
    """With equally likely cells: the filled cells hold a closed path, so an interaction df."""
    coefficients = [0] * (rows * columns) + [1]
    for size, forests in enumerate(_forest_counts(rows, columns)):
        if not forests:
            continue
        for within in range(size + 1):
            coefficients[within] -= forests * comb(size, within) * (-1) ** (size - within)
    return _power_sum(tuple(coefficients), blocks)


def _power_sum(coefficients: tuple[int, ...], blocks: int) -> float:
    """Σ coefficients[a] (a / cells)^b. Whole numbers are used where the terms cancel."""
    cells = len(coefficients) - 1
    terms = [(a, weight) for a, weight in enumerate(coefficients) if a and weight]
    sizes = [log(abs(weight)) + blocks * log1p((a - cells) / cells) for a, weight in terms]
    if max(sizes[:-1], default=-99) < -8:
        signs = (1 if weight > 0 else -1 for _, weight in terms)
        return min(fsum(sign * exp(size) for sign, size in zip(signs, sizes, strict=True)), 1.0)
    return float(Fraction(sum(weight * a**blocks for a, weight in terms), cells**blocks))


@lru_cache(maxsize=8)
def _connected_polynomial(rows: int, columns: int) -> tuple[int, ...]:
    """The weights wₐ for a connected table.

    An m × n table is connected unless the component of its first row is a smaller i × j table.
    """
    known: dict[tuple[int, int], Array] = {}
    for m in range(1, rows + 1):
        for n in range(columns + 1):
            weights = np.zeros(m * n + 1, dtype=object)
            weights[-1] = 1
            for (i, j), part in known.items():
                if j <= n:
                    rest = (m - i) * (n - j)
                    weights[rest : rest + len(part)] -= comb(m - 1, i - 1) * comb(n, j) * part
            known[m, n] = weights
    return tuple(known[rows, columns])


@lru_cache(maxsize=8)
def _forest_counts(rows: int, columns: int) -> tuple[int, ...]:
    """The patterns with no closed path, by size. An i × j table has i^(j−1) j^(i−1) trees."""
    empty = np.zeros(rows + columns, dtype=object)
    known = {(0, n): np.concatenate([[1], empty[1:]]) for n in range(columns + 1)}
    for m in range(1, rows + 1):
        for n in range(columns + 1):
            counts = known[m - 1, n].copy()
            for i in range(1, m + 1):
                for j in range(1, n + 1):
                    trees = comb(m - 1, i - 1) * comb(n, j) * i ** (j - 1) * j ** (i - 1)
                    counts[i + j - 1 :] += trees * known[m - i, n - j][: 1 - i - j]
            known[m, n] = counts
    return tuple(known[rows, columns])
