"""Least-squares means. Contrasts and comparisons are linear functions of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array
from ..core.factor import Factor
from ..core.result import Table
from ..engine.distributions import t_quantile
from ..engine.estimator import Estimator, each_level, identity, is_estimable
from ..engine.least_squares import Span, Term
from .model import Model, Submodel


@dataclass(frozen=True, eq=False)
class Estimates:
    levels: pd.Index
    estimator: Estimator
    centred: Array  # the means less `offset`; only estimable combinations mean anything
    offset: float
    variance: float  # of a plot
    df: Callable[[sparse.csr_array], Array]  # the error df of each combination
    response: str
    combined: bool  # whether inter-block information was recovered

    @cached_property
    def means(self) -> Array:
        return np.where(self.estimator.estimable, self.centred + self.offset, np.nan)

    @cached_property
    def se(self) -> Array:
        variances = self.variance * self.estimator.variances
        return np.where(self.estimator.estimable, np.sqrt(variances), np.nan)

    def contrasts(self, weights: sparse.csr_array) -> tuple[Array, Array]:
        """The value of each contrast and its variance over σ², both NaN if not estimable."""
        sizes = np.maximum(abs(weights).sum(axis=1), 1e-300)[:, None]
        estimable = is_estimable(weights @ self.estimator.defects / sizes)
        blank = np.where(estimable, 1.0, np.nan)
        return weights @ self.centred * blank, self.estimator.combined_variances(weights) * blank

    def average_variance(self) -> float:
        """The mean variance of a difference between two treatments; NaN if any is not estimable."""
        count = len(self.levels)
        if self.estimator.comparable_sets().any():
            return np.nan
        of_sum = self.estimator.combined_variances(sparse.csr_array(np.ones((1, count))))[0]
        return float(
            2 * self.variance * (self.estimator.variances.sum() - of_sum / count) / (count - 1)
        )

    def missing_means(self) -> list[str]:
        """A caution if the means that are shown are not all the means."""
        lost = ~self.estimator.estimable
        if not lost.any():
            return []
        share = "None" if lost.all() else f"Only {int((~lost).sum()):,}"
        return [
            f"{share} of the {len(lost):,} adjusted means can be estimated, because treatments are "
            "confounded with other terms. Compare treatments by their differences, or fit fewer "
            "terms."
        ]

    def table(self, counts: Array, raw: Array, level: float) -> Table:
        df = self.df(identity(len(self.levels)))
        margin = t_quantile(level, df) * self.se
        columns = {
            "mean": self.means,
            "se": self.se,
            "lower": self.means - margin,
            "upper": self.means + margin,
            "raw_mean": raw,
            "plots": counts,
        }
        return Table(columns, self.levels, copy=True)


def fixed_df(df: float) -> Callable[[sparse.csr_array], Array]:
    return partial(_for_each_row, float(df) or np.nan)


def _for_each_row(value: float, weights: sparse.csr_array) -> Array:
    return np.full(weights.shape[0], value)


def treatment_means(
    model: Model,
    fitted: Submodel,
    averaged: tuple[Factor, ...],
    variance: float,
    df: Callable[[sparse.csr_array], Array],
    fixed: Span | None = None,
) -> Estimates:
    """Treatment means averaged over some blocking factors, at the average of each covariate."""
    layout = model.layout
    common: dict[Term, Array] = {factor: layout.level_weights(factor) for factor in averaged}
    estimator = Estimator(fitted.span, each_level(layout.treatment), common, fixed)
    values = estimator.values(fitted.solution)
    levels, combined = layout.treatment.levels, fixed is not None
    return Estimates(levels, estimator, values, model.mean, variance, df, model.name, combined)


def means_table(model: Model, estimates: Estimates, level: float = 0.95) -> Table:
    treatment = model.layout.treatment
    raw = treatment.totals(model.centred) / treatment.counts + model.mean
    return estimates.table(treatment.counts, raw, level)
