"""A field book as people send it back: with headings retyped, or with another stacked under it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace

import pandas as pd

from ...core.formula import in_formula
from ...core.roles import Roles
from ...designs.books.columns import (
    CROSSED_NAMES,
    FORMAT,
    SHARED_PREFIX,
    SITE,
    is_own_column,
    unit_word,
)
from .names import kind_named, words_of

_NAME_IN_A_FORMULA = re.compile(r"`(?:[^`]|``)*`|[\w.]+")


def own_headings(columns: pd.Index) -> dict[Hashable, Hashable]:
    """The book's own word for each heading that was retyped, as Site or location for site."""
    restored: dict[Hashable, Hashable] = {}
    for name in columns:
        word = str(name).strip().casefold()
        if not is_own_column(word, 3) and len(words_of(name)) == 1:
            word = {"site": SITE, "replicate": "replicate"}.get(kind_named(name) or "", word)
        is_free = word not in columns and word not in restored.values()
        if is_free and is_own_column(word, 3):
            restored[name] = word
    # A table that has none of these was never a book, whatever its other headings are.
    was_a_book = bool({FORMAT, "position"} & {*columns, *restored.values()})
    return restored if was_a_book else {}


def under_headings(roles: Roles, restored: Mapping[Hashable, Hashable]) -> Roles:
    """From the book's own words back to the headings that the table has."""
    typed = {word: name for name, word in restored.items()}

    def retyped(found: re.Match[str]) -> str:
        return in_formula(typed[found[0]]) if found[0] in typed else found[0]

    def each(names: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
        return tuple(typed.get(name, name) for name in names)

    return replace(
        roles,
        treatment=each(roles.treatment),
        block=each(roles.block),
        replicate=typed.get(roles.replicate, roles.replicate),
        shared=each(roles.shared),
        site=each(roles.site),
        units=roles.units and _NAME_IN_A_FORMULA.sub(retyped, roles.units),
    )


def has_outgrown(book: pd.DataFrame, roles: Roles) -> bool:
    """Whether the table has a structure that the book's own columns no longer tell.

    Then it is interpreted like any other table, which finds that structure or asks about it.
    """
    labelled = book.dropna(subset=["treatment"])
    sites = [SITE] if SITE in book else []
    if labelled.duplicated([*sites, "plot"]).any():
        return True
    places = [name for name in book if _gives_a_place(name)]
    is_placed = "position" in book or len(roles.block) > 1
    if is_placed and labelled.duplicated([*sites, *places]).any():
        return True
    # Sites and replicates stand next to the plot's number, where a new heading may hide them.
    following = book.columns[book.columns.get_loc("plot") + 1 :][:2]
    hidden = [name for name in following if not is_own_column(name, 3)]
    return any(_holds_whole_trials(labelled, name) for name in hidden if name not in roles.columns)


def _gives_a_place(name: Hashable) -> bool:
    word = str(name).removeprefix(SHARED_PREFIX)
    return word in ("position", *CROSSED_NAMES) or unit_word(word) is not None


def _holds_whole_trials(book: pd.DataFrame, name: Hashable) -> bool:
    if book.columns.get_loc(name) > book.columns.get_loc("treatment"):
        return False
    held = book.groupby(name, observed=True)["treatment"].nunique()
    return len(held) > 1 and bool((held == book["treatment"].nunique()).all())
