"""Charts with a row for each estimate: its name, a dot with an interval, and figures beside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, ceil_div
from ...core.phrases import from_to
from .digits import number
from .live import row_marks, set_marks
from .marks import BLUE, INK, SLATE, fitted
from .room import FONT_SIZE, HEIGHT, LINE, TITLE, WIDTH, place, row_height, widest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 12
MOST_LABELLED = 80
# Past this, points are drawn as pixels so that the picture stays small.
MOST_VECTOR_POINTS = 1500
_GAP, _AXIS, _NARROWEST_AXES, _WIDEST_NAME = 9, 32, 105, 150  # in points


@dataclass(frozen=True)
class Column:
    """Figures that are written at the right of a chart, one for each row."""

    heading: str
    texts: Sequence[str]
    colour: str = INK
    bold: Sequence[bool] = ()
    is_words: bool = False  # then they line up at the left

    @property
    def width(self) -> float:
        return max(widest([self.heading]), widest(self.texts, bold=any(self.bold))) + _GAP


def frame_rows(
    ax: Axes, labels: Sequence[object], columns: Sequence[Column] = (), key_lines: int = 0
) -> None:
    """Rows at 0, 1, 2, … from the top. Too many to be read have a few names and no figures."""
    count = len(labels)
    height = len(labels) * row_height(len(labels))
    places = range(count)
    if count > MOST_LABELLED:
        places = range(0, count, ceil_div(count, MOST_BARS))
        columns = ()
        height = HEIGHT
    right = sum(column.width for column in columns) + (4 if columns else 20)
    room = min(WIDTH - right - _NARROWEST_AXES, _WIDEST_NAME)
    names = [fitted(labels[i], room) for i in places]
    top = TITLE + LINE * max((len(column.heading.splitlines()) for column in columns), default=0)
    place(ax, height, max(widest(names) + _GAP, 20), right, _AXIS + 15 * key_lines, top)
    ax.set_yticks(places, names)
    margin = max(0.5, count / 100)
    ax.set_ylim(count - 1 + margin, -margin)
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.tick_params(length=0)
    ax.locator_params("x", nbins=4)
    ax.grid(axis="x", color=SLATE, alpha=0.2, linewidth=0.6)
    ax.set_axisbelow(True)
    _write_columns(ax, columns)


def _write_columns(ax: Axes, columns: Sequence[Column]) -> None:
    from matplotlib.transforms import offset_copy

    edge = 0.0
    figure = ax.figure.figure
    for column in columns:
        edge += column.width
        at = edge - column.width + _GAP if column.is_words else edge
        beside = offset_copy(ax.get_yaxis_transform(), figure, at, units="points")
        above = offset_copy(ax.transAxes, figure, at, 3, units="points")
        style: dict[str, Any] = {
            "ha": "left" if column.is_words else "right",
            "fontsize": FONT_SIZE,
        }
        ax.text(1, 1, column.heading, transform=above, color=column.colour, **style)
        for y, text in enumerate(column.texts):
            weight = "bold" if len(column.bold) and column.bold[y] else "normal"
            ax.text(1, y, text, transform=beside, va="center_baseline", weight=weight, **style)


def dot_style(rows: int) -> dict[str, Any]:
    size = 2 if rows > MOST_LABELLED else 5.5
    return {"markersize": size, "linestyle": "", "rasterized": rows > MOST_VECTOR_POINTS / 5}


def dots(ax: Axes, table: pd.DataFrame, centre: str, chosen: Array, accent: bool = False) -> Any:
    """A dot and an interval for each of the chosen rows."""
    places = np.flatnonzero(chosen)
    own = table[chosen]
    style = dot_style(len(table))
    colour = BLUE if accent else SLATE
    alpha = min(30 / len(table), 1)
    ends = own["lower"], own["upper"]
    ax.hlines(places, *ends, color=colour, alpha=alpha, rasterized=style["rasterized"])
    return ax.plot(own[centre], places, marker="o", color=colour, **style)[0]


def say_if_empty(ax: Axes, values: pd.Series) -> None:
    if values.isna().all():
        ax.text(0.5, 0.5, "Not estimable", ha="center", transform=ax.transAxes)


def intervals(ax: Axes, table: pd.DataFrame, centre: str, labels: list[str]) -> None:
    say_if_empty(ax, table[centre])
    dots(ax, table, centre, np.ones(len(table), bool))
    frame_rows(ax, labels)
    columns = (table[name] for name in (centre, "lower", "upper"))
    rows = zip(labels, *columns, strict=True)
    tips = (f"{label}: {interval_text(*values)}" for label, *values in rows)
    set_marks(ax, row_marks(tips), len(table))


def interval_text(centre: float, lower: float, upper: float) -> str:
    if np.isnan(centre):
        return "not estimable"
    if np.isnan(lower):
        return number(centre)
    return f"{number(centre)} ({from_to(number(lower), number(upper))})"
