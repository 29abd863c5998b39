"""What a field should avoid besides a loss of information, as spaces for `walk`.

Each has a loss that is a sum over pairs of plots, so every swap is scored from a table of what
each plot would cost under each treatment.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ...core.arrays import Array

Nearness = Callable[[Array, Array], Array]  # of the plots in one list to those in another


class Cost(Protocol):
    """One part of a loss. It keeps its own copy of each plot's treatment."""

    @property
    def loss(self) -> float: ...

    def changes(self, plots: Array, /) -> Array: ...

    def move(self, x: int, y: int, step: int, /) -> None: ...


def _of_swaps(elsewhere: Array) -> Array:
    """From what the treatment of each plot (row) would cost in each plot (column)."""
    moved = elsewhere - elsewhere.diagonal()[:, None]
    return np.asarray(moved + moved.T)


class Crowding:
    """The nearness of plots of one kind, added up. Those of kind −1 may lie anywhere."""

    def __init__(self, kinds: Array, nearness: Nearness) -> None:
        self._kinds, self._nearness = kinds.copy(), nearness
        self._plots = np.arange(len(kinds))
        self._near = np.zeros((kinds.max() + 2, len(kinds)))  # the last row stays 0, for kind −1
        for plot in np.flatnonzero(kinds >= 0).tolist():
            self._near[kinds[plot]] += self._around(plot)

    def _around(self, plot: int) -> Array:
        near = self._nearness(np.array([plot]), self._plots)[0]
        near[plot] = 0
        return np.asarray(near)

    @property
    def loss(self) -> float:
        return float(self._near[self._kinds, self._plots].sum() / 2)

    def changes(self, plots: Array) -> Array:
        kinds = self._kinds[plots]
        counts = 1.0 * (kinds >= 0)
        left_behind = self._nearness(plots, plots) * (counts[:, None] + counts)
        change = _of_swaps(self._near[kinds[:, None], plots]) - left_behind
        return np.where(kinds[:, None] == kinds, 0, change)

    def move(self, x: int, y: int, step: int) -> None:
        shift = self._around(y) - self._around(x)
        for kind, sign in ((self._kinds[x], 1), (self._kinds[y], -1)):
            if kind >= 0:
                self._near[kind] += sign * shift
        self._kinds[[x, y]] = self._kinds[[y, x]]


class Neighbours:
    """How often a pair that lies side by side does so again.

    A swap of two neighbours is scored roughly, but the loss is exact.
    """

    def __init__(self, treatment: Array, beside: Array) -> None:
        """`beside` has the two neighbours of each plot (row), and −1 where there is none."""
        self._held = np.append(treatment, treatment.max() + 1)
        self._beside = beside
        self._met = np.zeros((self._held[-1] + 1,) * 2, dtype=np.int32)
        self._count(np.arange(len(treatment)), 1)

    def _count(self, plots: Array, sign: int) -> None:
        """The meetings of these plots with the next along the walk."""
        plots = plots[self._beside[plots, 1] >= 0]
        first, second = self._held[plots], self._held[self._beside[plots, 1]]
        np.add.at(self._met, (np.append(first, second), np.append(second, first)), sign)

    @property
    def loss(self) -> float:
        has_next = self._beside[:, 1] >= 0
        met = self._met[self._held[:-1][has_next], self._held[self._beside[has_next, 1]]]
        return float(np.sum(met - 1) / 2)

    def changes(self, plots: Array) -> Array:
        rows = self._met[self._held[plots]]
        before, after = self._held[self._beside[plots]].T
        elsewhere = (rows[:, before] + rows[:, after]).astype(float)
        elsewhere.flat[:: len(plots) + 1] -= np.sum(self._beside[plots] >= 0, axis=1)
        return _of_swaps(elsewhere)

    def move(self, x: int, y: int, step: int) -> None:
        touched = np.setdiff1d([x, y, *self._beside[[x, y], 0]], [-1])
        self._count(touched, -1)
        self._held[[x, y]] = self._held[[y, x]]
        self._count(touched, 1)


class Together:
    """Several costs, each with its weight. Plots swap only within their `group`."""

    swaps = True

    def __init__(
        self,
        treatment: Array,
        group: Array,
        pools: list[Array],
        costs: Sequence[tuple[float, Cost]],
    ) -> None:
        self.treatment, self.pools = treatment.copy(), pools
        self._group, self._costs = group, costs

    @property
    def loss(self) -> float:
        return sum(weight * cost.loss for weight, cost in self._costs)

    def changes(self, plots: Array) -> Array:
        change = sum(weight * cost.changes(plots) for weight, cost in self._costs)
        held, group = self.treatment[plots], self._group[plots]
        is_barred = (held[:, None] == held) | (group[:, None] != group)
        if len(self._costs) > 1:  # a lone count has plateaus, which a walk must be free to cross
            is_barred |= np.abs(change) < 1e-12
        return np.where(is_barred, np.inf, change)

    def move(self, x: int, y: int, step: int) -> None:
        for _, cost in self._costs:
            cost.move(x, y, step)
        self.treatment[[x, y]] = self.treatment[[y, x]]
