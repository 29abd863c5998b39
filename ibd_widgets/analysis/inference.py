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
from ..engine.estimator import Estimator, averaging, each_level, identity, is_estimable
from ..engine.inflated import Inflated
from ..engine.least_squares import Regressors, Submodel, Term
from ..engine.parts import Part
from ..engine.precision import Classical, KenwardRoger, Precision, Satterthwaite, Wald
from ..engine.reml import Point
from ..engine.strata import stratum_coefficients, variances_from
from .estimates import EstimateKind, Estimates
from .model import Model
from .responses.scales import Scale
from .responses.weighted import WeightedModel
from .site_weights import cell_weights, soil_averages, treatment_weights

_MOST_TAKEN_SINGLY = 150  # df, in the test of a weighted model


@dataclass(frozen=True, eq=False)
class Inference:
    """A model whose variances are settled: by one mean square, by several, or by REML.

    Attributes
    ----------
    model : Model
        The response and its terms.
    fixed : list of terms
        Those that are taken as fixed, besides any `site_cells`. After recovery the blocks are not
        among them.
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
    df_method : str
        What was asked for, if the variances are by REML.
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
    df_method: str = "satterthwaite"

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
        fixed = self.model.unweighted.submodel([*self.fixed, *self.model.site_cells]).span
        own = self.model.as_fitted(own)
        common = self.model.as_fitted(common)
        estimator = Estimator(self.fitted.span, own, common, fixed)
        values = estimator.values(self.fitted.solution)
        precision = self.precision_of(estimator)
        model = self.model
        return Estimates(levels, precision, values, offset, model.name, self.kind, model.scale)

    def group_means(self, groups: Factor) -> Estimates:
        """The average of each group's treatment means, at the average of everything else."""
        return self._means(averaging(groups), groups.levels)

    @cached_property
    def means(self) -> Estimates:
        treatment = self.model.layout.treatment
        return self._means(identity(treatment.width), treatment.levels)

    def _means(self, weights: sparse.csr_array, levels: pd.Index) -> Estimates:
        model = self.model
        treatment = model.layout.treatment
        own = treatment_weights(model, weights)
        if self.kinds is not None:
            own[self.kinds] = weights @ self.kinds.matrix[treatment.first_rows]
        averaged = [term for term in self.fixed if isinstance(term, Factor) and term not in own]
        common = model.averages(averaged) | soil_averages(model)
        found = self.estimates(own, common, levels, model.offset)
        return replace(found, scale=self._scale_of_means)

    @property
    def _scale_of_means(self) -> Scale:
        """A block that is random has a finite effect, whatever its counts."""
        return self.model.scale_of_means() if self.kind == "adjusted" else self.model.scale

    def means_at_sites(self, groups: Factor) -> Estimates:
        """As `group_means` at fixed sites, where `groups` gathers the cells of treatment × site."""
        model = self.model
        shares = averaging(groups)
        each = cell_weights(model, [term for term in self.fixed if term in model.layout.blocking])
        own = {term: shares @ weights for term, weights in each.items()}
        return self.estimates(own, model.averages([]), groups.levels, model.offset)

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
        return self.model.unweighted.submodel(self._other_terms)

    @property
    def _other_terms(self) -> list[Term]:
        return [term for term in self.fixed if term is not self.model.layout.treatment]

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
        smaller, larger = model.submodel(self._other_terms), model.submodel(self.fixed)
        row = self._naming_errors(model.gain(treatment.name, smaller, larger, model.error), None)
        if not self.is_mixed:
            return row
        precision = self.means.precision
        are_many = row.df > _MOST_TAKEN_SINGLY and not model.site_cells
        if are_many and isinstance(precision, Inflated):
            return replace(row, error=None, wald=precision.test_of_term(treatment, row.df))
        sets = self.means.estimator.comparable_sets()
        members = [np.flatnonzero(sets == number) for number in np.unique(sets)]
        hypothesis = np.vstack([helmert(len(m)) @ np.eye(len(sets))[m] for m in members])
        if len(hypothesis) < row.df:  # a covariate takes a contrast that is no simple difference
            hypothesis = np.linalg.eigh(self.information)[1][:, -row.df :].T
        return self._tested(row, hypothesis)

    def _tested(self, row: Source, hypothesis: Array) -> Source:
        means = self.means
        if self.model.site_cells and not is_estimable(hypothesis @ means.estimator.defects).all():
            return replace(row, error=None, wald=Wald(np.nan, np.nan))
        wald = means.precision.test(hypothesis, means.centred)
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
        rest = self.model.unweighted.submodel([other for other in self.fixed if other is not term])
        axes = np.linalg.eigh(rest.span.information(term.matrix))[1]
        effects = self.effects(each_level(term), pd.RangeIndex(term.width))
        wald = effects.precision.test(axes[:, term.width - row.df :].T, effects.centred)
        return replace(row, error=None, wald=wald)


def least_squares(model: Model, fixed: list[Term] | None = None) -> Inference:
    """The inference whose only error is what the fixed terms leave."""
    fixed = fixed or model.fixed_terms
    fitted = model.submodel([*fixed, *model.site_cells])
    return Inference(model, fixed, fitted, model.precision_of(fitted))


def within_blocks(model: Model) -> Inference:
    """Blocks fixed: by mean squares where the layout is balanced, and otherwise by REML."""
    fixed = model.fixed_terms
    if isinstance(model, WeightedModel):
        return by_reml(model, fixed, model.point, "adjusted")
    held = [*fixed, *model.site_cells]
    random = [unit.factor for unit in model.random_errors]
    if not random:
        return least_squares(model)
    fitted = model.submodel(held)
    rows = [*model.sequential([*held, *random], start=len(held)), model.error]
    if not all(row.ss > 0 for row in rows):
        unknown = partial(Precision, variance=np.nan, df=0)
        return Inference(model, fixed, fitted, unknown, is_mixed=True)
    spans = [model.submodel([*held, *random[:i]]).span for i in range(len(rows))]
    coefficients = stratum_coefficients(spans, random)
    if coefficients is None:
        return by_reml(model, fixed, model.reml(held, random), "adjusted")
    variances, covariance = variances_from(rows, coefficients)
    # A term with crossed errors is tested against a difference of mean squares. That can come
    # near zero, or below it, only if some variance is estimated as negative.
    if variances.min() < 0 and any(len(errors) > 1 for errors in model.errors_of_terms):
        return by_reml(model, fixed, model.reml(held, random), "adjusted")
    ratios = dict(zip(random, variances[:-1] / variances[-1], strict=True))
    precision = partial(
        Classical,
        variance=variances[-1],
        ratios=ratios,
        uncertainty=partial(np.divide, covariance, variances[-1] ** 2),
    )
    return Inference(
        model, fixed, fitted, precision, is_mixed=True, is_balanced=True, ratios=ratios
    )


def by_reml(
    model: Model, fixed: list[Term], point: Point, kind: EstimateKind, df: str = "satterthwaite"
) -> Inference:
    """The inference at the variances that REML found."""
    precision: Callable[[Estimator], Precision]
    if kind == "predicted":
        precision = partial(Precision, variance=point.variance, df=np.inf)
    elif point.noise is not None:
        precision = partial(Inflated, point=point)
    elif df == "kenward-roger":
        precision = partial(KenwardRoger, point=point)
    else:
        observed = partial(point.covariance, expected=False)
        precision = partial(
            Satterthwaite, variance=point.variance, ratios=point.by_factor, uncertainty=observed
        )
    fitted = Submodel(point.span, point.solution)
    return Inference(
        model, fixed, fitted, precision, kind, is_mixed=True, ratios=point.by_factor, df_method=df
    )
