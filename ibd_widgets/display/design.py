"""A design: its plan, its layout and its concurrences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array, ceil_div
from ..core.errors import IbdError
from ..core.factor import Factor, combine
from ..core.phrases import counted, from_to, listed
from ..designs.design import Design, layout_of
from ..designs.layout import Layout
from .site_maps import SiteMaps, site_maps
from .tools.grids import (
    MOST_WRITTEN,
    cell_names,
    count_map,
    frame_grid,
    label_grid,
    pair_map,
    tiles,
    treatment_colours,
    write_cells,
)
from .tools.live import MOST_MARKS, Mark, cell_box, set_marks, treatment_key
from .tools.marks import AMOUNTS, INK, bare, colour_map, plain
from .unit_layout import has_large_units, unit_layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CHECKED_TREATMENTS = 1000  # for equal precision, which takes the variance of every pair
_MOST_PIXELS = 300
_MOST_LISTED = 27  # blocks in one stack, past which the layout is folded
_MOST_STACKED = 20  # blocks in each stack once it is


def finding(design: Design) -> str:
    if design.v == 1:
        return f"{design.description}."
    if not design.is_connected:
        meaning = "only treatments in the same component can be compared"
    elif not layout_of(design).blocks:
        return f"{design.description}."
    elif design.positions is not None and design.follows is not None:
        follows = design.follows.to_numpy()[~np.eye(design.v, dtype=bool)]
        return (
            f"{design.description}. Each treatment takes each position "
            f"{times(design.positions.to_numpy())}, and follows each other {times(follows)}."
        )
    elif not layout_of(design).is_simple:
        meaning = (
            f"treatments are compared free of {listed(b.name for b in layout_of(design).blocks)}"
        )
    elif design.is_balanced:
        blocks = layout_of(design).nouns.count_blocks(design.lambda_ or 0)
        meaning = f"every pair of treatments meets in {blocks}"
    elif layout_of(design).is_uniform(layout_of(design).first_block):
        block = layout_of(design).nouns.block
        meaning = f"every {block} has each treatment equally often and the design is balanced"
    elif design.v <= MOST_CHECKED_TREATMENTS and layout_of(design).has_equal_variances:
        meaning = "every pair of treatments is compared with the same precision"
    else:
        return f"{design.description}; every pair can be compared, but the design is not balanced."
    return f"{design.description}, so {meaning}."


def times(counts: Array) -> str:
    least, most = int(counts.min()), int(counts.max())
    if least == most:
        return counted(most, "time")
    return f"{least} or {most} times" if most == least + 1 else f"{from_to(least, most)} times"


def tables(design: Design) -> dict[str, pd.DataFrame]:
    return {"Plan": _plan(design)}


def _plan(design: Design) -> pd.DataFrame:
    """One row for each block; a square keeps its columns in order."""
    layout = layout_of(design)
    block = layout.lanes.factor
    labels = layout.treatment.labels.astype(str)
    across = layout.blocks[1].codes if len(layout.blocks) > 1 else block.codes
    ordered = (plots[across[plots].argsort(kind="stable")] for plots in block.members())
    names = labels.to_numpy()
    return pd.DataFrame({"treatments": [", ".join(names[p]) for p in ordered]}, block.levels)


def plot_places(layout: Layout) -> tuple[Factor, pd.Index | None, Array]:
    """The factor that runs down, the labels across (if any), and each plot's column."""
    outer = [layout.replicate] if layout.replicate else []
    block = layout.lanes.factor
    if outer and not block.is_nested_in(outer[0]):
        block = combine([*outer, block], block.name)
    if len(layout.blocks) > 1:
        across = layout.columns[layout.unit_of(layout.blocks[1]).columns[-1]]
        if combine([block, across]).width == layout.plots:
            if not (outer and across.is_nested_in(outer[0])):
                return block, across.levels.rename(across.name), across.codes
            # Columns that are numbered on from one replicate to the next each start at the left.
            places = pd.Series(across.codes).groupby(outer[0].codes).rank(method="dense") - 1
            return (
                block,
                pd.RangeIndex(1, int(places.max()) + 2, name=across.name),
                places.to_numpy(int),
            )
    if layout.places is not None:
        return block, None, layout.places
    order = np.empty(layout.plots, dtype=int)
    order[np.concatenate(block.members())] = np.concatenate([np.arange(k) for k in block.counts])
    return block, None, order


def design_layout(design: Design, ax: Axes, title: str = "") -> None:
    layout = layout_of(design)
    is_a_series = layout.site is not None and layout.plots <= MOST_MARKS
    if is_a_series and (maps := site_maps(layout, *plot_places(layout))):
        return _layout_by_site(layout, maps, ax)
    if has_large_units(layout) and unit_layout(layout, ax):
        return None
    block, across, places = plot_places(layout)
    labels = list(map(str, design.treatments))
    where, title = title, title or f"Layout of {plain(layout.treatment.name)}"
    is_check = layout.is_check
    shape = block.width, places.max() + 1
    if shape[0] * shape[1] > MOST_WRITTEN:
        return design_incidence(design, ax)
    codes = np.full(shape, -1)
    codes[block.codes, places] = layout.treatment.codes
    across = pd.RangeIndex(1, shape[1] + 1, name="plot") if across is None else across
    if block.width > _MOST_LISTED and _folded(ax, codes, labels, block, is_check, where):
        return None
    down = block.levels.rename(block.name)
    outer = layout.replicate.codes[block.first_rows] if layout.replicate else np.zeros(1)
    if label_grid(ax, codes, labels, down, title, across, is_check=is_check):
        rule = ax.axhline
    elif label_grid(ax, codes.T, labels, across, title, down, is_check=is_check):
        rule = ax.axvline  # type: ignore[assignment]
    else:
        return design_incidence(design, ax)
    for edge in np.flatnonzero(np.diff(outer)):
        rule(edge + 0.5, color=INK, linewidth=1.5)
    return None


def _layout_by_site(layout: Layout, maps: SiteMaps, ax: Axes) -> None:
    """With names where they fit; otherwise a plot gives its name when it is pointed at."""
    treatment = layout.treatment
    if names := cell_names(list(treatment.levels), maps.cell[0]):
        texts = np.full(maps.shape, "", dtype=object)
        texts[maps.y, maps.x] = np.array(names, dtype=object)[treatment.codes]
        write_cells(ax, texts, maps.cell)
    colours = np.zeros((*maps.shape, 4))
    colours[maps.y, maps.x] = treatment_colours(treatment.width)[treatment.codes]
    tiles(ax, colours)
    maps.frame(ax, f"Layout of {plain(treatment.name)}")
    marks = (
        Mark(cell_box(x, y), str(label), [treatment_key(label)])
        for x, y, label in zip(maps.x, maps.y, treatment.labels, strict=True)
    )
    set_marks(ax, marks, layout.plots)


def _folded(
    ax: Axes, codes: Array, labels: list[str], block: Factor, is_check: Array, where: str
) -> bool:
    """Many short blocks in several stacks side by side, each block after its own label."""
    stacks = ceil_div(block.width, _MOST_STACKED)
    height = ceil_div(block.width, stacks)
    named = np.full((stacks * height, codes.shape[1] + 1), -1)
    named[: block.width] = np.column_stack([len(labels) + np.arange(block.width), codes])
    title = f"Each {plain(block.name)} (white) and its treatments"
    title = f"{where}, by {plain(block.name)} (white)" if where else title
    unnamed = pd.Index([""] * height)
    folded = np.hstack(np.split(named, stacks))
    headings = list(map(str, block.levels))
    return label_grid(ax, folded, labels, unnamed, title, headings=headings, is_check=is_check)


def design_positions(design: Design, ax: Axes) -> None:
    count_map(ax, _served(design.positions), "Times in each position")


def design_follows(design: Design, ax: Axes) -> None:
    counts = _served(design.follows)
    pair_map(
        ax, counts.to_numpy(), counts.index, ".0f", "Times served straight after", signed=False
    )
    ax.set(xlabel="after", ylabel="before")


def _served(counts: pd.DataFrame | None) -> pd.DataFrame:
    if counts is None:
        raise IbdError("The design has no serving order; designs.serving_order makes one.")
    return counts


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
    frame_grid(ax, rows.levels.rename(rows.name), columns.levels.rename(columns.name), title)
    bare(ax)


def design_incidence(design: Design, ax: Axes) -> None:
    layout = layout_of(design)
    values = (_shrink(design.b) @ layout.incidence.T @ _shrink(design.v).T).toarray()
    _raster(ax, values, layout.first_block, layout.treatment, "Where each treatment occurs (dark)")


def design_concurrence(design: Design, ax: Axes) -> None:
    layout = layout_of(design)
    treatment = layout.treatment
    title = f"Times in the same {plain(layout.first_block.name, 12)}"
    if design.v <= _MOST_PIXELS:
        pair_map(
            ax, layout.concurrence(layout.first_block), treatment.levels, ".0f", title, signed=False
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
    "positions": design_positions,
    "follows": design_follows,
}
