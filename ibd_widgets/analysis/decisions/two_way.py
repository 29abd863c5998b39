"""The table of treatments × groups, where a group is a site or an assessor."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.columns import require_roles
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, cross, encode
from ...core.nouns import Nouns
from ...engine.anova import Source
from ...engine.estimator import leverages
from ...engine.least_squares import Span, Submodel, Term
from ..anova_rows import units_tested
from ..fit_facts import FitFacts
from ..model import Model

FEWEST = 3  # groups, and treatments
_FEWEST_EVENTS = 5  # in an average cell
_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class TwoWay:
    """A fit's treatments in each group, on the scale of its analysis."""

    facts: FitFacts  # of the plots
    group: Factor
    nouns: Nouns  # its blocks are the groups
    columns: tuple[Hashable, ...]  # that name a group

    @cached_property
    def model(self) -> Model:
        """Ranks count as numbers here, since each person's own order is what is compared."""
        model = self.facts.model
        return model if model.is_normal or model.is_weighted else model.linear

    @property
    def treatment(self) -> Factor:
        return self.model.layout.treatment

    @property
    def sign(self) -> int:
        return -1 if self.facts.roles.family == "ranks" else self.facts.measure.sign

    @cached_property
    def cells(self) -> Factor:
        own = cross([self.group, self.treatment], f"{self.treatment.name}:{self.group.name}")
        errors = (unit.factor for unit in self.model.layout.errors)
        return next((error for error in errors if error.groups_as(own)), own)

    @cached_property
    def _additive(self) -> Submodel:
        return self.model.submodel([*self.model.fixed_terms, self.group])

    @cached_property
    def _interacting(self) -> Submodel:
        return self.model.submodel([*self.model.fixed_terms, self.group, self.cells])

    @cached_property
    def _adjusted(self) -> Array:
        """Each plot less what its blocks, covariates and soil add, within its group."""
        own = Span([self.treatment, self.group]).rank, self.cells.width
        is_linked = self._interacting.rank - own[1] == self._additive.rank - own[0]
        fitted = self._interacting if is_linked else self._additive
        parts: dict[bool, Array] = {True: fitted.residuals, False: np.zeros(len(fitted.residuals))}
        for term, effects in fitted.solution.coefficients.items():
            is_kept = term in (self.treatment, self.group, self.cells)
            parts[is_kept] = parts[is_kept] + term.matrix @ effects
        level = self.group.totals(parts[False]) / self.group.counts
        return np.asarray(parts[True] + level[self.group.codes] + self.model.offset)

    def _spread(self, values: Array, empty: float) -> Array:
        table = np.full((self.treatment.width, self.group.width), empty)
        rows = self.cells.first_rows
        table[self.treatment.codes[rows], self.group.codes[rows]] = values
        return table

    @cached_property
    def means(self) -> Array:
        """Treatments × groups, with NaN where a group did not have the treatment."""
        return self._spread(self.cells.totals(self._adjusted) / self.cells.counts, np.nan)

    @cached_property
    def counts(self) -> Array:
        return self._spread(self.cells.counts, 0)

    @cached_property
    def is_sparse(self) -> Array:
        """Which groups have too few events, or too few failures, to tell treatments apart."""
        observed = self.facts.model.observed
        if not self.facts.roles.is_counted:
            return np.zeros(self.group.width, dtype=bool)
        events = self.group.totals(observed.values)
        if observed.family == "proportions" and observed.sizes is not None:
            events = np.minimum(events, self.group.totals(observed.sizes) - events)
        return np.asarray(events < _FEWEST_EVENTS * np.sum(self.counts > 0, axis=0))

    @cached_property
    def effects(self) -> tuple[Array, Array]:
        """Each treatment's mean over all groups, and each group's departure, with cells alike."""
        return additive_fit(self.means)

    @cached_property
    def interaction(self) -> Array:
        """What the effects leave of each cell; NaN where there is none."""
        merits, levels = self.effects
        return np.asarray(self.means - merits[:, None] - levels)

    @cached_property
    def errors(self) -> tuple[Array, Array]:
        """Each group's df and variance among repeats of a treatment."""
        terms: list[Term] = [*self.model.fixed_terms, self.group, self.cells, *self._inner_errors]
        fitted = self.model.submodel(terms)
        df = self.group.totals(1 - leverages(fitted.span)).round(6) + 0.0
        squares = self.group.totals(fitted.residuals**2)
        squares[squares < 1e-20 * np.sum(self._adjusted**2)] = 0
        return df, squares / np.where(df > 0, df, np.nan)

    @property
    def _inner_errors(self) -> list[Factor]:
        return [units for units in self.model.random if not self.cells.is_nested_in(units)]

    @cached_property
    def tests(self) -> list[Source]:
        """Of the interaction. For sites they are the fit's own, so that the two agree."""
        if self.group is self.model.layout.site and self.model is self.facts.model:
            return [row for row in self.facts.rows.errors if row.is_tested]
        model = self.model
        if self.cells in model.random:
            row = units_tested(model, self.cells, self._additive, self._interacting)
        else:
            error = model.left_by(self._interacting)
            row = model.gain(self.cells.name, self._additive, self._interacting, error)
        return [replace(row, kind="error")] if row.is_tested else []

    def frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self.treatment.levels, self.group.levels)


def additive_fit(means: Array) -> tuple[Array, Array]:
    """Row means and column departures, by least squares on the cells that are there."""
    rows, columns = np.nonzero(~np.isnan(means))
    down, across = (
        Factor("", codes, pd.RangeIndex(count))
        for codes, count in zip((rows, columns), means.shape, strict=True)
    )
    effects = Span([down, across]).solve(means[rows, columns]).coefficients
    level = effects[across].mean()
    return effects[down] + level, effects[across] - level


def usual_groups(facts: FitFacts) -> Hashable | None:
    """The column of the people, if there are no sites."""
    people = (name for name in facts.roles.unit_columns if Nouns.of(name).are_of_a_tasting)
    if facts.layout.replicate is not None and "previous" in facts.data:  # a serving order's book
        return next(people, facts.layout.unit_of(facts.layout.replicate).columns[-1])
    return next(people, None)


def two_way_of(facts: FitFacts, across: Hashable | None) -> TwoWay:
    if facts.roles.is_counted and not facts.model.is_weighted:
        facts = facts.under(replace(facts.roles, overdispersion="plots"))
    facts = facts.by_plot
    layout, roles = facts.layout, facts.roles
    if across is None and layout.site is None:
        across = usual_groups(facts)
        if across is None:
            raise IbdError("This fit has no sites or assessors; name their column with across.")
    if layout.site is not None and (across is None or roles.site == (across,)):
        group, nouns = layout.site, Nouns.of(layout.site.name if across else "site", "site")
    else:
        taken = {"the response": [roles.response], "the treatment": roles.treatment}
        require_roles(facts.data, taken | {"the groups": [across]})
        group = encode(facts.data[across])
        is_served = across == "replicate" and "previous" in facts.data
        nouns = Nouns.of("taster" if is_served else across, "group")
    _require_a_table(layout.treatment, group, nouns)
    return TwoWay(facts, group, nouns, roles.site if group is layout.site else (across,))


def _require_a_table(treatment: Factor, group: Factor, nouns: Nouns) -> None:
    if min(treatment.width, group.width) < FEWEST:
        raise IbdError(
            f"Consistency needs at least {FEWEST} {nouns.blocks} and {FEWEST} treatments, and "
            f"there are {group.width:,} and {treatment.width:,}."
        )
    if treatment.width * group.width > _MOST_CELLS:
        raise TooLarge(
            f"The table of treatments × {nouns.blocks} is limited to {_MOST_CELLS:,} cells."
        )
    rank = Span([treatment, group]).rank
    if rank < treatment.width + group.width - 1 or treatment.crosstab(group).nnz == rank:
        raise IbdError(f"The {nouns.blocks} share too few treatments to be set against each other.")
