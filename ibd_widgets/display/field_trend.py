"""A field: what was harvested, the soil, what is left, and how the ranking moved."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.fit import fit_of
from ..analysis.treatments.field_trend import FieldTrend
from ..core.errors import IbdError
from ..core.phrases import listed
from ..core.result import facts_of
from .plots_of_a_fit import response_map, signed_plots
from .tools.live import Mark, set_marks, treatment_key
from .tools.marks import BLUE, INK, ORANGE, SLATE, bare, fitted, plain
from .tools.room import FONT_SIZE, LINE, place

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CAPTIONS = {"table": "How the soil varies", "ranks": "With the trend, and without"}
_MOST_RANKED = 12  # each has its name
_SQUEEZED = 4  # lines, for all the lower places
_MOST_BLUE = 3


def finding(result: FieldTrend) -> str:
    table, names = result.table, facts_of(result).roles.spatial
    if len(table) > 1:
        return f"Each of the {len(table):,} sites has a trend of its own along {listed(names)}."
    own = table.iloc[0].dropna()
    sides = (
        f"{own[key]:.2f} from one {name} to the next"
        for name in names
        if (key := f"correlation {name}") in own
    )
    return f"The trend gives neighbours a correlation of {listed(sides)}."


def tables(result: FieldTrend) -> dict[str, pd.DataFrame]:
    return {caption: getattr(result, name) for name, caption in CAPTIONS.items()}


def _soil(result: FieldTrend, ax: Axes) -> None:
    """More is blue, as it is in the harvest beside it."""
    signed_plots(fit_of(facts_of(result)), ax, result.soil.to_numpy(), "soil", "The soil", blue=1)


def _harvest(result: FieldTrend, ax: Axes) -> None:
    response_map(fit_of(facts_of(result)), ax)


def _left(result: FieldTrend, ax: Axes) -> None:
    fit = fit_of(facts_of(result))
    signed_plots(fit, ax, fit.residuals.to_numpy(), "residual", "What is left", blue=1)


def _ranks(result: FieldTrend, ax: Axes) -> None:
    """The best, each joined to its place without the trend. Places past them are squeezed."""
    table = result.ranks.dropna(subset=["rank", "rank without"])
    if len(table) < 2:
        raise IbdError("The treatments cannot be put in order, so there is no ranking to draw.")
    shown = table.iloc[:_MOST_RANKED]
    count, furthest = len(shown), shown["rank without"].max()
    places, heights = [1, count], [0, count - 1]
    if furthest > count:
        places, heights = (
            [*places, furthest],
            [*heights, count - 1 + min(furthest - count, _SQUEEZED)],
        )
    starts = np.interp(shown["rank without"], places, heights)
    marks = []
    for end, (label, start) in enumerate(zip(shown.index, starts, strict=True)):
        is_first = end < min(_MOST_BLUE, len(table) / 4)
        colour, width = (BLUE, 2.0) if is_first else (SLATE, 0.8)
        ax.plot([0, 1], [start, end], color=colour, linewidth=width, zorder=2 + is_first)
        was = f"{shown['rank without'].iloc[end]:.0f}"
        text = f"{end + 1}  {fitted(label, 85)} (was {was})"
        ax.text(1.04, end, text, va="center", fontsize=FONT_SIZE, color=INK)
        tip = f"{label}: place {was} without the trend, and {end + 1} with it"
        marks.append(Mark((1, end - 0.5, 2.1, end + 0.5), tip, [treatment_key(label)]))
    ax.set_yticks(heights, [f"{each:.0f}" for each in places])
    ax.set_xticks([0.12, 1], ["without", "with the trend"])
    ax.set(xlim=(-0.02, 2.1), ylim=(heights[-1] + 0.5, -0.5))
    some = f" of the best {len(shown)}" if len(shown) < len(table) else ""
    ax.set_title(f"How the places{some} moved", loc="left")
    bare(ax)
    place(ax, max((heights[-1] + 1) * LINE, 110), 34, 6, 20)
    set_marks(ax, marks, len(marks))


def _variogram(result: FieldTrend, ax: Axes) -> None:
    table = result.variogram
    sides = table.groupby(level="coordinate", sort=False)
    for (name, own), colour, marker in zip(sides, (BLUE, ORANGE), "os", strict=False):
        apart = own.index.get_level_values("apart")
        ax.plot(apart, own["observed"], marker, color=colour, markersize=4, label=plain(name))
        ax.plot(apart, own["fitted"], color=colour, linewidth=1.2)
    ax.set(xlabel="plots apart", ylabel="half the squared difference")
    ax.set_ylim(0, 1.1 * table[["observed", "fitted"]].max(axis=None))
    ax.set_xticks(np.unique(table.index.get_level_values("apart")))
    ax.legend(loc="lower right", fontsize=FONT_SIZE, ncols=2)
    ax.set_title("Variogram: observed (points) and fitted (lines)", loc="left")


PICTURES = {
    "soil": _soil,
    "harvest": _harvest,
    "left": _left,
    "ranks": _ranks,
    "variogram": _variogram,
}
