"""Grouping blocks into complete replicates."""

import numpy as np

from ..core.arrays import Array
from ..core.covers import Budget, OutOfSteps, as_bits, exact_covers
from .layout import Layout

_MOST_BLOCKS = 400
_STEPS = 300_000


def find_resolution(layout: Layout) -> Array | None:
    """The replicate of each block, or None if a bounded search finds no resolution."""
    block = layout.first_block
    v = layout.treatment.width
    if block.width > _MOST_BLOCKS or not layout.is_regular(block) or v % block.counts[0]:
        return None
    contents = [as_bits(layout.treatment.codes[plots]) for plots in block.members()]
    try:
        classes = _resolve(contents, list(range(block.width)), (1 << v) - 1, Budget(_STEPS))
    except OutOfSteps:
        return None
    if classes is None:
        return None
    replicates = np.empty(block.width, dtype=int)
    for number, members in enumerate(classes):
        replicates[members] = number
    return replicates


def _resolve(
    contents: list[int], unused: list[int], everything: int, budget: Budget
) -> list[list[int]] | None:
    if not unused:
        return []
    first, *rest = unused
    for cover in exact_covers([contents[i] for i in rest], everything ^ contents[first], budget):
        chosen = [rest[i] for i in cover]
        later = _resolve(contents, [i for i in rest if i not in chosen], everything, budget)
        if later is not None:
            return [[first, *chosen], *later]
    return None
