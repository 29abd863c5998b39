"""Format 4: a book whose plots have their places in a field of a given width."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, is_constant
from ...core.errors import IbdError
from ...core.phrases import listed
from ..ground import Pieces, there_and_back, whole_plot_shapes
from ..layout import Layout
from .columns import (
    CHECK,
    COLUMN_STRIP,
    FIELD_COLUMN,
    FIELD_ROW,
    FILLER,
    FORMAT,
    PLACE,
    ROW_STRIP,
    SHARED_PREFIX,
    SITE,
    SOWING_ORDER,
    TREATED_UNITS,
    unit_word,
)
from .periods import kept_order
from .places import shuffled_within

_DOWN, _ACROSS = ("row", ROW_STRIP), ("column", COLUMN_STRIP)


class FittedToItsField:
    """A design from `for_field`. Only moves that keep its rows and columns as good are made."""

    def __init__(self, layout: Layout) -> None:
        assert layout.field_width is not None
        self._layout, self._width = layout, layout.field_width

    def shuffled(self, random: np.random.Generator) -> pd.DataFrame:
        """Full rows change places within their replicate. With none, the field turns over."""
        layout, width = self._layout, self._width
        row, column = there_and_back(layout.plots, width)
        full = layout.plots // width
        moved = np.arange(row.max() + 1)
        places: dict[str, Array] = {}
        if (replicate := _replicates(layout)) is not None:
            ends = replicate[: full * width].reshape(full, width)[:, [0, -1]]
            groups = np.where(ends[:, 0] == ends[:, 1], ends[:, 0], -1 - np.arange(full))
            moved[:full] = shuffled_within(groups, random.permutation(full))
            places["replicate"] = replicate + 1
        else:
            is_flipped, is_mirrored = random.random(2) < 0.5
            moved[:full] = moved[:full][::-1] if is_flipped else moved[:full]
            column = width - 1 - column if is_mirrored else column
        places |= {FIELD_ROW: moved[row] + 1, FIELD_COLUMN: column + 1}
        if FIELD_ROW not in layout.columns:
            places["position"] = np.zeros(
                layout.plots, dtype=int
            )  # it is counted once they are sorted
        return pd.DataFrame(places)

    def blocks(self) -> list[str]:
        return [] if _replicates(self._layout) is None else ["replicate"]

    def roles(self, table: pd.DataFrame) -> dict[str, Any]:
        return self._layout.roles.keywords()

    def completed(self, book: Layout, table: pd.DataFrame) -> Layout:
        return replace(book, numbering=self._layout.numbering)


def _replicates(layout: Layout) -> Array | None:
    counts = layout.treatment.counts
    return np.arange(layout.plots) // len(counts) if is_constant(counts) and counts[0] > 1 else None


def require_a_field(layout: Layout, family: str) -> None:
    if layout.is_served or layout.period is not None or family != "normal" or kept_order(layout):
        raise IbdError(
            "This design has an order in time, or ranks, and so is no field; leave out width."
        )


def with_places(book: pd.DataFrame, width: int) -> pd.DataFrame:
    """A book in the order of its units, with coordinates, fillers and new plot numbers."""
    sites = [book] if SITE not in book else [own for _, own in book.groupby(SITE, sort=False)]
    table = pd.concat([_filled_out(own, width) for own in sites], ignore_index=True)
    return table.assign(plot=np.arange(1, len(table) + 1), **{FORMAT: 4})


def _filled_out(plots: pd.DataFrame, width: int) -> pd.DataFrame:
    if FIELD_ROW in plots:
        row, column = (plots[name].to_numpy() - 1 for name in PLACE)
    else:
        row, column = _best_pieces(plots, width).places(width)
    length = int(row.max()) + 1
    rows, columns = there_and_back(length * width, width)
    # Whole numbers must stay whole where a filler leaves them blank.
    kinds = dict.fromkeys(plots.select_dtypes("integer"), "Int64") | {"treatment": object}
    table = plots.drop(columns=list(PLACE), errors="ignore")
    table = table.astype({name: kinds[name] for name in table if name in kinds})
    table = table.set_axis(row * width + column).reindex(rows * width + columns)
    is_filler = table["plot"].isna().to_numpy()
    table.loc[is_filler, "treatment"] = FILLER
    if SITE in table:
        table[SITE] = plots[SITE].iloc[0]
    if CHECK in table:
        table.loc[is_filler, CHECK] = "no"
    up_and_down = columns * length + np.where(columns % 2, length - 1 - rows, rows)
    own = {FIELD_ROW: rows + 1, FIELD_COLUMN: columns + 1, SOWING_ORDER: up_and_down + 1}
    for name, values in own.items():
        table.insert(table.columns.get_loc("treatment"), name, values)
    table.insert(table.columns.get_loc(FORMAT), FILLER, np.where(is_filler, "yes", "no"))
    return table


def _best_pieces(plots: pd.DataFrame, width: int) -> Pieces:
    """Of the shapes that keep the units whole, the one that needs the fewest fillers."""
    shapes, what = _shapes(plots)
    # A whole plot in single file down the field would be a long way round for any machine.
    usable = [each for each in shapes if each.shape[1] > 1 or len(shapes) == 1 or width == 1]
    fitting = [each for each in usable if each.shape[1] <= width]
    if not fitting:
        nearest = min(each.shape[1] for each in usable)
        size = listed(
            sorted({" × ".join(map(str, sorted(each.shape))) for each in usable}), joiner="or"
        )
        raise IbdError(
            f"A field {width:,} plots wide cannot hold {what} of {size} plots; the nearest width "
            f"that can is {nearest:,}."
        )
    return min(fitting, key=lambda each: each.length(width))


def _shapes(plots: pd.DataFrame) -> tuple[list[Pieces], str]:
    words = {name: unit_word(str(name).removeprefix(SHARED_PREFIX)) for name in plots}
    units = [name for name in plots.columns[: plots.columns.get_loc("treatment")] if words[name]]
    if across := next((name for name in units if words[name] in _ACROSS), None):
        before = units[: units.index(across)]
        down = next((name for name in before if words[name] in _DOWN), before[-1])
        grids = _grids(plots, before[: before.index(down)], down, across)
        return [grids, Pieces(grids.piece, grids.column, grids.row)], "a grid"
    if treated := next((name for name in units if words[name] in TREATED_UNITS), None):
        return list(whole_plot_shapes(pd.factorize(plots[treated])[0])), "a whole plot"
    alone = np.zeros(len(plots), dtype=np.intp)
    return [Pieces(np.arange(len(plots)), alone, alone)], "a plot"


def _grids(plots: pd.DataFrame, outer: list[Any], down: Any, across: Any) -> Pieces:
    """Rows and columns that cross must stay straight. A cell's plots lie side by side."""
    holders = [
        name
        for name in outer
        if all(plots.groupby(line)[name].nunique().max() == 1 for line in (down, across))
    ]
    piece = pd.Series(0, plots.index)
    if holders:
        piece = plots.groupby(holders, sort=False).ngroup()
    row, column = (
        plots[line].groupby(piece).rank(method="dense").to_numpy(int) - 1 for line in (down, across)
    )
    within = plots.groupby([piece, down, across]).cumcount().to_numpy()
    return Pieces(piece.to_numpy(), row, column * (within.max() + 1) + within)
