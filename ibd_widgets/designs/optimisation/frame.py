"""The fixed part of a search: which plots make which blocks, and ways to fill them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...core.arrays import Array, ceil_div


@dataclass(frozen=True)
class Frame:
    """The plots for v treatments, r times each, in blocks of k, before they are filled.

    Plots run block by block. Where k does not divide, block sizes differ by at most one.
    """

    v: int
    k: int
    r: int
    resolvable: bool

    @cached_property
    def sizes(self) -> Array:
        plots = self.v if self.resolvable else self.v * self.r
        count = ceil_div(plots, self.k)
        sizes = plots // count + (np.arange(count) < plots % count)
        return np.tile(sizes, self.r if self.resolvable else 1)

    @cached_property
    def block(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def b(self) -> int:
        return len(self.sizes)

    @property
    def has_equal_blocks(self) -> bool:
        return bool(self.sizes.min() == self.sizes.max())

    def incidence(self, treatment: Array) -> sparse.csr_array:
        return sparse.csr_array(
            (np.ones(len(treatment)), (treatment, self.block)), (self.v, self.b)
        )

    def is_usable(self, treatment: Array) -> bool:
        """Connected, with no treatment twice in a block."""
        incidence = self.incidence(treatment)
        linked = connected_components(incidence @ incidence.T, directed=False)[0] == 1
        return bool(linked and incidence.nnz == len(treatment))

    def start(self, random: np.random.Generator) -> Array:
        """A random usable filling; failing that, one whose second round chains the first."""
        for _ in range(10):
            treatment = self._rounds([], random)
            if self.is_usable(treatment):
                return treatment
        # The second round is offset from the first, by a shift if not by a straddling block.
        aligned = self.block[self.v - 1] != self.block[self.v]
        first = np.arange(self.v)
        return self._rounds([first, np.roll(first, -1 if aligned else 0)], random)

    def _rounds(self, rounds: list[Array], random: np.random.Generator) -> Array:
        """Every treatment once in each round; a block that straddles two gets no repeat."""
        while len(rounds) < self.r:
            order = random.permutation(self.v)
            start = len(rounds) * self.v
            begun = np.sum(self.block[:start] == self.block[start])
            if begun:
                order = order[np.argsort(np.isin(order, rounds[-1][-begun:]), kind="stable")]
            rounds.append(order)
        return np.concatenate(rounds)
