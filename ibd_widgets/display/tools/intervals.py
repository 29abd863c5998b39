"""Estimates as dots with intervals, and how many marks a chart can bear."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .digits import number
from .live import row_marks, set_marks
from .marks import (
    BLUE,
    label_axis,
    make_room,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 12
MOST_LABELLED = 80
# Past this, points are drawn as pixels so that the picture stays small.
MOST_VECTOR_POINTS = 1500


def intervals(ax: Axes, table: pd.DataFrame, centre: str, labels: list[str]) -> Any:
    """A dot and an interval for each row, from the top down."""
    if table[centre].isna().all():
        ax.text(0.5, 0.5, "Not estimable", ha="center", transform=ax.transAxes)
    places, many = np.arange(len(table)), len(table) > MOST_LABELLED
    style: dict[str, Any] = {"color": BLUE, "rasterized": len(table) > MOST_VECTOR_POINTS / 5}
    ax.hlines(places, table["lower"], table["upper"], alpha=min(30 / len(table), 1), **style)
    (dots,) = ax.plot(
        table[centre], places, "o", markersize=2 if many else 5 if len(table) <= 24 else 4, **style
    )
    if not many:
        make_room(ax, len(table))
    label_axis(ax, "y", labels, 12 if many else MOST_LABELLED)
    ax.set_ylim(len(table) - 0.4, -0.6)
    columns = (table[name] for name in (centre, "lower", "upper"))
    rows = zip(labels, *columns, strict=True)
    tips = (f"{label}: {interval_text(*values)}" for label, *values in rows)
    set_marks(ax, row_marks(tips), len(table))
    return dots


def interval_text(centre: float, lower: float, upper: float) -> str:
    if np.isnan(centre):
        return "not estimable"
    return number(centre) + ("" if np.isnan(lower) else f" ({number(lower)} to {number(upper)})")
