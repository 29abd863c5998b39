"""What one view shows: a finding, tables and figures, and the code that makes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ..core.result import Result
from ..display.render import captioned, not_yet_said, notes_html
from ..display.subjects import subject_of
from ..display.tools.canvas import Canvas, size_of
from ..display.tools.live import attribute
from ..display.tools.live_tables import LongTable, is_sent_whole, keys_of_rows, live_table
from ..display.tools.tables import PAGE_ROWS, cells_of
from .columns import Breadth, Section, in_columns
from .form import Form
from .script import Script

Draw = Callable[[pd.DataFrame, int | None], str]  # in place of a plain table


@dataclass(frozen=True)
class TablePanel:
    caption: str
    frame: pd.DataFrame
    draw: Draw | None = None
    whole: bool = False  # whether `draw` shows every row, and so needs no pager
    wide: bool = False  # whether it takes a whole row
    keys: list[list[str]] | None = None  # of each row, if its labels do not give them

    @property
    def is_paged(self) -> bool:
        return self.draw is not None and not self.whole

    @cached_property
    def _long(self) -> LongTable:
        return LongTable(self.frame)

    def html(self, page: int | None, treatment: str) -> str:
        if self.draw is not None:
            content = self.draw(self.frame, page)
        elif is_sent_whole(self.frame):
            content = live_table(
                self.caption, self.frame, self.keys or _keys(self.frame, treatment)
            )
        else:
            content = self._long.html(self.caption)
        return captioned(self.caption, content)

    def section(self, page: int | None, treatment: str) -> Section:
        stop = ' tabindex="0"' * self.is_paged
        names = "ibd-panel" + " ibd-whole" * self.wide
        html = f'<div class="{names}"{stop}>{self.html(page, treatment)}</div>'
        if self.draw is not None:
            return Section(html, 170, "whole" if self.wide else "narrow")
        columns = self.frame.index.nlevels + self.frame.shape[1]
        breadth: Breadth = "narrow" if columns < 5 else "medium" if columns < 7 else "broad"
        breadth = "whole" if self.wide else breadth
        return Section(html, 60 + 21 * min(len(self.frame), 14), breadth)

    def rows(self, asked: Mapping[str, Any], treatment: str) -> dict[str, object]:
        """The part of a long table that the browser has asked for."""
        part, count = self._long.rows(*(asked[x] for x in ("column", "sign", "filter", "start")))
        return {"rows": cells_of(part).rows, "keys": _keys(part, treatment), "count": count}


def _keys(frame: pd.DataFrame, treatment: str) -> list[list[str]]:
    return keys_of_rows(frame, (treatment, "first", "second"))


@dataclass(frozen=True)
class FigurePanel:
    result: Result
    kind: str | None

    @property
    def caption(self) -> str:
        return f"Figure: {self.kind or next(iter(subject_of(self.result).PICTURES))}"

    def svg(self, canvas: Canvas, description: str) -> str:
        return canvas.svg(lambda ax: self.result.plot(self.kind, ax=ax), description)


def _picture(svg: str) -> Section:
    width, height = size_of(svg)
    return Section(f'<div class="ibd-picture">{svg}</div>', 380 * height / width)


@dataclass
class Page:
    script: Script
    value: object = None
    finding: str = ""
    panels: list[TablePanel | FigurePanel] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)  # to files that the page offers
    gestures: dict[str, Callable[[Any], None]] = field(default_factory=dict)
    treatment: str = ""  # the name that treatments go by in its tables
    scheme: Mapping[str, object] | None = None  # their keys, and each pair's associate class
    meanings: dict[str, str] = field(default_factory=dict)  # the contrasts behind each source

    def conclude(self, result: Result, finding: str | None = None) -> None:
        """Make this the page's result, with its finding, cautions and notes."""
        self.value, self.finding = result, finding or result.finding
        self.caution(result.cautions)
        self.note(getattr(result, "notes", ()))

    def caution(self, cautions: Iterable[str]) -> None:
        self.cautions += [caution for caution in cautions if caution not in self.cautions]

    def note(self, notes: Iterable[str]) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def table(self, caption: str, result: Result, attribute: str, draw: Draw | None = None) -> None:
        self.shown(
            caption, getattr(result, attribute), f"{self.script.literal(result)}.{attribute}", draw
        )

    def shown(
        self,
        caption: str,
        value: object,
        expression: str,
        draw: Draw | None = None,
        whole: bool = False,
        wide: bool = False,
    ) -> None:
        self.script.lines.append(f"display({expression})")
        self.panels.append(TablePanel(caption, pd.DataFrame(value), draw, whole, wide))

    def figure(self, result: Result, kind: str | None = None) -> None:
        argument = "" if kind is None else self.script.literal(kind)
        self.script.lines.append(f"display({self.script.literal(result)}.plot({argument}))")
        self.panels.append(FigurePanel(result, kind))

    @property
    def tables(self) -> list[TablePanel]:
        return [panel for panel in self.panels if isinstance(panel, TablePanel)]

    @property
    def figures(self) -> list[FigurePanel]:
        return [panel for panel in self.panels if isinstance(panel, FigurePanel)]

    def rows(self, asked: Mapping[str, Any]) -> dict[str, object]:
        panel = next(panel for panel in self.tables if panel.caption == asked["caption"])
        return panel.rows(asked, self.treatment)

    def brief(self) -> Page:
        """The first figure, the first table and whatever is drawn to be handled, with no notes."""
        plain = [panel for panel in self.tables if panel.draw is None]
        dropped = {id(panel) for panel in (*self.figures[1:], *plain[1:])}
        panels = [panel for panel in self.panels if id(panel) not in dropped]
        if plain and panels[-1] is plain[0]:  # there is now room for it beside the figure
            panels[-1] = replace(plain[0], wide=False)
        return replace(self, panels=panels, notes=[])

    @property
    def page_count(self) -> int:
        lengths = (len(panel.frame) for panel in self.tables if panel.is_paged)
        return max((-(-length // PAGE_ROWS) for length in lengths), default=1)

    def html(self, figures: Iterable[str], page_of: Callable[[pd.DataFrame], int | None]) -> str:
        """`figures` holds each figure's drawing, and `page_of` gives the page of each table."""
        drawings, sections = iter(figures), []
        for panel in self.panels:
            if isinstance(panel, TablePanel):
                sections.append(panel.section(page_of(panel.frame), self.treatment))
            else:
                sections.append(_picture(next(drawings)))
        notes = notes_html(not_yet_said(self.notes, self.cautions))
        known = {"scheme": self.scheme, "meanings": self.meanings}
        data = "".join(attribute(name, value) for name, value in known.items() if value)
        return f'<div class="ibd-panels"{data}>{in_columns(sections)}</div>{notes}'


@dataclass(frozen=True)
class Outcome:
    """A form with its page, or with the sentence that says why there is none."""

    form: Form
    page: Page | None
    problem: str = ""
