"""Finding the association scheme with fewest classes behind a layout's concurrences."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ...core.arrays import Array, is_constant, ranks_up_to_rounding
from ..layout import Layout
from .algebra import SchemeAlgebra
from .families import recognise

MAX_SCHEME_TREATMENTS = 1000
_CONFIRMATIONS = (
    3  # random products in a row that must split no class; one alone might miss a split
)

_found: WeakKeyDictionary[Layout, SchemeAlgebra | None] = WeakKeyDictionary()


def find_scheme(layout: Layout) -> SchemeAlgebra | None:
    if layout not in _found:
        _found[layout] = _search(layout)
    return _found[layout]


def _search(layout: Layout) -> SchemeAlgebra | None:
    if layout.treatment.width < 2 or not layout.blocks or not has_equal_blocks(layout):
        return None
    classes = np.eye(layout.treatment.width, dtype=np.int64)
    for values in pair_measures(layout):
        classes = _pair_up(classes, values)
    closed = refine(classes)
    return None if closed is None else recognise(closed, leading_concurrence(layout))


def pair_measures(layout: Layout) -> Iterator[Array]:
    """What must be constant within each class: concurrences and, if blocks cross, information."""
    yield from map(layout.concurrence, layout.blocks)
    if not layout.is_simple:
        yield ranks_up_to_rounding(layout.information)


def has_equal_blocks(layout: Layout) -> bool:
    """Regular blocks; a crossed factor may also hold every treatment equally often."""
    return all(layout.is_regular(block) or layout.is_uniform(block) for block in layout.blocks)


def leading_concurrence(layout: Layout) -> tuple[Array, int]:
    """NN′ and the block size, for the blocking factor with the smallest blocks."""
    block = min(layout.blocks, key=lambda factor: int(factor.counts[0]))
    return layout.concurrence(block), int(block.counts[0])


def _pair_up(classes: Array, values: Array) -> Array:
    ranks = np.unique(values, return_inverse=True)[1].reshape(classes.shape)
    key = classes * (ranks.max() + 1) + ranks
    return np.unique(key, return_inverse=True)[1].reshape(classes.shape)


def refine(classes: Array) -> Array | None:
    """Split classes until their matrices multiply within their span (Weisfeiler–Leman).

    Every scheme that fits the classes is a refinement of the result, so if the result is not a
    symmetric scheme there is none. Products of random whole-number combinations, exact in
    floating point, stand in for the products of all pairs of matrices.
    """
    random = np.random.default_rng(0)
    unchanged = 0
    while unchanged < _CONFIRMATIONS:
        ordered = np.sort(classes, axis=1)
        regular = (ordered == ordered[0]).all() and is_constant(classes.diagonal())
        if not regular or not np.array_equal(classes, classes.T):
            return None
        count = classes.max() + 1
        left, right = random.integers(1, 2**20, size=(2, count)).astype(float)
        product = left[classes] @ right[classes]
        expected = np.zeros(count)
        expected[classes[0]] = product[0]
        if np.array_equal(product, expected[classes]):
            unchanged += 1
        else:
            classes = _pair_up(classes, product)
            unchanged = 0
    return classes
