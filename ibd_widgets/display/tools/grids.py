"""Pictures made of cells: layouts, concurrences, schemes and other matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.arrays import Array
from .live import Mark, cell_box, set_marks, treatment_key
from .marks import (
    AMOUNTS,
    FONT_SIZE,
    SIGNS,
    bare,
    colour_map,
    label_axis,
    plain,
    series_colour,
    tint,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WRITTEN = 640


def _write(ax: Axes, texts: Array, dark: Array | None = None, width: float = 290) -> bool:
    """Put text in the cells, at a size that fits, if any legible size does."""
    rows, columns = texts.shape
    room = int(width / columns / (0.66 * 5.5))
    longest = max(map(len, texts.ravel()))
    if longest > room < 5 or rows > 27 or texts.size > MOST_WRITTEN:
        return False
    size = min(FONT_SIZE, 175 / rows, width / columns / (0.66 * max(min(longest, room), 1)))
    for (y, x), text in np.ndenumerate(texts):
        if text:
            colour = "#ffffff" if dark is not None and dark[y, x] else "#111111"
            label = plain(text, room)
            ax.text(
                x, y, label, ha="center", va="center", fontsize=size, color=colour, clip_on=True
            ).set_in_layout(False)
    return True


def tiles(ax: Axes, colours: Array) -> None:
    """Cells with a gap between them; `colours` is rows × columns × RGBA."""
    rows, columns = colours.shape[:2]
    if rows * columns > 1000:
        ax.imshow(colours, aspect="auto", interpolation="none")
    else:
        edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
        mesh = ax.pcolormesh(*edges, colours, linewidth=0.6)
        mesh.set_edgecolor([(1, 1, 1, alpha) for alpha in colours[..., 3].ravel()])
        ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    bare(ax)


def label_grid(ax: Axes, codes: Array, labels: Sequence[str], hues: Array) -> bool:
    """A grid of treatments, in which a negative code is a gap and a negative hue is white."""
    texts = np.array([*labels, ""], dtype=object)[codes]
    if not _write(ax, texts):
        return False
    colours = [(1, 1, 1) if hue < 0 else tint(series_colour(hue)) for hue in hues]
    palette = np.array([[*colour, 1] for colour in colours] + [[0, 0, 0, 0]])
    tiles(ax, palette[codes])
    marks = (
        Mark(cell_box(x, y), labels[code], [treatment_key(labels[code])])
        for (y, x), code in np.ndenumerate(codes)
        if code >= 0 and hues[code] >= 0
    )
    set_marks(ax, marks, codes.size)
    return True


def _mark_cells(ax: Axes, table: pd.DataFrame) -> None:
    """Its rows are treatments."""
    marks = (
        Mark(
            cell_box(x, y),
            f"{table.index[y]}, {table.columns.name} {table.columns[x]}: {value:.4g}",
            [treatment_key(table.index[y])],
        )
        for (y, x), value in np.ndenumerate(table.to_numpy(float))
        if np.isfinite(value)
    )
    set_marks(ax, marks, table.size)


def count_map(ax: Axes, table: pd.DataFrame, title: str) -> None:
    counts = table.to_numpy()
    _mark_cells(ax, table)
    scaled = counts / max(counts.max(), 1)
    tiles(ax, colour_map(AMOUNTS)(0.7 * scaled))
    if not _write(ax, counts.astype(str).astype(object), width=250):
        title += f": {counts.min()} (light) to {counts.max()} (dark)"
    label_axis(ax, "y", table.index)
    label_axis(ax, "x", table.columns)
    ax.set(ylabel=plain(table.index.name), xlabel=plain(table.columns.name))
    ax.set_title(title, loc="left")


def signed_map(ax: Axes, table: pd.DataFrame, title: str) -> None:
    """A heat map of departures from zero: blue below, red above, and blank where there is none."""
    _mark_cells(ax, table)
    values = table.to_numpy(float)
    top = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
    tiles(ax, colour_map(SIGNS)((values / top + 1) / 2))
    label_axis(ax, "y", table.index)
    label_axis(ax, "x", table.columns)
    ax.set(ylabel=plain(table.index.name), xlabel=plain(table.columns.name))
    ax.set_title(f"{title}\nfrom −{top:.3g} (blue) to +{top:.3g} (red)", loc="left")


def pair_map(
    ax: Axes, values: Array, levels: pd.Index, form: str, title: str, signed: bool
) -> None:
    """A treatments × treatments heat map whose diagonal is left empty."""
    values = np.where(np.eye(len(values), dtype=bool), np.nan, values)
    finite = values[np.isfinite(values)]
    top = float(np.abs(finite).max(initial=0)) or 1.0
    bottom = -top if signed else min(finite.min(initial=top), 0.8 * top)
    scaled = (values - bottom) / (top - bottom)
    colours = colour_map(SIGNS if signed else AMOUNTS)(scaled)
    tiles(ax, colours)
    marks = (
        Mark(
            cell_box(x, y),
            f"{levels[y]} and {levels[x]}: {value:{form}}",
            [treatment_key(levels[i]) for i in (y, x)],
        )
        for (y, x), value in np.ndenumerate(values)
        if np.isfinite(value)
    )
    set_marks(ax, marks, values.size)
    written = False
    if len(values) <= 16:
        texts = np.array([["" if np.isnan(x) else format(x, form) for x in row] for row in values])
        written = _write(
            ax, texts.astype(object), np.abs(2 * scaled - 1 if signed else scaled) > 0.8, width=250
        )
    if not written and len(finite):
        title += f": {finite.min():{form}} ({'blue' if signed else 'light'}) to "
        title += f"{finite.max():{form}} ({'red' if signed else 'dark'})"
    label_axis(ax, "y", levels)
    label_axis(ax, "x", levels)
    ax.set(xlabel=plain(levels.name), ylabel=plain(levels.name))
    ax.set_title(title, loc="left")
