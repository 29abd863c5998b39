"""Finding the treatments and the units of a format 3 book from its own columns.

Each kind of unit is numbered on through its site, so its column alone says which plots it holds.
Counting finds the rest, whatever the order of the rows and whichever of them are lost.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import takewhile

import numpy as np
import pandas as pd

from ...core.factor import Factor, constant, cross
from ...core.formula import Columns, columns_of, in_formula
from ...core.roles import Roles
from ..units import outermost_first
from .columns import FORMAT, SITE, is_own_column, unit_columns

# A few plots may have been sown wrongly, and their factor corrected but not their treatment.
_LEAST_AGREEMENT = 0.9


def roles_of_format_3(book: pd.DataFrame) -> Roles:
    """The roles of a book's columns, without the response.

    No heading may occur twice, and at least one row must have all its labels.
    """
    names = unit_columns(book.columns)
    has_sites = SITE in book and book[SITE].nunique() > 1
    book = book.dropna(subset=[*names, "treatment"])
    site = as_factor(book[SITE]) if has_sites else constant(len(book))
    factors = {name: as_factor(book[name]) for name in factor_columns(book)}
    units = [cross([site, as_factor(book[name])], str(name)) for name in names]
    terms = _terms([units[i] for i in outermost_first(units)], factors, site)
    return Roles(
        treatment=tuple(factors), site=(SITE,) if has_sites else (), units=_formula(terms) or None
    )


def as_factor(column: pd.Series) -> Factor:
    """A column as a factor, whatever it holds. It is for the analysis to refuse an empty cell."""
    codes, levels = pd.factorize(column.astype(str), use_na_sentinel=False)
    return Factor(str(column.name), codes, pd.RangeIndex(len(levels)))


def factor_columns(book: pd.DataFrame) -> list[Hashable]:
    """Those after `treatment` that follow from it, and that together tell the treatments apart."""
    treatment = as_factor(book["treatment"])
    after = book.columns[book.columns.get_loc("treatment") + 1 :]
    found: list[Hashable] = []
    cells = constant(treatment.width)
    for name in takewhile(lambda name: name != FORMAT, after):
        if is_own_column(name, format_=3) or book[name].notna().mean() < _LEAST_AGREEMENT:
            continue
        usual = _usual_level(as_factor(book[name]), treatment)
        if usual is None:
            continue
        finer = cross([cells, usual], "")
        if finer.width > cells.width:
            found.append(name)
            cells = finer
    return found if len(found) > 1 and cells.width == treatment.width else ["treatment"]


def _usual_level(column: Factor, treatment: Factor) -> Factor | None:
    """Each treatment's level of a column; None if the column does not follow the treatments."""
    usual = np.ravel(treatment.crosstab(column).argmax(axis=1))
    if np.mean(usual[treatment.codes] == column.codes) < _LEAST_AGREEMENT:
        return None
    return Factor(column.name, usual, column.levels)


def _terms(units: list[Factor], factors: Mapping[Hashable, Factor], site: Factor) -> list[Columns]:
    """A unit is named by those that hold it and by what it gets, if that tells it from the rest."""
    terms: dict[Factor, Columns] = {}
    for unit in units:
        holders = [other for other in terms if unit.is_nested_in(other)]
        inherited = columns_of(terms[holder] for holder in holders)
        applied = tuple(name for name, factor in factors.items() if unit.is_nested_in(factor))
        told_apart = cross([site, *holders, *(factors[name] for name in applied)], "")
        own = applied if told_apart.width == unit.width else (unit.name,)
        terms[unit] = columns_of([inherited, own])
    return [term for term in dict.fromkeys(terms.values()) if term]


def _formula(terms: list[Columns]) -> str:
    """With what the inner terms share taken out in front.

    >>> _formula([("rep",), ("rep", "a"), ("rep", "b"), ("rep", "a", "b"), ("rep", "a", "b", "c")])
    'rep/(a*b)/c'
    >>> _formula([("rep",), ("rep", "a"), ("rep", "b"), ("rep", "a", "c")])
    'rep/(a + b + a:c)'
    """
    levels: list[str] = []
    while terms:
        outer = [term for term in terms if not any(set(other) < set(term) for other in terms)]
        shared = set(columns_of(outer))
        inner = [term for term in terms if term not in outer]
        is_crossing = len(outer) == 2 and shared in map(set, inner)
        if is_crossing:
            inner = [term for term in inner if set(term) != shared]
        if not all(shared < set(term) for term in inner):
            outer = terms
            inner = []
            is_crossing = False
        written = [":".join(map(in_formula, term)) for term in outer]
        level = ("*" if is_crossing else " + ").join(written)
        levels.append(f"({level})" if len(outer) > 1 and (levels or inner) else level)
        terms = [tuple(name for name in term if name not in shared) for term in inner]
    return "/".join(levels)
