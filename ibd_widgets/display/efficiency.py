"""The efficiency factors of a design."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.phrases import counted
from ..designs.design import layout_of
from ..designs.efficiency_factors import Efficiency
from ..designs.schemes.components import scheme_if_small
from .tools.digits import percent
from .tools.grids import pair_map
from .tools.intervals import MOST_BARS, MOST_VECTOR_POINTS
from .tools.live import Mark, set_marks, source_key
from .tools.marks import BLUE, INK, ORANGE, RED, legend_below, plain, series_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GROUPS = "Average variance of a difference (in units of σ²)"
_MOST_REPLICATIONS = 4  # distinct ones; with more, the groups are accidents and not a plan
_MOST_RULED = 30  # contrasts or block sizes that are each marked; more would run together


def finding(result: Efficiency) -> str:
    blocks = layout_of(result.design).nouns.blocks
    if result.e == 0:
        lost = counted(int(np.sum(result.factors == 0)), "contrast")
        return f"The design is disconnected: {blocks} take all the information on {lost}, so A = 0."
    if not layout_of(result.design).blocks and result.e == 1:
        return "There are no blocks, so none of the information is lost to them (A = 1)."
    if result.e == 1:
        return f"The {blocks} are orthogonal to treatments, so no information is lost (A = 1)."
    kept = f"Comparisons keep {percent(result.a)} of their information (A = {result.a:.4f})"
    if result.bound - result.a < 1e-9:
        return f"{kept}, the most that a design of this size and kind can."
    return f"{kept}; no design of this size and kind exceeds {result.bound:.4f}."


def tables(result: Efficiency) -> dict[str, pd.DataFrame]:
    found = {"Criteria": result.criteria, "Canonical efficiency factors": result.table}
    return {GROUPS: result.groups, **found} if has_groups(result) else found


def has_groups(result: Efficiency) -> bool:
    """Whether a few kinds of comparison differ enough to be shown apart."""
    layout = layout_of(result.design)
    replications = len(np.unique(layout.treatment.counts))
    return bool(layout.checks) or (1 < replications <= _MOST_REPLICATIONS and not layout.is_served)


def efficiency_factors(result: Efficiency, ax: Axes) -> None:
    """Each factor's band is as thick as its multiplicity, so the area is the information kept."""
    table = result.table
    count = len(result.factors)
    edges = np.concatenate([[0], table["multiplicity"].cumsum()])
    if len(table) <= MOST_BARS:
        _bands(result, ax, edges)
    else:
        heights = np.repeat(edges, 2)[1:-1]
        widths = np.repeat(table["efficiency"], 2)
        many = count > MOST_VECTOR_POINTS
        ax.fill_betweenx(heights, widths, color=ORANGE, linewidth=0, rasterized=many)
        ax.set_ylabel("contrasts, worst first")
    lines = [
        ax.axvline(result.a, color=INK, linewidth=1.2),
        ax.axvline(result.bound, color=INK, linewidth=1.2, linestyle=":"),
    ]
    legend_below(ax, lines, [f"A = {result.a:.4f}", f"upper bound {result.bound:.4f}"])
    ax.set(xlim=(0, 1.01), ylim=(count, 0), xlabel="efficiency factor")
    ax.set_title(f"Information kept on {counted(count, 'contrast')}", loc="left")
    marks = (
        Mark((0, top, 1, bottom), f"Efficiency {value:.4f} × {times}", [source_key(name)])
        for (name, value, times), (top, bottom) in zip(
            table.itertuples(), pairwise(edges), strict=True
        )
    )
    set_marks(ax, marks, len(table))


def _bands(result: Efficiency, ax: Axes, edges: Array) -> None:
    table = result.table
    algebra = scheme_if_small(layout_of(result.design))
    # The same colours as in the partition, which lists a scheme's components in its own order.
    # With no components, the bands have the colour that treatments have there.
    order = algebra.component_names if algebra else []
    leading = [name.split(" + ")[0] for name in table.index]
    has_parts = len(order) > 1
    colours = [
        series_colour(order.index(name)) if has_parts and name in order else ORANGE
        for name in leading
    ]
    middles = (edges[1:] + edges[:-1]) / 2
    thickness = np.diff(edges)
    ax.barh(middles, table["efficiency"], height=thickness, color=colours)
    if edges[-1] <= _MOST_RULED:
        ax.hlines(range(1, edges[-1]), 0, result.factors[1:], color="white", linewidth=0.8)
    names = table.index if algebra else [f"{value:.4f}" for value in table["efficiency"]]
    roomy = thickness > edges[-1] / 10
    ax.set_yticks(middles[roomy], [plain(name, 22) for name in np.array(names)[roomy]])


def by_block_size(result: Efficiency, ax: Axes) -> None:
    layout = layout_of(result.design)
    v = layout.treatment.width
    k = layout.first_block.counts.mean()
    sizes = np.arange(2, v + 1)
    kept = v * (sizes - 1) / (sizes * (v - 1))
    (curve,) = ax.plot(sizes, kept, "o-" if v <= _MOST_RULED else "-", color=BLUE, markersize=4)
    (own,) = ax.plot(k, result.a, "D", color=RED, markersize=8)
    legend_below(ax, [curve, own], ["balanced blocks", "this design"])
    each = f"{layout.nouns.plots} for each {layout.nouns.block}"
    ax.set(xlabel=each, ylabel="information kept (A)", ylim=(0, 1.05))
    ax.locator_params("x", integer=True)
    ax.set_title("What other block sizes would keep", loc="left")
    marks = (
        Mark((size - 0.5, 0, size + 0.5, 1.05), f"Blocks of {size} keep at most {percent(share)}")
        for size, share in zip(sizes, kept, strict=True)
    )
    set_marks(ax, marks, len(sizes))


def pair_efficiencies(result: Efficiency, ax: Axes) -> None:
    values = np.zeros((result.design.v,) * 2)
    values[np.triu_indices(len(values), 1)] = result.pairs["efficiency"]
    treatment = layout_of(result.design).treatment
    pair_map(
        ax, values + values.T, treatment.levels, ".2f", "Efficiency of each pair", signed=False
    )


PICTURES = {"factors": efficiency_factors, "pairs": pair_efficiencies, "block_size": by_block_size}
