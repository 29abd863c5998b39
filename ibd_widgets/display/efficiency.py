"""The efficiency factors of a design."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.phrases import counted
from ..designs.design import layout_of
from ..designs.efficiency_factors import Efficiency
from ..designs.schemes.components import scheme_if_small
from .tools.digits import percent
from .tools.grids import pair_map
from .tools.intervals import MOST_BARS, MOST_VECTOR_POINTS
from .tools.live import Mark, set_marks, source_key
from .tools.marks import BLUE, INK, legend_below, plain, series_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


GROUPS = "Average variance of a difference (in units of σ²)"
_MOST_REPLICATIONS = 4


def finding(result: Efficiency) -> str:
    if result.e == 0:
        lost = counted(int(np.sum(result.factors == 0)), "contrast")
        return f"The design is disconnected: blocks take all the information on {lost}, so A = 0."
    if result.e == 1:
        return "Blocks are orthogonal to treatments, so no information is lost (A = 1)."
    kept = f"Comparisons keep {percent(result.a)} of their information (A = {result.a:.4f})"
    if result.bound - result.a < 1e-9:
        return f"{kept}, the most that a design of this size and kind can."
    return f"{kept}; no design of this size and kind exceeds {result.bound:.4f}."


def tables(result: Efficiency) -> dict[str, pd.DataFrame]:
    found = {"Criteria": result.criteria, "Canonical efficiency factors": result.table}
    return {GROUPS: result.groups, **found} if has_groups(result) else {**found}


def has_groups(result: Efficiency) -> bool:
    """Whether a few kinds of comparison differ enough to be shown apart."""
    layout = layout_of(result.design)
    replications = len(np.unique(layout.treatment.counts))
    return bool(layout.checks) or (1 < replications <= _MOST_REPLICATIONS and not layout.is_served)


def efficiency_factors(result: Efficiency, ax: Axes) -> None:
    table = result.table
    if len(table) <= MOST_BARS:
        _factor_bars(result, ax)
    else:
        ax.fill_betweenx(
            np.arange(1, len(result.factors) + 1),
            result.factors,
            color=BLUE,
            step="mid",
            linewidth=0,
            rasterized=len(result.factors) > MOST_VECTOR_POINTS,
        )
        ax.set(ylabel="contrasts, worst first", ylim=(len(result.factors), 1))
    lines = [
        ax.axvline(result.a, color=INK, linewidth=1.2),
        ax.axvline(result.bound, color=INK, linewidth=1.2, linestyle=":"),
    ]
    legend_below(ax, lines, [f"A = {result.a:.4f}", f"upper bound {result.bound:.4f}"])
    ax.set(xlim=(0, 1.01), xlabel="efficiency factor")
    ax.set_title("Efficiency factors" + " × multiplicity" * (len(table) <= MOST_BARS), loc="left")


def _factor_bars(result: Efficiency, ax: Axes) -> None:
    table, algebra = result.table, scheme_if_small(layout_of(result.design))
    # The same colours as in the partition, which lists a scheme's components in its own order.
    order = algebra.component_names if algebra else list(table.index)
    leading = [name.split(" + ")[0] for name in table.index]
    colours = [series_colour(order.index(name) if name in order else 0) for name in leading]
    ax.barh(range(len(table)), table["efficiency"], height=0.62, color=colours)
    labels = [
        f"{plain(name, 22)}\n{value:.4f} × {count}" if algebra else f"{value:.4f} × {count}"
        for name, value, count in table.itertuples()
    ]
    if len(labels) > 7:
        labels = [label.replace("\n", "  ") for label in labels]
    ax.set_yticks(range(len(table)), labels)
    marks = (
        Mark(
            (0, y - 0.4, 1, y + 0.4),
            f"{name}: {counted(count, 'contrast')} with efficiency {value:.4f}",
            [source_key(name)],
        )
        for y, (name, value, count) in enumerate(table.itertuples())
    )
    set_marks(ax, marks, len(table))
    margin = max(3 - len(table), 0) / 2 + 0.5
    ax.set_ylim(len(table) - 1 + margin, -margin)


def pair_efficiencies(result: Efficiency, ax: Axes) -> None:
    values = np.zeros((result.design.v,) * 2)
    values[np.triu_indices(len(values), 1)] = result.pairs["efficiency"]
    treatment = layout_of(result.design).treatment
    pair_map(
        ax, values + values.T, treatment.levels, ".2f", "Efficiency of each pair", signed=False
    )


PICTURES = {"factors": efficiency_factors, "pairs": pair_efficiencies}
