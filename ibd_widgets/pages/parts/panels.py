"""The tables and figures of a page, each as HTML with a guess at its size."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ...analysis.classes.classify import WITHIN_CLASSES
from ...core.nouns import Nouns
from ...core.result import Result
from ...display.classification import within_classes
from ...display.render import captioned
from ...display.subjects import subject_of
from ...display.tools.canvas import Canvas, size_of
from ...display.tools.digits import decimals_on_screen
from ...display.tools.live_tables import LongTable, is_sent_whole, keys_of_rows, live_table
from ...display.tools.markup import Markup, joined, tag
from ...display.tools.tables import Decimals, cells_of
from .columns import Breadth, Section

Draw = Callable[[pd.DataFrame, int | None], Markup]  # in place of a plain table
# Rough heights in pixels, which only decide the column that a panel joins.
_DRAWN_HEIGHT, _HEADER_HEIGHT, _ROW_HEIGHT = 170, 60, 21
_MOST_VISIBLE_ROWS = 14  # a longer table scrolls
_COLUMN_WIDTH = 480  # in pixels
_FEWEST_MEDIUM, _FEWEST_BROAD = 5, 7  # columns of a table


@dataclass(frozen=True)
class TablePanel:
    """One table of a page. A download holds `frame`, and `draw` is any other way to show it."""

    caption: str
    frame: pd.DataFrame
    draw: Draw | None = None
    whole: bool = False  # whether `draw` shows every row, and so needs no pager
    wide: bool = False  # whether it takes a whole row
    nouns: Nouns = field(default_factory=Nouns)
    keys: list[list[str]] | None = None  # of each row, if its labels do not give them
    is_data: bool = False  # the user's own numbers are never rounded to an error
    on_screen: pd.DataFrame | None = None  # the same rows, with columns that no download has
    is_an_extract: bool = False  # of a table that follows whole

    @cached_property
    def shown(self) -> pd.DataFrame:
        table = self.frame if self.on_screen is None else self.on_screen
        if self.is_data or self.nouns == Nouns():
            return table
        if table.index.name == "source":
            table = table.rename(index={WITHIN_CLASSES: within_classes(self.nouns)})
        counts = {"plots": self.nouns.plots, "blocks": self.nouns.blocks}
        return table.rename(columns=counts) if counts.keys() & set(table.columns) else table

    @cached_property
    def decimals(self) -> Decimals:
        return {} if self.is_data else decimals_on_screen(self.shown)

    @property
    def is_paged(self) -> bool:
        return self.draw is not None and not self.whole

    @cached_property
    def _long(self) -> LongTable:
        return LongTable(self.shown)

    def html(self, page: int | None, treatment: str) -> Markup:
        if self.draw is not None:
            content = self.draw(self.frame, page)
        elif is_sent_whole(self.shown):
            keys = self.keys or _keys(self.frame, treatment)
            content = live_table(self.caption, self.shown, keys, self.decimals)
        else:
            content = self._long.html(self.caption, self.decimals)
        return captioned(self.caption, content) if self.caption else content

    def section(self, page: int | None, treatment: str) -> Section:
        html = tag(
            "div",
            self.html(page, treatment),
            class_="ibd-panel ibd-whole" if self.wide else "ibd-panel",
            tabindex=0 if self.is_paged else None,
        )
        height = _DRAWN_HEIGHT
        if self.draw is None:
            height = _HEADER_HEIGHT + _ROW_HEIGHT * min(len(self.frame), _MOST_VISIBLE_ROWS)
        return Section(html, height, self._breadth)

    @property
    def _breadth(self) -> Breadth:
        if self.wide:
            return "whole"
        columns = self.frame.index.nlevels + self.frame.shape[1]
        if self.draw is not None or columns < _FEWEST_MEDIUM:
            return "narrow"
        return "medium" if columns < _FEWEST_BROAD else "broad"

    def rows(self, asked: Mapping[str, Any], treatment: str) -> dict[str, object]:
        """The part of a long table that the browser has asked for."""
        part, count = self._long.rows(*(asked[x] for x in ("column", "sign", "filter", "start")))
        rows = cells_of(part, decimals=self.decimals).rows
        return {"rows": rows, "keys": _keys(part, treatment), "count": count}


def _keys(frame: pd.DataFrame, treatment: str) -> list[list[str]]:
    return keys_of_rows(frame, (treatment, "first", "second"))


@dataclass(frozen=True)
class FigurePanel:
    """One figure of a page, as the arguments of `result.plot(kind)`. It is drawn when shown."""

    result: Result
    kind: str | None
    readouts: Mapping[str, str] | None = None  # the headline at each stop of its marker

    @property
    def caption(self) -> str:
        return f"Figure: {self.kind or next(iter(subject_of(self.result).PICTURES))}"

    def svg(self, canvas: Canvas, description: str) -> Markup:
        drawing = canvas.svg(lambda ax: self.result.plot(self.kind, ax=ax), description)
        if self.readouts is None:
            return drawing
        return joined([drawing, tag("span", hidden=True, data_readouts=self.readouts)])


def picture_section(svg: Markup) -> Section:
    width, height = size_of(svg)
    return Section(tag("div", svg, class_="ibd-picture"), _COLUMN_WIDTH * height / width)
