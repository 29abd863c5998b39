"""The power of the t test of two treatments: that of a design, and the most that any could have."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Array, ceil_div
from ..engine.distributions import f_power
from .efficiency_factors import Efficiency


def precision_of(found: Efficiency) -> float:
    """The effective replication: 2 over the average variance of a difference."""
    if found.design.r is None:
        pairs = found.groups
        return float(2 * pairs["pairs"].sum() / (pairs["pairs"] @ pairs["variance"]))
    return found.a * found.design.plots / found.design.v


def power_of(found: Efficiency, difference: float, alpha: float) -> float:
    noncentrality = difference**2 * precision_of(found) / 2
    return float(f_power(1, found.design.residual_df, noncentrality, alpha))


def blocks_that_might_do(
    v: int, k: int, most: int, power: float, difference: float, alpha: float
) -> Array:
    """Each number of blocks, up to `most`, with which a balanced design would have that power."""
    blocks = np.arange(ceil_div(v, k - 1), most + 1)
    noncentrality = difference**2 * blocks * (k - 1) / (v - 1) / 2
    powers = f_power(1, blocks * (k - 1) - v + 1, noncentrality, alpha)
    return np.asarray(blocks[np.asarray(powers) >= power])
