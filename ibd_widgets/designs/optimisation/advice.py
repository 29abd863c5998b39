"""The one swap that would most improve a block design."""

from __future__ import annotations

import numpy as np

from ..layout import Layout
from .exchange import Exchange, Field
from .tabu import TIE


def best_swap(layout: Layout) -> tuple[int, int] | None:
    """Two plots of one replicate; None if no swap lowers the average variance of a difference."""
    (block,), treatment = layout.blocks, layout.treatment
    group = np.zeros(layout.plots) if layout.replicate is None else layout.replicate.codes
    field = Field(treatment.width, block.codes[:, None], 1 / block.counts, group, ())
    change = Exchange(field, treatment.codes).changes(np.arange(layout.plots))
    first, second = divmod(int(np.argmax(change <= change.min() + TIE)), layout.plots)
    return (first, second) if change[first, second] < -1e-7 else None
