"""Tables that sort, filter and scroll: in the browser, or in the kernel if they are too long."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import natural_key
from .live import source_key, treatment_key
from .markup import Markup, joined, tag
from .tables import PAGE_ROWS, Cells, Decimals, cells_of, first_columns, table_html

_MOST_SENT_ROWS, _MOST_SENT_CELLS = 5000, 60_000
_FEWEST_FILTERED = 13  # rows; a shorter table is seen whole, and needs no filter


def is_sent_whole(frame: pd.DataFrame) -> bool:
    return len(frame) <= _MOST_SENT_ROWS and frame.size <= _MOST_SENT_CELLS


def live_table(
    caption: str, frame: pd.DataFrame, keys: Sequence[Sequence[str]], decimals: Decimals
) -> Markup:
    """The first rows as HTML, and all of them for the browser to sort, filter and scroll."""
    cells = cells_of(frame, decimals=decimals)
    if all(dtype.kind in "iuf" for dtype in frame.dtypes):  # the usual case, and much quicker
        columns = list(frame.to_numpy(float, na_value=np.nan).T)
    else:
        columns = [column for _, column in frame.items()]
    ranks = [_ranks(column).tolist() for column in (*_labels(frame), *columns)]
    first = replace(cells, rows=cells.rows[:PAGE_ROWS])
    return _scrolling(caption, first, len(frame), rows=cells.rows, ranks=ranks, keys=keys)


def _scrolling(caption: str, first: Cells, count: int, **content: object) -> Markup:
    content |= {"count": count, "labels": first.labels, "left": first.left}
    box = tag(
        "div",
        table_html(first),
        class_="ibd-scroll",
        tabindex=0,
        data_caption=caption,
        data_table=content,
    )
    if count < _FEWEST_FILTERED:
        return box
    shown = tag("span", f"{len(first.rows):,} of {count:,} rows", class_="ibd-count")
    return joined([box, tag("p", shown, class_="ibd-tools")])


class LongTable:
    """The browser asks for its rows as it needs them. A filter reads the columns of labels."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame, self._omitted = first_columns(frame)
        self._columns = [*_labels(frame), *(column for _, column in self._frame.items())]
        self._view = (-1, 1, "")
        self._order = np.arange(len(frame))

    def html(self, caption: str, decimals: Decimals) -> Markup:
        first = cells_of(self._frame.iloc[:PAGE_ROWS], decimals=decimals)
        omitted = f"Showing {self._omitted}." if self._omitted else ""
        return _scrolling(caption, replace(first, omitted=omitted), len(self._frame))

    def rows(self, column: int, sign: int, wanted: str, start: int) -> tuple[pd.DataFrame, int]:
        """Some rows from `start` on, and how many pass the filter. Column −1 leaves the order."""
        if self._view != (column, sign, wanted):
            self._view = (column, sign, wanted)
            self._order = self._matching(wanted)
            if 0 <= column < len(self._columns):
                ranks = _ranks(self._columns[column])[self._order]
                self._order = self._order[np.lexsort((sign * ranks, ranks == 0))]
        return self._frame.iloc[self._order[start : start + 2 * PAGE_ROWS]], len(self._order)

    def _matching(self, wanted: str) -> Array:
        found = np.full(len(self._frame), not wanted)
        for column in self._columns:
            if wanted and column.dtype.kind != "f":
                codes, texts = _distinct(column)
                found |= np.array([wanted.lower() in text.lower() for text in texts])[codes]
        return np.flatnonzero(found)


def _labels(frame: pd.DataFrame) -> list[pd.Index]:
    return [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]


def _distinct(column: pd.Series | pd.Index) -> tuple[Array, list[str]]:
    """Each row's place among the column's texts, of which the last is the blank."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, values = pd.factorize(column.map(str))
    return codes, [*map(str, values), ""]


def _ranks(column: pd.Series | pd.Index | Array) -> Array:
    """From 1 upwards by value, whatever its text; 0 for a blank."""
    if column.dtype.kind in "iufb":
        values = (
            column if isinstance(column, np.ndarray) else column.to_numpy(float, na_value=np.nan)
        )
        return np.where(np.isnan(values), 0, np.unique(values, return_inverse=True)[1] + 1)
    codes, texts = _distinct(column)
    places = {text: i for i, text in enumerate(sorted(set(texts) - {""}, key=natural_key), start=1)}
    return np.array([places.get(text, 0) for text in texts])[codes]


def keys_of_rows(frame: pd.DataFrame, treatment_names: Collection[object]) -> list[list[str]]:
    """A row is keyed by the treatments that its labels name, or else as a source of variation."""
    index = frame.index
    levels = [
        index.get_level_values(i) for i, name in enumerate(index.names) if name in treatment_names
    ]
    if levels:
        return [list(map(treatment_key, labels)) for labels in zip(*levels, strict=True)]
    return [[source_key(label)] if isinstance(label, str) else [] for label in index]
