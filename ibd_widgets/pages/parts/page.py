"""What one view shows: a finding, tables and figures, and the code that makes them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...core.arrays import ceil_div
from ...core.nouns import Nouns
from ...core.result import Result
from ...display.headlines import bare_answer
from ...display.render import answer_html, not_yet_said, notes_html
from ...display.tools.markup import Markup, joined, tag
from ...display.tools.tables import PAGE_ROWS
from .columns import in_columns
from .form import Form
from .panels import Draw, FigurePanel, TablePanel, picture_section
from .script import Script


@dataclass
class Page:
    """What one view shows for the present choices. A tab fills it in from the top.

    Attributes
    ----------
    script : Script
        The code that makes all of it. Adding a table or a figure adds the line that displays it.
    nouns : Nouns
        What to call blocks and plots.
    value : object
        The main result, which becomes the view's `value`.
    headline, finding : str
        The practical answer, and its evidence.
    panels : list
        The tables and figures, the main ones first.
    notes, cautions : list of str
        What was left out, which goes below the panels; and what may be wrong, which goes above.
    links : list of Markup
        Files that the page offers.
    documents : dict
        By its name, each result that Download offers whole.
    gestures : dict
        By its name, what each click or drag in the browser does.
    lasting : set of str
        The gestures that hold even if they were made on an earlier page, as quick typing is.
    still : callable or None
        Makes what a notebook stores, in place of the main picture and table.
    treatment : str
        The name that treatments go by in the tables, so that their rows can be highlighted.
    scheme : mapping or None
        The keys of the treatments, and each pair's associate class.
    meanings : dict
        The contrasts behind each source of variation, in words, for its tooltip.
    responses : list
        Each response on the page, if that is not just the open one.
    """

    script: Script
    nouns: Nouns = field(default_factory=Nouns)
    value: object = None
    headline: str = ""
    finding: str = ""
    panels: list[TablePanel | FigurePanel] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    links: list[Markup] = field(default_factory=list)
    gestures: dict[str, Callable[[Any], None]] = field(default_factory=dict)
    documents: dict[str, Result] = field(default_factory=dict)
    lasting: set[str] = field(default_factory=set)
    still: Callable[[], Markup] | None = None
    treatment: str = ""
    scheme: Mapping[str, object] | None = None
    meanings: dict[str, str] = field(default_factory=dict)
    responses: list[Hashable] = field(default_factory=list)

    def conclude(self, result: Result, finding: str = "", headline: str = "") -> None:
        """Make this the page's result, with its answer, cautions and notes."""
        self.value = result
        self.answer(result, finding, headline)
        self.caution(result.cautions)
        self.note(getattr(result, "notes", ()))

    def answer(self, result: Result, finding: str = "", headline: str = "") -> None:
        self.headline = headline or bare_answer(result)
        self.finding = finding or result.finding

    @property
    def answer_html(self) -> Markup:
        return answer_html(self.headline, self.finding, self.cautions)

    def caution(self, cautions: Iterable[str]) -> None:
        self.cautions += [caution for caution in cautions if caution not in self.cautions]

    def note(self, notes: Iterable[str]) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def table(self, caption: str, result: Result, attribute: str, draw: Draw | None = None) -> None:
        """Add a table that is an attribute of a result."""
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
        """Add any table, with the `expression` that gives it. The rest is as in `TablePanel`."""
        self.script.lines.append(f"display({expression})")
        self.panels.append(TablePanel(caption, pd.DataFrame(value), draw, whole, wide, self.nouns))

    def figure(self, result: Result, kind: str | None = None) -> None:
        argument = "" if kind is None else self.script.literal(kind)
        self.script.lines.append(f"display({self.script.literal(result)}.plot({argument}))")
        self.panels.append(FigurePanel(result, kind))

    @property
    def tables(self) -> list[TablePanel]:
        return [panel for panel in self.panels if isinstance(panel, TablePanel)]

    @property
    def plain_tables(self) -> list[TablePanel]:
        """Those that are shown as rows and columns. The first is the page's main table."""
        return [panel for panel in self.tables if panel.draw is None]

    @property
    def figures(self) -> list[FigurePanel]:
        return [panel for panel in self.panels if isinstance(panel, FigurePanel)]

    def rows(self, asked: Mapping[str, Any]) -> dict[str, object]:
        """The part of a long table that the browser has asked for."""
        panel = next(panel for panel in self.tables if panel.caption == asked["caption"])
        return panel.rows(asked, self.treatment)

    def brief(self) -> Page:
        """The first figure, the first table and whatever is drawn to be handled, with no notes."""
        plain = self.plain_tables
        dropped = {id(panel) for panel in (*self.figures[1:], *plain[1:])}
        panels = [panel for panel in self.panels if id(panel) not in dropped]
        if plain and panels[-1] is plain[0]:  # there is now room for it beside the figure
            panels[-1] = replace(plain[0], wide=False)
        return replace(self, panels=panels, notes=[])

    @property
    def page_count(self) -> int:
        lengths = (len(panel.frame) for panel in self.tables if panel.is_paged)
        return max((ceil_div(length, PAGE_ROWS) for length in lengths), default=1)

    def html(
        self, figures: Iterable[Markup], page_of: Callable[[pd.DataFrame], int | None]
    ) -> Markup:
        """`figures` holds each figure's drawing, and `page_of` gives the page of each table."""
        drawings = iter(figures)
        sections = []
        for panel in self.panels:
            if isinstance(panel, TablePanel):
                sections.append(panel.section(page_of(panel.frame), self.treatment))
            else:
                sections.append(picture_section(next(drawings)))
        panels = tag(
            "div",
            in_columns(sections),
            class_="ibd-panels",
            data_scheme=self.scheme or None,
            data_meanings=self.meanings or None,
        )
        return joined([panels, notes_html(not_yet_said(self.notes, self.cautions))])


@dataclass(frozen=True)
class Outcome:
    """A form with its page, or with the sentence that says why there is none."""

    form: Form
    page: Page | None
    problem: str = ""
