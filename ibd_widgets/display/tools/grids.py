"""Pictures made of cells: layouts, concurrences, schemes and other matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.phrases import colour_range
from .live import Mark, cell_box, set_marks, treatment_key
from .marks import (
    AMOUNTS,
    GREEN,
    PAPER,
    SERIES,
    SIGNS,
    SKY,
    SLATE,
    bare,
    colour_map,
    fitted,
    label_columns,
    label_rows,
    plain,
    shortened,
    tint,
)
from .room import FONT_SIZE, LINE, TITLE, WIDTH, place, row_height, widest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WRITTEN = 640
_SMALLEST_TYPE = 6.5  # in points
_FEWEST_LETTERS = 8  # that a shortened name keeps
_TALLEST = 420  # in points
_FEWEST_SHADES = 3  # so that a count keeps its shade while a design is edited
Cell = tuple[float, float]  # its width and height, in points
_MOST_TILES = 1000  # more are drawn as one image, with no gaps
_MOST_WRITTEN_LEVELS = 16  # in a map of pairs, whose cells are then too small for numbers
_DARK = 0.8  # of the colour scale, past which the type is white


def grid_height(rows: int, lines: int = 1) -> float:
    """For rows with so many lines of text in each. Too many to be read are squeezed."""
    if rows * LINE > _TALLEST:
        return 250
    return min(rows * max(row_height(rows), lines * LINE), _TALLEST)


def frame_grid(ax: Axes, down: pd.Index, across: pd.Index, title: str, lines: int = 1) -> Cell:
    """Label the rows and the columns, each under its name, and make room for the cells."""
    height = grid_height(len(down), lines)
    left = label_rows(ax, list(down), height) + (8 if down.name is None else 23)
    bottom = label_columns(ax, list(across), WIDTH - left - 12) + 20 if len(across) else 4
    if not len(across):
        ax.set_xticks([])
    if down.name is not None:
        ax.set_ylabel(fitted(down.name, height + 30))
    if across.name is not None:
        ax.set_xlabel(plain(across.name))
    ax.set_title(title, loc="left")
    place(ax, height, left, 12, bottom, TITLE + LINE * title.count("\n"))
    return (WIDTH - left - 12) / max(len(across), 1), height / len(down)


def type_size(texts: Iterable[str], cell: Cell) -> float:
    """The size at which all of them fit in a cell, or 0 if that is too small to read."""
    texts = set(texts)
    lines = 1 + max(text.count("\n") for text in texts)
    shrunk = min(1, (cell[0] - 2) / max(widest(texts), 1), cell[1] / (lines * LINE))
    return FONT_SIZE * shrunk if FONT_SIZE * shrunk >= _SMALLEST_TYPE else 0


def write_cells(ax: Axes, texts: Array, cell: Cell, dark: Array | None = None) -> bool:
    """Put text in the cells, if it fits at a legible size."""
    size = type_size(texts.ravel(), cell) if np.count_nonzero(texts) <= MOST_WRITTEN else 0
    if not size:
        return False
    for (y, x), text in np.ndenumerate(texts):
        if text:
            colour = "#ffffff" if dark is not None and dark[y, x] else "#111111"
            label = text.replace("$", r"\$")
            ax.text(
                x, y, label, ha="center", va="center", fontsize=size, color=colour
            ).set_in_layout(False)
    return True


def cell_names(labels: Sequence[object], width: float) -> list[str] | None:
    """Shortened to fit cells so wide, unless they could then not be read or told apart."""
    longest = min(max(len(str(label)) for label in labels), 40)
    for most in range(longest, min(longest, _FEWEST_LETTERS) - 1, -1):
        names = [shortened(label, most) for label in labels]
        if type_size(names, (width, LINE)):
            return names if most == longest or len(set(names)) == len(set(labels)) else None
    return None


def tiles(ax: Axes, colours: Array) -> None:
    """Cells with a gap between them; `colours` is rows × columns × RGBA."""
    rows, columns = colours.shape[:2]
    if rows * columns > _MOST_TILES:
        ax.imshow(colours, aspect="auto", interpolation="none")
    else:
        edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
        gap = min(1.5, 20 / max(rows, columns))  # a small part of a cell, however many they are
        mesh = ax.pcolormesh(*edges, colours, linewidth=gap)
        mesh.set_edgecolor(PAPER)
        ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    bare(ax)


def treatment_colours(count: int) -> Array:
    """A colour for each while the palette lasts, since one colour must not mean two of them."""
    if count > len(SERIES):
        return np.tile([*tint(SKY, 0.3), 1], (count, 1))
    return np.array([[*tint(colour), 1] for colour in SERIES[:count]])


def plot_colours(kinds: Array) -> Array:
    """For 0, an entry; for 1, a check; for 2, a filler."""
    shades = tint(SKY, 0.3), tint(GREEN, 0.55), tint(SLATE, 0.25)
    return np.asarray(np.array([[*shade, 1] for shade in shades])[kinds])


def label_grid(
    ax: Axes,
    codes: Array,
    labels: Sequence[str],
    down: pd.Index,
    title: str,
    across: pd.Index | None = None,
    headings: Sequence[str] = (),
    hues: Array | None = None,  # of each treatment, if some are to share a colour
    is_check: Array | None = None,
) -> bool:
    """A grid of treatments, in which −1 is a gap and codes past the labels are `headings`."""
    rows, columns = codes.shape
    cell = (WIDTH - 35 - min(widest(map(str, down)), 120)) / columns, grid_height(rows) / rows
    names = cell_names([*labels, *headings], cell[0])
    if names is None or not write_cells(ax, np.array([*names, ""], dtype=object)[codes], cell):
        return False
    hues = np.arange(len(labels)) if hues is None else hues
    colours = treatment_colours(hues.max() + 1)[hues]
    if is_check is not None and is_check.any():
        colours = plot_colours(is_check.astype(int))
        title += ", checks green"
    tiles(ax, np.vstack([colours, np.ones((len(headings), 4)), np.zeros(4)])[codes])
    frame_grid(ax, down, pd.Index([]) if across is None else across, title)
    marks = (
        Mark(cell_box(x, y), labels[code], [treatment_key(labels[code])])
        for (y, x), code in np.ndenumerate(codes)
        if 0 <= code < len(labels)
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
    cell = frame_grid(ax, table.index, table.columns, title)
    if not write_cells(ax, counts.astype(str).astype(object), cell):
        ax.set_title(f"{title}: {colour_range(counts.min(), counts.max())}", loc="left")


def signed_map(ax: Axes, table: pd.DataFrame, title: str, is_merit: bool = False) -> None:
    """A heat map of departures from zero, blank where there is none.

    Blue is below and red above, unless they are merits, since blue is the best in other charts.
    """
    _mark_cells(ax, table)
    values = table.to_numpy(float)
    top = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
    way = -1 if is_merit else 1
    tiles(ax, colour_map(SIGNS)((way * np.clip(values / top, -1, 1) + 1) / 2))
    shades = ("red", "blue") if is_merit else ("blue", "red")
    title += "\nfrom " + colour_range(f"−{top:.3g}", f"+{top:.3g}", shades)
    frame_grid(ax, table.index, table.columns, title)


def pair_map(
    ax: Axes, values: Array, levels: pd.Index, form: str, title: str, signed: bool
) -> None:
    """A treatments × treatments heat map whose diagonal is left empty."""
    values = np.where(np.eye(len(values), dtype=bool), np.nan, values)
    finite = values[np.isfinite(values)]
    top = float(np.abs(finite).max(initial=0)) or 1.0
    bottom = -top if signed else min(finite.min(initial=top), 0.8 * top)
    if form == ".0f" and not signed:  # counts
        bottom, top = 0, max(top, _FEWEST_SHADES)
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
    cell = frame_grid(ax, levels, levels, title)
    written = False
    if len(values) <= _MOST_WRITTEN_LEVELS:
        texts = np.array([["" if np.isnan(x) else format(x, form) for x in row] for row in values])
        dark = np.abs(2 * scaled - 1 if signed else scaled) > _DARK
        written = write_cells(ax, texts.astype(object), cell, dark)
    if not written and len(finite):
        shades = ("blue", "red") if signed else ("light", "dark")
        key = colour_range(format(finite.min(), form), format(finite.max(), form), shades)
        ax.set_title(f"{title}: {key}", loc="left")
