"""Finding the two columns of coordinates, and making the grids of a field from them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import IbdError, TooLarge
from ..core.factor import Factor, constant, cross, encode
from ..core.formula import Columns
from ..core.phrases import quoted, rows_named
from ..core.roles import Roles
from ..data.roles.names import kind_named, words_of
from ..designs.layout import Layout
from ..engine.field import Field, Grid
from ..engine.field_span import MAX_COLUMNS

MAX_PLOTS, MAX_ENTRIES = 20_000, 5000  # of one field
_MOST_CELLS_TO_A_PLOT = 4  # with more, the plots are scattered and lie on no grid
_FEWEST_PLOTS = 12
_MOST_LINES = 1000
_SHORT_LINE = 24  # such lines are solved about as fast as shorter ones, and there are fewer
_MOST_TRIED = 4  # columns that are called coordinates
_FAR = 10_000  # plots between parts of a field that are numbered afresh, so that none covary


def field_of(data: pd.DataFrame, layout: Layout, roles: Roles) -> tuple[Field, list[str]]:
    """The field of the analysed rows, and a note on anything that had to be assumed."""
    first, second = (_coordinate(data[name]) for name in roles.spatial)
    site = layout.site or constant(layout.plots)
    parts = parts_of_the_field(layout, first, second)
    if parts is None:
        cells = cross([site, first, second], "")
        twins = data.index[cells.codes == cells.codes[np.argmax(cells.counts[cells.codes] > 1)]]
        raise IbdError(
            f"Different plots have the same {quoted(roles.spatial)} ({rows_named(twins)}); give "
            "each plot a place of its own, or name the site if there are several fields."
        )
    notes = []
    if parts.width > site.width:
        notes.append(
            f"{quoted(roles.spatial)} start afresh in each {parts.name}, so the trend is not "
            "carried from one to the next."
        )
    places = [places_along(first, site) + _FAR * parts.codes, places_along(second, site)]
    grids = [_grid(rows, *(each[rows] for each in places)) for rows in site.members()]
    codes = np.zeros(layout.plots, dtype=np.intp)
    count = 0
    for grid in grids:
        _require_a_workable_grid(grid, layout, roles)
        codes[grid.rows] = count + grid.cells
        count += grid.size
    lines = [cross([parts, axis], axis.name) for axis in (first, second)]
    lines = [line for line in lines if parts.width < line.width < layout.plots]
    field = Field(grids, Factor("field", codes, pd.RangeIndex(count)), lines)
    _require_few_columns(field, layout)
    return field, notes


def evident_coordinates(data: pd.DataFrame, layout: Layout, roles: Roles) -> Columns:
    """Two columns that are called coordinates, and give each plot its own place in a field."""
    if not roles.takes_better or layout.nouns.are_of_a_tasting or not data.columns.is_unique:
        return ()
    free = [name for name in data.columns if name not in (roles.response, *roles.treatment)]
    named = [name for name in free if kind_named(name) in ("row", "column")]
    named.sort(key=lambda name: ("field" not in words_of(name), kind_named(name) != "row"))
    axes = [name for axis in "yx" for name in free if words_of(name) == [axis]]
    for pair in (*combinations(named[:_MOST_TRIED], 2), *combinations(axes, 2)):
        with suppress(IbdError):
            first, second = (_coordinate(data[name]) for name in pair)
            parts = parts_of_the_field(layout, first, second)
            is_one_field = parts is not None and parts.width == (
                layout.site.width if layout.site else 1
            )
            if is_one_field and min(first.width, second.width) > 1:
                field_of(data, layout, replace(roles, spatial=pair))
                return pair
    return ()


def _coordinate(column: pd.Series) -> Factor:
    if column.isna().any():
        raise IbdError(
            f"Column '{column.name}' is empty in {rows_named(column.index[column.isna()])}; give "
            "every harvested plot its place in the field."
        )
    return encode(column)


def parts_of_the_field(layout: Layout, first: Factor, second: Factor) -> Factor | None:
    """The largest units within which the coordinates tell the plots apart; None if there are none.

    Rows may share a place only if they are of one unit, as the readings of a plot are.
    """
    whole = layout.site or constant(layout.plots)
    shared = [unit.factor for unit in layout.randomized_units]
    for parts in (whole, *layout.outer, *layout.blocks[:1]):
        cells = cross([parts, first, second], "")
        if cells.width == layout.plots or any(map(cells.is_nested_in, shared)):
            return parts
    return None


def places_along(axis: Factor, site: Factor) -> Array:
    """Each row's place in plots. Numbers keep their gaps, and words are taken in their order."""
    values = pd.to_numeric(axis.levels, errors="coerce").to_numpy(float)
    if axis.levels.dtype.kind in "mM" or not np.isfinite(values).all():
        return axis.codes
    places = np.zeros(len(axis.codes), dtype=np.intp)
    for rows in site.members():
        own, codes = np.unique(values[axis.codes[rows]], return_inverse=True)
        gaps = np.diff(own)
        usual = np.sort(gaps)[len(gaps) // 4] if len(gaps) else 1
        steps = np.clip(np.round(gaps / usual), 1, _FAR // 100)
        places[rows] = np.cumsum([0, *steps])[codes]
    return places


def _grid(rows: Array, first: Array, second: Array) -> Grid:
    sides = [np.unique(places, return_inverse=True) for places in (first, second)]
    counts = [len(places) for places, _ in sides]
    length = max(counts) if max(counts) <= _SHORT_LINE else min(counts)
    is_turned = counts[1] != length
    (down, line), (along, place) = sides[::-1] if is_turned else sides
    return Grid(rows, line * len(along) + place, down, along, is_turned)


def _require_a_workable_grid(grid: Grid, layout: Layout, roles: Roles) -> None:
    plots = len(np.unique(grid.cells))
    if plots > MAX_PLOTS or max(grid.shape) > _MOST_LINES:
        raise TooLarge(
            f"A trend is fitted to at most {MAX_PLOTS:,} plots in a field, and {_MOST_LINES:,} "
            f"along a side; this has {plots:,}, with {max(grid.shape):,} along a side."
        )
    if grid.size > max(_MOST_CELLS_TO_A_PLOT * plots, 400) or grid.size > 2 * MAX_PLOTS:
        raise IbdError(
            f"{quoted(roles.spatial)} put {plots:,} plots on a grid of {grid.size:,} places; give "
            "the row and the column of each plot, or round its coordinates to whole plots."
        )
    if plots < _FEWEST_PLOTS and layout.site is None:
        raise IbdError(f"A trend cannot be measured on only {plots} plots; leave out spatial.")


def _require_few_columns(field: Field, layout: Layout) -> None:
    count = layout.treatment.width
    levels = count + sum(factor.width for factor in (*layout.blocking, *field.lines))
    if count > MAX_ENTRIES or (levels > MAX_COLUMNS and layout.site is None):
        raise TooLarge(
            f"A trend is fitted with at most {MAX_ENTRIES:,} treatments, and {MAX_COLUMNS:,} "
            f"treatments, blocks, rows and columns together; this has {count:,} and {levels:,}."
        )
