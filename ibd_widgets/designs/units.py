"""The kinds of unit in an experiment, and what each is to the treatments.

An experiment is its units and its treatments (Nelder 1965; Bailey, Design of Comparative
Experiments). A kind of unit groups the rows of the table: into sites, blocks, whole plots or
animals. How it stands to the treatment factors and to the other units decides its part.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from ..core.factor import Factor, combine, cross
from ..core.formula import Columns, columns_of
from ..core.interactions import MAX_TERMS, model_terms
from ..core.roles import Roles
from ..core.shorthand import UnitKind, UnitTerm, unit_terms
from ..engine.anova import Stratum

Coded = Mapping[Hashable, Factor]  # each column of labels, by its heading

# Three factors over places and years make 21. Past that, REML is slow and the variances are noise.
_MOST_INTERACTIONS = 24
_MOSTLY = 0.5  # a doubled control repeats in its blocks, but is no second sitting


@dataclass(frozen=True, eq=False)
class Unit(Stratum):
    """One kind of unit, such as the blocks or the whole plots.

    Sites and replicates are always fixed. Blocks are fixed until their totals are recovered. An
    error always varies at random, since some treatment factor is compared only between such units.
    """

    kind: UnitKind
    columns: Columns  # their combinations, within a site, are the units
    factor: Factor  # the unit of each row
    applied: Columns = ()  # the treatment columns that have one level in each unit
    sites: Columns = ()  # if it is an interaction of treatments with sites, the latter's columns

    @property
    def term(self) -> str:
        """As a formula spells it."""
        return ":".join(map(str, self.columns))

    def lies_in(self, other: Unit) -> bool:
        """Whether each of these units is part of one of the other kind."""
        return self is not other and self.factor.is_nested_in(other.factor)

    def crosses(self, other: Unit) -> bool:
        """Whether neither kind lies in the other."""
        return self is not other and not (self.lies_in(other) or other.lies_in(self))


def coded_units(coded: Coded, roles: Roles) -> tuple[Unit, ...]:
    """The sites, and then the units within them, each after any that holds it."""
    units = []
    site = None
    if roles.site:
        site = combine([coded[name] for name in roles.site])
        units.append(Unit(site.name, site.name, "site", roles.site, site))
    terms = unit_terms(roles)
    factors = {term: _factor_of(term, coded, site) for term in terms}
    if any(term.kind is None for term in terms):
        factors = _worth_a_row(factors, site)
    varying = [name for name in roles.treatment if _varies_within(coded[name], site)]
    applied = {
        term: tuple(name for name in varying if factor.is_nested_in(coded[name]))
        for term, factor in factors.items()
    }
    blocks = [factor for term, factor in factors.items() if not applied[term]]
    for term, factor in factors.items():
        kind = term.kind or _kind_of(factor, applied[term], blocks)
        units.append(Unit(term.name, term.words, kind, term.columns, factor, applied[term]))
    return tuple(units)


def _kind_of(factor: Factor, applied: Columns, blocks: Sequence[Factor]) -> UnitKind:
    if applied:
        return "error"
    holds_blocks = any(block is not factor and block.is_nested_in(factor) for block in blocks)
    return "replicate" if holds_blocks else "block"


def _varies_within(factor: Factor, site: Factor | None) -> bool:
    return factor.width > 1 if site is None else not site.is_nested_in(factor)


def _factor_of(term: UnitTerm, coded: Coded, site: Factor | None) -> Factor:
    """A unit keeps its own label, and takes on those of the units above only if it needs them."""
    outer = site
    for name in term.columns:
        own = coded[name]
        outer = own if outer is None or own.is_nested_in(outer) else combine([outer, own])
    assert outer is not None
    return Factor(term.name, outer.codes, outer.levels.rename(term.name))


def _worth_a_row(factors: dict[UnitTerm, Factor], site: Factor | None) -> dict[UnitTerm, Factor]:
    """Without the residual, which has a unit for each row, and without repeats of a grouping."""
    kept: dict[UnitTerm, Factor] = {}
    for term, factor in factors.items():
        earlier = [*kept.values(), *filter(None, [site])]
        if factor.width < len(factor.codes) and not any(map(factor.groups_as, earlier)):
            kept[term] = factor
    terms = list(kept)
    return {terms[i]: kept[terms[i]] for i in outermost_first(list(kept.values()))}


def outermost_first(factors: Sequence[Factor]) -> list[int]:
    """Their positions in order, but with each moved ahead of any that it holds."""
    order: list[int] = []
    for position, factor in enumerate(factors):
        held = (place for place, i in enumerate(order) if factors[i].lies_in(factor))
        order.insert(next(held, len(order)), position)
    return order


def highest_order(factors: int, most_terms: int = MAX_TERMS) -> int:
    """The order of interaction up to which some factors make no more than so many terms."""
    order = terms = 0
    while order < factors and terms + comb(factors, order + 1) <= most_terms:
        order += 1
        terms += comb(factors, order)
    return max(order, 1)


def site_interactions(coded: Coded, roles: Roles) -> list[Unit]:
    """Each treatment term with each site term. Of two that group rows alike, the later stays."""
    site_terms = _subsets(roles.site, len(roles.site))
    order = highest_order(len(roles.treatment), _MOST_INTERACTIONS // len(site_terms))
    treatment_terms = dict.fromkeys([*_subsets(roles.treatment, order), roles.treatment])
    units: list[Unit] = []
    for applied in treatment_terms:
        for sites in site_terms:
            name = ":".join(map(str, (*applied, *sites)))
            factor = cross([coded[column] for column in (*sites, *applied)], name)
            units = [unit for unit in units if not factor.groups_as(unit.factor)]
            units.append(Unit(name, name, "error", (*applied, *sites), factor, applied, sites))
    return [units[i] for i in outermost_first([unit.factor for unit in units])]


def _subsets(names: Columns, most: int) -> list[Columns]:
    return [tuple(names[axis] for axis in axes) for axes in model_terms(len(names), most)]


def outermost(units: Sequence[Unit]) -> list[Unit]:
    """Those that lie in none of the others."""
    return [unit for unit in units if not any(map(unit.lies_in, units))]


def with_each_level(unit: Unit, levels: Factor, applied: Columns) -> Unit | None:
    """The units that `unit` makes with each of the `levels`; None unless most have several rows.

    An example is a taster's own liking for each product, if most were served more than once.
    """
    name = f"{unit.name}:{levels.name}"
    cells = cross([unit.factor, levels], name)
    if np.mean(cells.counts > 1) < _MOSTLY:
        return None
    columns = columns_of([unit.columns, applied])
    applied = columns_of([unit.applied, applied])
    return Unit(name, name, "error", columns, cells, applied)
