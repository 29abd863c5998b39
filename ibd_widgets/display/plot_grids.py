"""Pictures made of cells: layouts, concurrences, schemes and other matrices."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from scipy import sparse

from ..analysis.correlation import CorrelationEffects
from ..core.arrays import Array
from ..core.factor import Factor, combine
from ..designs.design import Design
from ..designs.efficiency_factors import Efficiency
from ..designs.layout import Layout
from ..designs.schemes.association import AssociationScheme
from .figures import AMOUNTS, FONT_SIZE, SIGNS, bare, label_axis, plain, series_colour, tint

_MOST_PIXELS = 300
_MOST_WRITTEN = 640


def _write(ax: Axes, texts: Array, dark: Array | None = None, width: float = 290) -> bool:
    """Put text in the cells, at a size that fits, if any legible size does."""
    rows, columns = texts.shape
    room = int(width / columns / (0.66 * 5.5))
    longest = max(map(len, texts.ravel()))
    if longest > room < 5 or rows > 27 or texts.size > _MOST_WRITTEN:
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


def _tiles(ax: Axes, colours: Array) -> None:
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


def _label_grid(ax: Axes, codes: Array, labels: Sequence[str], hues: Array) -> bool:
    """A grid of treatments, in which a negative code is a gap."""
    texts = np.array([*labels, ""], dtype=object)[codes]
    if not _write(ax, texts):
        return False
    palette = np.array([[*tint(series_colour(hue)), 1] for hue in hues] + [[0, 0, 0, 0]])
    _tiles(ax, palette[codes])
    return True


def _places(layout: Layout) -> tuple[Factor, Factor | None, Array]:
    """The factor that runs down, the one that runs across (if any), and each plot's column."""
    outer = [layout.replicate] if layout.replicate else []
    block = layout.blocks[0]
    if outer and not block.is_nested_in(outer[0]):
        block = combine([*outer, block], block.name)
    if len(layout.blocks) > 1:
        across = next(f for f in layout.columns.values() if f.name == layout.blocks[1].name)
        if combine([block, across]).width == layout.plots:
            return block, across, across.codes
    places = np.empty(layout.plots, dtype=int)
    places[np.concatenate(block.members())] = np.concatenate([np.arange(k) for k in block.counts])
    return block, None, places


def design_layout(design: Design, ax: Axes) -> None:
    layout = design._layout
    block, across, places = _places(layout)
    shape = block.width, places.max() + 1
    if shape[0] * shape[1] <= _MOST_WRITTEN:
        codes = np.full(shape, -1)
        codes[block.codes, places] = layout.treatment.codes
        labels, hues = list(map(str, design.treatments)), np.arange(design.v)
        for turned in (False, True):
            if _label_grid(ax, codes.T if turned else codes, labels, hues):
                down, over = ("x", "y") if turned else ("y", "x")
                label_axis(ax, down, block.levels)
                label_axis(ax, over, across.levels if across else range(1, shape[1] + 1))
                names = plain(block.name), plain(across.name) if across else "plot"
                ax.set(**{f"{down}label": names[0], f"{over}label": names[1]})
                ax.set_title(f"Layout of {plain(layout.treatment.name)}", loc="left")
                return
    design_incidence(design, ax)


def _shrink(count: int) -> sparse.csr_array:
    """Averages runs of levels, so that a picture has at most a few hundred pixels a side."""
    bins = np.arange(count) * min(count, _MOST_PIXELS) // count
    return sparse.csr_array((1 / np.bincount(bins)[bins], (bins, np.arange(count))))


def _raster(ax: Axes, values: Array, rows: Factor, columns: Factor, title: str) -> None:
    extent = (-0.5, columns.width - 0.5, rows.width - 0.5, -0.5)
    top = np.quantile(values[values > 0], 0.9) if values.any() else 1
    ax.imshow(values, AMOUNTS, aspect="auto", interpolation="none", extent=extent, vmin=0, vmax=top)
    label_axis(ax, "y", rows.levels, 10)
    label_axis(ax, "x", columns.levels, 10)
    ax.set(ylabel=plain(rows.name), xlabel=plain(columns.name))
    ax.set_title(title, loc="left")
    bare(ax)


def design_incidence(design: Design, ax: Axes) -> None:
    layout = design._layout
    values = (_shrink(design.b) @ layout.incidence.T @ _shrink(design.v).T).toarray()
    _raster(ax, values, layout.blocks[0], layout.treatment, "Where each treatment occurs (dark)")


def _matrix(ax: Axes, values: Array, factor: Factor, form: str, title: str, signed: bool) -> None:
    """A treatments × treatments heat map whose diagonal is left empty."""
    values = np.where(np.eye(len(values), dtype=bool), np.nan, values)
    finite = values[np.isfinite(values)]
    top = float(np.abs(finite).max(initial=0)) or 1.0
    scaled = Normalize(-top if signed else min(finite.min(initial=top), 0.8 * top), top)(values)
    colours = (SIGNS if signed else AMOUNTS)(scaled)
    _tiles(ax, colours)
    written = False
    if len(values) <= 16:
        texts = np.array([["" if np.isnan(x) else format(x, form) for x in row] for row in values])
        written = _write(
            ax, texts.astype(object), np.abs(2 * scaled - 1 if signed else scaled) > 0.8, width=250
        )
    if not written and len(finite):
        title += f": {finite.min():{form}} ({'blue' if signed else 'light'}) to "
        title += f"{finite.max():{form}} ({'red' if signed else 'dark'})"
    label_axis(ax, "y", factor.levels)
    label_axis(ax, "x", factor.levels)
    ax.set(xlabel=plain(factor.name), ylabel=plain(factor.name))
    ax.set_title(title, loc="left")


def design_concurrence(design: Design, ax: Axes) -> None:
    layout, treatment = design._layout, design._layout.treatment
    title = f"Times in the same {plain(layout.blocks[0].name, 12)}"
    if design.v <= _MOST_PIXELS:
        _matrix(ax, layout.concurrence(layout.blocks[0]), treatment, ".0f", title, signed=False)
        return
    shrunk = _shrink(design.v) @ layout.incidence
    values = (shrunk @ shrunk.T).toarray()
    np.fill_diagonal(values, 0)
    _raster(ax, values, treatment, treatment, f"{title} (darker is more)")


def pair_efficiencies(result: Efficiency, ax: Axes) -> None:
    values = np.zeros((result.design.v,) * 2)
    values[np.triu_indices(len(values), 1)] = result.pairs["efficiency"]
    treatment = result.design._layout.treatment
    _matrix(ax, values + values.T, treatment, ".2f", "Efficiency of each pair", signed=False)


def correlation_map(result: CorrelationEffects, ax: Axes) -> None:
    treatment, title = result._model.layout.treatment, "What a row gains from a column"
    _matrix(ax, result.matrix.to_numpy(), treatment, ".2g", title, signed=True)


def scheme_classes(scheme: AssociationScheme, ax: Axes) -> None:
    treatment = scheme.design._layout.treatment
    _matrix(ax, scheme._algebra.classes, treatment, ".0f", "Associate class", signed=False)


def scheme_structure(scheme: AssociationScheme, ax: Axes) -> None:
    """The groups, the triangle or the grid; other schemes show their classes."""
    kinds: list[Any] = list(scheme._algebra.lines.items())
    if not kinds:
        return scheme_classes(scheme, ax)
    (down, rows), (across, columns) = kinds[0], kinds[min(1, len(kinds) - 1)]
    hues = np.zeros(scheme.design.v, dtype=int)
    if scheme.family == "group divisible":
        codes, across, meaning = np.array(rows), "", "the same group"
    else:
        codes, meaning = np.full((len(rows), len(columns)), -1), "a row or a column"
        triangle = scheme.family == "triangular"
        pairs = combinations(range(len(rows)), 2) if triangle else np.ndindex(codes.shape)
        for i, j in pairs:
            codes[i, j] = np.intersect1d(rows[i], columns[j])[0]
        if triangle:
            codes = np.maximum(codes, codes.T)
    coloured = kinds[2][1] if len(kinds) > 2 else [] if scheme.family == "triangular" else rows
    for hue, line in enumerate(coloured):
        hues[line] = hue
    if not _label_grid(ax, codes, list(map(str, scheme.design.treatments)), hues + 3):
        return scheme_classes(scheme, ax)
    label_axis(ax, "y", range(1, len(codes) + 1))
    label_axis(ax, "x", range(1, codes.shape[1] + 1))
    if scheme.family == "rectangular":
        meaning = "a row, second a column"
    elif len(kinds) > 2:
        meaning = "a row, column or letter"
    ax.set(ylabel=down.lower(), xlabel=across.lower())
    ax.set_title(f"First associates share {meaning}", loc="left")
