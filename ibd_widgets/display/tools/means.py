"""Treatment means in a sentence and in a chart, whichever analysis they come from."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ...analysis.estimates import Estimates
from .digits import number, percent
from .intervals import MOST_BARS, MOST_LABELLED, MOST_VECTOR_POINTS, intervals
from .marks import ORANGE, legend_below, plain, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_KINDS = {
    "adjusted": "adjusted means",
    "combined": "combined means (using block totals)",
    "predicted": "predicted means (BLUPs)",
}


def _of(estimates: Estimates) -> str:
    return " of the ranks" if estimates.response.startswith("rank of ") else ""


def means_finding(table: pd.DataFrame, estimates: Estimates) -> str:
    kind = _KINDS[estimates.kind]
    means = table["mean"].dropna()
    if means.empty:
        return f"The {kind} are not estimable."
    low, high = (f"{number(means[label])} ({label})" for label in (means.idxmin(), means.idxmax()))
    if len(means) == len(table):
        return f"{kind[0].upper()}{kind[1:]}{_of(estimates)} run from {low} to {high}."
    some = f"Only {len(means):,} of the {len(table):,} {kind}"
    if len(means) == 1:
        return f"{some} is estimable, {low}."
    return f"{some} are estimable, running from {low} to {high}."


def means_chart(ax: Axes, table: pd.DataFrame, estimates: Estimates, level: float = 0.95) -> None:
    if len(table) > MOST_BARS:
        table = table.sort_values(["mean", "raw_mean"], ascending=False)
    labels = list(table.index)
    if "letters" in table and len(table) <= MOST_LABELLED and table["letters"].str.len().max() < 7:
        labels = [f"{shortened(name, 8)}  {held}" for name, held in table["letters"].items()]
    adjusted = intervals(ax, table, "mean", labels)
    (raw,) = ax.plot(
        table["raw_mean"],
        range(len(table)),
        "x",
        color=ORANGE,
        zorder=1 if len(table) > MOST_LABELLED else 3,
        markersize=2 if len(table) > MOST_LABELLED else 5,
        rasterized=len(table) > MOST_VECTOR_POINTS / 5,
    )
    legend_below(ax, [adjusted, raw], [f"{estimates.kind}, with {percent(level)} interval", "raw"])
    ax.set(xlabel=plain(estimates.response), ylabel=plain(table.index.name))
    ax.set_title("Treatment means", loc="left")
