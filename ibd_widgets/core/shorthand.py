"""The keywords `block`, `replicate`, `shared`, `whole_plot` and `subsamples`, as units.

They spell a formula. They also say what each of its terms is and what its row is called, which a
formula leaves to the table. Nothing past this module knows which way the units were given.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from .columns import as_names
from .formula import Columns, columns_of, formula_terms, in_formula
from .roles import Roles

UnitKind = Literal["site", "replicate", "block", "error"]


@dataclass(frozen=True)
class UnitTerm:
    """A kind of unit as it was declared, before the table has been looked at."""

    columns: Columns
    name: str  # of its row in an analysis of variance
    words: str  # the same for the middle of a sentence
    kind: UnitKind | None = None  # None if the table is to decide


def unit_terms(roles: Roles) -> list[UnitTerm]:
    """The kinds of unit that the roles declare, by a formula or in shorthand."""
    if roles.units is not None:
        terms = formula_terms(roles.units)
        return [_named(columns, ":".join(map(str, columns))) for columns in terms]
    outer = tuple(as_names(roles.replicate))
    declared = [_named(outer, str(name), "replicate") for name in outer]
    for name in roles.block:
        columns = (name,) if name in roles.shared else (*outer, name)
        declared.append(_named(columns, str(name), "block"))
    return declared + _errors(roles)


def _named(columns: Columns, name: str, kind: UnitKind | None = None) -> UnitTerm:
    return UnitTerm(columns, name, name, kind)


def _errors(roles: Roles) -> list[UnitTerm]:
    """The whole plots and the plots of subsamples, if the shorthand declares them."""
    blocks = (*as_names(roles.replicate), *roles.block)
    errors = []
    if roles.whole_plot:
        errors.append(UnitTerm((*blocks, *roles.whole_plot), "Whole plots", "whole plots", "error"))
    if roles.subsamples is not False:
        columns = columns_of([blocks, roles.whole_plot, roles.treatment, roles.plot_column])
        errors.append(UnitTerm(columns, "Plots", "plots", "error"))
    return errors


def formula_of(roles: Roles) -> str | None:
    """The formula of the units, however they were given; None if there are none.

    >>> formula_of(Roles.of(block=["row", "col"], replicate="rep"))
    'rep/(row + col)'
    >>> formula_of(Roles.of(treatment=["V", "N"], block="B", whole_plot="V", subsamples=True))
    'B/V/N'
    """
    if roles.units is not None:
        return roles.units
    nested = [in_formula(name) for name in roles.block if name not in roles.shared]
    parts = nested
    if roles.replicate is not None:
        parts = [_nested([in_formula(roles.replicate)], nested)]
    parts = [*parts, *map(in_formula, roles.shared)]
    named = {*as_names(roles.replicate), *roles.block}
    for error in _errors(roles):
        further = [in_formula(name) for name in error.columns if name not in named]
        parts = [_nested(parts, [":".join(further)])]
        named.update(error.columns)
    return " + ".join(parts) or None


def _nested(outer: list[str], inner: list[str]) -> str:
    sides = (side for side in (outer, inner) if side)
    return "/".join(side[0] if len(side) == 1 else f"({' + '.join(side)})" for side in sides)


def with_formula(roles: Roles, formula: str | None) -> Roles:
    """The same roles, with these units in place of any shorthand."""
    return replace(
        roles, block=(), replicate=None, shared=(), whole_plot=(), subsamples=False, units=formula
    )


def with_unit(roles: Roles, *columns: Hashable) -> Roles:
    """With one more term in the formula of units."""
    terms = [formula_of(roles), ":".join(map(in_formula, columns))]
    return with_formula(roles, " + ".join(filter(None, terms)))


def with_own_responses(roles: Roles, unit: Columns, treatments: Sequence[Hashable]) -> Roles:
    """With an error for the interaction of `unit` with each term of these treatment columns."""
    crossed = "*".join(map(in_formula, treatments))
    each = [*map(in_formula, unit), crossed if len(treatments) == 1 else f"({crossed})"]
    return with_formula(roles, f"{formula_of(roles)} + {':'.join(each)}")


def as_sites(roles: Roles, sites: Columns) -> Roles:
    """With some columns of the units as sites, which hold all the other units."""
    terms = ([name for name in term.columns if name not in sites] for term in unit_terms(roles))
    formula = " + ".join(dict.fromkeys(":".join(map(in_formula, term)) for term in terms if term))
    return replace(with_formula(roles, formula or None), site=sites)


def with_block(roles: Roles, column: Hashable) -> Roles:
    """With one more blocking factor, written as the others were."""
    if roles.units is None:
        return replace(roles, block=(*roles.block, column))
    return with_unit(roles, column)


def with_readings(roles: Roles) -> Roles:
    """With the rows that share their treatment and all their units taken as one plot."""
    if roles.units is None:
        return replace(roles, subsamples=True)
    further = [in_formula(name) for name in roles.treatment if name not in roles.unit_columns]
    return replace(roles, units=f"({roles.units})/{':'.join(further)}")


def with_factor_within_plots(roles: Roles, column: Hashable) -> Roles:
    """With one more treatment factor, whose levels were taken for the readings of a plot."""
    return replace(with_formula(roles, formula_of(roles)), treatment=(*roles.treatment, column))


def within_units(roles: Roles, column: Hashable) -> Roles:
    """With all the units nested in one more."""
    if roles.units is None and roles.replicate is None:
        return replace(roles, replicate=column)
    return with_formula(roles, f"{in_formula(column)}/({formula_of(roles)})")


def on_the_field(roles: Roles, coordinates: Columns) -> Roles:
    """With the field's trend. It has the rows and the columns as random terms, so no block does."""
    blocks = tuple(name for name in roles.block if name not in coordinates)
    if blocks == roles.block or roles.whole_plot or roles.subsamples is not False:
        return replace(roles, spatial=coordinates)
    if not blocks and roles.replicate is not None:
        roles, blocks = replace(roles, replicate=None), (roles.replicate,)
    return replace(roles, block=blocks, spatial=coordinates).consistent()


def with_own_tastes(roles: Roles, served: pd.DataFrame) -> Roles:
    """For a serving order whose tasters, its replicates, have most products several times.

    Each taster's own liking for a product is then the error that tests the products.
    """
    if roles.replicate is None or "position" not in roles.shared:
        return roles
    counts = served.groupby([*roles.site, roles.replicate, *roles.treatment], observed=True).size()
    if not (counts > 1).mean() >= 0.5:
        return roles
    return with_own_responses(roles, (roles.replicate,), roles.treatment)
