"""Points and arrows on two axes, with labels that keep clear of each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from .live import Mark, set_marks, treatment_key
from .marks import BLUE, INK, RED, SLATE, fitted
from .room import FONT_SIZE, WIDTH, place, text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEFT, _RIGHT, _BOTTOM, _HEIGHT = 24.0, 6.0, 22.0, 250.0  # in points
_TYPE = FONT_SIZE - 1
_TALL, _GAP, _WIDEST = _TYPE + 2.5, 4.0, 70
_MOST_LABELS = 60
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)]


@dataclass(frozen=True)
class Named:
    """Some places on the two axes, each with its label."""

    places: Array
    labels: Sequence[object]
    heading: str


def biplot(
    ax: Axes, points: Named, arrows: Named, shares: Array, title: str, beside: Array | None = None
) -> None:
    """Both axes have one scale, so that angles are true. `beside` are further places to hold."""
    everything = np.vstack([points.places, arrows.places, [[0, 0]]])
    everything = everything if beside is None else np.vstack([everything, beside])
    size = np.array([WIDTH - _LEFT - _RIGHT, _HEIGHT])
    middle = (everything.max(axis=0) + everything.min(axis=0)) / 2
    unit = float((np.ptp(everything, axis=0) / (size - [70, 36])).max()) or 1.0  # of one point
    low, high = middle - unit * size / 2, middle + unit * size / 2
    for line in (ax.axhline, ax.axvline):
        line(0, color=SLATE, linewidth=0.5, alpha=0.5)
    for x, y in arrows.places:
        ax.plot([0, x], [0, y], color=RED, linewidth=0.8, alpha=0.6)
    ax.plot(*arrows.places.T, "s", color=RED, markersize=3)
    ax.plot(*points.places.T, "o", color=BLUE, markersize=4 if len(points.labels) < 100 else 2)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    ax.set_xlabel(f"first axis, {shares[0]:.0%}")
    ax.set_ylabel(f"second axis, {shares[1]:.0%}")
    ax.set_title(title, loc="left")
    place(ax, _HEIGHT, _LEFT, _RIGHT, _BOTTOM)
    places = np.vstack([arrows.places, points.places])
    labels = [*arrows.labels, *points.labels]
    is_point = np.arange(len(labels)) >= len(arrows.labels)
    texts = [fitted(label, _WIDEST) for label in labels]
    # Those that lie furthest out matter most, and the few of one kind come before the many.
    is_of_the_many = is_point == (len(points.labels) >= len(arrows.labels))
    order = np.lexsort((-np.hypot(*places.T), is_of_the_many))[:_MOST_LABELS]
    boxes = _label_boxes((places - low) / unit, texts, order, size)
    marks = []
    for i, label in enumerate(labels):
        tip = f"{(points if is_point[i] else arrows).heading} {label}"
        keys = [treatment_key(label)] if is_point[i] else []
        (x, y), reach = places[i], 4 * unit
        marks.append(Mark((x - reach, y - reach, x + reach, y + reach), tip, keys))
        if i in boxes:
            (left, bottom), (right, top) = low + unit * boxes[i].reshape(2, 2)
            colour, centre = INK if is_point[i] else RED, ((left + right) / 2, (bottom + top) / 2)
            ax.text(*centre, texts[i], ha="center", va="center", fontsize=_TYPE, color=colour)
            marks.append(Mark((left, bottom, right, top), tip, keys))
    set_marks(ax, marks, len(marks))


def _label_boxes(places: Array, texts: list[str], order: Array, size: Array) -> dict[int, Array]:
    """Each label takes the first free side of its point. One with none is left to its tooltip."""
    taken = np.hstack([places - 2, places + 2])
    boxes = {}
    for i in order.tolist():
        half = np.array([text_width(texts[i]) * _TYPE / FONT_SIZE + 2, _TALL]) / 2
        for side in _SIDES:
            centre = places[i] + np.array(side) * (half + _GAP / np.hypot(*side))
            box = np.concatenate([centre - half, centre + half])
            meets = ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1)
            if not meets.any() and (box[:2] >= 0).all() and (box[2:] <= size).all():
                boxes[i], taken = box, np.vstack([taken, box])
                break
    return boxes
