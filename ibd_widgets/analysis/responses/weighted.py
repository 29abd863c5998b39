"""A model whose plots are not all alike: they have weights, or lie in a field.

REML first settles the `Noise`. Every sum of squares is then one of generalized least squares under
that noise, so each question that fits a few more terms allows for it too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor, constant
from ...core.phrases import quoted
from ...core.progress import progress
from ...designs.layout import Layout
from ...engine.anova import RESIDUAL, Source
from ...engine.estimator import leverages
from ...engine.factorization import RANK_TOLERANCE
from ...engine.field import Soil
from ...engine.least_squares import Regressors, Submodel, Term
from ...engine.noise import Groups, Noise
from ...engine.parts import Part
from ...engine.reml import Likelihood, Point
from ..model import Model

_MOST_GROUPS = 200
FEWEST_FIELD_DF = 20
_LEAST_DF = 0.5  # for error, in a group; with less it has no variance of its own
_STUCK = 1e-4  # the share of the usual variance that stands for none
_FEWEST_FOR_A_SKETCH = 300  # treatments; with fewer, a step of the search is as quick as a sketch
_LONG_WORK = 5e6  # plots × treatments, or about two seconds


class WeightedModel(Model):
    """Measurements with a variance for each group, or on a field."""

    is_weighted = True

    @cached_property
    def linear(self) -> Model:
        return Model(*self.parts[:-1], self.variation.of_the_layout)

    @property
    def unweighted(self) -> Model:
        return self.linear

    @property
    def held_terms(self) -> list[Term]:
        return [*self.fixed_terms, *self.site_cells]

    @cached_property
    def point(self) -> Point:
        """The variances of the analysis within blocks."""
        if not self.linear.error.ss > 0:
            raise IbdError(
                "The data leave no error from which to measure a trend or a variance, since no "
                "treatment is repeated or the fit is exact; leave out spatial and variances."
            )
        return self.reml(self.held_terms, [unit.factor for unit in self.random_errors])

    @property
    def noise(self) -> Noise:
        assert self.point.noise is not None
        return self.point.noise

    def reml(self, fixed: Sequence[Term], random: Sequence[Factor]) -> Point:
        field = self.variation.field
        is_long = self.layout.plots * self.layout.treatment.width > _LONG_WORK
        with progress("Fitting the field", field is not None and is_long) as report:
            noise = self.noise if "point" in vars(self) else self._first_noise()
            ratios = self._first_ratios(random) if is_long else None
            if noise.soil is not None and self.borrows_its_soil:
                noise = self._with_soil_for(fixed, random, noise)
            return Likelihood(self.centred, fixed, random, noise, ratios).maximise(report)

    @cached_property
    def borrows_its_soil(self) -> bool:
        """Whether repeats are too few to measure a trend.

        Left to them it overfits, and a quarter or more of true nulls are rejected.
        """
        field, treatment = self.variation.field, self.layout.treatment
        if field is None or (self.layout.site is not None and not self.site_cells):
            return False
        fields = len(field.grids)
        is_sparse = np.median(treatment.counts) <= fields
        return bool(is_sparse or self.linear.error.df < FEWEST_FIELD_DF * fields)

    def _with_soil_for(
        self, fixed: Sequence[Term], random: Sequence[Factor], noise: Noise
    ) -> Noise:
        """While treatments are fixed, the soil is held where a fit of random ones put it."""
        assert noise.soil is not None
        entries = [each for each in (self.layout.treatment, *self.site_cells) if each in fixed]
        if not entries:
            return replace(noise, soil=replace(noise.soil, is_held=False))
        if noise.soil.is_held:
            return noise
        rest = [constant(self.layout.plots), *(term for term in fixed if term not in entries)]
        wider = [*random, *entries]
        point = Likelihood(self.centred, rest, wider, noise).maximise()
        return replace(noise, soil=replace(soil_at(point), is_held=True))

    def _first_noise(self) -> Noise:
        noise, field = self._grouped(self.linear, np.ones(self.layout.plots)), self.variation.field
        return noise if field is None else replace(noise, soil=self._sketched(Soil.first(field)))

    def _first_ratios(self, random: Sequence[Factor]) -> Array:
        """Random treatments start from what their F within blocks implies."""
        ratios = np.array([factor.width / self.layout.plots for factor in random])
        if (treatment := self.layout.treatment) in random:
            excess = (self.last(treatment).f - 1) / treatment.counts.mean()
            ratios[list(random).index(treatment)] = max(excess, 0.01)
        return ratios

    def widened(self, *terms: Regressors, layout: Layout | None = None) -> Model:
        """If the further terms leave too little to settle the variances, it has no tests."""
        wider = super().widened(*terms, layout=layout)
        assert isinstance(wider, WeightedModel)
        try:
            wider.point  # noqa: B018
        except IbdError:
            values = self.point.likelihood.response + self.offset
            observed = replace(self.observed, values=values)
            return _Untested(observed, *wider.parts[1:-1], self.variation.of_the_layout)
        return wider

    def _sketched(self, soil: Soil) -> Soil:
        """A quick start for a large field: its fit with the treatments left in the error."""
        treatment = self.layout.treatment
        if treatment.width < _FEWEST_FOR_A_SKETCH or self.layout.site is not None:
            return soil
        fixed = [constant(self.layout.plots), *self.nuisance]
        noise = Noise(np.ones(self.layout.plots), soil=soil.beside(self.nuisance))
        sketch = Likelihood(self.centred, fixed, [], noise).improved(steps=15)
        left = sketch.solution.residuals
        within = left - (treatment.totals(left) / treatment.counts)[treatment.codes]
        share = (within @ within / (len(left) - treatment.width)) / left.var()
        return soil_at(sketch).scaled(1 / float(np.clip(share, 0.01, 1)))

    def _grouped(self, alike: Model, weights: Array) -> Noise:
        """The groups at a first estimate of their variances, from a fit that pools them."""
        groups = self.variation.groups
        if groups is None:
            return Noise(weights)
        df = groups.totals((1 - leverages(alike.full.span)) * ~alike.is_certain)
        _require_variances(groups, df)
        first = groups.totals(alike.standardized**2) / np.maximum(df, 1e-9) / alike.variance
        first = np.where(df < _LEAST_DF, 1, np.maximum(first, 0.01))
        is_stuck = self._is_stuck & (df >= _LEAST_DF)
        # A site where nothing grew is no precise measure of the treatments, as a stuck rating is.
        first[is_stuck] = _STUCK if self.layout.treatment.is_nested_in(groups) else 1
        is_held = is_stuck | (df < _LEAST_DF)
        if is_held.all():
            raise IbdError(
                f"No level of '{groups.name}' varies, so none has a variance to measure."
            )
        is_held[np.argmax(~is_held * df * first)] = True
        own = Groups(groups, is_held, np.zeros(groups.width))
        return Noise(weights / first[groups.codes], own, idle_df=self._df_among(is_stuck))

    @cached_property
    def _is_stuck(self) -> Array:
        """For each group, whether each treatment has one value throughout it."""
        groups, treatment = self.variation.groups, self.layout.treatment
        assert groups is not None
        values = pd.Series(self.response).groupby([groups.codes, treatment.codes])
        varies = (values.transform("max") > values.transform("min")).to_numpy()
        is_repeated = values.transform("size").to_numpy() > 1
        is_measured = groups.totals(~is_repeated) < groups.counts / 2
        return np.asarray((groups.totals(varies) == 0) & is_measured & self.is_normal)

    def _df_among(self, is_stuck: Array) -> int:
        """The df for error that the rows of some groups have on their own."""
        assert self.variation.groups is not None
        rows = is_stuck[self.variation.groups.codes]
        if not rows.any():
            return 0
        return int(rows.sum()) - self.linear.full.span.with_weights(1.0 * rows).rank

    @cached_property
    def notes(self) -> list[str]:
        groups = self.variation.groups
        notes = list(self.variation.notes)
        if groups is not None and self._is_stuck.any():
            notes.append(
                f"Nothing varied within {groups.name} {quoted(groups.levels[self._is_stuck])}, so "
                "those plots give no df for error."
            )
        if groups is not None and (is_lone := self.group_df < _LEAST_DF).any():
            notes.append(
                f"No df are left for a variance in {groups.name} {quoted(groups.levels[is_lone])}, "
                "so those plots have the average weight."
            )
        return notes

    @cached_property
    def group_df(self) -> Array:
        """The df that each level of `variances` has for error."""
        assert self.variation.groups is not None
        room = 1 - leverages(self.linear.full.span)
        return self.variation.groups.totals(room * ~self.is_certain)

    @property
    def error_variances(self) -> Array:
        """The average variance of the plots of each group, apart from any soil."""
        groups = self.variation.groups
        assert groups is not None
        variances = self.point.variance * groups.totals(1 / self.noise.weights) / groups.counts
        return np.where(self.group_df < _LEAST_DF, np.nan, variances * ~self._is_stuck)

    @property
    def plot_variance(self) -> float:
        return float(self.variance * np.mean(1 / self.noise.weights))

    @cached_property
    def total(self) -> Source:
        return Source("Total", self.layout.plots - 1, self.submodel([]).ss)

    def _fit(self, terms: Sequence[Term]) -> Submodel:
        point = self.point
        if set(terms) == set(point.likelihood.fixed) and not len(point.ratios):
            return Submodel(point.span, point.solution)
        if not any(isinstance(term, Factor) for term in terms):
            terms = [constant(self.layout.plots), *terms]
        span = self.noise.span(terms)
        return Submodel(span, span.solve(point.likelihood.response))

    def source(self, name: str, df: int, ss: float, error: Source | None = None) -> Source:
        return Source(name, int(df), float(ss) if df and ss > 1e-12 * self.point.ss else 0.0, error)

    def left_by(self, fitted: Submodel) -> Source:
        df = self.layout.plots - fitted.rank - self.noise.idle_df
        return self.source(RESIDUAL.name, max(df, 0), fitted.ss)

    def gain(
        self, name: str, smaller: Submodel, larger: Submodel, error: Source | None = None
    ) -> Source:
        return self.source(name, larger.rank - smaller.rank, smaller.ss - larger.ss, error)

    def part_row(
        self,
        name: str,
        part: Part,
        columns: sparse.csr_array,
        base: Sequence[Term],
        totals: Array,
        error: Source | None,
    ) -> Source:
        """For the contrasts that the part tests with equal weights, so parts need not add up."""
        key = id(columns), frozenset(base)
        if key not in self._informations:
            fits = self.linear.submodel(base), self.submodel(base)
            plain, weighted = (fitted.span.information(columns) for fitted in fits)
            sizes, axes = np.linalg.eigh(plain)
            axes = axes[:, sizes > RANK_TOLERANCE * max(sizes.max(), 1)]
            covariance = axes @ np.linalg.solve(axes.T @ weighted @ axes, axes.T)
            effects = covariance @ (columns.T @ fits[1].scores)
            self._informations[key] = columns, plain, covariance, effects
        _, plain, covariance, effects = self._informations[key]
        contrasts = part.directions.T @ plain
        values = contrasts @ effects
        ss = values @ np.linalg.solve(contrasts @ covariance @ contrasts.T, values)
        return self.source(name, part.df, ss, error)

    @cached_property
    def _informations(self) -> dict[object, tuple[sparse.csr_array, Array, Array, Array]]:
        return {}

    @property
    def treatment_information(self) -> Array:
        return self.linear.treatment_information

    @property
    def standardized(self) -> Array:
        return np.asarray(self.full.residuals * np.sqrt(self.noise.weights))


class _Untested(Model):
    """Estimates by ordinary least squares, with no measure of error."""

    def left_by(self, fitted: Submodel) -> Source:
        return Source(RESIDUAL.name, 0, 0.0)


def soil_at(point: Point) -> Soil:
    assert point.noise is not None
    assert point.noise.soil is not None
    return point.noise.soil


def _require_variances(groups: Factor, df: Array) -> None:
    if not 1 < groups.width <= _MOST_GROUPS:
        raise IbdError(
            f"variances needs a column with 2 to {_MOST_GROUPS} levels, and '{groups.name}' has "
            f"{groups.width:,}."
        )
    if np.mean(df < 1) > 0.5:
        raise IbdError(
            f"Most levels of '{groups.name}' leave no df for a variance of their own; choose a "
            "column with larger groups."
        )
