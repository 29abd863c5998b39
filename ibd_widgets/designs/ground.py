"""A rectangular field: the walk along its rows, and plots laid on it unit by unit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array

MAX_WIDTH = 1000


def there_and_back(count: int, width: int) -> tuple[Array, Array]:
    """The row and the column of each step, from 0. Each step lies next to the one before.

    >>> [each.tolist() for each in there_and_back(5, 3)]
    [[0, 0, 0, 1, 1], [0, 1, 2, 2, 1]]
    """
    row, along = np.divmod(np.arange(count), width)
    return row, np.where(row % 2, width - 1 - along, along)


@dataclass(frozen=True, eq=False)
class Pieces:
    """Plots in rectangles of one shape, which follow one another there and back."""

    piece: Array  # of each plot, numbered from 0 in the order of the book
    row: Array  # within its piece
    column: Array

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.row.max()) + 1, int(self.column.max()) + 1

    def places(self, width: int) -> tuple[Array, Array]:
        rows, columns = self.shape
        band, along = there_and_back(int(self.piece.max()) + 1, width // columns)
        return band[self.piece] * rows + self.row, along[self.piece] * columns + self.column

    def length(self, width: int) -> int:
        """The rows of the field that they take."""
        return int(self.places(width)[0].max()) + 1


def whole_plot_shapes(unit: Array) -> Iterator[Pieces]:
    """Each rectangle that the units could be, from the widest. They are equal, and in order."""
    size = int(np.bincount(unit).max())
    within = np.arange(len(unit)) - np.searchsorted(unit, unit)
    for columns in range(size, 0, -1):
        if size % columns == 0:
            row, column = there_and_back(size, columns)
            yield Pieces(unit, row[within], column[within])
