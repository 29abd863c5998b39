"""The walk that every search takes: the best move each time, but not one just made."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from ...core.arrays import Array

MOST_CANDIDATES = 160  # the items that one step looks at
TIE = 1e-9  # losses this close are equal


class Space(Protocol):
    """Items, such as plots, whose moves are all scored at once."""

    pools: list[Array]  # each step looks at the items of one pool
    swaps: bool  # whether a move exchanges two items, or changes one

    @property
    def loss(self) -> float: ...

    def changes(self, items: Array, /) -> Array:
        """The change in the loss, for each item (row) and move; infinite if not allowed."""

    def move(self, item: int, other: int, step: int, /) -> None:
        """`other` is the second item of a swap, and otherwise the number of the move."""


def walk(
    space: Space, steps: int, random: np.random.Generator, tenure: tuple[int, int] = (2, 7)
) -> Iterator[None]:
    """Yields after each step. What has moved rests for a number of turns within `tenure`."""
    frozen_until = np.zeros(sum(map(len, space.pools)))
    record = space.loss
    for step in range(steps):
        # A seeded order and rounded scores let the seed, not the last bit, settle ties.
        items = random.permutation(space.pools[step % len(space.pools)])[:MOST_CANDIDATES]
        change = space.changes(items)
        if change.min() > record - space.loss - TIE:  # a move that sets a record is never barred
            frozen = frozen_until[items] > step
            change[frozen] = np.inf
            if space.swaps:
                change[:, frozen] = np.inf
        least = change.min()
        if least < np.inf:
            row, column = divmod(int(np.argmax(change < least + TIE)), change.shape[1])
            moved = items[[row, column] if space.swaps else [row]]
            space.move(moved[0], moved[1] if space.swaps else column, step)
            frozen_until[moved] = step + len(space.pools) * random.integers(*tenure, len(moved))
            record = min(record, space.loss)
        yield
