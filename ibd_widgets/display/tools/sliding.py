"""A marker on a curve, which the browser lets the user drag along the x axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .live import Mark, set_marks
from .marks import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SLIDE = "slide"


def marker(ax: Axes, at: float, stops: Sequence[float], tip: Callable[[int], str]) -> None:
    """`tip` describes the stop at a position."""
    across = ax.get_xaxis_transform()
    style = {"marker": "v", "markevery": [1], "markersize": 9, "linestyle": ":", "clip_on": False}
    ax.plot([at, at], [0, 1], color=INK, transform=across, gid="ibd-marker", **style)  # type: ignore[arg-type]
    edges = [-np.inf, *(np.add(stops[1:], stops[:-1]) / 2), np.inf]
    marks = (
        Mark((edges[i], -np.inf, edges[i + 1], np.inf), tip(i), [stop_key(stop)], action=SLIDE)
        for i, stop in enumerate(stops)
    )
    set_marks(ax, marks, len(stops))


def stop_key(stop: float) -> str:
    return f"x:{stop:.10g}"


def stop_of(keys: Sequence[str]) -> float:
    """Where the marker was let go."""
    return float(keys[0].removeprefix("x:"))
