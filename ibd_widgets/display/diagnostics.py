"""Residuals against fitted values, and against normal quantiles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from ..analysis.checks.diagnostics import OUTLIER_LEVEL, Diagnostics
from ..analysis.fit import model_of
from ..core.arrays import Array
from ..core.phrases import counted, listed, rows_named
from ..core.result import facts_of
from ..data.roles.plot_names import plot_named
from .tools.digits import number
from .tools.intervals import MOST_VECTOR_POINTS
from .tools.live import Mark, set_marks, treatment_key
from .tools.marks import BLUE, GREY, RED, plain
from .tools.room import FONT_SIZE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 3


def _named(result: Diagnostics) -> str:
    facts = facts_of(result.fit)
    rows = result.outliers.index
    if len(rows) > _MOST_NAMED or not facts.data.index.is_unique:
        return rows_named(rows)
    return listed(
        plot_named(facts.data, facts.roles, facts.data.index.get_loc(row)) for row in rows
    )


def finding(result: Diagnostics) -> str:
    outliers = result.outliers
    layout = model_of(result.fit).layout
    row = "reading" if layout.plot_unit else layout.nouns.plot
    if units := facts_of(result):
        rows = result.table.index[np.concatenate([unit.rows for unit in units])]
        return f"These lie out together, which their own residuals cannot show: {rows_named(rows)}."
    if len(outliers):
        stand = "stands" if len(outliers) == 1 else "stand"
        return f"{counted(len(outliers), row)} {stand} out: check {_named(result)}."
    largest = result.largest["studentized"].iloc[:1]
    if largest.isna().all():
        return f"Too little error is left to judge any {row}."
    if not model_of(result.fit).has_block_levels:
        return (
            "No answer is too unlikely to be chance among so many; the most surprising item is in "
            f"row {largest.index[0]}."
        )
    return (
        f"No {row} is outlying; the largest studentized residual is {largest.iloc[0]:.2f}, "
        f"in row {largest.index[0]}."
    )


def tables(result: Diagnostics) -> dict[str, pd.DataFrame]:
    return {"The largest residuals": result.largest}


def _points(result: Diagnostics, ax: Axes, x: Array, y: Array) -> None:
    many = len(x) > MOST_VECTOR_POINTS
    p = result.table["p"].to_numpy()
    ax.plot(x, y, "o", color=BLUE, markersize=1 if many else 4, alpha=0.75, rasterized=many)
    wide, tall = (np.ptp(limits) / 60 for limits in (ax.get_xlim(), ax.get_ylim()))
    rows = zip(result.table.index, result.table.iloc[:, 0], x, y, strict=True)
    marks = (
        Mark(
            (a - wide, b - tall, a + wide, b + tall),
            f"Row {row}, {label}: {number(a)}, {number(b)}",
            [treatment_key(label)],
        )
        for row, label, a, b in rows
        if np.isfinite(a + b)
    )
    set_marks(ax, marks, len(x))
    outlying = np.flatnonzero(p < OUTLIER_LEVEL)
    ax.plot(x[outlying], y[outlying], "D", color=RED, markersize=5, rasterized=many)
    for i in outlying[np.argsort(p[outlying])][:_MOST_NAMED]:
        inward = -1 if x[i] > np.nanmean(x) else 1
        ax.annotate(
            f"row {plain(result.table.index[i], 12)}",
            (x[i], y[i]),
            (6 * inward, 0),
            textcoords="offset points",
            ha="left" if inward > 0 else "right",
            va="center",
            fontsize=FONT_SIZE - 1,
        )


def residuals(result: Diagnostics, ax: Axes) -> None:
    ax.axhline(0, color=GREY, linewidth=0.8)
    _points(result, ax, result.table["fitted"].to_numpy(), result.table["residual"].to_numpy())
    ax.set(xlabel=f"fitted {plain(facts_of(result.fit).response)}", ylabel="residual")
    ax.set_title("Residuals against fitted values", loc="left")


def quantiles(result: Diagnostics, ax: Axes) -> None:
    values = result.table["studentized"]
    expected = special.ndtri((values.round(9).rank(method="first") - 0.5) / values.count())
    ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    _points(result, ax, expected.to_numpy(), values.to_numpy())
    ax.set(xlabel="normal quantile", ylabel="studentized residual")
    ax.set_title("Normal quantile plot", loc="left")


PICTURES = {"residuals": residuals, "quantiles": quantiles}
