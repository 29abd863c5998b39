"""What stands behind a fit: the user's table, the model, and the rows of its analysis."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.advice import Caution
from ..core.arrays import Array
from ..core.columns import numbers, unused_categories
from ..core.errors import IbdError
from ..core.factor import Factor
from ..core.formula import Columns
from ..core.nouns import Nouns
from ..core.phrases import quoted, rows_named
from ..core.result import Table
from ..core.roles import Roles
from ..designs.books.columns import marked_checks
from ..designs.layout import Layout, coded_layout, has_labels, places_in_blocks
from ..engine.anova import Source
from ..engine.least_squares import covariate
from .anova_rows import AnovaRows
from .checks.deciding import Doubts
from .checks.fillers import fillers
from .checks.kinds import inflated_odds, other_kinds, unequal_totals, unnamed_people
from .checks.replication import repeats_in_blocks, rough_tests
from .checks.residuals import averaged_away, own_responses, unexplained, unused_columns
from .checks.rival_models import RivalModels, worth_of
from .checks.sphericity import uneven_covariance
from .checks.table import absent_from_a_site, cautions_about
from .checks.variances import rough_variances, stuck_treatments, unequal_sites
from .coordinates import evident_coordinates
from .correlation_terms import correlation_columns
from .estimates import Estimates
from .inference import Inference, within_blocks
from .model import Model
from .refusals import require_sound_units, require_suitable_units
from .responses.models import model_for
from .responses.rankings import completed
from .responses.response import Response, response_of
from .responses.scales import AS_MEASURED, LARGEST_LOG, LOG
from .sequence import predecessors_of
from .variation import variation_of
from .verdicts.means import Measure, Verdict


@dataclass(frozen=True, eq=False)
class FitFacts:
    """What every question about a fit starts from. The user sees it through `Fit`.

    Attributes
    ----------
    model : Model
        Of the rows that have a response.
    roles : Roles
        The part that each column plays.
    all_rows : DataFrame
        The table, with the rows that have no response too.
    present : array of bool
        Whether each of those rows has a response.
    left_out : tuple of str
        Notes on the rows and levels that were left out, and on how the response was taken.
    table_cautions : tuple of str
        The cautions that take no fit to find. `analyze` gives them as warnings.
    readings : DataFrame or None
        The user's table, if its counts were added up by plot to make `all_rows`.
    kept : dict
        Results that several displays need, kept by the modules that make them.
    """

    model: Model
    roles: Roles
    all_rows: pd.DataFrame
    present: Array
    left_out: tuple[str, ...]
    table_cautions: tuple[str, ...]
    readings: pd.DataFrame | None = None
    kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def given_table(self) -> pd.DataFrame:
        return self.all_rows if self.readings is None else self.readings

    @cached_property
    def data(self) -> pd.DataFrame:
        """The analysed rows."""
        return self.all_rows if self.present.all() else self.all_rows[self.present]

    @cached_property
    def further_cautions(self) -> tuple[Caution, ...]:
        """The cautions that take further fits to find, and so wait until they are asked for.

        If the layout is wrong, the residuals of this model say nothing more.
        """
        unused = unused_columns(self.data, self.roles)
        doubts = Doubts(self.inference, self.data, self.roles, self._without, self.readings is None)
        if not self.model.has_block_levels:
            return (*unnamed_people(self.model, self.roles, unused), *doubts.cautions())
        if repeats := repeats_in_blocks(self.layout, self.roles, unused):
            return (repeats,)
        plots = self.by_plot
        averaged = []
        if plots is not self:
            averaged = list(averaged_away(self.model, self.roles, unused))
            # Only what is the same in all of a plot's readings can explain plots.
            units = self.layout.plot_unit
            alike = [
                c.name for c in unused if units and c.factor and units.factor.is_nested_in(c.factor)
            ]
            unused = [c for c in unused_columns(plots.data, self.roles) if c.name in alike]
        rivals = RivalModels(self.inference, self.data, self.roles, self._inference_under)
        trend = list(rivals.trend(self.coordinates))
        if trend:  # it accounts for the rows and the columns
            unused = [column for column in unused if column.name not in self.coordinates]
        return (
            *averaged,
            *trend,
            *rivals.plot_effects(),
            *unequal_sites(plots.model, self.roles),
            *stuck_treatments(plots.model, self.roles, self.data.index if plots is self else None),
            *rough_variances(self.model, lambda: self.test.p),
            *inflated_odds(self.model),
            *absent_from_a_site(self.model),
            *(fillers(self.inference, self.data, self._without) if self.readings is None else ()),
            *other_kinds(self.model, self.roles),
            *unequal_totals(self.model, self.data, self.roles),
            *rough_tests(self.inference),
            *own_responses(plots.model, self.roles),
            *uneven_covariance(plots.model, plots.rows.treatment_tests),
            *unexplained(plots.model, plots.data, self.roles, unused, plots.test.p),
            *doubts.cautions(),
        )

    def _without(self, rows: Array) -> Inference:
        """The same analysis without some of the analysed rows, given by their positions."""
        keep = ~np.isin(np.arange(self.layout.plots), rows)
        data, observed = self.data[keep], self.model.observed.take(keep)
        if self.model.predecessors is not None:  # a plot with no response still carries over
            data = pd.concat([data, self.data[~keep], self.all_rows[~self.present]])
            observed = observed.with_absent_rows(len(data) - keep.sum())
        roles = self.roles if self.readings is None else self.roles.of_the_plots
        return gather_facts(data, roles, (), observed).inference

    def under(self, roles: Roles) -> FitFacts:
        """The same table and response under other roles. It is kept, since several may ask."""
        if roles not in self._under:
            self._under[roles] = gather_facts(self.given_table, roles, self.table_cautions)
        return self._under[roles]

    def _inference_under(self, roles: Roles) -> Inference:
        return self.under(roles).inference

    @cached_property
    def _under(self) -> dict[Roles, FitFacts]:
        return {self.roles: self}

    @cached_property
    def coordinates(self) -> Columns:
        """The two columns that say where the plots lay, whether or not the model uses them."""
        return self.roles.spatial or evident_coordinates(self.data, self.layout, self.roles)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """The cautions that every result drawn from the fit repeats."""
        return (*self.table_cautions, *self.model.cautions, *self.further_cautions)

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
        """In words, what the treatments are adjusted for."""
        names = [term.name for term in self.model.regressors]
        names += ["the field's trend"] if self.roles.spatial else []
        if self.layout.blocks:
            return [self.layout.nouns.blocks, *names]
        return ["sites", *names] if self.layout.site else names

    @cached_property
    def estimates(self) -> Estimates:
        return self.inference.means

    @cached_property
    def inference(self) -> Inference:
        return within_blocks(self.model)

    @cached_property
    def by_plot(self) -> FitFacts:
        """The same with each plot's readings replaced by their mean."""
        if self.layout.plot_unit is None:
            return self
        plots = self.layout.plot_unit.factor
        data, observed = _by_plot(self, plots, self.model.observed)
        return gather_facts(data, self.roles.of_the_plots, self.table_cautions, observed)

    @property
    def cv(self) -> float:
        """The standard deviation of a plot, in percent of the mean."""
        model = self.by_plot.model
        variance = model.plot_variance
        if self.roles.spatial:  # the nugget alone would give a smooth field a CV of 0
            plain = self.under(replace(self.roles, spatial=()))
            variance = plain.by_plot.model.plot_variance / worth_of(self.inference, plain.inference)
        return coefficient_of_variation(model, variance, model.response)

    def means_table(
        self,
        estimates: Estimates,
        groups: Factor | None = None,
        level: float = 0.95,
        by_site: bool = False,
    ) -> Table:
        """The table of means. `groups` gives the row of each treatment, or of each at each site."""
        model = self.by_plot.model
        units = model.layout.interactions[-1].factor if by_site else model.layout.treatment
        if groups is not None:
            units = groups.spread(units)
        return estimates.table(units, model.observed.shown, level)

    @property
    def measure(self) -> Measure:
        return Measure.of(self.roles, self.model.scale)

    @property
    def has_infinite_estimates(self) -> bool:
        """Then the model's own caution says which treatments have none that is finite, and why."""
        return bool(self.model.unbounded) and not self.layout.component_codes.any()

    def verdict(self, means: pd.DataFrame) -> Verdict:
        """On a mean for each treatment, with no comparisons of pairs."""
        treatment = self.layout.treatment
        return Verdict(
            self.measure,
            treatment.take(treatment.first_rows),
            means,
            rough=self.model.rough_means if self.has_infinite_estimates else None,
            overall=self.test.p,
            is_whole=len(self.roles.treatment) == 1,
        )

    @property
    def total(self) -> Source:
        return self.model.total

    @cached_property
    def rows(self) -> AnovaRows:
        return AnovaRows(self.inference)

    @property
    def test(self) -> Source:
        """The test of all the treatments together."""
        return self.inference.treatments

    @property
    def confounders(self) -> str:
        """In words, what took df from the treatments."""
        sets = self.layout.component_codes
        within_blocks = len(sets) - 1 - int(sets.max())
        return self.model.confounders(bool(sets.any()), self.test.df < within_blocks)


def gather_facts(
    data: pd.DataFrame,
    roles: Roles,
    table_cautions: tuple[str, ...] | None = None,
    observed: Response | None = None,
) -> FitFacts:
    """Build the layout and the model of a table, with the notes and cautions on it.

    `data` must be a copy that nobody else holds, and the roles must suit it. A table that is
    derived from one already checked passes on that one's `table_cautions`, and may bring its own
    `observed`.
    """
    observed = observed or response_of(data, roles)
    roles, lone_site = _without_a_lone_site(data, roles, observed)
    on_offer = None
    if observed.scale.is_relative:
        observed, on_offer = _with_blanks_filled(data, roles, observed)
    present = ~np.isnan(observed.values)
    used = data if present.all() else data[present]
    layout = on_offer if on_offer and on_offer.plots == len(used) else coded_layout(used, roles)
    if not present.all() or "position" in data:
        layout = replace(layout, places=places_in_blocks(data, layout)[present])
    layout = replace(layout, checks=marked_checks(used, layout.treatment))
    if layout.treatment.width < 2:
        raise IbdError(f"'{layout.treatment.name}' has one level; comparing needs at least two.")
    if table_cautions is None:
        require_sound_units(layout, roles)
    require_suitable_units(layout, roles)
    covariates = [covariate(str(name), complete_numbers(used[name])) for name in roles.covariates]
    correlation = correlation_columns(layout) if roles.correlation_effects else None
    before = None if roles.carry_over is None else predecessors_of(data, present, layout, roles)
    variation = variation_of(used, layout, roles)
    model = model_for(observed.take(present), layout, covariates, correlation, before, variation)
    notes = [*_notes_on_absent_rows(data, present, roles, layout.nouns), *observed.notes]
    notes += lone_site
    notes += [note for name in layout.columns for note in unused_categories(data[name])]
    if before is not None:
        notes += before.notes
    if table_cautions is None:
        table_cautions = tuple(cautions_about(used, layout, roles))
        if before is not None:
            table_cautions += before.cautions
    facts = FitFacts(model, roles, data, present, tuple(notes), table_cautions)
    return facts if model.is_normal or layout.plot_unit is None else _added_up(facts)


def _without_a_lone_site(
    data: pd.DataFrame, roles: Roles, observed: Response
) -> tuple[Roles, list[str]]:
    """A series of which only one site has been harvested so far is a single trial."""
    if not roles.site:
        return roles, []
    sites = data[list(roles.site)].dropna()
    recorded = data.loc[~np.isnan(observed.values), list(roles.site)].drop_duplicates()
    if len(recorded) != 1 or len(sites.drop_duplicates()) < 2:
        return roles, []
    site = ", ".join(f"{name} {recorded[name].iloc[0]}" for name in roles.site)
    note = f"Only {site} has any {roles.response}, so the results hold for that site alone."
    variances = tuple(name for name in roles.variances if name not in roles.site)
    return replace(roles, site=(), fixed_sites=False, variances=variances), [note]


def _with_blanks_filled(
    data: pd.DataFrame, roles: Roles, observed: Response
) -> tuple[Response, Layout]:
    """In a ranking, a blank can mean that an item was offered and not chosen.

    The layout is that of everything that was offered.
    """
    offered = has_labels(data, roles) | ~np.isnan(observed.values)
    rows = data if offered.all() else data[offered]
    values = observed.values.copy()
    layout = coded_layout(rows, roles)
    filled = completed(observed.take(offered), rows[roles.response], layout)
    values[offered] = filled.values
    return replace(filled, values=values, shown=values), layout


def _by_plot(facts: FitFacts, plots: Factor, observed: Response) -> tuple[pd.DataFrame, Response]:
    """One row for each plot, labelled as its first reading."""
    rows = np.sort(plots.first_rows)
    data = facts.data.iloc[rows].copy()
    order = plots.codes[rows]
    observed = observed.of_plots(plots).take(order)
    data[facts.roles.response] = observed.shown if facts.model.is_normal else observed.values
    if facts.roles.trials is not None and observed.sizes is not None:
        data[facts.roles.trials] = observed.sizes
    for name in facts.roles.covariates:
        data[name] = (plots.totals(numbers(facts.data[name], "")) / plots.counts)[order]
    if facts.model.predecessors is not None:  # a plot with no response still carries over
        data = pd.concat([data, facts.all_rows[~facts.present]])
        observed = observed.with_absent_rows(len(data) - len(rows))
    return data, observed


def _added_up(facts: FitFacts) -> FitFacts:
    """The facts of a table of plots, each with the sum of the counts of its readings."""
    assert facts.layout.plot_unit is not None
    plots = facts.layout.plot_unit.factor
    data, observed = _by_plot(facts, plots, facts.model.observed)
    summed = gather_facts(data, facts.roles.of_the_plots, facts.table_cautions, observed)
    note = "The readings of each plot are added up"
    if facts.roles.trials is None:
        note += f", and rates are for a plot of {np.median(plots.counts):g} readings"
    left_out = (*facts.left_out, f"{note}.")
    return replace(summed, roles=facts.roles, left_out=left_out, readings=facts.all_rows)


def coefficient_of_variation(model: Model, variance: float, response: Array) -> float:
    """It means nothing for a response that can be negative, or on most other scales."""
    if model.scale is LOG:
        return float(100 * np.sqrt(np.expm1(min(variance, LARGEST_LOG))))
    if model.scale is AS_MEASURED and response.min() >= 0 and response.max() > 0:
        return float(100 * np.sqrt(variance) / response.mean())
    return np.nan


def complete_numbers(column: pd.Series) -> np.ndarray:
    values = numbers(column, "a covariate")
    if np.isnan(values).any():
        raise IbdError(
            f"Covariate '{column.name}' is empty in {rows_named(column.index[np.isnan(values)])}; "
            "fill it in or remove those plots."
        )
    return values


def _notes_on_absent_rows(
    data: pd.DataFrame, present: Array, roles: Roles, nouns: Nouns
) -> list[str]:
    """One for the plots that have no response, and one if that leaves out whole treatments.

    A plot that is set aside in the Explorer arrives here as a blank, so the words must suit both.
    """
    if present.all():
        return []
    absent = data.index[~present]
    notes = [
        f"Left out {nouns.count_plots(len(absent))} whose {roles.response} is blank or set aside "
        f"({rows_named(absent)})."
    ]
    if lost := _absent_treatments(data, present, roles):
        notes.append(f"Treatments with no {nouns.plot} left are not analysed: {quoted(lost)}.")
    return notes


def _absent_treatments(data: pd.DataFrame, present: Array, roles: Roles) -> list[str]:
    labels = data[list(roles.treatment)]
    tried, seen = (
        dict.fromkeys(labels[rows].dropna().itertuples(index=False, name=None))
        for rows in (~present, present)
    )
    return [":".join(map(str, label)) for label in tried if label not in seen]
