"""What all views share: drawing a page, paging its tables, and showing its code."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Self

import ipywidgets as w
import traitlets as t
from IPython.core.getipython import get_ipython

from ..core.checks import one_of
from ..display.render import code_html
from ..display.tools.canvas import Canvas
from ..display.tools.markup import Markup
from ..pages.parts.page import Outcome, Page
from ..pages.parts.problems import problem_html, quietly, sentence_for
from ..pages.work.chooser import Chooser
from ..pages.work.last_view import last_view
from . import controls
from .downloads import Downloads
from .forms import FormBox
from .links import Links
from .outermost import Outermost
from .surface import Surface


class PageView(Outermost):
    """A form above its page. `value` is the result, or None while a choice is bad."""

    value = t.Any(None, read_only=True)

    def __init__(self, model: Chooser, alone: bool, *extras: w.Widget) -> None:
        super().__init__(model)
        self._outcome: Outcome | None = None
        self._page: Page | None = None
        self._canvases: list[Canvas] = []
        self._figures: list[Markup] = []
        self._hidden: set[str] | None = None  # the controls that a brief view leaves out
        self._form = FormBox(self._act).add_class("ibd-controls")
        self._links = Links()
        self._body = Surface().add_class("ibd-body")
        self._code = w.HTML()
        self._body.on_msg(lambda _, message, __: self._receive(message))
        self._pager = controls.integer("Page", "Which part of the list to show")
        self._pager.observe(lambda _: self._act(self._draw_body), "value")
        self._show_code = controls.toggle("Show code", "Python that reproduces this view")
        self._show_code.observe(lambda _: self._follow_the_notebook(self._show_code.value), "value")
        self._downloads = Downloads(self._act)
        footer = controls.row(self._show_code, self._pager, self._downloads).add_class("ibd-footer")
        top = [*(self._stand_alone() if alone else []), self._form, *extras, self._links]
        self.children = [*top, self._message, self._body, footer, self._code]
        self._revised()

    def _current(self) -> Outcome | None:
        """None while the view is hidden."""
        raise NotImplementedError

    def _problem_html(self, sentence: str) -> str:
        return problem_html(sentence)

    @property
    def code(self) -> str:
        """Python that reproduces what is on screen."""
        return self._page.script.source() if self._page else ""

    def brief(self, *controls: str) -> Self:
        """Cut the view down to one point, for a lesson or a slide.

        It keeps the finding and its cautions, the main figure and table, and what can be dragged.

        Parameters
        ----------
        *controls : str
            The labels of the controls to keep, such as "Classify by". Any that these bring up are
            shown too.

        Returns
        -------
        widget
            This one.
        """
        labels = self._outcome.form.labels if self._outcome else []
        for label in controls:
            one_of(label, "Each control", labels)
        self._hidden = set(labels) - set(controls)
        self._outcome = None
        self.add_class("ibd-brief")
        self._revised()
        return self

    def _revised(self) -> None:
        outcome = self._current()
        if outcome is self._outcome:
            return
        self._outcome = outcome
        self._page = None
        self._message.value = ""
        outcome = outcome and self._cut(outcome)
        if outcome is not None:
            self._form.show(outcome.form)
            self._draw_figures(outcome)
        self._links.value = " ".join(self._page.links) if self._page else ""
        self._pager.value = 1
        self._draw_body()
        self._draw_code()
        self.set_trait("value", self._page.value if self._page else None)
        self._act(lambda: self._downloads.follow(self._page), busy=False)
        self._view_changed()

    def _cut(self, outcome: Outcome) -> Outcome:
        if self._hidden is None:
            return outcome
        page = outcome.page and outcome.page.brief()
        return Outcome(outcome.form.without(self._hidden), page, outcome.problem)

    def _draw_figures(self, outcome: Outcome) -> None:
        page = outcome.page
        if page is None:
            self._message.value = self._problem_html(outcome.problem)
            return
        while len(self._canvases) < len(page.figures):
            self._canvases.append(Canvas(f"{self.model_id}{len(self._canvases)}"))
        try:
            with quietly():
                drawn = zip(page.figures, self._canvases, strict=False)
                self._figures = [panel.svg(canvas, page.finding) for panel, canvas in drawn]
        except (Exception, KeyboardInterrupt) as error:
            self._message.value = problem_html(sentence_for(error))
        else:
            self._page = page
            self._message.value = page.answer_html

    def _draw_body(self) -> None:
        page = self._page
        controls.show(self._pager, page and page.page_count > 1)
        if page is not None:
            self._pager.description = f"Page of {page.page_count:,}"
        number = max(self._pager.value, 1) - 1
        with self._body.hold_sync():
            self._body.page += 1
            self._body.value = page.html(self._figures, lambda _: number) if page else ""

    def _receive(self, message: Mapping[str, Any]) -> None:
        page = self._page
        action = message["action"]
        detail = message["detail"]
        if page is None or (message["page"] != self._body.page and action not in page.lasting):
            return
        if action == "rows":
            reply = {"request": message["request"]}
            self._act(lambda: self._body.send(reply | {"answer": page.rows(detail)}), busy=False)
        else:
            self._act(lambda: page.gestures[action](detail))

    def _follow_the_notebook(self, is_shown: bool) -> None:
        """Code that is on show must keep clear of variables that later cells make."""
        if shell := get_ipython():
            with suppress(ValueError):
                shell.events.unregister("post_run_cell", self._draw_code)
            if is_shown:
                shell.events.register("post_run_cell", self._draw_code)
        self._draw_code()

    def close(self) -> None:
        if self.comm is not None:
            self._show_code.value = False
        super().close()

    def _draw_code(self, _: object = None) -> None:
        shown = self._show_code.value and self._page
        self._code.value = code_html(self.code) if shown else ""

    def _last_view(self, limit: str = "") -> dict[str, str]:
        return last_view(self._page, Markup(self._message.value), limit)
