"""What all tabs share: drawing a Page, paging its tables, and showing its code."""

from __future__ import annotations

from typing import Any

import ipywidgets as w
import traitlets as t

from ..core.result import facts_of
from ..display.page import Page
from ..display.render import finding_html
from ..display.tools.canvas import Canvas
from ..display.tools.tables import escape
from . import controls
from .downloads import Downloads
from .panel import Panel, style_sheet
from .problems import problem_html, quietly, sentence_for
from .study import Study


class View(Panel):
    """One question about a table, a fit, a design, or an example given by name.

    Keywords are the roles of `analyze`; those not given are guessed. `value` holds the result, or
    None while a choice is bad, and `code` is Python that reproduces what is on screen.
    """

    _title = ""
    _needs_fit = True
    _uses_responses = True

    value = t.Any(None, read_only=True)

    def __init__(self, data: Any = None, **roles: Any) -> None:
        self._alone = not isinstance(data, Study)
        super().__init__(Study(data, roles) if self._alone else data)
        self._visible, self._stale = self._alone, True
        self._page: Page | None = None
        self._canvases: list[Canvas] = []
        self._figures: list[str] = []
        self._body, self._code = w.HTML().add_class("ibd-body"), w.HTML()
        self._pager = controls.integer("Page", "Which part of the long tables to show")
        self._pager.observe(lambda _: self._act(self._draw_body), "value")
        self._show_code = controls.toggle("Show code", "Python that reproduces this view")
        self._show_code.observe(lambda _: self._draw_code(), "value")
        self._downloads = Downloads(self._act)
        self._footer = controls.row(self._show_code, self._pager, self._downloads).add_class(
            "ibd-footer"
        )
        sheet = [style_sheet()] if self._alone else []
        self.children = [
            *sheet,
            *self._build(),
            self._message,
            self._body,
            self._footer,
            self._code,
        ]
        if self._alone:
            self.add_class("ibd-root")
        self._revised()

    def _build(self) -> list[Any]:
        """The rows of controls."""
        return []

    def _offer(self) -> None:
        """Set the controls' options, and which of them show, for the present study."""

    def _compose(self) -> Page:
        raise NotImplementedError

    @property
    def code(self) -> str:
        return self._page.script.source() if self._page else ""

    def _reveal(self, visible: bool) -> None:
        self._visible = visible
        if visible and self._stale:
            self._act(self._revised)

    def _revised(self, _: Any = None) -> None:
        """A hidden view only forgets its old result."""
        self._stale, self._page = not self._visible, None
        if self._visible:
            self._refresh()
        else:
            self._message.value = ""
        self._pager.value = 1
        self._draw_body()
        self._draw_code()
        self.set_trait("value", self._page.value if self._page else None)
        self._act(lambda: self._downloads.follow(self._page), busy=False)

    def _refresh(self) -> None:
        if self._needs_fit and not self._study.has_fit:
            waiting = (
                '<p class="ibd-note">Nothing is analysed until the choice above is mended.</p>'
            )
            self._message.value = problem_html(self._study.problem) if self._alone else waiting
            return
        try:
            with quietly():
                page = self._current_page()
                self._figures = self._draw_figures(page)
        except (Exception, KeyboardInterrupt) as error:
            self._message.value = problem_html(sentence_for(error))
        else:
            self._page = page
            self._message.value = finding_html(page.finding, page.cautions)

    def _current_page(self) -> Page:
        with self._writing_back():
            self._offer()
        page = self._compose()
        if self._needs_fit:
            page.caution(facts_of(self._study.fit).doubts)
        if self._uses_responses and self._study.source.design is not None:
            page.finding = f"Simulated responses: {page.finding}"
        return page

    def _draw_figures(self, page: Page) -> list[str]:
        panels = page.figures
        while len(self._canvases) < len(panels):
            self._canvases.append(Canvas(f"{self.model_id}{len(self._canvases)}"))
        drawn = zip(panels, self._canvases, strict=False)
        return [panel.svg(canvas, page.finding) for panel, canvas in drawn]

    def _draw_body(self) -> None:
        page = self._page
        controls.show(self._pager, page and page.page_count > 1)
        if page is not None:
            self._pager.description = f"Page of {page.page_count:,}"
        number = max(self._pager.value, 1) - 1
        self._body.value = page.html(self._figures, lambda _: number) if page else ""

    def _draw_code(self) -> None:
        shown = self._show_code.value and self._page
        self._code.value = f'<pre class="ibd-code">{escape(self.code)}</pre>' if shown else ""

    def _repr_mimebundle_(self, **options: Any) -> Any:
        static = self._page.static_html() if self._page else self._message.value
        return {**super()._repr_mimebundle_(**options), "text/html": static}
