"""A model with its variances settled, from which every estimate and test takes the same error."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import helmert

from ..core.arrays import Array
from ..core.factor import Factor
from ..engine.anova import Source
from ..engine.estimator import Estimator, each_level, identity
from ..engine.least_squares import Regressors, Submodel, Term
from ..engine.parts import Part
from ..engine.precision import Classical, KenwardRoger, Precision, Satterthwaite
from ..engine.reml import Likelihood, Point
from ..engine.strata import stratum_coefficients, variances_from
from .estimates import EstimateKind, Estimates
from .model import Model


@dataclass(frozen=True, eq=False)
class Inference:
    """A model whose variances are settled: by one mean square, by several, or by REML.

    Attributes
    ----------
    model : Model
        The response and its terms.
    fixed : list of terms
        Those that are taken as fixed. After recovery the blocks are not among them.
    fitted : Submodel
        The fit of the fixed terms, and of any random ones with their ridges.
    precision_of : callable
        Gives the covariance and the df of any estimates.
    kind : {"adjusted", "combined", "predicted"}
        Whether blocks are fixed, or random, or the treatments are random too.
    is_mixed : bool
        Whether a test needs more than one mean square over another.
    is_balanced : bool
        Whether the mean squares of several errors gave the variances.
    ratios : mapping
        The variance of each random factor, over that of the residual.
    kinds : Factor or None
        The fixed part of random treatments: a level for each check, and one for the rest.
    """

    model: Model
    fixed: list[Term]
    fitted: Submodel
    precision_of: Callable[[Estimator], Precision]
    kind: EstimateKind = "adjusted"
    is_mixed: bool = False
    is_balanced: bool = False
    ratios: Mapping[Factor, float] = field(default_factory=dict)
    kinds: Factor | None = None

    def effects(self, own: Mapping[Term, sparse.csr_array], levels: pd.Index) -> Estimates:
        return self.estimates(own, {}, levels, 0.0)

    def estimates(
        self,
        own: Mapping[Term, sparse.csr_array],
        common: Mapping[Term, Array],
        levels: pd.Index,
        offset: float,
    ) -> Estimates:
        """Linear functions of the coefficients, given as for `Estimator`, plus `offset`."""
        fixed = self.model.submodel(self.fixed).span
        own = self.model.as_fitted(own)
        common = self.model.as_fitted(common)
        estimator = Estimator(self.fitted.span, own, common, fixed)
        values = estimator.values(self.fitted.solution)
        precision = self.precision_of(estimator)
        model = self.model
        return Estimates(levels, precision, values, offset, model.name, self.kind, model.scale)

    def group_means(self, groups: Factor) -> Estimates:
        """The average of each group's treatment means, at the average of everything else."""
        own = sparse.csr_array(groups.matrix.T.multiply(1 / groups.counts[:, None]))
        return self._means(own, groups.levels)

    @cached_property
    def means(self) -> Estimates:
        treatment = self.model.layout.treatment
        return self._means(identity(treatment.width), treatment.levels)

    def _means(self, weights: sparse.csr_array, levels: pd.Index) -> Estimates:
        treatment = self.model.layout.treatment
        own: dict[Term, sparse.csr_array] = {treatment: weights}
        if self.kinds is not None:
            own[self.kinds] = weights @ self.kinds.matrix[treatment.first_rows]
        averaged = [term for term in self.fixed if isinstance(term, Factor) and term not in own]
        found = self.estimates(own, self.model.averages(averaged), levels, self.model.offset)
        return replace(found, scale=self.model.scale_of_means())

    @cached_property
    def information(self) -> Array:
        """C, the information on the treatments after the other fixed terms.

        It turns the directions of a `Part` into the contrasts that the part tests.
        """
        if self.kind == "adjusted":
            return self.model.treatment_information
        return self._others.span.information(self.model.layout.treatment.matrix)

    @cached_property
    def _others(self) -> Submodel:
        return self.model.submodel([t for t in self.fixed if t is not self.model.layout.treatment])

    def source(self, name: str, part: Part, cells: Factor | None = None) -> Source:
        """A part of the treatments, with its test. `cells` are those of its term, if any."""
        model = self.model
        if self.kind == "adjusted":
            columns = model.layout.treatment.matrix
            totals = model.adjusted_totals
            row = model.part_row(name, part, columns, model.nuisance, totals, model.error)
        else:
            row = Source(name, part.df, np.nan)
        row = self._naming_errors(row, cells)
        return self._tested(row, part.directions.T @ self.information) if self.is_mixed else row

    @cached_property
    def treatments(self) -> Source:
        """The treatments together, with their test."""
        model = self.model
        treatment = self.model.layout.treatment
        row = model.gain(treatment.name, self._others, model.submodel(self.fixed), model.error)
        row = self._naming_errors(row, None)
        if not self.is_mixed:
            return row
        sets = self.means.estimator.comparable_sets()
        members = [np.flatnonzero(sets == number) for number in np.unique(sets)]
        hypothesis = np.vstack([helmert(len(m)) @ np.eye(len(sets))[m] for m in members])
        if len(hypothesis) < row.df:  # a covariate takes a contrast that is no simple difference
            hypothesis = np.linalg.eigh(self.information)[1][:, -row.df :].T
        return self._tested(row, hypothesis)

    def _tested(self, row: Source, hypothesis: Array) -> Source:
        wald = self.means.precision.test(hypothesis, self.means.centred)
        return replace(row, error=None, wald=wald)

    def _naming_errors(self, row: Source, cells: Factor | None) -> Source:
        """The row with its errors named. A combined test draws on blocks too, so it names none."""
        is_named = self.kind == "adjusted" and self.model.errors
        return replace(
            row, kind="treatments", against=self.model.errors_of(cells) if is_named else ()
        )

    def of_regressors(self, term: Regressors) -> Source:
        """Some numeric columns together, adjusted for all the other fixed terms."""
        row = self.model.last(term)
        if not self.is_mixed:
            return row
        rest = self.model.submodel([other for other in self.fixed if other is not term])
        axes = np.linalg.eigh(rest.span.information(term.matrix))[1]
        effects = self.effects(each_level(term), pd.RangeIndex(term.width))
        wald = effects.precision.test(axes[:, term.width - row.df :].T, effects.centred)
        return replace(row, error=None, wald=wald)


def least_squares(model: Model, fixed: list[Term] | None = None) -> Inference:
    """The inference whose only error is what the fixed terms leave."""
    fixed = fixed or model.fixed_terms
    fitted = model.submodel(fixed)
    return Inference(model, fixed, fitted, model.precision_of(fitted))


def within_blocks(model: Model) -> Inference:
    """Blocks fixed: by mean squares where the layout is balanced, and otherwise by REML."""
    if not model.random:
        return least_squares(model)
    fixed = model.fixed_terms
    fitted = model.submodel(model.fixed_terms)
    rows = [*model.strata, model.error]
    if not all(row.ss > 0 for row in rows):
        unknown = partial(Precision, variance=np.nan, df=0)
        return Inference(model, fixed, fitted, unknown, is_mixed=True)
    spans = [model.submodel([*fixed, *model.random[:i]]).span for i in range(len(rows))]
    coefficients = stratum_coefficients(spans, model.random)
    if coefficients is None:
        return _by_reml_within_blocks(model)
    variances, covariance = variances_from(rows, coefficients)
    # A term with crossed errors is tested against a difference of mean squares. That can come
    # near zero, or below it, only if some variance is estimated as negative.
    if variances.min() < 0 and any(len(errors) > 1 for errors in model.errors_of_terms):
        return _by_reml_within_blocks(model)
    ratios = dict(zip(model.random, variances[:-1] / variances[-1], strict=True))
    precision = partial(
        Classical,
        variance=variances[-1],
        ratios=ratios,
        uncertainty=partial(np.divide, covariance, variances[-1] ** 2),
    )
    return Inference(
        model, fixed, fitted, precision, is_mixed=True, is_balanced=True, ratios=ratios
    )


def _by_reml_within_blocks(model: Model) -> Inference:
    point = Likelihood(model.centred, model.fixed_terms, model.random).maximise()
    return by_reml(model, model.fixed_terms, point, "adjusted")


def by_reml(
    model: Model, fixed: list[Term], point: Point, kind: EstimateKind, df: str = "satterthwaite"
) -> Inference:
    """The inference at the variances that REML found."""
    precision: Callable[[Estimator], Precision]
    if kind == "predicted":
        precision = partial(Precision, variance=point.variance, df=np.inf)
    elif df == "kenward-roger":
        precision = partial(KenwardRoger, point=point)
    else:
        observed = partial(point.covariance, expected=False)
        precision = partial(
            Satterthwaite, variance=point.variance, ratios=point.by_factor, uncertainty=observed
        )
    fitted = Submodel(point.span, point.solution)
    return Inference(model, fixed, fitted, precision, kind, is_mixed=True, ratios=point.by_factor)
