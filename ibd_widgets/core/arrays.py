"""Small array helpers, and the limit on dense matrices."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import TooLarge

Array = NDArray[Any]
Whole = TypeVar("Whole", int, Array)

MAX_DENSE_ORDER = 5000
MAX_LISTED_ROWS = 1_000_000


def require_dense(order: int, what: str, limit: int = MAX_DENSE_ORDER) -> None:
    """Refuse a square matrix that would not fit comfortably in memory."""
    if order > limit:
        raise TooLarge(f"{what} needs a {order:,} × {order:,} matrix; the limit is {limit:,}.")


def all_pairs(count: int) -> tuple[Array, Array]:
    """Positions of the first and second member of every pair."""
    rows = count * (count - 1) // 2
    if rows > MAX_LISTED_ROWS:
        raise TooLarge(
            f"{count:,} treatments make {rows:,} pairs; at most {MAX_LISTED_ROWS:,} are listed."
        )
    first, second = np.triu_indices(count, 1)
    return first, second


def runs_of_equal(ordered: Array, tolerance: float = 1e-8) -> list[Array]:
    """Positions of a sorted array, grouped where the values agree up to rounding."""
    breaks = np.flatnonzero(np.abs(np.diff(ordered)) > tolerance) + 1
    return np.split(np.arange(len(ordered)), breaks)


def ranks_up_to_rounding(values: Array, tolerance: float = 1e-8) -> Array:
    """0, 1, 2, … in order of size, the same for values that agree up to rounding."""
    order = np.argsort(values, axis=None)
    steps = np.diff(values.ravel()[order]) > tolerance
    ranks = np.zeros(values.size, dtype=np.int64)
    ranks[order[1:]] = np.cumsum(steps)
    return ranks.reshape(values.shape)


def ceil_div(total: Whole, size: int) -> Whole:
    """The quotient rounded up, such as the blocks of this size that so many plots need."""
    return -(-total // size)


def is_constant(values: Array) -> bool:
    return bool(values.size == 0 or values.min() == values.max())


def harmonic_mean(values: Array) -> float:
    """Zero if there are no values, or if any is zero."""
    if len(values) == 0 or values.min() <= 0:
        return 0.0
    return float(len(values) / np.sum(1 / values))


def read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values
