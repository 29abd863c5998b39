"""The plots themselves: where they lie, and what was measured on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.fit import Fit
from ..core.arrays import Array
from ..core.errors import TooLarge
from ..core.factor import Factor, cross, encode
from ..core.phrases import colour_range
from ..core.result import facts_of
from ..designs.layout import Layout, coded_layout, has_labels, places_in_blocks
from .design import plot_places
from .site_maps import site_maps
from .tools.digits import number, rounded, shared_decimals
from .tools.grids import MOST_WRITTEN, Cell, cell_names, frame_grid, tiles, write_cells
from .tools.intervals import MOST_VECTOR_POINTS
from .tools.live import Mark, cell_box, row_key, set_marks, treatment_key
from .tools.marks import AMOUNTS, BLUE, GREY, SIGNS, colour_map, label_columns, plain
from .tools.room import HEIGHT, LINE, resize, widest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SET_ASIDE = "set aside"
_MOST_CELLS = 2_000_000
_MOST_TREATMENT_ROWS, _MOST_BLOCK_COLUMNS = 16, 300  # of a map with a row for each treatment
_MOST_TALL_ROWS = 12  # that can each have two lines of text
_MOST_FIELD_ROWS = 30  # more are tasters or animals, and would make a barcode
_LIGHTEST = 0.08  # so that the lowest value is not taken for an empty cell
_DARKEST = 0.7  # of the colour scale, so that black type can be read on every cell


@dataclass(frozen=True)
class _Grid:
    """The cell of each plot."""

    x: Array
    y: Array
    shape: tuple[int, int]
    cell: Cell
    names_rows: bool = False  # whether a row's label already gives the treatment


@dataclass(frozen=True)
class _Plots:
    """Every row that has its labels, whether or not it has a response."""

    layout: Layout
    rows: Array  # their positions in the table
    values: Array
    name: str
    coordinates: tuple[Factor, ...]  # none if the table does not say where the plots lay

    def marks(self, fit: Fit, boxes: Iterator[tuple[float, float, float, float]]) -> Iterator[Mark]:
        index = facts_of(fit).all_rows.index
        labels = self.layout.treatment.labels
        for row, label, value, box in zip(self.rows, labels, self.values, boxes, strict=True):
            if np.isfinite(box).all():
                said = "not analysed" if np.isnan(value) else f"{self.name} {number(value)}"
                tip = f"Row {index[row]}: {self.layout.treatment.name} {label}, {said}"
                yield Mark(box, tip, [row_key(row), treatment_key(label)], action=SET_ASIDE)


def _plots(fit: Fit, analysed: Array, name: str) -> _Plots:
    facts = facts_of(fit)
    rows = np.flatnonzero(facts.present | has_labels(facts.all_rows, facts.roles))
    is_placed = facts.all_rows[list(facts.coordinates)].notna().all(axis=1).to_numpy()
    rows = rows[is_placed[rows]]
    data = facts.all_rows.iloc[rows]
    values = np.full(len(facts.present), np.nan)
    values[facts.present] = analysed
    layout = coded_layout(data, facts.roles.of_the_plots)
    layout = replace(layout, places=places_in_blocks(data, layout))
    coordinates = tuple(encode(data[name]) for name in facts.coordinates)
    if coordinates and cross([layout.site or coordinates[0], *coordinates], "").width < len(rows):
        coordinates = ()  # several rows would share a cell
    return _Plots(layout, rows, values[rows], name, coordinates)


def response_map(fit: Fit, ax: Axes) -> None:
    model = facts_of(fit).model
    plots = _plots(fit, model.observed.shown, model.name)
    low, high = model.observed.shown.min(), model.observed.shown.max()
    shades = (plots.values - low) / (high - low) if high > low else 0.5 + 0 * plots.values
    title = f"{plain(model.name)}: {colour_range(number(low), number(high))}"
    if model.observed.family == "ranks":  # dark is ahead, as it is for an amount
        shades = 1 - shades
        key = colour_range(number(low), number(high), ("dark", "light"))
        title = f"{plain(model.name)}: {key}"
        if "rank" not in model.name.lower():
            title = f"{plain(model.name)}: rank {key}"
    grid = None if plots.coordinates else _by_treatment(ax, plots.layout, title)
    grid = grid or _in_the_field(ax, plots, title)
    _fill(
        ax, fit, plots, grid, colour_map(AMOUNTS)(np.interp(shades, (0, 1), (_LIGHTEST, _DARKEST)))
    )


def residual_map(fit: Fit, ax: Axes) -> None:
    """Always as the plots lie, since it is looked at for patches and trends."""
    model = facts_of(fit).model
    signed_plots(fit, ax, model.residuals * (model.error.ss > 0), "residual", "Residuals")


def signed_plots(fit: Fit, ax: Axes, values: Array, name: str, title: str, blue: int = -1) -> None:
    """A map of what each analysed plot gained or lost. `blue` is the sign that has that colour."""
    top = float(np.abs(values).max())
    plots = _plots(fit, values, name)
    shades = ("blue", "red") if blue < 0 else ("red", "blue")
    title += ": " + colour_range(f"−{number(top)}", f"+{number(top)}", shades)
    colours = colour_map(SIGNS)((1 - blue * _DARKEST * plots.values / (top or 1)) / 2)
    _fill(ax, fit, plots, _in_the_field(ax, plots, title), colours)


def _by_treatment(ax: Axes, layout: Layout, title: str) -> _Grid | None:
    """Treatments down and blocks across, for a few treatments that have no rows and columns."""
    treatment = layout.treatment
    block = layout.first_block
    is_a_field = len(layout.blocks) > 1 and not layout.is_served and block.width <= _MOST_FIELD_ROWS
    if not layout.blocking or layout.site is not None or is_a_field:
        return None
    if treatment.width > _MOST_TREATMENT_ROWS or block.width > _MOST_BLOCK_COLUMNS:
        return None
    if layout.incidence.max() > 1:
        return None
    down, across = treatment.levels.rename(treatment.name), block.levels.rename(block.name)
    cell = frame_grid(ax, down, across, title)
    return _Grid(block.codes, treatment.codes, (len(down), len(across)), cell, names_rows=True)


def _in_the_field(ax: Axes, plots: _Plots, title: str) -> _Grid:
    layout = plots.layout
    block, across, places = plot_places(layout)
    if plots.coordinates:
        block, other = plots.coordinates
        across, places = other.levels.rename(other.name), other.codes
    if (maps := site_maps(layout, block, across, places)) is not None:
        maps.frame(ax, title)
        return _Grid(maps.x, maps.y, maps.shape, maps.cell)
    shape = block.width, int(places.max()) + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise TooLarge(
            f"A map of {shape[0]:,} blocks of up to {shape[1]:,} plots is past the limit of "
            f"{_MOST_CELLS:,} cells."
        )
    if across is None:
        name = (
            f"place within the {layout.nouns.block}"
            if layout.blocks
            else "in the order of the table"
        )
        across = pd.RangeIndex(1, shape[1] + 1, name=name)
    is_too_narrow_for_names = plots.coordinates and shape[1] > _MOST_TALL_ROWS
    lines = 2 if shape[0] <= _MOST_TALL_ROWS and not is_too_narrow_for_names else 1
    cell = frame_grid(ax, block.levels.rename(block.name), across, title, lines)
    return _Grid(places, block.codes, shape, cell, names_rows=block is layout.treatment)


def _fill(ax: Axes, fit: Fit, plots: _Plots, grid: _Grid, colours: Array) -> None:
    picture = np.zeros((*grid.shape, 4))
    lost = np.isnan(plots.values)
    picture[grid.y, grid.x] = colours
    tiles(ax, picture)
    ax.scatter(grid.x[lost], grid.y[lost], marker="x", color=GREY, s=18)
    if len(lost) <= MOST_WRITTEN:
        texts = np.full(grid.shape, "", dtype=object)
        for wording in _wordings(plots, grid):
            texts[grid.y, grid.x] = np.where(lost, "", np.array(wording, dtype=object))
            if write_cells(ax, texts, grid.cell):
                break
    set_marks(ax, plots.marks(fit, map(cell_box, grid.x, grid.y)), len(lost))


def _wordings(plots: _Plots, grid: _Grid) -> Iterator[list[str]]:
    """What the cells could say, from the fullest down."""
    values = _value_texts(plots.values, steps=40)
    treatment = plots.layout.treatment
    if not grid.names_rows:
        # A bare number would be taken for a value.
        labels = [f"#{name}" if str(name).isdecimal() else name for name in treatment.levels]
        for joiner, room in (("\n", grid.cell[0]), (": ", grid.cell[0] - widest(values))):
            if names := cell_names(labels, room):
                pairs = zip(treatment.codes, values, strict=True)
                yield [f"{names[code]}{joiner}{value}" for code, value in pairs]
    yield values
    yield _value_texts(plots.values, steps=3)


def _value_texts(values: Array, steps: int) -> list[str]:
    """As they were recorded, but with only the digits that so many steps of their range need."""
    known = values[np.isfinite(values)]
    most = shared_decimals(np.array([np.ptp(known) / steps]))
    if most is None:
        return [number(value) for value in values]
    decimals = next((n for n in range(most) if (known.round(n) == known).all()), most)
    return [rounded(value, decimals) for value in values]


def points_by_block(fit: Fit, ax: Axes) -> None:
    model = facts_of(fit).model
    plots = _plots(fit, model.observed.shown, model.name)
    block = plots.layout.lanes.factor
    many = len(plots.values) > MOST_VECTOR_POINTS
    ax.plot(
        block.codes,
        plots.values,
        "o",
        color=BLUE,
        alpha=0.7,
        markersize=2 if many else 4,
        rasterized=many,
    )
    resize(ax, HEIGHT - LINE + label_columns(ax, list(block.levels)))
    ax.set(xlabel=plain(block.name), ylabel=plain(model.name), xlim=(-0.6, block.width - 0.4))
    ax.set_title(f"The {plots.layout.nouns.plots} of each {plain(block.name)}", loc="left")
    wide, tall = max(block.width / 80, 0.06), np.ptp(ax.get_ylim()) / 50
    boxes = (
        (x - wide, y - tall, x + wide, y + tall)
        for x, y in zip(block.codes, plots.values, strict=True)
    )
    set_marks(ax, plots.marks(fit, boxes), len(plots.values))
