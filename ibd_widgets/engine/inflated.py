"""The precision of estimates in a model with `Noise`, whose parameters had to be estimated too.

Let G hold the weights that the estimates give the rows, Vᵢ be the derivatives of V, and W the
covariance of the estimated parameters. Then an estimate's variance has gradient G′VᵢG, which
gives Satterthwaite's df. Kenward and Roger (1997, Biometrics 53) add

    2 Σ Wᵢⱼ (VᵢG)′ P (VⱼG)

to the covariance: half for what the uncertain weights cost, and half for the bias of its estimate.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from ..core.arrays import Array, harmonic_mean
from .estimator import Estimator, identity
from .least_squares import Term
from .precision import Precision, Wald, forms, with_matched_moments
from .reml import Point

# Parameters × rows × estimates. Past this the addition is small, and a sample of contrasts gives it
# as one factor.
_MOST_EXACT_ENTRIES = 500_000
_SAMPLED = 24
_FEWEST_MATCHED_DF = 4
_LEAST_SHARE_OF_DF = 0.3
_CHUNK_ENTRIES = 2_000_000


class Inflated(Precision):
    """Kenward and Roger's covariance, with Satterthwaite's df."""

    def __init__(self, estimator: Estimator, point: Point) -> None:
        super().__init__(estimator, point.variance, np.nan)
        self._point = point
        self._rows = len(point.likelihood.response)
        entries = len(point.slopes) * self._rows * estimator.count
        self._is_exact = entries <= _MOST_EXACT_ENTRIES or estimator.count <= _SAMPLED

    @cached_property
    def _each(self) -> Array:
        """G."""
        return self.estimator.row_weights(identity(self.estimator.count))

    def _changes(self, row_weights: Array) -> list[Array]:
        """VᵢG, on the rows of each slope."""
        return [slope.times(row_weights[slope.rows]) for slope in self._point.slopes]

    @cached_property
    def _own_changes(self) -> list[Array]:
        return self._changes(self._each)

    @cached_property
    def _spreads(self) -> Array:
        """G′VᵢG."""
        pairs = zip(self._point.slopes, self._own_changes, strict=True)
        return np.array([self._each[slope.rows].T @ change for slope, change in pairs])

    def _added_for(self, row_weights: Array, changes: list[Array]) -> Array:
        point = self._point
        sizes, axes = np.linalg.eigh(point.uncertainty[:-1, :-1])
        added = np.zeros((row_weights.shape[1],) * 2)
        for size, axis in zip(sizes[sizes > 0], axes.T[sizes > 0], strict=True):
            change = np.zeros(row_weights.shape)
            for share, slope, own in zip(axis, point.slopes, changes, strict=True):
                change[slope.rows] += share * own
            added += 2 * size * point.span.dense_information(change)
        return added

    @cached_property
    def _addition(self) -> Array:
        return self._added_for(self._each, self._own_changes)

    @cached_property
    def _sample(self) -> sparse.csr_array:
        """Random contrasts that can be estimated."""
        sets = np.unique(self.estimator.comparable_sets(), return_inverse=True)[1]
        draws = np.random.default_rng(0).normal(size=(_SAMPLED, len(sets)))
        sizes = np.bincount(sets)
        return sparse.csr_array([draw - (np.bincount(sets, draw) / sizes)[sets] for draw in draws])

    @cached_property
    def inflation(self) -> float:
        """How many times the addition makes the variance of a typical contrast."""
        row_weights = self.estimator.row_weights(self._sample)
        added = self._added_for(row_weights, self._changes(row_weights)).trace()
        plain = self.estimator.combined_variances(self._sample).sum()
        return float(1 + added / plain) if plain > 0 else 1.0

    @property
    def variances(self) -> Array:
        plain = self.estimator.variances
        return plain + self._addition.diagonal() if self._is_exact else plain * self.inflation

    def combined_variances(self, weights: sparse.csr_array) -> Array:
        plain = self.estimator.combined_variances(weights)
        return plain + forms(weights, self._addition) if self._is_exact else plain * self.inflation

    def combined_covariance(self, weights: sparse.csr_array) -> Array:
        plain = self.estimator.combined_covariance(weights)
        if not self._is_exact:
            return plain * self.inflation
        return np.asarray(plain + weights @ (weights @ self._addition).T)

    def df(self, weights: sparse.csr_array) -> Array:
        point = self._point
        if not point.slopes:
            return np.full(weights.shape[0], float(point.likelihood.df))
        has_one_error = not len(point.ratios) and not (point.noise and point.noise.groups)
        if has_one_error and not self._is_exact:  # then the df are many, and much alike
            return np.full(weights.shape[0], self._sample_df)
        return self._df_of(weights)

    @cached_property
    def _sample_df(self) -> float:
        return float(np.median(self._df_of(self._sample)))

    def _df_of(self, weights: sparse.csr_array) -> Array:
        slopes = np.zeros((weights.shape[0], len(self._point.slopes)))
        if self._is_exact:
            slopes = np.column_stack([forms(weights, spread) for spread in self._spreads])
        elif weights.shape[0] > self.estimator.count:  # one spread at a time, since they are large
            for i, slope in enumerate(self._point.slopes):
                own = self._each[slope.rows]
                slopes[:, i] = forms(weights, own.T @ slope.times(own))
        else:
            step = max(_CHUNK_ENTRIES // self._rows, 1)
            for start in range(0, len(slopes), step):
                some = slice(start, start + step)
                slopes[some] = self._slopes(self.estimator.row_weights(weights[some]))
        return self._df_from(self.estimator.combined_variances(weights), slopes)

    def _slopes(self, row_weights: Array) -> Array:
        """Of each combination's variance: combinations × parameters."""
        own = ((row_weights[slope.rows], slope) for slope in self._point.slopes)
        return np.column_stack([np.einsum("ij,ij->j", g, slope.times(g)) for g, slope in own])

    def _df_from(self, variances: Array, slopes: Array) -> Array:
        gradient = np.column_stack([slopes, variances])
        spread = np.einsum("ij,ij->i", gradient @ self._point.uncertainty, gradient)
        df = 2 * variances**2 / np.where(spread > 0, spread, np.nan)
        # A small field says so little of the soil's parameters that this can fall to nothing.
        most, noise = self._point.likelihood.df, self._point.noise
        is_a_field = noise is not None and noise.soil is not None and not len(self._point.ratios)
        return np.asarray(np.clip(df, max(is_a_field * _LEAST_SHARE_OF_DF * most, 1), most))

    def _finished(self, f: float, directions: Array) -> Wald:
        if not self._is_exact or not self._point.slopes:
            return Wald(f, harmonic_mean(self.df(sparse.csr_array(directions))))
        plain = directions @ self.estimator.covariance() @ directions.T
        spreads = directions @ self._spreads @ directions.T
        own = self._df_from(plain.diagonal(), np.einsum("kii->ik", spreads))
        steps = np.array([*(np.linalg.inv(plain) @ spreads), np.eye(len(plain))])
        with np.errstate(all="ignore"):
            matched = with_matched_moments(f, steps, self._point.uncertainty)
        # The moments do not exist where the df are very few.
        typical = harmonic_mean(own)
        is_sound = matched.error_df >= max(typical / 2, _FEWEST_MATCHED_DF) and matched.f > f / 2
        return matched if is_sound else Wald(f, typical)

    def test_of_term(self, term: Term, df: int) -> Wald:
        """That no estimates differ, by what their term explains: for too many to take singly."""
        point = self._point
        explained = point.without(term).ss - point.ss
        return Wald(explained / (df * self.variance * self.inflation), self._sample_df)
