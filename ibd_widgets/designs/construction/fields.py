"""Finite fields as addition and multiplication tables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from ...core.arrays import Array


def prime_factors(number: int) -> dict[int, int]:
    factors: dict[int, int] = {}
    prime = 2
    while prime * prime <= number:
        while number % prime == 0:
            factors[prime] = factors.get(prime, 0) + 1
            number //= prime
        prime += 1
    return factors | ({number: 1} if number > 1 else {})


def is_prime_power(number: int) -> bool:
    return len(prime_factors(number)) == 1


def addition_table(moduli: tuple[int, ...]) -> Array:
    """Of a product of cyclic groups, with elements numbered in mixed radix."""
    digits = np.indices(moduli).reshape(len(moduli), -1)
    return np.asarray(
        np.ravel_multi_index(tuple(digits[:, :, None] + digits[:, None]), moduli, "wrap")
    )


@dataclass(frozen=True, eq=False)
class Field:
    """A finite field. Its elements are numbered from 0, and they index its two tables."""

    add: Array
    multiply: Array
    powers: Array  # of a primitive element

    @property
    def subtract(self) -> Array:
        return self.add[:, self.add.argmin(axis=1)]

    def dot(self, left: Array, right: Array) -> Array:
        """The matrix product."""
        total = np.zeros((len(left), right.shape[1]), dtype=int)
        for column, row in zip(left.T, right, strict=True):
            total = self.add[total, self.multiply[np.ix_(column, row)]]
        return total


@lru_cache(maxsize=8)
def field(order: int) -> Field:
    ((prime, degree),) = prime_factors(order).items()
    reductions = product(range(prime), repeat=degree)
    cycles = (_powers_of_x(prime, reduction) for reduction in reductions if reduction[-1])
    powers = np.array(next(cycle for cycle in cycles if len(cycle) == order - 1))
    multiply = np.zeros((order, order), dtype=int)
    logs = np.arange(order - 1)
    multiply[np.ix_(powers, powers)] = powers[(logs[:, None] + logs) % (order - 1)]
    return Field(addition_table((prime,) * degree), multiply, powers)


def _powers_of_x(prime: int, reduction: tuple[int, ...]) -> list[int]:
    """1, x, x², … until they repeat, where x^degree is replaced by the given polynomial."""
    one = digits = [0] * (len(reduction) - 1) + [1]
    powers: list[int] = []
    while not powers or digits != one:
        powers.append(sum(digit * prime**place for place, digit in enumerate(reversed(digits))))
        shifted = zip([*digits[1:], 0], reduction, strict=True)
        digits = [(digit + digits[0] * term) % prime for digit, term in shifted]
    return powers
