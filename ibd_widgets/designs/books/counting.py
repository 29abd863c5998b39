"""Counting that a randomized layout is still its design, before anything is sown."""

from collections import Counter
from collections.abc import Hashable
from itertools import combinations

import numpy as np

from ...core.arrays import Array
from ...core.factor import combine
from ..construction.operations import prove
from ..layout import Layout


def prove_same_design(design: Layout, book: Layout, names: list[Hashable]) -> None:
    """`names` holds what each treatment of the design is called in the book."""
    renamed = np.array([book.treatment.position(name) for name in names])
    prove(len(set(renamed)) == book.treatment.width == len(names), "a name for each treatment")
    before = _contents(design, renamed[design.treatment.codes])
    prove(before == _contents(book, book.treatment.codes), "the same treatments in each block")


def _contents(layout: Layout, treatment: Array) -> list[Counter[bytes]]:
    """What the levels of each blocking factor hold, and the cells where two of them cross."""
    crossings = [combine(pair) for pair in combinations(layout.blocking, 2)]
    return [
        Counter(np.sort(treatment[plots]).astype(np.int64).tobytes() for plots in factor.members())
        for factor in (*layout.blocking, *crossings)
    ]
