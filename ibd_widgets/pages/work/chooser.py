"""The base of the models that widgets observe."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from ..parts.form import Form, Slot, T
from ..parts.page import Outcome, Page
from ..parts.problems import quietly, sentence_for
from .choices import Choices


class Chooser:
    """Holds the choices, and tells its observers when they change.

    A control is tied to one of the choices by a `Slot`, from `setting` or `slot`. Pages are kept
    until the next choice.
    """

    def __init__(self) -> None:
        self.choices = Choices()
        self.observers: list[Callable[[], None]] = []
        self._shown: dict[str, Outcome] = {}

    def choose(self, **changes: Any) -> None:
        """Replace some parts of the choices, with one recomputation."""
        self.choices = replace(self.choices, **changes)
        self._shown = {}
        try:
            self._settle()
        finally:
            self.notify()

    def _settle(self) -> None:
        """Work out whatever the pages share."""

    def notify(self) -> None:
        for observer in list(self.observers):
            observer()

    def setting(self, key: str, default: T) -> Slot[T]:
        """A choice that one tab keeps under a key of its own."""
        value = cast(T, self.choices.settings.get(key, default))
        return Slot(
            key, value, lambda new: self.choose(settings={**self.choices.settings, key: new})
        )

    def slot(self, part: str, name: str) -> Slot[Any]:
        """One field of the roles, the simulation or the classes."""

        def choose(value: object) -> None:
            self.choose(**{part: replace(getattr(self.choices, part), **{name: value})})

        return Slot(f"{part}.{name}", getattr(getattr(self.choices, part), name), choose)

    def kept(self, title: str) -> Outcome | None:
        """The page, if it has been worked out for the present choices."""
        return self._shown.get(title)

    def shown(self, title: str, compose: Callable[[Form], Page]) -> Outcome:
        """A page with its controls, kept until a choice changes."""
        if title not in self._shown:
            form = Form()
            try:
                with quietly():
                    self._shown[title] = Outcome(form, compose(form))
            except (Exception, KeyboardInterrupt) as error:
                self._shown[title] = Outcome(form, None, sentence_for(error))
        return self._shown[title]
