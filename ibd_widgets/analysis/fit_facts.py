"""What stands behind a fit: the user's table, the model, and the rows of its analysis."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.columns import numbers, unused_categories
from ..core.errors import IbdError
from ..core.factor import Factor
from ..core.phrases import counted, quoted, rows_named
from ..core.result import Table
from ..core.roles import Roles
from ..designs.layout import Layout, places_in_blocks, read_layout
from ..engine.anova import QuotedTests, Source, order_free
from ..engine.least_squares import Term, covariate
from .checks.doubts import doubts_about
from .checks.residual_suspicions import deciding_plot, unexplained
from .checks.suspicions import Suspicion, repeats_in_blocks, unused_columns
from .correlation_terms import correlation_columns
from .crossed_terms import CrossedTerm, crossed_terms
from .error_terms import read_errors
from .estimates import Estimates
from .inference import Inference, within_blocks
from .model import Model
from .sequence import read_predecessors
from .treatment_terms import TreatmentTerms


@dataclass(frozen=True, eq=False)
class FitFacts:
    model: Model
    roles: Roles
    all_rows: pd.DataFrame
    present: Array  # whether each row has a response
    left_out: tuple[str, ...]
    doubts: tuple[str, ...]  # signs that the model is wrong which are seen at once

    @cached_property
    def data(self) -> pd.DataFrame:
        """The analysed rows."""
        return self.all_rows if self.present.all() else self.all_rows[self.present]

    @cached_property
    def suspicions(self) -> tuple[Suspicion, ...]:
        """If the layout is wrong, the residuals of this model say nothing more."""
        unused = unused_columns(self.data, self.roles)
        if repeats := repeats_in_blocks(self.layout, self.roles, unused):
            return (repeats,)
        plots = self.by_plot
        if plots is not self:
            # Only what is the same in all of a plot's readings can explain plots.
            units = self.model.errors.plots
            alike = [c.name for c in unused if units and c.factor and units.is_nested_in(c.factor)]
            unused = [c for c in unused_columns(plots.data, self.roles) if c.name in alike]
        found = unexplained(plots.model, plots.data, self.roles, unused, plots.test.p)
        if plots is not self:  # a plot of several readings has no one row to name
            return tuple(found)
        return (*found, *deciding_plot(self.model, self.data.index, self.test.p))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those that every result drawn from the fit repeats."""
        return (*self.doubts, *(each.sentence for each in self.suspicions if each.of_the_layout))

    @property
    def layout(self) -> Layout:
        return self.model.layout

    @property
    def response(self) -> str:
        return self.model.name

    @property
    def treatment(self) -> str:
        return self.layout.treatment.name

    @property
    def adjusted_for(self) -> list[str]:
        return ["blocks", *(term.name for term in self.model.regressors)]

    @cached_property
    def estimates(self) -> Estimates:
        return self.inference.means

    @cached_property
    def inference(self) -> Inference:
        return within_blocks(self.model)

    @cached_property
    def by_plot(self) -> FitFacts:
        """The same with each plot's readings replaced by their mean."""
        plots = self.model.errors.plots
        if plots is None:
            return self
        data = self.data.iloc[np.sort(plots.first_rows)].copy()
        order = plots.codes[np.sort(plots.first_rows)]
        for name in (self.roles.response, *self.roles.covariates):
            data[name] = (plots.totals(numbers(self.data[name], "")) / plots.counts)[order]
        roles = replace(self.roles, subsamples=False)
        return read_facts(data, roles, self.doubts)

    @property
    def cv(self) -> float:
        """The standard deviation of a plot, in percent of the mean."""
        model = self.by_plot.model
        return coefficient_of_variation(model.variance, model.response)

    def means_table(
        self, estimates: Estimates, groups: Factor | None = None, level: float = 0.95
    ) -> Table:
        """`groups` gives each treatment's row, if the estimates are not of single treatments."""
        model = self.by_plot.model
        units = model.layout.treatment
        if groups is not None:
            units = Factor(groups.name, groups.codes[units.codes], groups.levels)
        return estimates.table(units, model.response, level)

    @property
    def total(self) -> Source:
        return self.model.total

    @cached_property
    def rows(self) -> list[Source]:
        """The analysis of variance down to the residual, with the treatments as one row."""
        model = self.model
        return [*model.sequential(model.nuisance, []), self.test, *self._errors]

    @property
    def _errors(self) -> list[Source]:
        """Treatment × site is also tested, unless whole plots give it two errors."""
        model = self.model
        rows = [*model.strata, model.error]
        if model.errors.by_site in model.random and model.errors.whole_plots is None:
            rows[0] = replace(rows[0], error=rows[1])
        return (
            rows
            if rows[-1].name == "Residual"
            else [*rows, Source("Residual", 0, 0.0, kind="error")]
        )

    @cached_property
    def split_plot(self) -> TreatmentTerms | None:
        """The treatments by factor, those of the whole plots first."""
        roles, layout = self.roles, self.layout
        if not roles.whole_plot:
            return None
        factors = [
            layout.columns[name].take(layout.treatment.first_rows) for name in roles.treatment
        ]
        terms = sorted(crossed_terms(factors, None), key=lambda term: not self._is_whole(term))
        return TreatmentTerms(self.inference, terms)

    def _is_whole(self, term: CrossedTerm) -> bool:
        return all(self.roles.treatment[axis] in self.roles.whole_plot for axis in term.axes)

    @cached_property
    def anova_rows(self) -> list[Source]:
        """In a split plot, each factor stands above its own error."""
        if self.split_plot is None:
            return self.rows
        terms, errors = self.split_plot.rows, self._errors
        before = self.model.sequential(self.model.nuisance, [])
        if self.layout.site is not None:
            return [*before, *terms, *errors]
        whole = sum(map(self._is_whole, self.split_plot.split.terms))
        return [*before, *terms[:whole], errors[0], *terms[whole:], *errors[1:]]

    @property
    def _before_blocks(self) -> list[Term]:
        model, by_site = self.model, self.model.errors.by_site
        within_sites = [by_site] if by_site and by_site in model.random else []
        return [*self.layout.outer, *model.regressors, self.layout.treatment, *within_sites]

    @cached_property
    def _below_blocks(self) -> list[Source]:
        """The errors within blocks. The first is the one that tests them."""
        model, above = self.model, [*self._before_blocks, *self.layout.blocks]
        inner = [units for units in model.random if units not in above]
        return [*model.sequential([*above, *inner], [], len(above)), model.error]

    @cached_property
    def rows_with_blocks_last(self) -> list[Source]:
        before, errors = self._before_blocks, self._below_blocks
        rows = self.model.sequential([*before, *self.layout.blocks], [])
        blocks = [replace(row, error=errors[0]) for row in rows[len(before) :]]
        return [*rows[: len(before)], *blocks, *errors]

    @property
    def test(self) -> Source:
        """Of the treatments."""
        return self.inference.treatments

    @property
    def confounders(self) -> str:
        """In words, what took df from the treatments."""
        sets = self.layout.component_codes
        within_blocks = len(sets) - 1 - int(sets.max())
        return self.model.confounders(bool(sets.any()), self.test.df < within_blocks)

    @cached_property
    def block_tests(self) -> QuotedTests:
        """Each blocking factor after everything but the blocks inside it."""
        model, layout, adjusted = self.model, self.layout, []
        for block in layout.blocks:
            inner = [f for f in layout.blocks if f.width > block.width and f.is_nested_in(block)]
            others = [other for other in layout.blocks if other not in (block, *inner)]
            terms = [*self._before_blocks, *others]
            smaller, larger = model.submodel(terms), model.submodel([*terms, block])
            adjusted.append(model.gain(block.name, smaller, larger, self._below_blocks[0]))
        return order_free([row for row in self.rows_with_blocks_last if row.error], adjusted)


def read_facts(data: pd.DataFrame, roles: Roles, doubts: tuple[str, ...] | None = None) -> FitFacts:
    """`data` must be a copy that nobody else holds, and the roles must suit it."""
    values = numbers(data[roles.response], "the response")
    present = ~np.isnan(values)
    if not present.any():
        raise IbdError(f"Column '{roles.response}' is empty; fill in the responses first.")
    used = data if present.all() else data[present]
    layout = read_layout(used, roles)
    if not present.all() or "position" in data:
        layout = replace(layout, places=places_in_blocks(data, roles)[present])
    if layout.treatment.width < 2:
        raise IbdError(f"'{layout.treatment.name}' has one level; comparing needs at least two.")
    model = Model(
        str(roles.response),
        values[present],
        layout,
        [covariate(str(name), complete_numbers(used[name])) for name in roles.covariates],
        correlation_columns(layout) if roles.correlation_effects else None,
        None if roles.carry_over is None else read_predecessors(data, present, layout, roles),
        read_errors(used, layout, roles),
    )
    notes = _left_out(data, present, roles.response, list(roles.treatment))
    notes += [note for name in layout.columns for note in unused_categories(data[name])]
    notes += model.predecessors.notes if model.predecessors else ()
    if doubts is None:
        doubts = tuple(doubts_about(used, layout, roles))
    return FitFacts(model, roles, data, present, tuple(notes), doubts)


def coefficient_of_variation(variance: float, response: Array) -> float:
    """It means nothing for a response that can be negative."""
    return (
        float(100 * np.sqrt(variance) / response.mean())
        if response.min() >= 0 < response.max()
        else np.nan
    )


def complete_numbers(column: pd.Series) -> np.ndarray:
    values = numbers(column, "a covariate")
    if np.isnan(values).any():
        raise IbdError(
            f"Covariate '{column.name}' is empty in {rows_named(column.index[np.isnan(values)])}; "
            "fill it in or remove those plots."
        )
    return values


def _left_out(
    data: pd.DataFrame, present: np.ndarray, response: Hashable, names: list[Hashable]
) -> list[str]:
    if present.all():
        return []
    absent = data.index[~present]
    notes = [f"Left out {counted(len(absent), 'plot')} with no {response} ({rows_named(absent)})."]
    tried, seen = (
        dict.fromkeys(data.loc[rows, names].dropna().itertuples(index=False, name=None))
        for rows in (~present, present)
    )
    lost = [":".join(map(str, label)) for label in tried if label not in seen]
    if lost:
        notes.append(f"Treatments with no {response} at all are not analysed: {quoted(lost)}.")
    return notes
