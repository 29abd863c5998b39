"""The one swap that would most improve a design."""

from __future__ import annotations

import numpy as np
from scipy.linalg import orth

from ...core.arrays import Array
from ...core.errors import IbdError
from ..layout import Layout
from .exchange import distances
from .tabu import TIE

_RIDGE = 1e-4  # gives a disconnected design a large variance, in place of an infinite one


def best_swap(layout: Layout) -> tuple[int, int] | None:
    """Two plots of one replicate; None if no swap lowers the average variance of a difference.

    A swap adds u d′ + d u′ + q d d′ to the information matrix, where d is the difference of the
    two treatments and u that of the two plots, so Woodbury's identity gives every new trace.
    """
    if not layout.blocks or layout.randomized_units:
        raise IbdError("Swapping plots needs blocks, and would break up any whole plots or strips.")
    v = layout.treatment.width
    codes = layout.treatment.codes
    blocks = orth(np.hstack([np.eye(factor.width)[factor.codes] for factor in layout.blocking]))
    within = np.eye(layout.plots) - blocks @ blocks.T
    plots = np.eye(v)[codes]
    free = within @ plots
    information = plots.T @ free + 1 / v
    is_connected = np.linalg.matrix_rank(information, 1e-9) == v
    ridge = 0.0 if is_connected else _RIDGE
    inverse = np.linalg.inv(information + ridge * np.eye(v))

    def forms(matrix: Array) -> list[Array]:
        pairs = (plots, plots), (free, plots), (free, free)
        products = (first @ matrix @ second.T for first, second in pairs)
        return [distances((each + each.T) / 2) for each in products]

    dd, ud, uu = forms(inverse)
    dd2, ud2, uu2 = forms(inverse @ inverse)
    corner = uu - distances(within)
    cross = 1 - ud
    determinant = dd * corner - cross**2
    allowed = determinant < -1e-9  # otherwise the swap disconnects the design
    if layout.replicate is not None:
        allowed &= layout.replicate.codes[:, None] == layout.replicate.codes
    gain = (corner * dd2 + 2 * cross * ud2 + dd * uu2) / np.where(allowed, determinant, np.inf)
    first, second = divmod(int(np.argmax(gain >= gain.max() - TIE)), layout.plots)
    return (first, second) if gain[first, second] > 1e-7 else None
