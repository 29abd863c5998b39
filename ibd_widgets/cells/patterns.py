"""Listing patterns of filled cells, with their probabilities and types."""

from __future__ import annotations

from functools import cached_property
from math import comb, prod

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Array

_MOST_STEPPED_BLOCKS = 40


def count_patterns(cells: int, blocks: int) -> int:
    if blocks >= cells:
        return int(2**cells - 1)
    total = 0
    ways = 1
    for size in range(1, blocks + 1):
        ways = ways * (cells - size + 1) // size
        total += ways
    return total


def subsets(items: int, largest: int) -> list[Array]:
    """For each size from 0, every subset of that size as a sorted row, in colexicographic order."""
    found = [np.zeros((1, 0), dtype=np.int16)]
    for size in range(1, largest + 1):
        # The subsets below a top item are a prefix of the previous list.
        lengths = [comb(top, size - 1) for top in range(size - 1, items)]
        rows = np.concatenate([np.arange(length) for length in lengths])
        tops = np.repeat(np.arange(size - 1, items, dtype=np.int16), lengths)
        found.append(np.column_stack([found[-1][rows], tops]))
    return found


class PatternList:
    """Every set of up to `largest` cells, smallest first. A pattern is known by its position.

    Attributes
    ----------
    levels : tuple of int
        The number of subclasses of each classification; `cells` is their product.
    by_size : list of array
        For each size from 1, a row for each pattern with the numbers of its cells in order.
    starts : array
        The position of the first pattern of each size, and last the `count` of them all.
    sizes : array
        The number of cells in each pattern.
    """

    def __init__(self, levels: tuple[int, ...], largest: int) -> None:
        self.levels = levels
        self.cells = prod(levels)
        self.by_size = subsets(self.cells, largest)[1:]
        self.starts = np.cumsum([0, *map(len, self.by_size)])
        self.count = int(self.starts[-1])
        self.sizes = np.repeat(np.arange(1, largest + 1), np.diff(self.starts))
        self._binomials = np.array(
            [[comb(cell, i + 1) for cell in range(self.cells)] for i in range(largest)], np.int32
        )

    def _ranks(self, rows: Array) -> Array:
        """The place of each sorted row among the patterns of its size."""
        ranks = np.zeros(len(rows), dtype=np.int32)
        for i, column in enumerate(rows.T):
            ranks += self._binomials[i][column]
        return ranks

    def position(self, filled: Array) -> int:
        return int(self.starts[len(filled) - 1] + self._ranks(np.sort(filled)[None])[0])

    def members(self, position: int) -> Array:
        """The filled cells of one pattern."""
        size = self.sizes[position]
        return np.asarray(self.by_size[size - 1][position - self.starts[size - 1]])

    def example_grids(self) -> Array:
        """The filled cells of the first pattern of each type."""
        examples = self.types[1]
        filled = np.zeros((len(examples), self.cells), dtype=bool)
        for row, example in enumerate(examples):
            filled[row, self.members(example)] = True
        return filled

    def grids(self) -> Array:
        """Patterns × cells, True where filled."""
        filled = np.zeros((self.count, self.cells), dtype=bool)
        for start, rows in zip(self.starts, self.by_size, strict=False):
            filled[np.arange(start, start + len(rows))[:, None], rows] = True
        return filled

    def probabilities(self, p: Array, blocks: int) -> Array:
        """The chance that exactly each pattern's cells are filled."""
        if blocks > _MOST_STEPPED_BLOCKS:
            return self._by_inclusion_exclusion(p, blocks)
        # Adding one block at a time only ever adds, so tiny probabilities keep their digits.
        stay = np.concatenate([p[rows].sum(axis=1) for rows in self.by_size])
        grow = self._growth(p)
        chances = np.zeros(self.count)
        chances[: self.cells] = p
        for _ in range(blocks - 1):
            chances = stay * chances + grow @ chances
        return chances

    def _growth(self, p: Array) -> sparse.csr_array:
        """The chance that the next block turns each pattern into each larger one."""
        sources = [np.zeros(0, dtype=np.int32)]
        weights = [np.zeros(0)]
        for start, rows in zip(self.starts, self.by_size[1:], strict=False):
            places = np.arange(rows.shape[1])
            kept = self._binomials[places, rows]
            shifted = self._binomials[np.maximum(places - 1, 0), rows]
            before = kept.cumsum(axis=1, dtype=np.int32) - kept
            after = shifted.sum(axis=1, keepdims=True) - shifted.cumsum(axis=1)
            sources.append((start + before + after).astype(np.int32).ravel())
            weights.append(p[rows].ravel())
        ends = np.concatenate([[0], np.cumsum(np.where(self.sizes > 1, self.sizes, 0))])
        entries = (np.concatenate(weights), np.concatenate(sources), ends)
        return sparse.csr_array(entries, shape=(self.count, self.count))

    def _by_inclusion_exclusion(self, p: Array, blocks: int) -> Array:
        within = np.zeros(1)
        for chance in p:
            within = np.concatenate([within, within + chance])
        exactly = np.minimum(within / within[-1], 1) ** blocks
        for cell in range(self.cells):
            halves = exactly.reshape(-1, 2, 1 << cell)
            halves[:, 1] -= halves[:, 0]
        masks = np.concatenate([(1 << rows.astype(np.int64)).sum(axis=1) for rows in self.by_size])
        return np.asarray(np.maximum(exactly[masks], 0))

    @cached_property
    def relabellings(self) -> tuple[Array, Array]:
        """Each pattern's class under relabelling subclasses, and the first pattern of each."""
        return self._orbits(self._relabelling_images)

    @cached_property
    def types(self) -> tuple[Array, Array]:
        """The same when classifications of equal size may also be swapped."""
        twins = [(self.levels.index(size), axis) for axis, size in enumerate(self.levels)]
        swaps = [self._images(self._grid.swapaxes(a, b)) for a, b in twins if a < b]
        return self._orbits([*self._relabelling_images, *swaps]) if swaps else self.relabellings

    @property
    def _grid(self) -> Array:
        return np.arange(self.cells, dtype=np.int16).reshape(self.levels)

    @cached_property
    def _relabelling_images(self) -> list[Array]:
        """A cycle and a transposition generate every relabelling of a classification."""
        moves = [np.roll(self._grid, 1, axis) for axis in range(len(self.levels))]
        for axis, size in enumerate(self.levels):
            if size > 2:
                moves.append(self._grid.take([1, 0, *range(2, size)], axis))
        return [self._images(move) for move in moves]

    def _images(self, move: Array) -> Array:
        """Where each pattern goes when the cells are moved."""
        sized = zip(self.starts, self.by_size, strict=False)
        moved = [start + self._ranks(np.sort(move.ravel()[rows], axis=1)) for start, rows in sized]
        return np.concatenate(moved)

    def _orbits(self, images: list[Array]) -> tuple[Array, Array]:
        """The class of each pattern under these moves, and the first pattern of each class."""
        targets = np.column_stack(images).ravel()
        ends = np.arange(self.count + 1) * len(images)
        graph = sparse.csr_array((np.ones(len(targets)), targets, ends), (self.count, self.count))
        orbits = csgraph.connected_components(graph, directed=False)[1]
        first = np.unique(orbits, return_index=True)[1]
        return np.argsort(np.argsort(first))[orbits], np.sort(first)
