"""A hold on a live widget. Only this module reaches into a widget's private parts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import ipywidgets as w

from ibd_widgets import Explorer
from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.markup import Markup, joined
from ibd_widgets.pages.parts.form import Control, Form
from ibd_widgets.pages.parts.page import Outcome, Page
from ibd_widgets.pages.parts.problems import problem_html, quietly
from ibd_widgets.pages.work.choices import Choices
from ibd_widgets.widgets.view import PageView


@dataclass(eq=False)
class Snapshot:
    """What a widget shows for one set of choices. It is drawn only if it is asked for."""

    choices: Choices
    outcome: Outcome
    canvases: list[Canvas]
    salt: str  # for the ids within its drawings

    @property
    def page(self) -> Page | None:
        return self.outcome.page

    @property
    def controls(self) -> list[Control]:
        return list(_controls(self.outcome.form))

    @cached_property
    def html(self) -> Markup:
        return self._drawn(self.canvases, self.salt)

    def second_copy(self) -> Markup:
        """With ids of its own, so that it can be in a page together with the first."""
        return self._drawn([], f"{self.salt}-copy")

    def _drawn(self, canvases: list[Canvas], salt: str) -> Markup:
        page = self.page
        if page is None:
            return Markup(problem_html(self.outcome.problem))
        canvases += [Canvas(f"{salt}-{i}") for i in range(len(canvases), len(page.figures))]
        with quietly():
            pairs = zip(page.figures, canvases, strict=False)
            figures = [panel.svg(canvas, page.finding) for panel, canvas in pairs]
        return joined([page.answer_html, page.html(figures, lambda _: 0)])


class Handle:
    def __init__(self, widget: Explorer | PageView, salt: str) -> None:
        if isinstance(widget, Explorer):  # a slide has room for the main part of the open tab
            widget = widget.view.brief(*widget.view._current().form.labels)
        self._view, self._model, self._salt = widget, widget._model, salt
        self._canvases: list[Canvas] = []
        self._seen: list[Snapshot] = []

    def now(self) -> Snapshot:
        """Equal choices give the same snapshot, so no page is worked out or drawn twice."""
        choices = self._model.choices
        for snapshot in self._seen:
            if snapshot.choices == choices:
                return snapshot
        outcome = self._view._cut(self._view._current())
        self._seen.append(Snapshot(choices, outcome, self._canvases, self._salt))
        return self._seen[-1]

    def after(self, start: Snapshot, control: Control, value: object) -> Snapshot:
        """Where one of a snapshot's controls leads."""
        self._model.choices = start.choices
        control.slot.choose(value)
        return self.now()

    @contextmanager
    def restoring(self) -> Iterator[None]:
        """Later cells find the widget as the notebook left it."""
        start = self._model.choices
        try:
            yield
        finally:
            if self._model.choices != start:
                self._model.choose(**vars(start))

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """The live widget would otherwise draw itself again at each choice."""
        observers, self._model.observers = self._model.observers, []
        try:
            with self.restoring():
                yield
        finally:
            self._model.observers = observers

    def live_controls(self) -> dict[str, w.Widget]:
        """Those that a user can now see, by their labels."""
        shown = _visible(self._view._form)
        return {each.description: each for each in shown if getattr(each, "description", "")}

    @property
    def has_refused(self) -> bool:
        """Whether the live widget caught an exception in the last action."""
        return self.now().page is not None and "ibd-problem" in self._view._message.value


def _controls(form: Form) -> Iterator[Control]:
    for row in form.rows:
        for control in row:
            yield from _controls(control.inside) if control.inside else [control]


def _visible(widget: w.Widget) -> Iterator[w.Widget]:
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from _visible(child)
