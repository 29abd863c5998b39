"""Making the blocks of every class link all the treatments, or showing that they cannot."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.phrases import counted
from ..layout import Layout

# The effort that is spent before giving up, on small designs and on large ones.
_OFFERS_PER_BLOCK = 100
_MOST_PLOTS_VISITED = 4_000_000
_UPHILL_CHANCE = 0.002  # of keeping a swap that makes one more gap, to get out of a dead end


def why_unlinkable(layout: Layout, classes: Factor) -> str | None:
    """What counting proves: why no assignment lets every class compare all the treatments."""
    held = layout.incidence.toarray() > 0
    v = layout.treatment.width
    if layout.component_codes.any():
        return "the design itself does not link all the treatments; add blocks that join them"
    rarest = held.sum(axis=1).argmin()
    # A block of k different treatments makes k − 1 of the v − 1 links that a class needs.
    links = np.cumsum(np.sort(held.sum(axis=0) - 1)[::-1])
    smallest = np.cumsum(np.sort(classes.counts))  # the blocks of the 1, 2, … smallest classes
    if (links[smallest - 1] < (v - 1) * np.arange(1, classes.width + 1)).any():
        return (
            "some class has too few blocks to compare all the treatments; merge classes or add "
            "blocks"
        )
    if (blocks := int(held[rarest].sum())) < classes.width:
        return (
            f"'{layout.treatment.levels[rarest]}' is in {counted(blocks, 'block')}, so it cannot "
            f"reach all {classes.width:,} classes; merge classes or repeat it more often"
        )
    return None


class Links:
    """Counts the gaps in each class: the sets that its treatments fall into, less one."""

    def __init__(self, layout: Layout, factors: list[Factor], given: Array) -> None:
        """`given` holds the block of each row of the classes."""
        self.given = given.copy()
        self._v = layout.treatment.width
        self.visited = 0
        self._blocks = [layout.treatment.codes[p].tolist() for p in layout.blocks[0].members()]
        self._rows = [rows for factor in factors for rows in factor.members()]
        starts = np.cumsum([0, *(factor.width for factor in factors[:-1])])
        self._classes_of = (np.column_stack([f.codes for f in factors]) + starts).tolist()
        self._sets = [self._sets_of(rows) for rows in self._rows]

    @property
    def gaps(self) -> int:
        return sum(len(set(sets)) - 1 for sets in self._sets)

    @property
    def is_exhausted(self) -> bool:
        return self.visited > _MOST_PLOTS_VISITED

    def _sets_of(self, rows: Array) -> list[int]:
        """A number for each treatment, shared by those that these rows' blocks link."""
        parent = list(range(self._v))

        def root(treatment: int) -> int:
            while parent[treatment] != treatment:
                parent[treatment] = parent[parent[treatment]]
                treatment = parent[treatment]
            return treatment

        for block in self.given[rows].tolist():
            first, *others = self._blocks[block]
            for treatment in others:
                parent[root(treatment)] = root(first)
            self.visited += 1 + len(others)
        self.visited += self._v
        return [root(treatment) for treatment in range(self._v)]

    def try_swap(self, x: int, y: int, allowance: int = 0) -> bool:
        """Exchange the blocks of two rows, unless that adds more gaps than are allowed."""
        self.given[[x, y]] = self.given[[y, x]]
        changed = set(self._classes_of[x]) ^ set(self._classes_of[y])
        after = {number: self._sets_of(self._rows[number]) for number in changed}
        added = sum(len(set(after[number])) - len(set(self._sets[number])) for number in changed)
        if added > allowance:
            self.given[[x, y]] = self.given[[y, x]]
            return False
        for number, sets in after.items():
            self._sets[number] = sets
        return True

    def close_gaps(self, random: np.random.Generator) -> None:
        """Keep offering a class with a gap some block that bridges it, for one of its own."""
        for _ in range(_OFFERS_PER_BLOCK * len(self.given)):
            broken = [number for number, sets in enumerate(self._sets) if len(set(sets)) > 1]
            if not broken or self.is_exhausted:
                return
            number = broken[random.integers(len(broken))]
            bridge = self._bridge(self._sets[number], random)
            allowance = int(random.random() < _UPHILL_CHANCE)
            for own in random.permutation(self._rows[number]):
                if self.try_swap(own, bridge, allowance):
                    break

    def _bridge(self, sets: list[int], random: np.random.Generator) -> int:
        """A row whose block joins two of the sets. A connected design always has one."""
        rows = random.permutation(len(self.given))
        blocks = ((row, self._blocks[self.given[row]]) for row in rows)
        return next(int(row) for row, held in blocks if len({sets[t] for t in held}) > 1)
