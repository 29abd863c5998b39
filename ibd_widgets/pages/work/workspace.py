"""Which table is open, how the others were left, and the way back through the user's choices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from ..roles.interview import with_assumed_trait
from .choices import Choices, Handling
from .chooser import Chooser
from .corrections import carried_over, is_a_correction
from .history import History
from .origins import Origin
from .plot_identity import found_again, set_aside_in
from .responses import first_roles, handling_of, switched
from .state import StateReader


class Workspace(Chooser):
    """The open table with its choices, and the history of both. It computes no statistics.

    Attributes
    ----------
    origin : Origin
        The open table.
    open_tab : str or None
        The title of the tab that shows; None if there is one view, which is always open.
    own_origins : dict
        The user's own tables and latest design, by key, for the Data menu.
    history : History
        Each earlier pair of an origin and its choices, for undo and redo.
    """

    def __init__(self, first: Origin) -> None:
        super().__init__()
        self.open_tab: str | None = None
        self.own_origins: dict[str, Origin] = {}
        self.history = History[tuple[Origin, Choices]]()
        self._left: dict[str, tuple[Origin, Choices]] = {}  # each table as it was last seen
        self._enter(*self._fresh(first))

    def open(self, origin: Origin) -> None:
        """A table that was open before comes back as it was left."""
        earlier, choices = self._left.get(origin.key, (None, self.choices))
        if earlier is not None and (earlier is origin or origin.example is not None):
            self._go(earlier, choices)
        else:
            self._go(*self._fresh(origin))

    def _fresh(self, origin: Origin) -> tuple[Origin, Choices]:
        """The first choices for a table. Another of the same name leaves it its classifications."""
        earlier, before = self._left.get(origin.key, (None, Choices()))
        if earlier is not None and is_a_correction(earlier, before, origin):
            return carried_over(earlier, before, origin)
        if set_aside_in(before):
            note = (
                "The plots that you set aside in the earlier version are all back; Undo reopens it."
            )
            origin = replace(origin, notes=(*origin.notes, note))
        classes = replace(before.classes, block=None)
        roles = first_roles(origin)
        return origin, Choices(
            roles, simulation=self.choices.simulation, classes=classes, shelved=before.shelved
        )

    def choose(self, **changes: Any) -> None:
        chosen = replace(self.choices, **changes)
        self._go(self.origin, switched(self.choices, chosen, self.origin))

    def handling_of(self, response: Hashable) -> Handling:
        return handling_of(response, self.origin, self.choices)

    def _go(self, origin: Origin, choices: Choices) -> None:
        if (origin, choices) != (self.origin, self.choices):
            self.history.record((self.origin, self.choices))
        self._enter(origin, choices)

    def undo(self) -> None:
        if self.history.past:
            self._enter(*self.history.back((self.origin, self.choices)))

    def redo(self) -> None:
        if self.history.future:
            self._enter(*self.history.forward((self.origin, self.choices)))

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Start from stored choices. Roles that the widget was given overrule them."""
        reader = StateReader(self.origin.data)
        origin = self.origin
        choices = reader.choices(stored)
        roles = choices.roles.overridden(**origin.given)
        if "given" in stored:  # so that nothing is guessed now which was not guessed then
            origin = replace(origin, given={**reader.record(stored["given"]), **origin.given})
        if origin.data is not None:
            known = reader.mapping(stored.get("plots", ()))
            choices, notes = found_again(choices, known, origin.data)
            origin = replace(origin, notes=(*origin.notes, *notes)) if notes else origin
        answers = choices.answers
        if origin.interpreter is not None and not origin.given:
            answers = with_assumed_trait(answers, roles, origin.data)
        self._enter(origin, replace(choices, roles=roles, answers=answers))

    def _enter(self, origin: Origin, choices: Choices) -> None:
        self.origin = origin
        self.choices = choices
        if origin.example is None:
            self.own_origins[origin.key] = origin
        super().choose()
        self._left[origin.key] = origin, self.choices
