"""What a table leaves open, and one way of reading it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from ...core.roles import Roles


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    answers: tuple[tuple[str, Hashable], ...]  # each in words and as a value; the first is assumed
    roles: tuple[str, ...]  # a user who sets one of these has answered it

    @property
    def sentence(self) -> str:
        assumed, *others = (words for words, _ in self.answers)
        return f"{self.text} Assumed: {assumed}. Or: {'; '.join(others)}."


@dataclass(frozen=True)
class Reading:
    roles: Roles
    reasons: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()  # answered or not
    only: tuple[Hashable, Hashable] | None = None  # a column of stacked traits, and the one to use
