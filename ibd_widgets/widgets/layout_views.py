"""The two ways to say what the experiment was: pick its picture, or move its columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..pages.parts.form import Form
from ..pages.roles.layout_cards import cards_html, pick
from ..pages.roles.layout_trays import effects_form, move, trays_html
from ..pages.work.study import Study
from .forms import FormBox
from .panel import Panel
from .surface import Surface


class _LayoutView(Panel):
    """HTML that is redrawn when the roles may have changed, and takes one kind of gesture."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._study = study
        self._body = Surface()
        self._drawn_for: object = None
        self._body.on_msg(lambda _, message, __: self._receive(message))
        self.children = [self._body, self._message]

    def _receive(self, message: Mapping[str, Any]) -> None:
        if message.get("page") == self._body.page:  # or else it was meant for an older drawing
            self._act(lambda: self._handle(message["detail"]))

    def _revised(self) -> None:
        study = self._study
        choices = study.choices
        wanted = study.origin, choices.roles, choices.answers, choices.left_out, choices.settings
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self._message.value = ""
            self._body.page += 1
            self._body.value = self._html()

    def _handle(self, detail: Any) -> None:
        raise NotImplementedError

    def _html(self) -> str:
        raise NotImplementedError


class LayoutCards(_LayoutView):
    """A picture of each layout that the table allows. It is empty once the layout is settled."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._revised()

    def _handle(self, detail: Any) -> None:
        pick(self._study, detail)

    def _html(self) -> str:
        return cards_html(self._study)


class LayoutTrays(_LayoutView):
    """The trays of columns, and below them the effects that are no column."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._effects = FormBox(self._act)
        self.children = [*self.children, self._effects]
        self._revised()

    def _revised(self) -> None:
        super()._revised()
        form = Form()
        effects_form(self._study, form)
        self._effects.show(form)

    def _handle(self, detail: Any) -> None:
        move(self._study, detail)

    def _html(self) -> str:
        return trays_html(self._study)
