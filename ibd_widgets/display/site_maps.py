"""A map for each site of a series, side by side in one grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.arrays import Array, ceil_div
from ..core.factor import Factor
from ..designs.layout import Layout
from .tools.grids import Cell
from .tools.marks import fitted, plain
from .tools.room import FONT_SIZE, LINE, WIDTH, place

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SITES, _MOST_ACROSS = 60, 4
_BETWEEN = 2  # empty columns, so more than between replicates
_TALLEST, _HEADING, _NARROWEST_CELL = 290, 16, 17  # in points


@dataclass(frozen=True)
class SiteMaps:
    """Where each plot goes in one grid that holds a map of every site."""

    x: Array  # the cell of each plot
    y: Array
    shape: tuple[int, int]
    cell: Cell
    headings: list[tuple[int, int, str]]  # each at the first cell of its map
    key: str  # words that say what a row or a stack is

    def frame(self, ax: Axes, title: str) -> None:
        for x, y, heading in self.headings:
            above = y - 0.5 - 2 / self.cell[1]
            ax.text(x - 0.5, above, heading, va="bottom", fontsize=FONT_SIZE)
        ax.set(xticks=[], yticks=[], xlabel=self.key)
        ax.set_title(title, loc="left")
        place(ax, self.shape[0] * self.cell[1], 2, 2, 18, top=20 + _HEADING)


def site_maps(
    layout: Layout, block: Factor, across: pd.Index | None, places: Array
) -> SiteMaps | None:
    """From the places on one map of all the blocks. None if there are no sites, or too many."""
    site = layout.site
    if site is None or not 1 < site.width <= _MOST_SITES:
        return None
    y, x = _within(site, block.codes), places if across is None else _within(site, places)
    key = "" if block is site else f"each row is one {plain(block.name, 14)}"
    replicate = layout.replicate
    is_a_stripe = across is None and y.max() > 3 * x.max()
    if is_a_stripe and replicate is not None and block.lies_in(replicate):
        x = x + _within(site, replicate.codes) * (x.max() + 2)
        y = _within(replicate, block.codes)
        key = f"each stack is one {plain(replicate.name, 12)}; {key}"
    rows, columns = int(y.max()) + 1, int(x.max()) + 1
    abreast = int(
        np.clip(WIDTH // ((columns + _BETWEEN) * _NARROWEST_CELL), 1, min(site.width, _MOST_ACROSS))
    )
    bands = ceil_div(site.width, abreast)
    abreast = ceil_div(site.width, bands)
    height = float(np.clip((_TALLEST / bands - _HEADING) / rows, 2, 1.5 * LINE))
    step_x, step_y = columns + _BETWEEN, rows + int(np.ceil(_HEADING / height))
    shape = (bands - 1) * step_y + rows, abreast * step_x - _BETWEEN
    cell = (WIDTH - 4) / shape[1], height
    band, column = np.divmod(np.arange(site.width), abreast)
    left, top = column * step_x, band * step_y
    names = (fitted(f"{site.name} {level}", columns * cell[0]) for level in site.levels)
    headings = list(zip(left, top, names, strict=True))
    return SiteMaps(left[site.codes] + x, top[site.codes] + y, shape, cell, headings, key)


def _within(unit: Factor, codes: Array) -> Array:
    """The codes, numbered afresh from 0 in each unit."""
    return np.asarray(pd.Series(codes).groupby(unit.codes).rank(method="dense"), dtype=np.intp) - 1
