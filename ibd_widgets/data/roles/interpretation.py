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
    """What else a table could mean, as a question. The user's answer is stored under `key`."""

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
    """What a table is taken to mean, under the answers that have been given so far.

    Attributes
    ----------
    roles : Roles
        Those of the likeliest layout.
    reasons : tuple of str
        Why each column has its role.
    doubts : tuple of Doubt
        About the response, its kind and the trait, whether answered or not.
    only : tuple or None
        A column that stacks several traits, and the one of them to use.
    options : tuple of Option
        The layouts that the table allows, the likeliest first. With several, the layout is in
        doubt.
    slips : tuple of str
        Doubts about single labels that look mistyped.
    """

    roles: Roles
    reasons: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    only: tuple[Hashable, Hashable] | None = None
    options: tuple[Option, ...] = ()
    slips: tuple[str, ...] = ()


def layout_doubt(options: list[Option] | tuple[Option, ...]) -> Doubt:
    answers = tuple((option.title, option.title) for option in options)
    return Doubt(LAYOUT, "The table fits more than one layout.", answers)
