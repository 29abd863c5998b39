"""Starting designs with a cyclic symmetry: cyclic designs, α-designs and their relatives.

Such a design is a small base design whose plots each carry a shift mod s. Its information matrix
splits into one small matrix for each character, so many designs and all their moves are cheap.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd

import numpy as np

from ...core.arrays import Array
from .frame import Frame
from .swaps import SwapSearch
from .tabu import walk

_MOST_MOVES = 400_000
_LARGEST_MATRIX = 15  # the order of the matrix that each step inverts for each character
_TIE = 1e-8


def symmetry_orders(frame: Frame) -> list[int]:
    """The orders worth trying, largest first."""
    if not frame.has_equal_blocks:
        return []
    common = gcd(frame.v, frame.b // frame.r if frame.resolvable else frame.b)
    orders = [s for s in range(common, 2, -1) if common % s == 0]
    return [
        s
        for s in orders
        if frame.v * frame.r * s / 2 <= _MOST_MOVES and _order(frame, s) <= _LARGEST_MATRIX
    ]


def _order(frame: Frame, s: int) -> int:
    """The order of the matrix of each character."""
    return min(frame.v, frame.b) // s


class CyclicSearch:
    """Several tabu searches over the shifts, run side by side."""

    def __init__(self, frame: Frame, s: int, random: np.random.Generator) -> None:
        self._frame = frame
        self._s = s
        self._random = random
        plots = frame.v * frame.r // s
        self._base = _base_treatments(frame, s, random)
        sides = self._base, frame.block[:plots]
        self._rows, self._columns = sides if frame.b <= frame.v else sides[::-1]
        characters = np.arange(1, s // 2 + 1)
        self._weights = np.where(2 * characters == s, 1.0, 2.0)  # conjugates count twice
        self._roots = np.exp(2j * np.pi * np.outer(np.arange(s), characters) / s)
        moves = plots * self._roots.size
        chains = int(np.clip(12_000 // moves, 1, 16))
        self._shifts = random.integers(s, size=(chains, plots))
        self._shape = self._rows.max() + 1, self._columns.max() + 1
        self._cells = np.eye(np.prod(self._shape))[self._rows * self._shape[1] + self._columns]
        small = chains * len(characters) * (2 + self._shape[1] ** 2 / 6 + plots / 8)
        self.step_cost = 130 + 0.022 * chains * moves + small

    def _score(self) -> tuple[Array, Array]:
        """Σ 1/e over the efficiency factors of each chain, and its change for each new shift.

        Shifting one plot changes a character's matrix along two vectors: one that marks the plot's
        column (e in the names below), and the rest of its row (w). `g_ew` is their form in the
        inverse of that matrix and `h_ew` in its square, and the other names follow suit.
        """
        size = self._frame.r * self._frame.k
        rows = self._rows
        columns = self._columns
        plots = np.arange(len(self._rows))
        turns = self._roots[self._shifts].transpose(0, 2, 1)
        held = (turns @ self._cells).reshape(*turns.shape[:2], *self._shape)
        # The small ridge keeps disconnected designs finite, and very poor.
        matrix = (1 + 1e-6) * np.eye(self._shape[1]) - held.swapaxes(2, 3) @ held.conj() / size
        inverse = np.linalg.inv(matrix)
        others = held[:, :, rows]
        others[:, :, plots, columns] -= turns
        once = others @ inverse.swapaxes(2, 3)
        twice = once @ inverse.swapaxes(2, 3)
        g_ee = inverse[:, :, columns, columns].real
        h_ee = _norms(inverse)[:, :, columns]
        g_ew, h_ew = once[:, :, plots, columns], twice[:, :, plots, columns]
        g_ww, h_ww = (others.conj() * once).real.sum(axis=3), _norms(once)
        delta = (self._roots.T[:, None] - turns[..., None]) / size
        squared = delta.real**2 + delta.imag**2
        mixed = g_ww * h_ee + g_ee * h_ww - 2 * (g_ew * h_ew.conj()).real
        change = 2 * (delta * h_ew.conj()[..., None]).real + squared * mixed[..., None]
        determinant = 1 - 2 * (delta * g_ew.conj()[..., None]).real
        determinant += squared * (np.abs(g_ew) ** 2 - g_ee * g_ww)[..., None]
        change /= np.maximum(determinant, 1e-12)
        traces = np.trace(inverse, axis1=2, axis2=3).real
        return traces @ self._weights, np.einsum("c,acps->aps", self._weights, change)

    def walk(self, steps: int) -> Iterator[None]:
        """Afterwards `best` holds the treatments of the best design met."""
        random = self._random
        chains, plots = self._shifts.shape
        every = np.arange(chains)
        frozen_until = np.zeros((chains, plots))
        record = np.inf
        for step in range(steps):
            scores, change = self._score()
            if scores.min() < record - _TIE:
                record = scores.min()
                leader = np.argmax(scores < scores.min() + _TIE)
                self.best = self._develop(self._shifts[leader])
            change[np.abs(change) < _TIE] = np.inf
            barred = (frozen_until > step)[:, :, None]
            change[barred & (change > (record - scores - _TIE)[:, None, None])] = np.inf
            change += 1e-7 * random.random(change.shape)
            plot, shift = np.divmod(change.reshape(chains, -1).argmin(axis=1), self._s)
            self._shifts[every, plot] = shift
            frozen_until[every, plot] = step + 2 + random.integers(1 + plots // 3, size=chains)
            yield

    def _develop(self, shifts: Array) -> Array:
        s = self._s
        k = self._frame.k
        turned = (shifts.reshape(-1, 1, k) + np.arange(s)[:, None]) % s
        return np.asarray((self._base.reshape(-1, 1, k) * s + turned).ravel())


def _norms(rows: Array) -> Array:
    return np.asarray((rows.real**2 + rows.imag**2).sum(axis=-1))


def _base_treatments(frame: Frame, s: int, random: np.random.Generator) -> Array:
    """The base design: an efficient one if its blocks are incomplete, and else an even spread."""
    v = frame.v // s
    if frame.k >= v:
        return np.arange(v * frame.r) % v
    base = Frame(v, frame.k, frame.r, frame.resolvable)
    search = SwapSearch(base, base.start(random))
    steps = walk(search, 40, random)
    walked = ((round(search.efficiency, 9), search.treatment.tolist()) for _ in steps)
    return np.array(max(walked)[1])
