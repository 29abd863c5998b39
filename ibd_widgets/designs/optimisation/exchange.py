"""Swaps of two plots' treatments under any blocking and replication, all scored at once.

X holds the indicators of the v treatments, Q projects off the blocks, C = X′QX, and J is all ones.
The loss is the trace of M = (C + J/v)⁻¹, which is the average variance of a difference but for
constants. Let u be the contrast of the two plots and d that of their treatments. A swap adds dz′ +
zd′ to C, with z = w + d·u′Qu/2 and w = X′Qu, so by Woodbury's identity

    change = (z′Mz d′M²d + d′Md z′M²z − 2(1 + d′Mz) d′M²z) / ((1 + d′Mz)² − d′Md z′Mz).

In the code `dz` stacks d′Mz and d′M²z for every pair of plots, and so do `dd`, `zz` and the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from .tabu import MOST_CANDIDATES, TIE, walk

MOST_JOINT_PLOTS = 100
_REFRESH_STEPS = 100  # the inverse is then found afresh, so that rounding does not build up
_SINGULAR = 1e-7  # a smaller eigenvalue or determinant means a disconnected design
_RIDGE = 1e-3  # lets a disconnected start find its way to a connected design


@dataclass(frozen=True, eq=False)
class Field:
    """Plots in orthogonal blocking factors, whose levels are numbered on from one to the next."""

    v: int
    levels: Array  # plots × factors
    weights: Array  # of each level in the projection: one over its size, negative for an overlap
    group: Array  # plots swap only within their group, such as a replicate
    tenures: tuple[tuple[int, int], ...]  # of the walks, in turn
    most: Array | None = None  # times that each treatment may be in a level of the first factor
    fillers: int = 0  # the last treatments, which take up plots but are not compared

    def compared(self, rows: Array) -> Array:
        """Rows over the treatments, cut down to contrasts among those that are compared."""
        if not self.fillers:
            return rows
        own = rows[:, : -self.fillers]
        return np.asarray(own - own.mean(axis=1, keepdims=True))

    @cached_property
    def pools(self) -> list[Array]:
        """A small design does better if each step looks at all its groups."""
        plots = np.arange(len(self.group))
        if len(plots) <= MOST_JOINT_PLOTS:
            return [plots]
        return [plots[self.group == number] for number in np.unique(self.group)]

    @property
    def step_cost(self) -> float:
        """Roughly the microseconds of a step on a laptop. It depends on the sizes alone."""
        plots = min(len(self.pools[0]), MOST_CANDIDATES)
        levels = min(len(self.weights) / len(self.pools), plots * self.levels.shape[1])
        return 260 + plots**2 * 0.045 + self.v**2 * (0.006 + levels / 10_000) + self.v * plots / 300


class Exchange:
    """A design as a space for `walk`. `treatment` holds that of each plot."""

    swaps = True

    def __init__(self, field: Field, treatment: Array) -> None:
        self._field = field
        self.pools = field.pools
        self.treatment = treatment.copy()
        self._counts = np.zeros((len(field.weights), field.v))
        np.add.at(self._counts, (field.levels, treatment[:, None]), 1)
        self.is_connected = False
        self._refresh()

    def _refresh(self) -> None:
        field = self._field
        counts = self._counts
        matrix = 1 / field.v - (counts.T * field.weights) @ counts
        matrix.flat[:: field.v + 1] += np.bincount(self.treatment)
        self.is_connected = self.is_connected or np.linalg.eigvalsh(matrix)[0] > _SINGULAR
        matrix.flat[:: field.v + 1] += 0 if self.is_connected else _RIDGE
        inverse = np.linalg.inv(matrix)
        own = field.compared(inverse)
        self._powers = np.array([inverse, own @ own.T if field.fillers else inverse @ inverse])

    @property
    def loss(self) -> float:
        if count := self._field.fillers:
            own = self._powers[0, :-count, :-count]
            return float(own.trace() - own.sum() / len(own) + 1)
        return float(self._powers[0].trace())

    def _projection(self, plots: Array) -> tuple[Array, Array, Array]:
        """For the levels that these plots touch: their counts, and the plots' weights on them.

        Last comes u′Qu for each pair, with u their contrast and Q the projection off the blocks.
        """
        levels = self._field.levels[plots]
        touched = np.zeros(len(self._counts), dtype=bool)
        rows = np.arange(len(plots))[:, None]
        touched[levels] = True
        member = np.zeros((len(plots), len(touched)))
        member[rows, levels] = 1
        member = member[:, touched]
        weighted = member * self._field.weights[touched]
        return self._counts[touched], weighted, 2 - distances(weighted @ member.T)

    def changes(self, plots: Array) -> Array:
        held = self.treatment[plots]
        own = np.arange(len(plots))
        counts, weighted, apart = self._projection(plots)
        by_level = counts @ self._powers
        direct = self._powers.take(held, 1).take(held, 2)
        to_levels = weighted @ by_level.take(held, 2)
        # Rows of W = QX are each plot's treatment less its blocks' shares; z = w + d·u′Qu/2.
        wx = direct - to_levels
        ww = wx - to_levels.transpose(0, 2, 1) + weighted @ (by_level @ counts.T) @ weighted.T
        wx -= wx[:, own, own, None]
        dd = distances(direct)
        dw = wx + wx.transpose(0, 2, 1)
        dz = dw + apart / 2 * dd
        zz = distances(ww) + apart / 2 * (dw + dz)
        free = 1 + dz[0]
        determinant = free * free - dd[0] * zz[0]
        change = zz[0] * dd[1] + dd[0] * zz[1] - 2 * free * dz[1]
        allowed = (determinant > _SINGULAR) & (np.abs(change) > TIE)
        allowed &= self._field.group[plots, None] == self._field.group[plots]
        if (most := self._field.most) is not None:
            full = self._counts[self._field.levels[plots, :1], held] >= most[held]
            allowed &= ~(full | full.T)
        return np.divide(change, determinant, out=np.full(change.shape, np.inf), where=allowed)

    def move(self, x: int, y: int, step: int) -> None:
        plots = np.array([x, y])
        levels = self._field.levels
        weights = self._field.weights
        here, there = levels[x], levels[y]
        apart = 2 - (weights[here] + weights[there]) @ (here != there)
        shares = weights[here] @ self._counts[here] - weights[there] @ self._counts[there]
        first, second = self.treatment[plots]
        both = np.zeros((2, self._field.v))
        both[0, second], both[0, first] = 1, -1
        both[1] = (apart / 2 - 1) * both[0] - shares
        self._counts[here] += both[0]
        self._counts[there] -= both[0]
        self.treatment[plots] = second, first
        if not self.is_connected or step % _REFRESH_STEPS == _REFRESH_STEPS - 1:
            return self._refresh()
        once, twice = both @ self._powers
        middle = -np.linalg.inv(np.array([[0, 1], [1, 0]]) + once @ both.T) @ once
        own = self._field.compared(once)
        twice += (own @ own.T) @ middle / 2
        self._powers[0] += once.T @ middle
        self._powers[1] += np.vstack([twice, middle]).T @ np.vstack([middle, twice])


def distances(products: Array) -> Array:
    """From the products of some vectors, the same form in the difference of each pair."""
    own = products.diagonal(0, -2, -1)
    return np.asarray(own[..., :, None] + own[..., None, :] - 2 * products)


class ExchangeRun:
    """Walks from given and random starts. `best` is None until a connected design is found."""

    def __init__(
        self,
        field: Field,
        start: Callable[[], Array],
        work: float,
        random: np.random.Generator,
        given: Sequence[Array] = (),
    ) -> None:
        self._field = field
        self._start = start
        self._random = random
        self._given = list(given)
        self._steps = max(int(work / field.step_cost), 1)
        self._loss = np.inf
        self.best: Array | None = None

    @property
    def efficiency(self) -> float:
        """Against equal replication with no blocks."""
        v = self._field.v
        return float((v - 1) * v / len(self._field.levels) / (self._loss - 1))

    def steps(self) -> Iterator[float]:
        """Yields the share of the work done. The last walk starts from the best so far."""
        walks = max(self._steps // (12 * len(self._field.levels)), len(self._field.tenures))
        walks += len(self._given)
        each = self._steps // walks + 1
        for number in range(walks):
            if self._given:
                start = self._given.pop()
            elif number == walks - 1 and self.best is not None:
                start = self.best
            else:
                start = self._start()
            space = Exchange(self._field, start)
            self._consider(space)
            tenure = self._field.tenures[number % len(self._field.tenures)]
            for step, _ in enumerate(walk(space, each, self._random, tenure)):
                self._consider(space)
                yield (number + step / each) / walks

    def _consider(self, space: Exchange) -> None:
        if space.is_connected and space.loss < self._loss - TIE:
            self.best, self._loss = space.treatment.copy(), space.loss
