"""Tables that state their own roles: field books, and those reshaped from a file."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd

from ...core.factor import Factor, cross
from ...core.roles import Roles
from ...core.shorthand import with_own_tastes
from ...designs.books.columns import (
    CROSSED_NAMES,
    FIELD_COLUMN,
    FIELD_ROW,
    FILLER,
    FORMAT,
    OF_THE_FIELD,
    PREVIOUS,
    SHARED_PREFIX,
    SITE,
    TREATED_UNITS,
    WHOLE_PLOT,
    family_of,
    field_headings,
    has_places,
    has_units_of_its_own,
    is_own_column,
    response_columns,
    unit_columns,
    unit_word,
    without_fillers,
)
from ...designs.books.structure import as_factor, roles_of_format_3
from .edited_books import has_outgrown, own_headings, under_headings
from .names import kind_named


def stated_roles(data: pd.DataFrame) -> Roles | None:
    known = Roles.of(**data.attrs.get("roles") or {})
    if known.columns and set(known.columns) <= set(data.columns):
        return known
    return book_roles(data)


def book_roles(data: pd.DataFrame, *, as_laid_out: bool = False) -> Roles | None:
    """`as_laid_out` leaves out what only the analysis needs, such as each taster's own tastes."""
    if not data.columns.is_unique:
        return None
    restored = own_headings(data.columns)
    book = data.rename(columns=restored) if restored else data
    if has_places(book):
        retyped = field_headings(book)
        book, lines = _as_an_earlier_format(without_fillers(book).rename(columns=retyped))
        restored |= {name: lines[word] for name, word in retyped.items() if word in lines}
    roles = _of_a_book(book)
    if roles is None or has_outgrown(book, roles):
        return None
    if (family := family_of(roles.response)) != "normal":
        roles = replace(roles, family=family, site=())  # its blocks are numbered on across sites
    elif not as_laid_out:
        roles = with_own_tastes(roles, book)
    return under_headings(roles, restored)


def _as_an_earlier_format(book: pd.DataFrame) -> tuple[pd.DataFrame, dict[Hashable, Hashable]]:
    """A book of format 4 without its field, and the names that its rows and columns then take.

    They are the blocks if the book places its plots in no other way.
    """
    if FORMAT not in book and FILLER in book:  # which stands just before it
        book = book.rename(columns={FILLER: FORMAT})
    names = [str(name).removeprefix(SHARED_PREFIX) for name in book]
    words = [word for word in map(unit_word, names) if word]
    lines: dict[Hashable, Hashable] = {}
    unused = list(OF_THE_FIELD)
    if not has_units_of_its_own(book):
        lines = {FIELD_ROW: "row", FIELD_COLUMN: "column"}
        unused.append("replicate")
    has_blocks = bool(lines or {"block", "row"} & set(words))
    is_third = not has_blocks or len(set(words)) < len(words) or set(words) & set(TREATED_UNITS)
    book = book.rename(columns=lines).drop(columns=unused, errors="ignore")
    if FORMAT in book:
        return book.assign(**{FORMAT: 3 if is_third else 2}), lines
    return book, lines


def _of_a_book(data: pd.DataFrame) -> Roles | None:
    if not {"plot", "treatment"} <= set(data.columns):
        return None
    if is_format_3(data):
        return replace(roles_of_format_3(data), response=_response(data))
    return _in_blocks(data)


def is_format_3(data: pd.DataFrame) -> bool:
    units = unit_columns(data.columns)
    if data[[*units, "treatment"]].dropna().empty:
        return False
    if FORMAT in data and data[FORMAT].notna().any():
        return _says_format(data, 3)
    # With that column gone, a book is known by its units, which stand before the treatment.
    before = data.columns[: data.columns.get_loc("treatment")]
    if "position" not in before or not all(name in before for name in units):
        return False
    words = [unit_word(name) for name in units]
    is_new = len(set(words)) < len(words) or any(word in TREATED_UNITS for word in words)
    return is_new and _are_numbered_on(data.dropna(subset=units))


def _are_numbered_on(data: pd.DataFrame) -> bool:
    """A table of the user's own may have a book's headings, but number afresh in each block."""
    sites = [as_factor(data[SITE])] if SITE in data else []
    holders: list[Factor] = []
    for name in unit_columns(data.columns):
        unit = cross([*sites, as_factor(data[name])], "")
        if not all(map(unit.is_nested_in, holders)):
            return False
        if unit_word(name) in ("replicate", "block", WHOLE_PLOT):
            holders.append(unit)
    return True


def _says_format(data: pd.DataFrame, number: int) -> bool:
    return FORMAT in data and set(data[FORMAT].dropna().astype(str)) <= {f"{number}", f"{number}.0"}


def _in_blocks(data: pd.DataFrame) -> Roles | None:
    """The roles of a book of format 1 or 2."""
    names = set(data.columns)
    crossed = [prefix + name for name in CROSSED_NAMES for prefix in ("", SHARED_PREFIX)]
    single = [name for name in ("block", SHARED_PREFIX + "block") if name in names]
    blocks = single if single and "position" in names else [n for n in crossed if n in names]
    is_second = _says_format(data, 2)
    if blocks != single and (single or len(blocks) < 2 or not (is_second or "response" in names)):
        return None
    if not blocks:
        return None
    replicate = "replicate" if "replicate" in names else None
    shared = [name for name in blocks if replicate and name.startswith(SHARED_PREFIX)]
    roles = Roles(None, ("treatment",), tuple(blocks), replicate, tuple(shared))
    # With the column `format` gone, the others of format 2 still mean what they did.
    return _with_format_2(roles, data) if is_second or {SITE, PREVIOUS} & names else roles


def _with_format_2(roles: Roles, data: pd.DataFrame) -> Roles:
    if PREVIOUS in data and "position" in data:
        # In a serving order a replicate is a taster, and coming first is the same for them all.
        shared = roles.shared if roles.replicate is None else (*roles.shared, "position")
        roles = replace(roles, block=(*roles.block, "position"), shared=shared)
    has_sites = SITE in data and data[SITE].nunique() > 1
    return replace(roles, response=_response(data), site=(SITE,) if has_sites else ())


def _response(data: pd.DataFrame) -> Hashable | None:
    """The first that has been filled in with numbers. Notes may hold a stray number too."""
    declared = [name for name in data if family_of(name) != "normal"]
    planned = [name for name in (*response_columns(data.columns), *declared) if name in data]
    if not planned or any(
        is_own_column(name, 3) for name in planned
    ):  # the columns were put in another order
        planned = [
            name for name in data if not is_own_column(name, 3) and _is_no_factor(data, name)
        ]
    responses = [name for name in planned if kind_named(name) != "note"] or planned
    filled = [name for name in responses if data[name].notna().any()]
    numbers = {name: pd.to_numeric(data[name].dropna(), errors="coerce") for name in filled}
    numeric = [name for name in filled if numbers[name].notna().mean() >= 0.5]
    return next(iter([*numeric, *filled, *responses]), None)


def _is_no_factor(data: pd.DataFrame, name: Hashable) -> bool:
    """A book's other columns describe its treatments or its blocks."""
    groups = [each for each in ("treatment", "block") if each in data]
    is_described = any(data.groupby(each)[name].nunique().max() == 1 for each in groups)
    return not is_described
