"""Estimates as dots with intervals, and how many marks a chart can bear."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .marks import (
    BLUE,
    label_axis,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 12
MOST_LABELLED = 26
# Past this, points are drawn as pixels so that the picture stays small.
MOST_VECTOR_POINTS = 1500


def intervals(ax: Axes, table: pd.DataFrame, centre: str, labels: list[str]) -> Any:
    """A dot and an interval for each row, from the top down."""
    if table[centre].isna().all():
        ax.text(0.5, 0.5, "Not estimable", ha="center", transform=ax.transAxes)
    places, many = np.arange(len(table)), len(table) > MOST_LABELLED
    style: dict[str, Any] = {"color": BLUE, "rasterized": len(table) > MOST_VECTOR_POINTS / 5}
    ax.hlines(places, table["lower"], table["upper"], alpha=min(30 / len(table), 1), **style)
    (dots,) = ax.plot(table[centre], places, "o", markersize=2 if many else 5, **style)
    label_axis(ax, "y", labels, 12 if many else MOST_LABELLED)
    ax.set_ylim(len(table) - 0.4, -0.6)
    return dots
