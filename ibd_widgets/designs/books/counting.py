"""Counting that a randomized layout is still its design, before anything is sown."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from ...core.arrays import Array
from ..construction.operations import prove
from ..layout import Layout


def prove_same_design(design: Layout, book: Layout, treatment: Array, sites: int) -> None:
    """`treatment` holds the design's treatment that each plot of the book stands for."""
    prove(book.treatment.width == design.treatment.width, "a name for each treatment")
    planned = [_contents(unit, design.treatment.codes) for unit in _units(design)]
    for once, unit in zip(planned, _units(book), strict=True):
        expected = {content: count * sites for content, count in once.items()}
        prove(_contents(unit, treatment) == expected, "the same treatments in each block")


def _units(layout: Layout) -> list[Array]:
    """Each plot's level of each blocking factor, and its cell where two of them cross."""
    factors = [factor for factor in layout.blocking if factor is not layout.site]
    cells = [a.codes.astype(np.int64) * b.width + b.codes for a, b in combinations(factors, 2)]
    return [*(factor.codes for factor in factors), *cells]


def _contents(unit: Array, treatment: Array) -> Counter[tuple[int, ...]]:
    """How many units hold each set of treatments."""
    order = np.argsort(unit.astype(np.int64) * (treatment.max() + 1) + treatment)
    starts = np.flatnonzero(np.diff(unit[order])) + 1
    if len(starts) + 1 == len(unit):  # single plots, of which there may be a million
        return Counter({(code,): int(n) for code, n in enumerate(np.bincount(treatment))})
    held = tuple(treatment[order].tolist())
    return Counter(held[start:end] for start, end in pairwise([0, *starts.tolist(), len(held)]))
