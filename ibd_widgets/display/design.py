"""A design: its plan, its layout and its concurrences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array
from ..core.factor import Factor, combine
from ..core.phrases import counted, listed
from ..designs.design import Design, layout_of
from ..designs.layout import Layout
from .tools.grids import MOST_WRITTEN, label_grid, pair_map
from .tools.marks import AMOUNTS, bare, colour_map, label_axis, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CHECKED_TREATMENTS = 1000
_MOST_PIXELS = 300


def finding(design: Design) -> str:
    if design.v == 1:
        return f"{design.description}."
    if not design.is_connected:
        meaning = "only treatments in the same component can be compared"
    elif not layout_of(design).is_simple:
        meaning = (
            f"treatments are compared free of {listed(b.name for b in layout_of(design).blocks)}"
        )
    elif design.is_balanced:
        meaning = f"every pair of treatments meets in {counted(design.lambda_ or 0, 'block')}"
    elif layout_of(design).is_uniform(layout_of(design).blocks[0]):
        meaning = "every block holds each treatment equally often and the design is balanced"
    elif design.v <= _MOST_CHECKED_TREATMENTS and layout_of(design).has_equal_variances:
        meaning = "every pair of treatments is compared with the same precision"
    else:
        return f"{design.description}; every pair can be compared, but the design is not balanced."
    return f"{design.description}, so {meaning}."


def tables(design: Design) -> dict[str, pd.DataFrame]:
    return {"Plan": _plan(design)}


def _plan(design: Design) -> pd.DataFrame:
    """One row for each block; a square keeps its columns in order."""
    layout = layout_of(design)
    block, labels = layout.blocks[0], layout.treatment.labels.astype(str)
    across = layout.blocks[1].codes if len(layout.blocks) > 1 else block.codes
    ordered = (plots[across[plots].argsort(kind="stable")] for plots in block.members())
    names = labels.to_numpy()
    return pd.DataFrame({"treatments": [", ".join(names[p]) for p in ordered]}, block.levels)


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
    layout = layout_of(design)
    block, across, places = _places(layout)
    shape = block.width, places.max() + 1
    if shape[0] * shape[1] <= MOST_WRITTEN:
        codes = np.full(shape, -1)
        codes[block.codes, places] = layout.treatment.codes
        labels, hues = list(map(str, design.treatments)), np.arange(design.v)
        for turned in (False, True):
            if label_grid(ax, codes.T if turned else codes, labels, hues):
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
    ax.imshow(
        values,
        colour_map(AMOUNTS),
        aspect="auto",
        interpolation="none",
        extent=extent,
        vmin=0,
        vmax=top,
    )
    label_axis(ax, "y", rows.levels, 10)
    label_axis(ax, "x", columns.levels, 10)
    ax.set(ylabel=plain(rows.name), xlabel=plain(columns.name))
    ax.set_title(title, loc="left")
    bare(ax)


def design_incidence(design: Design, ax: Axes) -> None:
    layout = layout_of(design)
    values = (_shrink(design.b) @ layout.incidence.T @ _shrink(design.v).T).toarray()
    _raster(ax, values, layout.blocks[0], layout.treatment, "Where each treatment occurs (dark)")


def design_concurrence(design: Design, ax: Axes) -> None:
    layout, treatment = layout_of(design), layout_of(design).treatment
    title = f"Times in the same {plain(layout.blocks[0].name, 12)}"
    if design.v <= _MOST_PIXELS:
        pair_map(
            ax, layout.concurrence(layout.blocks[0]), treatment.levels, ".0f", title, signed=False
        )
        return
    shrunk = _shrink(design.v) @ layout.incidence
    values = (shrunk @ shrunk.T).toarray()
    np.fill_diagonal(values, 0)
    _raster(ax, values, treatment, treatment, f"{title} (darker is more)")


PICTURES = {
    "layout": design_layout,
    "concurrence": design_concurrence,
    "incidence": design_incidence,
}
