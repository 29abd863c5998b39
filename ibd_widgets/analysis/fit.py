"""The intra-block analysis."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.advice import Caution
from ..core.checks import instance_of
from ..core.columns import Names, as_table, require_roles
from ..core.errors import IbdWarning
from ..core.phrases import counted, listed, quoted
from ..core.result import Result, Table, facts_of
from ..core.roles import Roles
from ..core.shorthand import formula_of
from ..designs.design import Design, design_of
from ..engine.anova import RESIDUAL, anova_table, source_index
from ..engine.estimator import each_level
from .checks.replication import pooled_errors
from .fit_facts import FitFacts, read_facts
from .least_differences import of_the_trial
from .model import Model
from .refusals import refuse_identifier, require_errors
from .treatments.carry_over import CarryOver
from .treatments.correlation import CorrelationEffects
from .treatments.sites import Sites


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted block model: the starting point of every other question."""

    design: Design
    _facts: FitFacts

    @property
    def _model(self) -> Model:
        return self._facts.model

    @property
    def data(self) -> pd.DataFrame:
        """The rows that were analysed."""
        facts = self._facts
        if facts.readings is None:
            return facts.data
        return facts.readings[facts.readings[facts.roles.response].notna()]

    @property
    def units(self) -> str | None:
        """The formula of the units, however they were given; None if there are none."""
        return formula_of(self._facts.roles)

    @cached_property
    def anova(self) -> Table:
        """Each row is adjusted for those above it."""
        return anova_table(self._facts.rows.listed, self._facts.total)

    @cached_property
    def block_anova(self) -> Table:
        """The same with the blocks last, so that they are adjusted for treatments."""
        return anova_table(self._facts.rows.blocks_last, self._facts.total)

    @cached_property
    def means(self) -> Table:
        """Least-squares means with 95% intervals, beside the raw means."""
        return self._facts.means_table(self._facts.estimates)

    @cached_property
    def precision(self) -> pd.Series:
        """The average standard error of a difference (SED), the 5% LSD, and the CV in percent."""
        return self._facts.estimates.summary(self._facts.cv)

    @cached_property
    def lsd(self) -> Table:
        """The SED and the 5% LSD of each kind of pair, where `precision` gives their average."""
        return of_the_trial(self._facts.by_plot.model, self._facts.inference)

    @property
    def adjusted_totals(self) -> pd.Series:
        """Q: each treatment's total less what its blocks, and any covariates, explain."""
        levels = self._model.layout.treatment.levels
        return pd.Series(self._model.adjusted_totals, levels, name="Q", copy=True)

    @property
    def residuals(self) -> pd.Series:
        """On the scale of the analysis; for counts and proportions, those of the deviance."""
        return pd.Series(self._model.residuals, self._facts.data.index, name="residual", copy=True)

    @property
    def fitted(self) -> pd.Series:
        return pd.Series(
            self._model.fitted_values, self._facts.data.index, name="fitted", copy=True
        )

    @property
    def dispersion(self) -> float:
        """The residual variance; for counts and proportions, Pearson's multiple of the family's."""
        return self._model.variance

    @cached_property
    def slopes(self) -> Table:
        """The slope of each covariate, adjusted for everything else."""
        model, rows = self._model, []
        for term in model.covariates:
            inference = self._facts.inference
            test, slope = (
                inference.of_regressors(term),
                inference.effects(each_level(term), pd.RangeIndex(1)),
            )
            found = (slope.means[0], slope.se[0]) if test.df else (np.nan, np.nan)
            rows.append((*found, test.f, test.p))
        index = source_index(term.name for term in model.covariates)
        return Table(rows, index, ["estimate", "se", "F", "p"], dtype=float)

    @cached_property
    def correlation(self) -> CorrelationEffects | None:
        """The correlation effects, if they were fitted."""
        model = self._model
        return (
            None if model.correlation is None else CorrelationEffects(model, self._facts.cautions)
        )

    @cached_property
    def carry_over(self) -> CarryOver | None:
        """The carry-over effects, if they were fitted."""
        before = self._model.predecessors
        return None if before is None else CarryOver(self._facts, before)

    @cached_property
    def sites(self) -> Sites | None:
        """Each site's means and error variance, if there are sites."""
        layout = self._facts.by_plot.layout
        if layout.site is None:
            return None
        return Sites(self._facts, layout.site, layout.interactions[-1].factor)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out, and the reason for every NaN."""
        facts = self._facts
        return (*facts.left_out, *facts.table_cautions, *self._model.notes, *self._limits())

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Signs that the roles do not suit the table, and what the treatment test leaves out."""
        model, found = self._model, list(shared_cautions(self))
        found += [each for each in self._facts.further_cautions if not each.of_the_layout]
        left, possible = self._facts.test.df, self.design.v - 1
        if 0 < left < possible:
            sign = (
                f"The test has {left:,} of the {possible:,} df of {model.layout.treatment.name}: "
                f"the rest are confounded with {self._facts.confounders}."
            )
            use = "shows which pairs can still be compared."
            found.append(Caution(sign, f"compare() {use}", on_screen=f"{sign} The Means tab {use}"))
        if self._facts.rows.by_term is None and (wald := self._facts.test.wald) and wald.collapsed:
            sign = (
                f"The F test has only {wald.error_df:.3g} df for error, since some comparisons "
                "rest on very few units;"
            )
            use = "gives each pair its own df."
            found.append(Caution(sign, f"compare() {use}", on_screen=f"{sign} the Means tab {use}"))
        return tuple(found)

    def _limits(self) -> list[str]:
        model, notes = self._model, error_notes(self._model)
        if pooled := [unit.words for unit in pooled_errors(self._facts.inference)]:
            notes.append(
                f"The variance of {listed(pooled)} is estimated as zero, so tests against it "
                "take in the df of the error below."
            )
        if not self.design.is_connected:
            sets = counted(model.layout.component_codes.max() + 1, "set")
            means = "not all" if self._facts.estimates.estimator.estimable.any() else "none of"
            notes.append(
                f"The design is disconnected: its treatments fall into {sets} that can only be "
                f"compared within themselves, so {means} the adjusted means can be estimated."
            )
        elif not model.beyond_reach and self._facts.estimates.missing_means():
            notes.append(
                "Some adjusted means are not estimable, because the terms that they are "
                "averaged over are confounded with each other or with the treatments."
            )
        notes += _merged_errors(model)
        lost = [term.name for term in model.covariates if not model.last(term).df]
        if lost:
            notes.append(f"No slope for {quoted(lost)}: the other terms explain all its variation.")
        return notes


def _merged_errors(model: Model) -> list[str]:
    notes = []
    if model.residual is not RESIDUAL:
        notes.append(f"No df are left below {model.residual.name}, so it is also the residual.")
    if lost := [unit.name for unit in model.layout.errors if unit not in model.errors]:
        notes.append(f"The layout cannot tell {listed(lost)} from the other terms.")
    return notes


def error_notes(model: Model) -> list[str]:
    if model.error.spread.df == np.inf:
        return []
    if model.error.spread.df == 0:
        return ["No degrees of freedom are left for error, so plots give no tests or intervals."]
    if np.isnan(model.variance):
        return ["The model fits every plot exactly, so plots give no tests or intervals."]
    if not all(row.ss for row in model.strata):
        return ["One of the errors is exactly zero, so there are no tests or intervals."]
    return []


def analyze(
    data: pd.DataFrame,
    *,
    response: Hashable,
    treatment: Names,
    block: Names = (),
    replicate: Hashable | None = None,
    shared: Names = (),
    covariates: Names = (),
    correlation_effects: bool = False,
    site: Names | None = None,
    whole_plot: Names = (),
    subsamples: bool | Hashable = False,
    carry_over: Hashable | None = None,
    units: str | None = None,
    family: str = "normal",
    transform: str | None = None,
    trials: Hashable | None = None,
) -> Fit:
    """Fit blocks and treatments to a table with one row for each plot.

    Parameters
    ----------
    data : DataFrame
        A pandas or polars table with one row for each plot. It is not changed.
    response : str
        The column of observations. A plot without one counts as absent. Ordered categories count
        as 1, 2, 3 and so on.
    treatment : str or list of str
        The column of treatments. Several columns mean their combinations.
    block : str or list of str, optional
        The column of blocks. Several columns are crossed, as in a Latin square.
    replicate : str, optional
        The column that the blocks are nested in.
    shared : str or list of str, optional
        Block columns whose levels are the same in every replicate, and so are not nested.
    covariates : str or list of str, optional
        Numbers measured on each plot, which the treatments must not have affected.
    correlation_effects : bool, default False
        Whether a plot also depends on the other treatments in its block.
    site : str or list of str, optional
        Columns, such as place and year, whose combinations hold the replicates and blocks.
        Each treatment term is then tested against its own interactions with them.
    whole_plot : str or list of str, optional
        The treatment columns that were applied to large plots within each block. They are tested
        against those whole plots.
    subsamples : bool or str, default False
        True if rows with the same block and treatment are readings of one plot, or else the column
        that names the plots. Treatments are then tested against plots.
    carry_over : str, optional
        The block column that gives the order within the first block column. Each plot then also
        depends on the treatment before it.
    units : str, optional
        The units as a formula, in place of `block`, `replicate`, `shared`, `whole_plot` and
        `subsamples`: ``a/b`` nests, ``a*b`` crosses, ``a + b`` adds, ``a:b`` combines, and
        backticks quote a name. A strip plot is ``"rep/(variety*nitrogen)"``, and repeated
        measures are ``"animal"``. Units that each have one level of a treatment factor are its
        error.
    family : {"normal", "counts", "proportions", "ranks", "best-worst"}, default "normal"
        What the response is: a measurement; a count; the successes out of `trials`; the rank in
        the block, 1 for the best; or 1 for the best, −1 for the worst and 0 for the rest. Means are
        then rates, proportions or worths, and differences are log ratios.
    transform : {"log", "sqrt", "logit"}, optional
        Tests and differences are on that scale. Means and their limits are taken back.
    trials : str, optional
        The column that says how many each response is out of, for proportions or logits.

    Returns
    -------
    Fit
        `.anova`, `.means`, `.finding` and `.cautions`. It is what `compare`, `classify` and the
        other questions take.

    Examples
    --------
    >>> from ibd_widgets import datasets
    >>> fit = analyze(datasets.load("catalyst"), response="time", treatment="catalyst",
    ...               block="batch")
    >>> fit.anova
              df     ss       ms       F       p
    batch      3  55.00  18.3333
    catalyst   3  22.75   7.5833  11.667  0.0107
    Residual   5   3.25   0.6500
    Total     11  81.00
    """
    data = as_table(data)
    roles = Roles.of(
        response=response,
        treatment=treatment,
        block=block,
        replicate=replicate,
        shared=shared,
        covariates=covariates,
        correlation_effects=correlation_effects,
        site=site,
        whole_plot=whole_plot,
        subsamples=subsamples,
        carry_over=carry_over,
        units=units,
        family=family,
        transform=transform,
        trials=trials,
    )
    require_roles(data, {"the response": [response]})
    roles.check(data)
    refuse_identifier(data, roles.treatment)
    facts = read_facts(data.copy(), roles)
    require_errors(facts.model)
    for caution in facts.table_cautions:
        warnings.warn(caution, IbdWarning, stacklevel=2)
    return fit_of(facts)


def fit_of(facts: FitFacts) -> Fit:
    """Its design is that of the plots, however many readings each has."""
    return Fit(design_of(facts.by_plot.layout), facts)


def model_of(fit: Fit) -> Model:
    instance_of(fit, Fit, "the result of analyze()")
    return facts_of(fit).model


def shared_cautions(fit: Fit) -> tuple[str, ...]:
    """The cautions about a model that every result drawn from it repeats."""
    return fit.sites.cautions if fit.sites else facts_of(fit).cautions
