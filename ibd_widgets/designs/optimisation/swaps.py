"""Swaps of two plots' treatments in an equally replicated block design, all scored at once.

A design and its dual share their efficiency factors, so the work is done on the smaller side: the
"columns". The other side are the "rows". With M = I − the scaled concurrences of the columns, a
swap changes M by du′ + ud′, and the change in tr M⁻¹ needs only forms in M⁻¹ and M⁻².

Here d is the contrast of the two columns, and u the difference between what else their rows hold.
In the code `du` stacks d′M⁻¹u and d′M⁻²u for every pair of plots, and so do `dd` and `uu`.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from .frame import Frame
from .tabu import MOST_CANDIDATES, TIE

_REFRESH_STEPS = 100  # the inverse is then found afresh, so that rounding does not build up
_LARGEST_DIRECT = 40  # a matrix up to this order is inverted afresh at every step
_LARGEST_UNEQUAL_DUAL = 600
_SINGULAR = 1e-7  # a smaller determinant means that the swap disconnects the design


def uses_dual(frame: Frame) -> bool:
    return frame.b <= frame.v or (not frame.has_equal_blocks and frame.b <= _LARGEST_UNEQUAL_DUAL)


def step_cost(frame: Frame) -> float:
    """Roughly the microseconds of a step on a laptop. It depends on the sizes alone."""
    order = frame.b if uses_dual(frame) else frame.v
    plots = min(frame.v * (1 if frame.resolvable else frame.r), MOST_CANDIDATES)
    return 130 + plots**2 * (0.009 + order / 3000) + order * (plots / 60 + order / 90)


class SwapSearch:
    """A design as a space for `walk`. `treatment` holds that of each plot."""

    swaps = True

    def __init__(self, frame: Frame, treatment: Array) -> None:
        self._frame = frame
        self._dual = uses_dual(frame)
        self.treatment = treatment.copy()
        replications = np.full(frame.v, frame.r)
        sides = (replications, frame.sizes) if self._dual else (frame.sizes, replications)
        self._row_counts: Array = sides[0]
        self._scale = sides[1] ** -0.5
        held = frame.incidence(treatment).astype(np.int8).toarray()
        self._held = held if self._dual else held.T.copy()
        # Plots can swap within a pool. Their rows must weigh the same for the change to be rank 2.
        replicate = np.arange(len(treatment)) // frame.v if frame.resolvable else 0
        pool = replicate * (frame.v + 1) + self._row_counts[self._sides()[0]]
        self.pools = [np.flatnonzero(pool == number) for number in np.unique(pool)]
        self._refresh()

    def _sides(self) -> tuple[Array, Array]:
        block = self._frame.block
        return (self.treatment, block) if self._dual else (block, self.treatment)

    def _refresh(self) -> None:
        scaled = self._held * self._scale / np.sqrt(self._row_counts)[:, None]
        root = 1 / self._scale
        matrix = np.outer(root, root / len(self.treatment)) - scaled.T @ scaled
        matrix.flat[:: len(matrix) + 1] += 1
        inverse = np.linalg.inv(matrix)
        self._powers = np.array([inverse, inverse @ inverse])

    @property
    def efficiency(self) -> float:
        v = self._frame.v
        inverse = self._powers[0]
        return float((v - 1) / (inverse.trace() - len(inverse) + v - 1))

    def _changes(self, rows: Array, columns: Array) -> Array:
        """The change in tr M⁻¹ for each pair of these plots, infinite if it is not allowed."""
        count = len(rows)
        own = np.arange(len(rows))
        held = self._held[rows]
        scale = self._scale[columns]
        others = held * (self._scale / self._row_counts[rows[0]])
        others[own, columns] = 0
        reach = others @ self._powers
        # Each form in d = e(y) − e(x) and u = w(x) − w(y) is a matrix plus a row and a column.
        dd = self._powers.take(columns, 1).take(columns, 2)
        dd *= scale[:, None] * scale
        uu = reach @ others.T
        du = reach.take(columns, 2)
        du *= scale
        for form in (dd, uu):
            half = form[:, own, own] / 2
            np.subtract(half[:, :, None], form, out=form)
            form += half[:, None]
        du -= du[:, own, own, None]
        du += du.transpose(0, 2, 1).copy()
        # dd and uu now hold half their forms.
        free = 1 - du[0]
        determinant = free * free - 4 * dd[0] * uu[0]
        change = 2 * free * du[1] + 4 * (dd[0] * uu[1] + dd[1] * uu[0])
        clash = held.take(columns, 1) > 0
        determinant[clash | clash.T] = 0
        allowed = determinant > _SINGULAR
        return np.divide(change, determinant, out=np.full((count, count), np.inf), where=allowed)

    def move(self, x: int, y: int, step: int) -> None:
        rows, columns = self._sides()
        (i, j), (p, q) = rows[[x, y]], columns[[x, y]]
        self._held[i, p] = self._held[j, q] = 0
        both = np.zeros((2, len(self._scale)))
        both[0, q], both[0, p] = 1, -1
        both[1] = (self._held[i] - self._held[j]) / self._row_counts[i]
        self._held[i, q] = self._held[j, p] = 1
        self.treatment[[x, y]] = self.treatment[[y, x]]
        if step % _REFRESH_STEPS == _REFRESH_STEPS - 1 or len(self._scale) <= _LARGEST_DIRECT:
            return self._refresh()
        both *= self._scale
        once, twice = both @ self._powers
        middle = np.linalg.inv(np.array([[0, 1], [1, 0]]) - once @ both.T) @ once
        twice += (once @ once.T) @ middle / 2
        self._powers[0] += once.T @ middle
        self._powers[1] += np.vstack([twice, middle]).T @ np.vstack([middle, twice])

    @property
    def loss(self) -> float:
        return float(self._powers[0].trace())

    def changes(self, plots: Array) -> Array:
        rows, columns = self._sides()
        change = self._changes(rows[plots], columns[plots])
        change[np.abs(change) < TIE] = np.inf  # a mere relabelling
        return change
