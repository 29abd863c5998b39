"""Layouts that are not a line for each block: whole plots and strips outlined, or no units."""

from __future__ import annotations

from math import isqrt
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.factor import Factor, combine
from ..core.phrases import listed
from ..designs.books.nesting import line_of
from ..designs.layout import Layout
from ..designs.units import Unit
from .tools.grids import frame_grid, label_grid, tiles, treatment_colours
from .tools.live import Mark, cell_box, set_marks, treatment_key
from .tools.marks import INK, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CELLS, _MOST_LINES = 20_000, 100  # past these, the outlines would hide the plots
_FEWEST_ACROSS = 5  # so that the lines of a small trial start at plots 1, 6 and 11
_BLOCK_LINE, _UNIT_LINE = 2.6, 1.0  # in points


def has_large_units(layout: Layout) -> bool:
    """Whether some factor was applied to more than a plot."""
    return any(unit is not layout.plot_unit for unit in layout.randomized_units)


def unit_layout(layout: Layout, ax: Axes) -> bool:
    """Draws it, unless it is too large."""
    line = line_of(layout.units)
    assert line is not None
    if line.factor.width > _MOST_LINES or line.factor.width * max(line.factor.counts) > _MOST_CELLS:
        return False
    plots = _plots_in_lines(layout, line)
    inner = [name for name in layout.roles.treatment if name not in line.applied]
    shown = combine([layout.columns[name] for name in inner or layout.roles.treatment])
    named = combine([layout.columns[name] for name in line.applied or line.columns[-1:]])
    title = f"Layout of {plain(shown.name)}"
    if blocks := [plain(factor.name) for factor in layout.blocking]:
        title += f"; heavy lines bound each {listed(blocks)}"
    _fill(ax, plots, shown, pd.Index(named.labels[plots[:, 0]], name=named.name), title)
    for unit in layout.units:
        _outline(ax, _of(plots, unit.factor), _UNIT_LINE if unit.kind == "error" else _BLOCK_LINE)
    labels = layout.treatment.labels.astype(str)
    marks = (
        Mark(cell_box(x, y), labels[plot], [treatment_key(labels[plot])])
        for (y, x), plot in np.ndenumerate(plots)
        if plot >= 0
    )
    set_marks(ax, marks, plots.size)
    return True


def plots_in_order(layout: Layout, ax: Axes) -> None:
    """A book with no blocks has only the order of its plots to show."""
    across = max(_FEWEST_ACROSS, isqrt(layout.plots))
    plots = np.pad(np.arange(layout.plots), (0, -layout.plots % across), constant_values=-1)
    plots = plots.reshape(-1, across)
    down = pd.Index(plots[:, 0] + 1, name="first plot")
    _fill(ax, plots, layout.treatment, down, f"Layout of {plain(layout.treatment.name)}")


def _plots_in_lines(layout: Layout, line: Unit) -> Array:
    """The plot in each cell, or −1. Units come in the table's order, their plots together."""
    along = np.arange(layout.plots) if layout.places is None else layout.places
    keys = []
    for unit in layout.units:
        if unit is line or line.lies_in(unit):
            keys.append(unit.factor.first_rows[unit.factor.codes])
    for unit in layout.units:
        keys.append(pd.Series(along).groupby(unit.factor.codes).transform("min").to_numpy())
    order = np.lexsort([along, *reversed(keys)])
    down = pd.factorize(line.factor.codes[order])[0]
    across = pd.Series(down).groupby(down).cumcount().to_numpy()
    plots = np.full((down.max() + 1, across.max() + 1), -1)
    plots[down, across] = order
    return plots


def _of(plots: Array, factor: Factor) -> Array:
    return np.where(plots < 0, -1, factor.codes[plots])


def _fill(ax: Axes, plots: Array, shown: Factor, down: pd.Index, title: str) -> None:
    """With names where they fit; otherwise a plot gives its name when it is pointed at."""
    codes = _of(plots, shown)
    if not label_grid(ax, codes, list(map(str, shown.levels)), down, title):
        tiles(ax, np.vstack([treatment_colours(shown.width), np.zeros(4)])[codes])
        frame_grid(ax, down, pd.Index([]), title)


def _outline(ax: Axes, units: Array, width: float) -> None:
    """A line wherever two neighbouring cells lie in different units."""
    padded = np.pad(units, 1, constant_values=-1)
    style: dict[str, Any] = {
        "color": INK,
        "linewidth": width,
        "clip_on": False,
        "capstyle": "projecting",
    }
    y, x = np.nonzero(np.diff(padded[:, 1:-1], axis=0))
    ax.hlines(y - 0.5, x - 0.5, x + 0.5, **style)
    y, x = np.nonzero(np.diff(padded[1:-1], axis=1))
    ax.vlines(x - 0.5, y - 0.5, y + 0.5, **style)
