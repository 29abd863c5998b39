"""The intra-block analysis."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.advice import Advice, Caution, Remedy
from ..core.checks import instance_of
from ..core.columns import Names, as_table, require_roles, with_sum
from ..core.errors import IbdError, IbdWarning
from ..core.phrases import counted, listed, quoted
from ..core.result import Result, Table, facts_of
from ..core.roles import Roles
from ..core.shorthand import formula_of
from ..designs.books.columns import without_fillers
from ..designs.design import Design, design_of
from ..engine.anova import RESIDUAL, anova_table, source_index
from ..engine.estimator import each_level
from .checks.deciding import is_clear_only_in
from .checks.replication import pooled_errors
from .fit_facts import FitFacts, gather_facts
from .least_differences import of_the_trial
from .model import Model
from .refusals import refuse_identifier, require_errors, require_settled
from .responses.plot_effects import CountModel
from .responses.weighted import WeightedModel
from .treatments.carry_over import CarryOver
from .treatments.correlation import CorrelationEffects
from .treatments.field_trend import FieldTrend
from .treatments.sites import Sites

_FEW_SITES = 5  # with more, the test against treatment × site has most of its power


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted experiment: the result of `analyze`, from which the other questions start.

    Its pictures are ``"sums"``, the analysis of variance as bars; ``"blocks"``, the same with the
    blocks last; ``"means"``, the treatment means with their intervals; ``"map"``, each plot shaded
    by its response; ``"residual_map"``, each plot shaded by its residual; and ``"points"``, the
    responses block by block.

    Attributes
    ----------
    design : Design
        The layout of the plots that have a response.
    """

    design: Design
    _facts: FitFacts

    @property
    def _model(self) -> Model:
        return self._facts.model

    @property
    def data(self) -> pd.DataFrame:
        """The rows of your table that have a response, and so were analysed."""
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
        """The analysis of variance, with a row for each source of variation.

        The rows are the site, replicate, blocks, covariates, correlation effects, carry-over,
        treatment, errors and total. Each is adjusted for those above it. If treatment terms have
        different errors, each term has a row, above its own error.

        The columns are `df` (degrees of freedom), `ss` (sum of squares), `ms` (mean square), and
        the test's `F` and `p`. A small p means that chance alone would seldom give such
        differences. With several errors, `error` names the one that tests a row and `error_df`
        gives its df. If the tests of those terms depend on their order, `p_after_others` tests each
        after all that do not contain it.

        With a field, unequal variances or plot effects, the sums of squares are weighted to allow
        for them. Other counts and proportions, ranks and choices have `deviance` in place of `ss`
        and `ms`. Ranks and choices have `F` only if each person's answers are counted together.
        """
        rows = self._facts.rows
        quoted = rows.by_term.quoted if rows.by_term else None
        return anova_table(rows.listed, self._facts.total, quoted)

    @cached_property
    def block_anova(self) -> Table:
        """The table of `anova` with the blocks last, so that they are adjusted for treatments."""
        rows = self._facts.rows
        return anova_table(rows.blocks_last, self._facts.total, rows.block_tests)

    @cached_property
    def means(self) -> Table:
        """The mean of each treatment (row), adjusted for blocks and any covariates.

        The columns are the least-squares `mean`, its standard error `se`, its 95% limits `lower`
        and `upper`, the plain average `raw_mean`, and the number of `plots`. After a transform they
        are taken back to the scale of the data. For other families the mean is a rate, a proportion
        or a worth.
        """
        return self._facts.means_table(self._facts.estimates)

    @cached_property
    def precision(self) -> pd.Series:
        """A Series of `SED`, `LSD` and `CV`, which average over all pairs of treatments.

        `SED` is the root mean square standard error of a difference. `LSD` is the least difference
        that is significant at 5%. `CV` is the standard deviation of a plot in percent of the mean,
        and NaN if a response is negative.

        With whole plots, strips or checks, pairs differ widely in precision, and this average suits
        none of them. Report those of `lsd` instead.
        """
        return self._facts.estimates.summary(self._facts.cv)

    @cached_property
    def lsd(self) -> Table:
        """The 5% least significant difference for each kind of pair.

        A row is a kind, such as two treatments in one whole plot, or two checks. The columns are
        the number of `pairs`, their root mean square standard error `SED`, its `error_df`, the
        `LSD`, and the `least` and `greatest` LSD of any one pair.
        """
        return of_the_trial(self._facts.by_plot.model, self._facts.inference)

    @property
    def adjusted_totals(self) -> pd.Series:
        """Each treatment's total less what its blocks and any covariates explain, known as Q."""
        levels = self._model.layout.treatment.levels
        return pd.Series(self._model.adjusted_totals, levels, name="Q", copy=True)

    @property
    def residuals(self) -> pd.Series:
        """Each plot's response less its fitted value, indexed like the data.

        They are on the scale of the analysis. For counts and proportions they are deviance
        residuals.
        """
        return pd.Series(self._model.residuals, self._facts.data.index, name="residual", copy=True)

    @property
    def fitted(self) -> pd.Series:
        """The response that the model expects of each plot, indexed like the data.

        After a transform they are on its scale.
        """
        return pd.Series(
            self._model.fitted_values, self._facts.data.index, name="fitted", copy=True
        )

    @property
    def dispersion(self) -> float:
        """The residual variance, or for counts and proportions Pearson's dispersion.

        That is how many times the plots vary more than Poisson or binomial counts would; with plot
        effects, a typical plot. For ranks and choices it is 1.
        """
        model = self._model
        return model.working.dispersion if isinstance(model, CountModel) else model.variance

    @property
    def error_variances(self) -> pd.Series | None:
        """A Series of the error variance at each level of `variances`; None if that was not given.

        They are on the scale of the analysis, and leave out any trend of the field.
        """
        model = self._model
        if model.variation.groups is None:
            return None
        assert isinstance(model, WeightedModel)
        return pd.Series(model.error_variances, model.variation.groups.levels, name="variance")

    @cached_property
    def slopes(self) -> Table:
        """The change in the response for one unit of each covariate (row).

        The columns are the `estimate`, its standard error `se`, and the `F` and `p` of a test that
        it is zero. Each is adjusted for all the other terms.
        """
        model = self._model
        rows = []
        for term in model.covariates:
            inference = self._facts.inference
            test = inference.of_regressors(term)
            slope = inference.effects(each_level(term), pd.RangeIndex(1))
            found = (slope.means[0], slope.se[0]) if test.df else (np.nan, np.nan)
            rows.append((*found, test.f, test.p))
        index = source_index(term.name for term in model.covariates)
        return Table(rows, index, ["estimate", "se", "F", "p"], dtype=float)

    @cached_property
    def correlation(self) -> CorrelationEffects | None:
        """The `CorrelationEffects`, or None if they were not fitted."""
        if self._model.correlation is None:
            return None
        return CorrelationEffects(self._facts)

    @cached_property
    def carry_over(self) -> CarryOver | None:
        """The `CarryOver` effects, or None if they were not fitted."""
        before = self._model.predecessors
        return None if before is None else CarryOver(self._facts, before)

    @cached_property
    def sites(self) -> Sites | None:
        """The `Sites`, with each one's means and error variance; None if there are no sites."""
        layout = self._facts.by_plot.layout
        if layout.site is None:
            return None
        return Sites(self._facts, layout.site, layout.interactions[-1].factor)

    @cached_property
    def field(self) -> FieldTrend | None:
        """The `FieldTrend`, with the soil and what it was worth; None without `spatial`."""
        return FieldTrend(self._facts) if self._facts.roles.spatial else None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out, and the reason for every NaN."""
        facts = self._facts
        return (*facts.left_out, *facts.table_cautions, *self._model.notes, *self._limits())

    def _rests_on(self) -> FitFacts:
        return self._facts

    def _own_cautions(self) -> tuple[str, ...]:
        """What the test of the treatments leaves out."""
        model = self._model
        found = []
        left = self._facts.test.df
        possible = self.design.v - 1
        if 0 < left < possible:
            sign = (
                f"The test has {left:,} of the {possible:,} df of {model.layout.treatment.name}: "
                f"the rest are confounded with {self._facts.confounders}."
            )
            use = "shows which pairs can still be compared."
            found.append(Advice(f"{sign} compare() {use}", f"{sign} The Means tab {use}"))
        wald = self._facts.test.wald
        if self._facts.rows.by_term is None and wald and wald.collapsed:
            sign = (
                f"The F test has only {wald.error_df:.3g} df for error, since some comparisons "
                "rest on very few units;"
            )
            use = "gives each pair its own df."
            found.append(Advice(f"{sign} compare() {use}", f"{sign} the Means tab {use}"))
        return (*found, *self._at_these_sites())

    def _at_these_sites(self) -> list[Caution]:
        """A few sites can show little of sites in general, yet much of themselves."""
        facts = self._facts
        site, roles = facts.layout.site, facts.roles
        if site is None or roles.fixed_sites or site.width > _FEW_SITES:
            return []
        if self._model.residual in facts.layout.interactions:
            return []
        fixed = replace(roles, fixed_sites=True)
        try:
            if not is_clear_only_in(facts.under(fixed).inference, facts.inference):
                return []
        except IbdError:
            return []
        sign = (
            f"With only {site.width} sites, the test for sites like these is weak. At these "
            f"{site.width} themselves, more is clear."
        )
        remedy = Remedy("Answer for these sites only", "model", fixed)
        advice = "Give fixed_sites=True for an answer that holds for them alone."
        return [Caution(sign, advice, [remedy], on_screen=sign, key="few sites", decisive=False)]

    def _limits(self) -> list[str]:
        """Notes on what this fit cannot estimate or test."""
        model = self._model
        notes = error_notes(self._model)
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
    """A note if the data leave no error to test against."""
    if model.error.spread.df == np.inf:
        return []
    if model.error.spread.df == 0:
        return ["No degrees of freedom are left for error, so there are no tests or intervals."]
    if np.isnan(model.variance):
        return ["The model fits the data exactly, so there are no tests or intervals."]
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
    better: str | None = None,
    spatial: Names | None = None,
    variances: Names | None = None,
    overdispersion: str | None = None,
    fixed_sites: bool = False,
) -> Fit:
    """Fit blocks and treatments to a table with one row for each plot.

    Labels are always categories, even if they are numbers. They keep the column's categorical
    order, or else take natural order (T2 before T10). With neither `block` nor `units`, there are
    no blocks.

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
        Columns, such as place and year, whose combinations hold all the other units.
        Each treatment term is then tested against its own interactions with them.
    whole_plot : str or list of str, optional
        The treatment columns that were applied to large plots within each block. They are tested
        against those whole plots.
    subsamples : bool or str, default False
        True if rows with the same block and treatment are readings of one plot, or else the column
        that names the plots. Treatments are then tested against plots.
    carry_over : str, optional
        The block column that gives the order in which each subject had the treatments. Each plot
        then also depends on the treatment before it.
    units : str, optional
        A formula for the blocks, whole plots, animals or other units: ``a/b`` nests, ``a*b``
        crosses, ``a + b`` adds, ``a:b`` combines, and backticks quote a name. A strip plot is
        ``"rep/(variety*nitrogen)"``, and repeated measures are ``"animal"``. A treatment factor is
        tested against the units that each have one level of it. `block`, `replicate`, `shared`,
        `whole_plot` and `subsamples` are shorthand for common formulas, and cannot go with one.
    family : {"normal", "counts", "proportions", "ranks", "best-worst"}, default "normal"
        What the response is: a measurement; a count; the successes out of `trials`; the rank in
        the block, 1 for the best; or 1 for the best, −1 for the worst and 0 for the rest. Means are
        then rates, proportions or worths, and differences are log ratios.
    transform : {"log", "sqrt", "logit"}, optional
        Tests and differences are on that scale. Means and their limits are taken back.
    trials : str, optional
        The column that says how many each response is out of, for proportions or logits. It may be
        the sum of two, as in ``"dead + alive"``.
    better : {"higher", "lower"}, optional
        Which way is better; by default higher. The best comes first in every sentence and chart,
        and has the letter a. No estimate or test depends on it.
    spatial : list of str, optional
        The two columns that give each plot's row and column in the field. The analysis then allows
        for the soil's trend, and for whole rows and columns. Each site has its own field.
    variances : str or list of str, optional
        A column, such as the site, whose levels each get an error variance. The noisy ones then
        count for less. Several columns mean their combinations.
    overdispersion : {"constant", "plots"}, optional
        How counts or proportions vary beyond chance. ``"plots"`` gives each plot a random effect on
        the log or logit scale, which suits patchy counts and is the safer choice. ``"constant"``
        multiplies every variance by one dispersion. That is the default if plots are the only
        error, and ``"plots"`` is otherwise.
    fixed_sites : bool, default False
        Whether the answer is for these sites only. Treatments are then tested against the error
        within sites, and not against how they change from site to site.

    Returns
    -------
    Fit
        `.anova`, `.means`, `.finding` and `.cautions`. It is what `compare`, `classify` and the
        other questions take.

    References
    ----------
    Nelder (1965). The analysis of randomized experiments with orthogonal block structure.
    Proceedings of the Royal Society A 283.

    Wedderburn (1974). Biometrika 61, 439–447. For counts and proportions.

    Breslow and Clayton (1993). Approximate inference in generalized linear mixed models. Journal of
    the American Statistical Association 88, 9–25. For their plot effects and larger units.

    Gilmour, Cullis and Verbyla (1997). Accounting for natural and extraneous variation in the
    analysis of field experiments. Journal of Agricultural, Biological, and Environmental
    Statistics 2, 269–293. For the field.

    Plackett (1975). The analysis of permutations. Applied Statistics 24, 193–202. For ranks.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), response="time", treatment="catalyst",
    ...                   block="batch")
    >>> fit.anova
              df     ss       ms       F       p
    batch      3  55.00  18.3333
    catalyst   3  22.75   7.5833  11.667  0.0107
    Residual   5   3.25   0.6500
    Total     11  81.00
    """
    data = without_fillers(as_table(data))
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
        better=better,
        spatial=spatial,
        variances=variances,
        overdispersion=overdispersion,
        fixed_sites=fixed_sites,
    )
    require_roles(data, {"the response": [response]})
    data = with_sum(data, roles.trials)
    roles.check(data)
    refuse_identifier(data, roles.treatment)
    facts = gather_facts(data.copy(), roles)
    require_errors(facts.model)
    if facts.model.is_weighted:
        require_settled([facts.model, facts.by_plot.model], roles)
    for caution in facts.table_cautions:
        warnings.warn(caution, IbdWarning, stacklevel=2)
    return fit_of(facts)


def fit_of(facts: FitFacts) -> Fit:
    """The fit that shows these facts. Its design is of the plots, whatever their readings."""
    return Fit(design_of(facts.by_plot.layout), facts)


def model_of(fit: Fit) -> Model:
    instance_of(fit, Fit, "the result of analyze()")
    return facts_of(fit).model
