"""Upper bounds on A-efficiency.

A design has v treatments, r times each, in b blocks of k, and n is an entry of its incidence
matrix. A is the harmonic mean of its v − 1 efficiency factors e. The sizes alone fix the sum of the
losses 1 − e, limit how many are above zero, and set a floor to the sum of their squares. The bound
is the best harmonic mean that those allow.
"""

from math import comb, sqrt

import numpy as np

from ..core.factor import Factor
from .layout import Layout


def layout_bound(layout: Layout) -> float:
    """No layout with these block sizes, replications and complete replicates does better."""
    blocks = layout.blocks or [layout.first_block]
    return min(_factor_bound(layout, block) for block in blocks)


def _factor_bound(layout: Layout, block: Factor) -> float:
    treatment = layout.treatment
    outer = layout.replicate
    v = treatment.width
    resolved = outer is not None and layout.is_complete(outer) and block.is_nested_in(outer)
    if layout.is_regular(block):
        return regular_bound(v, int(block.counts[0]), int(treatment.counts[0]), resolved)
    # The losses 1 − e add to Σ n²/(rk) − 1, and pairing large r with small k makes that least.
    replications = np.sort(treatment.counts[treatment.codes])
    sizes = np.sort(block.counts[block.codes])[::-1]
    loss = max(float(np.sum(1 / (replications * sizes))) - 1, 0.0)
    lossy = min(v - 1, block.width - (outer.width if outer and resolved else 1))
    return _from_moments(v - 1, lossy, loss, 0.0)


def regular_bound(v: int, k: int, r: int, resolvable: bool) -> float:
    """For equal replication and equal blocks without repeats.

    The losses 1 − e have a known sum, at most b − 1 of them (b − r if resolvable) are not zero,
    and their squares add to at least what the most even whole-number concurrences would give.
    """
    b = v * r // k
    block_pairs = comb(b, 2) - (r * comb(b // r, 2) if resolvable else 0)
    squares = max(
        v * r**2 + 2 * least_sum_of_squares(b * comb(k, 2), comb(v, 2)),
        b * k**2 + 2 * least_sum_of_squares(v * comb(r, 2), block_pairs),
    )
    lossy = min(v - 1, b - (r if resolvable else 1))
    # The spread is a small difference of large terms, so it is formed in whole numbers.
    loss = r * (v - k)
    spread = (lossy * (squares - (r * k) ** 2) - loss**2) / (max(lossy, 1) * (r * k) ** 2)
    return _from_moments(v - 1, lossy, loss / (r * k), max(spread, 0.0))


def least_sum_of_squares(total: int, parts: int) -> int:
    """The least sum of squares of `parts` whole numbers that add to `total`."""
    if parts == 0:
        return 0
    each, extra = divmod(total, parts)
    return parts * each**2 + extra * (2 * each + 1)


def _from_moments(count: int, lossy: int, loss: float, spread: float) -> float:
    """The best harmonic mean of `count` factors, all but `lossy` of them equal to 1.

    For a given mean and spread it is reached with one factor high and the others equal.
    """
    if lossy == 0:
        return 1.0
    mean = 1 - loss / lossy
    step = sqrt(spread / (lossy * (lossy - 1))) if lossy > 1 else 0.0
    if mean - step < 1e-12:
        return 0.0
    reciprocals = (lossy - 1) / (mean - step) + 1 / (mean + (lossy - 1) * step)
    return count / (count - lossy + reciprocals)
