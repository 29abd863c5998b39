"""Recovery of inter-block information: blocks random, sites and replicates fixed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special

from ...core.advice import Advice, Remedy, remedies_in
from ...core.arrays import require_dense
from ...core.checks import instance_of, one_of
from ...core.columns import Names
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor
from ...core.phrases import quoted
from ...core.result import Cautioned, Result, Table, facts_of
from ...engine.anova import RESIDUAL, Source, source_index
from ...engine.estimator import Estimator, identity
from ...engine.least_squares import Span, Term
from ...engine.reml import HUGE_RATIO, Likelihood, Point, can_be_told_apart
from ..fit import Fit, fit_of, model_of
from ..fit_facts import coefficient_of_variation
from ..inference import Inference, by_reml, least_squares
from ..least_differences import of_the_trial
from ..model import Model
from ..responses.plot_effects import CountModel
from ..site_weights import treatment_weights
from .entries import Entries, entries_of

MAX_TESTED_TREATMENTS = 2000
DF_METHODS = ("satterthwaite", "kenward-roger")
_MOST_KENWARD_ROGER_WORK = 2e10
_T_TAIL = 2.4  # a 95% t squared is 1 + 2.4/df times the normal one
_MOST_SHORTFALL = 0.15  # of the variance; a 95% interval then covers about 93%
_DISCONNECTED = (
    "The design is disconnected, so comparisons between its sets rest on block totals alone, and "
    "there is no gain over the intra-block analysis to report."
)


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Result):
    """An analysis that also draws on the totals of the blocks: the result of `recover`.

    With fixed treatments, `compare`, `contrast` and `factorial` accept it in place of a fit.

    Its picture is ``"means"``, the means with their intervals.

    Attributes
    ----------
    fit : Fit
        The analysis within blocks that it started from.
    """

    fit: Fit
    _facts: Inference
    _point: Point
    _entries: Entries

    @property
    def _model(self) -> Model:
        return self._facts.model

    @property
    def _predicts(self) -> bool:
        return self._facts.kind == "predicted"

    @property
    def _ratios(self) -> dict[Factor, float]:
        return self._point.by_factor

    @property
    def _errors(self) -> list[Factor]:
        return [unit.factor for unit in self._model.random_errors]

    @property
    def _residual_variance(self) -> float:
        noise = self._point.noise
        return self._point.variance * (1 if noise is None else float(np.mean(1 / noise.weights)))

    @property
    def variances(self) -> pd.Series:
        """A Series of the variance among each kind of random unit, and of the residual.

        Random treatments have one too. That of the residual is the average over any `variances`,
        and leaves out a field's trend.
        """
        layout = self._model.layout
        variance = self._point.variance
        terms = [*layout.blocks, *self._errors]
        if self._predicts:
            terms.append(layout.treatment)
        values = [self._ratios.get(term, np.nan) * variance for term in terms]
        index = source_index([*(term.name for term in terms), "Residual"])
        return pd.Series([*values, self._residual_variance], index, name="variance")

    @cached_property
    def means(self) -> Table:
        """The combined mean of each treatment (row), with the columns of `Fit.means`.

        For random treatments they are predictions (BLUPs plus the general mean), which are drawn
        towards the general mean.
        """
        table = facts_of(self.fit).means_table(self._facts.means)
        if self._are_all_alike:
            table.loc[self._entries.is_entry, ["se", "lower", "upper"]] = np.nan
        return table

    @property
    def _are_all_alike(self) -> bool:
        """Whether random treatments have no variance, which would make their errors seem nil."""
        return self._predicts and self._ratios[self._model.layout.treatment] == 0

    @cached_property
    def lsd(self) -> Table:
        """The table of `Fit.lsd`, for the combined means."""
        table = of_the_trial(facts_of(self.fit).by_plot.model, self._facts)
        if self._are_all_alike:
            table.iloc[:, 1:] = np.nan
        return table

    @cached_property
    def precision(self) -> pd.Series:
        """A Series of `SED`, `LSD` and `CV` as in `Fit.precision`, for the combined means."""
        plot_means = facts_of(self.fit).by_plot.model.response
        cv = coefficient_of_variation(
            self._model, self._plot_ratio * self._point.variance, plot_means
        )
        summary = self._facts.means.summary(
            facts_of(self.fit).cv if self._model.is_weighted else cv
        )
        if self._are_all_alike:
            summary[["SED", "LSD"]] = np.nan
        return summary

    @property
    def _plot_ratio(self) -> float:
        """The variance of the mean of a plot's readings, over that of the residual."""
        plots = self._model.layout.plot_unit
        if plots is None or plots.factor not in self._ratios:
            return 1.0
        readings = plots.factor.counts
        ratio = float(np.mean(1 / readings))
        for units, own in self._ratios.items():
            if units.is_nested_in(plots.factor):
                squares = plots.factor.totals(units.counts[units.codes])
                ratio += own * float(np.mean(squares / readings**2))
        return ratio

    @property
    def heritability(self) -> float:
        """How well the trial tells random treatments apart, from 0 to 1.

        It is NaN unless `recover` was given ``treatments="random"``.

        It is Cullis's, 1 − SED² / (2 × the variance of the treatments), without the checks.
        """
        if not self._predicts:
            return np.nan
        genetic = self._ratios[self._model.layout.treatment] * self._point.variance
        if not genetic:
            return 0.0
        return 1 - self._facts.means.average_variance(self._entries.is_entry) / (2 * genetic)

    @cached_property
    def test(self) -> Table:
        """One row that tests whether the treatments differ.

        Fixed treatments have a Wald test, with `df`, `error_df`, `F` and `p`. Random ones have a
        likelihood ratio test that their variance is zero, with `df`, `chi_squared` and `p`.
        """
        index = source_index([self._model.layout.treatment.name])
        if self._predicts:
            # Half of the null distribution lies at zero.
            drop = self._deviance_without_treatments() - self._point.deviance
            drop = drop if drop > 1e-8 else 0.0
            p = special.chdtrc(1, drop) / 2 if drop else 1.0
            return Table({"df": 1, "chi_squared": drop, "p": p}, index)
        require_dense(self.fit.design.v, "The combined F test", MAX_TESTED_TREATMENTS)
        row = self._facts.treatments
        return Table({"df": row.df, "error_df": row.error_df, "F": row.f, "p": row.p}, index)

    def _deviance_without_treatments(self) -> float:
        """For counts it is that of the same working response."""
        full = self._point.likelihood
        random = [term for term in full.random if term is not self._model.layout.treatment]
        fixed = full.fixed
        return Likelihood(full.response, fixed, random, self._point.noise).maximise().deviance

    @property
    def gain(self) -> float:
        """How much more precise the average difference is than within blocks; 0.05 is 5%.

        It is NaN for random treatments, and in a disconnected design.
        """
        if self._predicts or not self.fit.design.is_connected:
            return np.nan
        model = self._model
        # Both at the REML variances, so that only the recovered information counts.
        fixed = [*model.fixed_terms, *model.site_cells]
        ridge: dict[Term, float] = {u: 1 / self._ratios[u] for u in self._errors if self._ratios[u]}
        span, noise = model.unweighted.submodel(fixed).span, self._point.noise
        if noise is not None:
            span = noise.span([*fixed, *ridge], ridge)
        elif ridge:
            span = Span([*fixed, *ridge], ridge)
        each = treatment_weights(model, identity(model.layout.treatment.width))
        within = Estimator(span, each, fixed=model.unweighted.submodel(fixed).span)
        gain = _average_variance(within) / _average_variance(self._facts.means.estimator) - 1
        return float(np.maximum(gain, 0))

    @cached_property
    def relative_efficiency(self) -> float:
        """The average variance of a difference if the blocks were ignored, over the combined one.

        Above 1, blocking paid. It is NaN for random treatments.
        """
        if self._predicts:
            return np.nan
        model = self._model
        fixed = self._facts.fixed
        ignoring = _ignoring_blocks(model, fixed, self._errors)
        combined = self._point.variance * _average_variance(self._facts.means.estimator)
        if model.is_weighted:  # both then allow for their weights being estimated
            combined = self._facts.means.average_variance()
        return ignoring.means.average_variance() / combined

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Which variances are zero or absent, how to take the intervals, and any lost means."""
        notes = []
        nouns = self._model.layout.nouns
        for block in (*self._model.layout.blocks, *self._errors):
            if block not in self._ratios:
                notes.append(f"'{block.name}' adds nothing to the fixed terms, so has no variance.")
            elif self._ratios[block] == 0:
                notes.append(
                    f"The variance of '{block.name}' is estimated as zero: its levels differ no "
                    f"more than {nouns.plots} do, so the combined analysis ignores them."
                )
        if not self.fit.design.is_connected:
            notes.append(_DISCONNECTED)
        if self._model.residual is not RESIDUAL:
            notes.append(f"The residual includes {self._model.error.name}; no df separate them.")
        if not self._facts.means.estimator.estimable.all():
            notes.append("Some means are confounded with the fixed terms, so are not estimable.")
        if self._predicts:
            notes.append(
                "Predicted means are drawn towards the general mean. Their intervals are "
                "prediction intervals that take the variances as known."
            )
            notes += self._entries.notes
        elif any(self._ratios.get(block) for block in self._model.layout.blocks):
            notes.append(
                f"A mean's interval also counts how {nouns.blocks} vary, so it can be wider than "
                "in the intra-block analysis; it is the differences that gain."
            )
        return tuple(notes)

    def _is_subject_to(self, caution: str) -> bool:
        """Those that it is itself the way out of are dropped."""
        if self._predicts and getattr(caution, "key", "") == "few df of the field":
            return False
        return not any(remedy.change == "combined" for remedy in remedies_in([caution]))

    def _own_cautions(self) -> tuple[str, ...]:
        """What the combined estimates take on trust, or leave out."""
        found = self._facts.means.missing_means()
        if not self.fit.design.is_connected:
            found.append(f"{_DISCONNECTED} Trust them only if the sets went to blocks at random.")
        if not self._predicts and self.fit.design.v <= MAX_TESTED_TREATMENTS:
            found += df_cautions([self._facts.treatments])
        if self._predicts:
            found += [*self._entries.cautions, *self._prediction_cautions()]
        return tuple(found)

    def _prediction_cautions(self) -> list[str]:
        if self._are_all_alike:
            return [
                "A variance that is estimated as zero may still be sizeable, so the predictions "
                "have no intervals and no LSD. Compare the treatments as fixed instead."
            ]
        # Estimating the shrinkage adds about this share to the variance of a prediction's error,
        # by the terms g1 and g3 of Prasad and Rao (1990, Journal of the American Statistical
        # Association 85) in a balanced trial.
        h2 = self.heritability
        entries = int(self._entries.is_entry.sum())
        error_df = facts_of(self.fit).test.error_df
        shortfall = 4 * (1 - h2) / (h2 * (entries - 1)) + _T_TAIL / error_df
        if shortfall < _MOST_SHORTFALL:
            return []
        return [
            "The trial is too small to settle the variance of the treatments, so the intervals "
            "and the LSD of the predictions are too narrow, and the heritability is rough. For "
            "intervals that hold, take the treatments as fixed."
        ]


def _ignoring_blocks(model: Model, fixed: list[Term], errors: list[Factor]) -> Inference:
    if not errors and not model.is_weighted:
        return least_squares(model, fixed)
    return by_reml(model, fixed, model.reml([*fixed, *model.site_cells], errors), "combined")


def df_cautions(rows: Iterable[Source]) -> list[str]:
    """Where an approximation to the df of a combined test breaks down."""
    found: list[str] = []
    for row in rows:
        if row.wald and row.wald.collapsed:
            sign = (
                f"Satterthwaite's df for {row.name} collapse to {row.error_df:.3g}, because one "
                "comparison rests on very few blocks, so the test is too strict."
            )
            remedy = Remedy("Use Kenward–Roger", "df", "kenward-roger")
            on_screen = f"{sign} Kenward and Roger's df avoid this."
            found.append(Advice(f'{sign} Give df="kenward-roger".', on_screen, [remedy]))
        elif row.wald and row.df and np.isnan(row.f):
            found.append(
                f"Too few blocks are left to approximate the test of {row.name}; use the "
                "intra-block analysis."
            )
    return found


def _average_variance(estimator: Estimator) -> float:
    """The mean variance of a difference, over σ²; NaN if some are not estimable."""
    count = estimator.count
    if estimator.comparable_sets().any():
        return np.nan
    of_sum = estimator.combined_variances(sparse.csr_array(np.ones((1, count))))[0]
    return float(2 * (estimator.variances.sum() - of_sum / count) / (count - 1))


def kenward_roger_work(fit: Fit) -> float:
    """Roughly the multiplications that its covariance takes."""
    model = model_of(fit)
    widths = [term.width for term in (*model.layout.blocks, *model.random)]
    return float(2 * len(widths) * sum(widths) * fit.design.v**2)


def recover(
    fit: Fit, *, treatments: str = "fixed", df: str = "satterthwaite", checks: Names | None = None
) -> Recovery:
    """Combine the comparisons within blocks with those between their totals, by REML.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`. Its blocks become random; sites and replicates stay fixed.
    treatments : {"fixed", "random"}, default "fixed"
        Random treatments get a variance, BLUPs for their means, and a `.heritability`.
    df : {"satterthwaite", "kenward-roger"}, default "satterthwaite"
        How tests and intervals allow for the estimated variances. Kenward and Roger's method is
        slower, and better with few blocks. Counts, fields and unequal variances always get their
        covariance, with Satterthwaite's df.
    checks : list, optional
        With random treatments, those that stay fixed and are no part of the variance or the
        heritability. By default they are the design's, which a field book marks.

    Returns
    -------
    Recovery
        `.variances`, combined `.means`, their `.test`, and the `.gain` in precision. `compare`,
        `contrast` and `factorial` take it too.

    References
    ----------
    Patterson and Thompson (1971). Recovery of inter-block information when block sizes are unequal.
    Biometrika 58, 545–554.

    Satterthwaite (1946). An approximate distribution of estimates of variance components.
    Biometrics Bulletin 2, 110–114.

    Kenward and Roger (1997). Small sample inference for fixed effects from restricted maximum
    likelihood. Biometrics 53, 983–997.

    Cullis, Smith and Coombes (2006). On the design of early generation variety trials with
    correlated data. Journal of Agricultural, Biological, and Environmental Statistics 11, 381–393.
    For the heritability.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.recover(fit).variances.round(4).to_dict()
    {'batch': 8.0167, 'Residual': 0.65}
    """
    model = model_of(fit)
    if not model.has_block_levels:
        raise IbdError("A whole block has no level in a ranking, so there is nothing to recover.")
    if not model.is_normal:
        fit, model = _with_mixed_counts(fit)
    if model.error.ss == 0:
        raise IbdError("Recovery needs a measure of plot error, and this fit leaves none.")
    one_of(treatments, "treatments", ("fixed", "random"))
    one_of(df, "df", DF_METHODS)
    layout = model.layout
    predicts = treatments == "random"
    if df == "kenward-roger" and (predicts or not model.is_weighted):
        _require_kenward_roger(fit, predicts)
    entries = entries_of(layout, checks)
    fixed: list[Term] = [entries.kinds if predicts else layout.treatment]
    fixed += [*layout.outer, *model.regressors]
    if predicts and model.site_cells:
        raise IbdError(
            "Random treatments have random differences at each site too; leave out fixed_sites."
        )
    held = [*fixed, *model.site_cells]
    span = model.unweighted.submodel(held).span
    errors = [unit.factor for unit in model.random_errors]
    blocks = [block for block in layout.blocks if _varies(block, span)]
    random = [*blocks, *errors, layout.treatment] if predicts else [*blocks, *errors]
    if not layout.blocks and not predicts:
        raise IbdError(
            "This experiment has no blocks, so there is no inter-block information to recover."
        )
    if not blocks and not predicts:
        raise IbdError(
            "Blocks do not vary once treatments and replicates are allowed for, so there is no "
            "inter-block information to recover."
        )
    others_vary = all(_varies(term, span) for term in random[len(blocks) :])
    if not others_vary or not can_be_told_apart(span, random):
        names = quoted(term.name for term in random)
        raise IbdError(f"The variances of {names} cannot be told apart; leave one of them out.")
    point = model.reml(held, random)
    if point.ratios.max() > HUGE_RATIO:
        raise IbdError(
            "Blocks vary over ten million times as much as plots, so their totals hold nothing "
            "to recover; use the intra-block analysis."
        )
    inference = by_reml(model, fixed, point, "predicted" if predicts else "combined", df)
    if predicts:
        inference = replace(inference, kinds=entries.kinds)
    return Recovery(fit, inference, point, entries)


def _with_mixed_counts(fit: Fit) -> tuple[Fit, Model]:
    """Counts that were given no model of overdispersion get plot effects here."""
    facts = facts_of(fit)
    if facts.roles.overdispersion is None and not facts.model.is_weighted:
        facts = facts.under(replace(facts.roles, overdispersion="plots"))
        fit = fit_of(facts)
    model = facts.model
    return fit, model if model.is_weighted else CountModel(*model.parts)


def _varies(term: Factor, fixed: Span) -> bool:
    """Whether the fixed terms leave anything of a random pattern over its levels."""
    pattern = np.random.default_rng(0).normal(size=term.width)[term.codes]
    return bool(np.abs(fixed.solve(pattern).residuals).max() > 1e-7)


def _require_kenward_roger(fit: Fit, predicts: bool) -> None:
    if predicts:
        raise IbdError("Kenward and Roger's method is for fixed treatments; leave out df.")
    require_dense(fit.design.v, "Kenward and Roger's method", MAX_TESTED_TREATMENTS)
    if kenward_roger_work(fit) > _MOST_KENWARD_ROGER_WORK:
        raise TooLarge(
            "Kenward and Roger's method is limited to "
            f"{_MOST_KENWARD_ROGER_WORK / 2:,.0f} for random terms × their levels × treatments²; "
            "with so many blocks, Satterthwaite's gives almost the same."
        )


def fit_and_inference(result: Fit | Recovery) -> tuple[Fit, Inference]:
    """What a test of fixed treatments starts from."""
    instance_of(result, (Fit, Recovery), "the result of analyze() or recover()")
    if isinstance(result, Fit):
        return result, facts_of(result).inference
    if facts_of(result).kind == "predicted":
        raise IbdError(
            "Random treatments are predicted and not tested; rank them by .means, or recover "
            'with treatments="fixed".'
        )
    return result.fit, facts_of(result)


def at_each_site(source: Fit | Recovery) -> Inference:
    """The same analysis with the sites fixed."""
    fit, inference = fit_and_inference(source)
    facts = facts_of(fit)
    if facts.roles.fixed_sites:
        return inference
    fixed = facts.under(replace(facts.roles, fixed_sites=True))
    if fixed.model.residual in fixed.layout.interactions:
        raise IbdError(
            "No treatment is repeated within a site, so nothing can be tested there; the fit's "
            ".sites has the means at each."
        )
    return fixed.inference if source is fit else facts_of(recover(fit_of(fixed)))


def basis_of(source: Fit | Result) -> Cautioned:
    """What a question rests on. The cautions on a fit's own F test do not reach it."""
    return facts_of(source) if isinstance(source, Fit) else source
