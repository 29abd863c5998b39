"""What the browser module needs in order to point at marks and to sort tables."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import natural_key
from .tables import PAGE_ROWS, Cells, cells_of, table_html

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MARKS = 2000
MOST_LIVE_ROWS, _MOST_LIVE_CELLS = 5000, 60_000
_FEWEST_FILTERED = 13


@cache
def browser_module() -> str:
    """The files of `display/browser` as one module, since neither a widget nor a report can fetch."""
    folder = files("ibd_widgets.display") / "browser"
    sources = sorted(
        file.read_text("utf-8") for file in folder.iterdir() if file.name.endswith(".js")
    )
    return re.sub("(?m)^import .*\n", "", "\n".join(sources))


def attribute(name: str, value: object) -> str:
    """Anything but text is written as JSON."""
    text = (
        value
        if isinstance(value, str)
        else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    )
    return f' data-{name}="{html.escape(text)}"'


def treatment_key(label: object) -> str:
    return f"t:{label}"


def source_key(name: object) -> str:
    return f"s:{name}"


def row_key(position: int) -> str:
    return f"r:{position}"


@dataclass(frozen=True)
class Mark:
    box: tuple[float, float, float, float]  # left, top, right and bottom, in the data's units
    tip: str
    keys: Sequence[str] = ()
    differs: Sequence[str] | None = None  # the keys that a click marks
    action: str = ""  # what a click asks of the kernel


def cell_box(x: float, y: float) -> tuple[float, float, float, float]:
    return x - 0.5, y - 0.5, x + 0.5, y + 0.5


_MARKS: WeakKeyDictionary[Axes, Iterable[Mark]] = WeakKeyDictionary()


def collect_marks(ax: Axes) -> None:
    _MARKS[ax] = ()


def set_marks(ax: Axes, marks: Iterable[Mark], count: int) -> None:
    """They are worked out only if the picture goes to a browser, and has few enough."""
    if count <= MOST_MARKS and ax in _MARKS:
        _MARKS[ax] = marks


def marks_svg(ax: Axes) -> str:
    """Clear rectangles over the drawing, once it has been laid out."""
    marks = list(_MARKS.pop(ax, ()))
    if not marks:
        return ""
    corners = np.array([mark.box for mark in marks], float).reshape(-1, 2, 2)
    limits = np.sort([ax.get_xlim(), ax.get_ylim()]).T
    points = ax.transData.transform(np.clip(corners, *limits).reshape(-1, 2)).reshape(-1, 2, 2)
    points[..., 1] = ax.figure.bbox.height - points[..., 1]
    points = np.sort(points, axis=1) * 72 / ax.figure.dpi
    return "".join(
        f'<rect class="ibd-mark" x="{x:.1f}" y="{y:.2f}" width="{right - x:.1f}" '
        f'height="{bottom - y:.2f}" fill="none"'
        + attribute("keys", list(mark.keys))
        + attribute("tip", mark.tip)
        + ("" if mark.differs is None else attribute("differs", list(mark.differs)))
        + (attribute("action", mark.action) if mark.action else "")
        + "/>"
        for mark, ((x, y), (right, bottom)) in zip(marks, points, strict=True)
    )


def is_live(frame: pd.DataFrame) -> bool:
    """Sorting a part of a table would mislead, so a larger one is paged instead."""
    return 0 < len(frame) <= MOST_LIVE_ROWS and frame.size <= _MOST_LIVE_CELLS


def live_table(caption: str, frame: pd.DataFrame, keys: Sequence[Sequence[str]]) -> str:
    """The first rows as HTML, and all of them for the browser to sort, filter and scroll."""
    cells = cells_of(frame)
    labels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    if all(dtype.kind in "iuf" for dtype in frame.dtypes):  # the usual case, and much quicker
        columns = list(frame.to_numpy(float, na_value=np.nan).T)
    else:
        columns = [column for _, column in frame.items()]
    ranks = [_ranks(column) for column in (*labels, *columns)]
    content = {
        "rows": cells.rows,
        "ranks": ranks,
        "keys": keys,
        "labels": cells.labels,
        "left": cells.left,
    }
    first = Cells(cells.header, cells.rows[:PAGE_ROWS], cells.labels, cells.left)
    shown = f"{len(first.rows):,} of {len(frame):,} rows"
    tools = f'<p class="ibd-tools"><span class="ibd-count">{shown}</span></p>'
    data = attribute("caption", caption) + attribute("table", content)
    box = f'<div class="ibd-scroll" tabindex="0"{data}>{table_html(first)}</div>'
    return box + tools * (len(frame) >= _FEWEST_FILTERED)


def _ranks(column: pd.Series | pd.Index | Array) -> list[int]:
    """From 1 upwards by value, whatever its text; 0 for a blank."""
    if column.dtype.kind in "iufb":
        values = (
            column if isinstance(column, np.ndarray) else column.to_numpy(float, na_value=np.nan)
        )
        return list(((np.unique(values, return_inverse=True)[1] + 1) * ~np.isnan(values)).tolist())
    texts = ["" if pd.isna(value) is True else str(value) for value in column]
    places = {text: i for i, text in enumerate(sorted(set(texts) - {""}, key=natural_key), start=1)}
    return [places.get(text, 0) for text in texts]


def keys_of_rows(frame: pd.DataFrame, treatment_names: Collection[object]) -> list[list[str]]:
    """A row is keyed by the treatments that its labels name, or else as a source of variation."""
    index = frame.index
    levels = [
        index.get_level_values(i) for i, name in enumerate(index.names) if name in treatment_names
    ]
    if levels:
        return [list(map(treatment_key, labels)) for labels in zip(*levels, strict=True)]
    return [[source_key(label)] if isinstance(label, str) else [] for label in index]
