"""The plots themselves: where they lie, and what was measured on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.fit import Fit
from ..core.arrays import Array
from ..core.errors import TooLarge
from ..core.result import facts_of
from ..designs.layout import Layout, has_labels, places_in_blocks, read_layout
from .design import plot_places
from .tools.digits import number
from .tools.grids import tiles
from .tools.intervals import MOST_VECTOR_POINTS
from .tools.live import Mark, cell_box, row_key, set_marks, treatment_key
from .tools.marks import AMOUNTS, BLUE, GREY, SIGNS, colour_map, label_axis, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SET_ASIDE = "set aside"
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class _Plots:
    """Every row that has its labels, whether or not it has a response."""

    layout: Layout
    rows: Array  # their positions in the table
    values: Array
    name: str

    def marks(self, fit: Fit, boxes: Iterator[tuple[float, float, float, float]]) -> Iterator[Mark]:
        index, labels = facts_of(fit).all_rows.index, self.layout.treatment.labels
        for row, label, value, box in zip(self.rows, labels, self.values, boxes, strict=True):
            if np.isfinite(box).all():
                said = "not analysed" if np.isnan(value) else f"{self.name} {number(value)}"
                tip = f"Row {index[row]}: {self.layout.treatment.name} {label}, {said}"
                yield Mark(box, tip, [row_key(row), treatment_key(label)], action=SET_ASIDE)


def _plots(fit: Fit, analysed: Array, name: str) -> _Plots:
    facts = facts_of(fit)
    rows = np.flatnonzero(facts.present | has_labels(facts.all_rows, facts.roles))
    data, values = facts.all_rows.iloc[rows], np.full(len(facts.present), np.nan)
    values[facts.present] = analysed
    layout = read_layout(data, facts.roles.of_the_plots)
    layout = replace(layout, places=places_in_blocks(data, layout))
    return _Plots(layout, rows, values[rows], name)


def response_map(fit: Fit, ax: Axes) -> None:
    model = facts_of(fit).model
    low, high = model.observed.shown.min(), model.observed.shown.max()
    title = f"{plain(model.name)}: {number(low)} (light) to {number(high)} (dark)"
    _map(ax, fit, _plots(fit, model.observed.shown, model.name), (low, high), AMOUNTS, title)


def residual_map(fit: Fit, ax: Axes) -> None:
    model = facts_of(fit).model
    residuals = model.residuals * (model.error.ss > 0)
    top = float(np.abs(residuals).max())
    title = f"Residuals: −{number(top)} (blue) to +{number(top)} (red)"
    _map(ax, fit, _plots(fit, residuals, "residual"), (-top, top), SIGNS, title)


def _map(
    ax: Axes,
    fit: Fit,
    plots: _Plots,
    ends: tuple[float, float],
    colours: tuple[str, ...],
    title: str,
) -> None:
    block, across, places = plot_places(plots.layout)
    shape = block.width, int(places.max()) + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise TooLarge(
            f"A map of {shape[0]:,} blocks of up to {shape[1]:,} plots is past the limit of "
            f"{_MOST_CELLS:,} cells."
        )
    grid = np.full(shape, np.nan)
    grid[block.codes, places] = (
        (plots.values - ends[0]) / (ends[1] - ends[0])
        if ends[1] > ends[0]
        else 0.5 + 0 * plots.values
    )
    tiles(ax, colour_map(colours)(grid))
    lost = np.isnan(plots.values)
    ax.scatter(places[lost], block.codes[lost], marker="x", color=GREY, s=18)
    label_axis(ax, "y", block.levels)
    label_axis(ax, "x", range(1, shape[1] + 1) if across is None else across)
    place = "place in the block" if plots.layout.blocks else "in the order of the table"
    ax.set(
        ylabel=plain(block.name),
        xlabel=place if across is None else plain(across.name),
    )
    ax.set_title(title, loc="left")
    set_marks(ax, plots.marks(fit, map(cell_box, places, block.codes)), len(places))


def points_by_block(fit: Fit, ax: Axes) -> None:
    model = facts_of(fit).model
    plots = _plots(fit, model.observed.shown, model.name)
    block, many = plots.layout.lanes.factor, len(plots.values) > MOST_VECTOR_POINTS
    ax.plot(
        block.codes,
        plots.values,
        "o",
        color=BLUE,
        alpha=0.7,
        markersize=2 if many else 4,
        rasterized=many,
    )
    label_axis(ax, "x", block.levels)
    ax.set(xlabel=plain(block.name), ylabel=plain(model.name), xlim=(-0.6, block.width - 0.4))
    ax.set_title(
        f"The plots of each {'block' if plots.layout.blocks else plain(block.name)}", loc="left"
    )
    wide, tall = max(block.width / 80, 0.06), np.ptp(ax.get_ylim()) / 50
    boxes = (
        (x - wide, y - tall, x + wide, y + tall)
        for x, y in zip(block.codes, plots.values, strict=True)
    )
    set_marks(ax, plots.marks(fit, boxes), len(plots.values))
