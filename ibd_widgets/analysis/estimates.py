"""Least-squares means. Contrasts and comparisons are linear functions of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

from ..core.arrays import Array
from ..core.factor import Factor
from ..core.result import Table
from ..engine.distributions import t_probability, t_quantile
from ..engine.estimator import Estimator, identity, is_estimable
from ..engine.precision import Precision
from .responses.scales import Scale

EstimateKind = Literal["adjusted", "combined", "predicted"]

_MOST_SAMPLED_MEANS = 16  # their pairs stand for all the pairs in the df, which vary little


@dataclass(frozen=True, eq=False)
class Estimates:
    """Some estimates with their covariance, and which combinations of them mean anything."""

    levels: pd.Index  # a label for each estimate
    precision: Precision
    centred: Array  # the means less `offset`; only estimable combinations mean anything
    offset: float  # what was taken off the response before it was fitted
    response: str  # its name
    kind: EstimateKind  # as in `Inference`
    scale: Scale

    @property
    def estimator(self) -> Estimator:
        return self.precision.estimator

    @property
    def variance(self) -> float:
        """σ², the variance of the residual."""
        return self.precision.variance

    @property
    def combined(self) -> bool:
        """Whether inter-block information was recovered."""
        return self.kind != "adjusted"

    @cached_property
    def means(self) -> Array:
        return np.where(self.estimator.estimable, self.centred + self.offset, np.nan)

    @cached_property
    def se(self) -> Array:
        variances = self.variance * np.maximum(self.precision.variances, 0)
        return np.where(self.estimator.estimable, np.sqrt(variances), np.nan)

    @cached_property
    def df(self) -> Array:
        return self.precision.df(identity(len(self.levels)))

    def contrasts(self, weights: sparse.csr_array) -> tuple[Array, Array]:
        """The value of each contrast and its variance over σ², both NaN if not estimable."""
        sizes = np.maximum(abs(weights).sum(axis=1), 1e-300)[:, None]
        estimable = is_estimable(weights @ self.estimator.defects / sizes)
        blank = np.where(estimable, 1.0, np.nan)
        return weights @ self.centred * blank, self.precision.combined_variances(weights) * blank

    def differences(self, first: Array, second: Array) -> tuple[Array, Array, Array]:
        """First less second, with standard errors and df; all NaN if a pair is not estimable."""
        covariance = self.precision.covariance()
        sets = self.estimator.comparable_sets()
        blank = np.where(sets[first] == sets[second], 1.0, np.nan)
        own = covariance.diagonal()
        variances = self.variance * (own[first] + own[second] - 2 * covariance[first, second])
        df = self.precision.df(differences_of(first, second, len(sets)))
        values = self.centred[first] - self.centred[second]
        return values * blank, np.sqrt(np.maximum(variances, 0)) * blank, df * blank

    def average_variance(self, among: Array | None = None) -> float:
        """The mean variance of a difference, among all or some; NaN if any is not estimable."""
        chosen = np.ones(len(self.levels), dtype=bool) if among is None else among
        if np.ptp(self.estimator.comparable_sets()[chosen]):
            return np.nan
        count = chosen.sum()
        each = self.precision.variances[chosen].sum()
        of_sum = self.precision.combined_variances(sparse.csr_array(1.0 * chosen[None]))[0]
        return float(2 * self.variance * (each - of_sum / count) / (count - 1))

    def summary(self, cv: float, level: float = 0.95) -> pd.Series:
        """The figures that a trial report gives under its table of means."""
        count = len(self.levels)
        sed = np.sqrt(self.average_variance())
        some = np.linspace(0, count - 1, min(count, _MOST_SAMPLED_MEANS)).round().astype(np.intp)
        first, second = (some[places] for places in np.triu_indices(len(some), 1))
        pairs = differences_of(first, second, count)
        return summary_of(sed, self.precision.df(pairs), cv, level)

    def missing_means(self) -> list[str]:
        """A caution if the means that are shown are not all the means."""
        lost = np.isnan(self.readable()["mean"])
        if not lost.any():
            return []
        share = "None" if lost.all() else f"Only {int((~lost).sum()):,}"
        return [
            f"{share} of the {len(lost):,} adjusted means can be estimated, because treatments are "
            "confounded with other terms. Compare treatments by their differences, or fit fewer "
            "terms."
        ]

    def readable(self, level: float = 0.95, added: Array | float = 0.0) -> dict[str, Array]:
        """Means, errors and limits on the scale of the data. `added` is a further variance."""
        values, se = self._against_the_rest() if self.scale.is_relative else (self.means, self.se)
        se = np.sqrt(se**2 + added)
        return self.scale.taken_back(values, se, t_quantile(level, self.df) * se)

    def _against_the_rest(self) -> tuple[Array, Array]:
        """The logit of each worth and its error, within the largest set that can be compared."""
        sets = pd.factorize(self.estimator.comparable_sets())[0]
        main = np.flatnonzero(sets == np.bincount(sets).argmax())
        values, se = np.full((2, len(sets)), np.nan)
        if len(main) > 1:
            others = np.where(np.eye(len(main), dtype=bool), -np.inf, self.centred[main])
            slopes = np.eye(len(main)) - special.softmax(others, axis=1)
            covariance = self.precision.covariance()[np.ix_(main, main)]
            values[main] = self.centred[main] - special.logsumexp(others, axis=1)
            se[main] = np.sqrt(np.maximum(np.einsum("ij,ij->i", slopes @ covariance, slopes), 0))
        return values, se

    def table(self, units: Factor, response: Array, level: float = 0.95) -> Table:
        """The means, beside the raw means of `response` at each level of `units`."""
        columns = self.readable(level)
        raw = units.totals(response - response[0]) / units.counts + response[0]
        for limit in self.scale.limits:
            is_at_it = units.totals(response != limit) == 0
            for name in ("mean", "upper" if limit else "lower"):
                is_known = (name == "mean") | ~np.isnan(columns[name])
                columns[name] = np.where(is_at_it & is_known, limit, columns[name])
        return Table(columns | {"raw_mean": raw, "plots": units.counts}, self.levels, copy=True)

    def effects_table(self) -> Table:
        """For estimates that are tested against zero."""
        p = t_probability(self.means / self.se, self.df)
        return Table({"estimate": self.means, "se": self.se, "p": p}, self.levels)


def summary_of(sed: float, df: Array, cv: float, level: float) -> pd.Series:
    lsd = sed * t_quantile(level, np.array([np.median(df)]))[0]
    return pd.Series({"SED": sed, "LSD": lsd, "CV": cv}, name="precision")


def differences_of(first: Array, second: Array, count: int) -> sparse.csr_array:
    """The weights of first less second, for each pair."""
    entries = np.tile([1.0, -1.0], len(first)), np.column_stack([first, second]).ravel()
    return sparse.csr_array((*entries, 2 * np.arange(len(first) + 1)), (len(first), count))
