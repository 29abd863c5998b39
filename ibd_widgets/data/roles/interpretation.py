"""One interpretation of a table: the roles of its columns, and the doubts that are left."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from ...core.roles import Roles
from .structure import Structure

LAYOUT = "layout"  # the key of the doubt that the user answers by picking a layout
KIND = "kind of "  # and then a response: the key of the doubt of what its numbers mean


@dataclass(frozen=True)
class Doubt:
    key: str
    text: str
    answers: tuple[tuple[str, Hashable], ...]  # each in words and as a value; the first is assumed

    @property
    def sentence(self) -> str:
        assumed, *others = (words for words, _ in self.answers)
        if not others:  # it can only be confirmed
            return self.text
        return f"{self.text} Assumed: {assumed}. Or: {'; '.join(others)}."


@dataclass(frozen=True)
class Option:
    """One layout that the table allows."""

    title: str  # what tells it from the others
    structure: Structure
    roles: Roles


@dataclass(frozen=True)
class Interpretation:
    roles: Roles
    reasons: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()  # about the response and the trait, answered or not
    only: tuple[Hashable, Hashable] | None = None  # a column of stacked traits, and the one to use
    options: tuple[Option, ...] = ()  # the likeliest first
    slips: tuple[str, ...] = ()


def layout_doubt(options: list[Option] | tuple[Option, ...]) -> Doubt:
    answers = tuple((option.title, option.title) for option in options)
    return Doubt(LAYOUT, "The table fits more than one layout.", answers)
