"""Designs from finite geometries and Hadamard matrices."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import combinations, product
from math import prod

import numpy as np

from ...core.arrays import Array
from .fields import field, is_prime_power
from .operations import Recipe, blocks_of


def _subspaces(n: int, dimension: int, q: int) -> Iterator[Array]:
    """The reduced echelon basis of each subspace of GF(q)^n."""
    for pivots in combinations(range(n), dimension):
        free = [
            (i, j) for i, pivot in enumerate(pivots) for j in range(pivot, n) if j not in pivots
        ]
        for values in product(range(q), repeat=len(free)):
            basis = np.zeros((dimension, n), dtype=int)
            basis[range(dimension), pivots] = 1
            for place, value in zip(free, values, strict=True):
                basis[place] = value
            yield basis


def projective_points(n: int, q: int) -> Array:
    """The vectors of GF(q)^n whose first entry other than zero is 1."""
    return np.vstack(list(_subspaces(n, 1, q)))


def count_subspaces(n: int, dimension: int, q: int) -> int:
    """The subspaces of one dimension in GF(q)^n: a Gaussian binomial coefficient."""
    numerator = prod(q ** (n - i) - 1 for i in range(dimension))
    denominator = prod(q ** (i + 1) - 1 for i in range(dimension))
    return numerator // denominator


def projective(n: int, flat: int, q: int) -> Array:
    """The flats of one dimension in PG(n, q)."""
    mixtures = projective_points(flat + 1, q)
    radix = q ** np.arange(n + 1)
    codes = [field(q).dot(mixtures, basis) @ radix for basis in _subspaces(n + 1, flat + 1, q)]
    return np.unique(codes, return_inverse=True)[1].reshape(len(codes), -1)


def affine(n: int, flat: int, q: int) -> Array:
    """The flats of one dimension in AG(n, q), a parallel class at a time."""
    points = np.indices((q,) * n).reshape(n, -1).T
    radix = q ** np.arange(n - flat)
    cosets = (field(q).dot(points, normals.T) @ radix for normals in _subspaces(n, n - flat, q))
    return np.vstack([np.argsort(coset, kind="stable").reshape(-1, q**flat) for coset in cosets])


def geometry_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    for q in filter(is_prime_power, range(2, k + 1)):
        n = 2
        while q**n <= v:
            for flat in range(1, n):
                if count_subspaces(n - 1, flat - 1, q) != lambda_:
                    continue
                if (v, k) == (q**n, q**flat):
                    return Recipe(f"{flat}-flats of AG({n}, {q})", partial(affine, n, flat, q))
                if (v, k) == (count_subspaces(n + 1, 1, q), count_subspaces(flat + 1, 1, q)):
                    return Recipe(f"{flat}-flats of PG({n}, {q})", partial(projective, n, flat, q))
            n += 1
    return None


def inversive_plane(q: int) -> Array:
    """The circles on GF(q²) and ∞: every three points lie on one."""
    big = field(q * q)
    circles = [big.add[:, big.powers[radius :: q - 1]] for radius in range(q - 1)]
    lines = [big.add[:, [0, *big.powers[slope :: q + 1]]] for slope in range(q + 1)]
    straight = np.unique(np.sort(np.vstack(lines)), axis=0)
    return np.vstack([*circles, np.column_stack([straight, np.full(len(straight), q * q)])])


@cache
def has_hadamard(order: int) -> bool:
    if order <= 2 or order % 4:
        return order in (1, 2)
    second_kind = order % 8 == 4 and is_prime_power(order // 2 - 1)
    return is_prime_power(order - 1) or second_kind or has_hadamard(order // 2)


def hadamard(order: int) -> Array:
    """Paley's two constructions and Sylvester's doubling, with a first row and column of ones."""
    double = np.array([[1, 1], [1, -1]])
    if order == 1:
        return np.ones((1, 1), dtype=int)
    if order % 4 == 0 and is_prime_power(order - 1):
        matrix = _conference(order - 1) + np.eye(order, dtype=int)
    elif order % 8 == 4:
        diagonal = np.kron(np.eye(order // 2, dtype=int), [[1, -1], [-1, -1]])
        matrix = np.kron(_conference(order // 2 - 1), double) + diagonal
    else:
        matrix = np.kron(double, hadamard(order // 2))
    matrix = matrix * matrix[0]
    return np.asarray(matrix * matrix[:, :1])


def _conference(q: int) -> Array:
    character = np.zeros(q, dtype=int)
    character[field(q).powers] = np.resize([1, -1], q - 1)
    matrix = np.zeros((q + 1, q + 1), dtype=int)
    matrix[0, 1:] = 1
    matrix[1:, 0] = 1 if q % 4 == 1 else -1
    matrix[1:, 1:] = character[field(q).subtract]
    return matrix


def hadamard_recipe(v: int, k: int, lambda_: int) -> Recipe | None:
    if (v, k) != (4 * lambda_ + 3, 2 * lambda_ + 1) or not has_hadamard(v + 1):
        return None
    return Recipe("a Hadamard matrix", lambda: blocks_of(hadamard(v + 1)[1:, 1:] > 0))


def hadamard_halves(order: int) -> Array:
    """The two halves of each row: every three points lie together equally often."""
    rows = hadamard(order)[1:] > 0
    return blocks_of(np.stack([rows, ~rows], axis=1).reshape(-1, order))
