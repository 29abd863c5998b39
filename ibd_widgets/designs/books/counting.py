"""Counting that a randomized layout is still its design, before anything is sown."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from ...core.arrays import Array
from ...core.factor import constant
from ..construction.operations import prove
from ..layout import Layout


def prove_same_design(design: Layout, book: Layout, treatment: Array, sites: int) -> None:
    """`treatment` holds the design's treatment that each plot of the book stands for."""
    prove(book.treatment.width == design.treatment.width, "a name for each treatment")
    planned = _census(design, design.treatment.codes, sites)
    prove(_census(book, treatment, 1) == planned, "the same treatments in each unit")


def _census(layout: Layout, treatment: Array, copies: int) -> set[frozenset[object]]:
    """What each kind of unit holds, whatever the kinds are called and however they are ordered."""
    return {
        frozenset((held, count * copies) for held, count in _contents(unit, treatment).items())
        for unit in _units(layout)
    }


def _units(layout: Layout) -> list[Array]:
    """Each plot's site, the plot itself, its unit of each kind, and its cell where two cross."""
    factors = [unit.factor for unit in layout.units if unit.kind != "site"]
    cells = [
        a.factor.codes.astype(np.int64) * b.factor.width + b.factor.codes
        for a, b in combinations(layout.units, 2)
        if a.crosses(b)
    ]
    site = layout.site or constant(layout.plots)
    return [site.codes, np.arange(layout.plots), *(factor.codes for factor in factors), *cells]


def _contents(unit: Array, treatment: Array) -> Counter[tuple[int, ...]]:
    """How many units hold each set of treatments."""
    order = np.argsort(unit.astype(np.int64) * (treatment.max() + 1) + treatment)
    starts = np.flatnonzero(np.diff(unit[order])) + 1
    if len(starts) + 1 == len(unit):  # single plots, of which there may be a million
        return Counter({(code,): int(n) for code, n in enumerate(np.bincount(treatment))})
    held = tuple(treatment[order].tolist())
    return Counter(held[start:end] for start, end in pairwise([0, *starts.tolist(), len(held)]))
