"""What the browser module needs in order to point at marks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from .markup import Markup, joined, tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MARKS = 2000  # each is an element of the page, and more would make it slow


@cache
def browser_module() -> str:
    """The files of `display/browser` as one module, so that nothing has to be fetched."""
    folder = files("ibd_widgets.display") / "browser"
    sources = sorted(
        file.read_text("utf-8") for file in folder.iterdir() if file.name.endswith(".js")
    )
    return without_imports("\n".join(sources))


def without_imports(script: str) -> str:
    """For a script that is joined to those that it imports."""
    return re.sub("(?m)^import .*\n", "", script)


def treatment_key(label: object) -> str:
    return f"t:{label}"


def source_key(name: object) -> str:
    return f"s:{name}"


def row_key(position: int) -> str:
    return f"r:{position}"


@dataclass(frozen=True)
class Mark:
    """A part of a picture that can be pointed at. Marks and rows with a key in common light up."""

    box: tuple[float, float, float, float]  # left, top, right and bottom, in the data's units
    tip: str
    keys: Sequence[str] = ()
    differs: Sequence[str] | None = None  # the keys that a click marks
    action: str = ""  # what a click asks of the kernel


def cell_box(x: float, y: float) -> tuple[float, float, float, float]:
    return x - 0.5, y - 0.5, x + 0.5, y + 0.5


def row_marks(tips: Iterable[str]) -> Iterator[Mark]:
    """One across the whole picture at each of the heights 0, 1, 2, …"""
    return (Mark((-np.inf, y - 0.5, np.inf, y + 0.5), tip) for y, tip in enumerate(tips))


_MARKS: WeakKeyDictionary[Axes, Iterable[Mark]] = WeakKeyDictionary()


def collect_marks(ax: Axes) -> None:
    _MARKS[ax] = ()


def set_marks(ax: Axes, marks: Iterable[Mark], count: int) -> None:
    """They are worked out only if the picture goes to a browser, and has few enough."""
    if count <= MOST_MARKS and ax in _MARKS:
        _MARKS[ax] = marks


def marks_svg(ax: Axes) -> Markup:
    """Clear rectangles over the drawing, once a `Canvas` has laid it out in points."""
    marks = list(_MARKS.pop(ax, ()))
    if not marks:
        return Markup()
    corners = np.array([mark.box for mark in marks], float).reshape(-1, 2, 2)
    limits = np.sort([ax.get_xlim(), ax.get_ylim()]).T
    points = ax.transData.transform(np.clip(corners, *limits).reshape(-1, 2)).reshape(-1, 2, 2)
    points[..., 1] = ax.figure.bbox.height - points[..., 1]
    points = np.sort(points, axis=1)
    points[corners[:, 0, 0] == -np.inf, 0, 0] = 0  # a mark across a row takes in its label
    return joined(
        tag(
            "rect",
            class_="ibd-mark",
            x=f"{x:.1f}",
            y=f"{y:.2f}",
            width=f"{right - x:.1f}",
            height=f"{bottom - y:.2f}",
            fill="none",
            data_keys=list(mark.keys),
            data_tip=mark.tip,
            data_differs=None if mark.differs is None else list(mark.differs),
            data_action=mark.action or None,
        )
        for mark, ((x, y), (right, bottom)) in zip(marks, points, strict=True)
    )
