"""How precise some estimates are: their covariance, their df, and F tests of them.

All of it is in units of the residual variance σ². A row of `weights` combines the estimates.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..core.arrays import Array, require_dense
from ..core.factor import Factor
from .estimator import Estimator, identity
from .reml import Point

_CHUNK_ENTRIES = 4_000_000


@dataclass(frozen=True)
class Wald:
    """An F test that is not simply one mean square over another."""

    f: float
    error_df: float
    collapsed: bool = False  # whether one direction with 2 df or fewer set the df of all


class Precision:
    """The precision of an `Estimator` with one error, whose `variance` σ² has a fixed df.

    The subclasses are for several errors, and for answers that cluster by person.
    """

    def __init__(self, estimator: Estimator, variance: float, df: float) -> None:
        self.estimator = estimator
        self.variance = variance
        self._df = df or np.nan

    @property
    def variances(self) -> Array:
        return self.estimator.variances

    def combined_variances(self, weights: sparse.csr_array) -> Array:
        return self.estimator.combined_variances(weights)

    def combined_covariance(self, weights: sparse.csr_array) -> Array:
        return self.estimator.combined_covariance(weights)

    def covariance(self) -> Array:
        require_dense(self.estimator.count, "The covariance of the estimates")
        return self.combined_covariance(identity(self.estimator.count))

    def df(self, weights: sparse.csr_array) -> Array:
        return np.full(weights.shape[0], self._df)

    def test(self, weights: Array, values: Array) -> Wald:
        """That some independent, estimable combinations of the `values` are all zero."""
        if not len(weights) or np.isnan(self.variance):
            return Wald(np.nan, np.nan)
        # Orthonormal rows make the df depend on the hypothesis, and not on how it was written.
        basis = np.linalg.qr(weights.T)[0].T
        spreads, axes = np.linalg.eigh(basis @ self.covariance() @ basis.T)
        directions = axes.T @ basis
        f = np.sum((directions @ values) ** 2 / spreads) / (len(basis) * self.variance)
        return self._finished(float(f), directions)

    def _finished(self, f: float, directions: Array) -> Wald:
        """The test for this F, whose hypothesis has these uncorrelated directions."""
        return Wald(f, self._df)


class Sandwich(Precision):
    """The precision from how much each cluster of rows moves the estimates.

    See Huber (1967, Fifth Berkeley Symposium) and Liang and Zeger (1986, Biometrika 73). `scores`
    has a row for each cluster, and the df are one fewer than the clusters.
    """

    def __init__(self, estimator: Estimator, scores: sparse.csr_array) -> None:
        super().__init__(estimator, 1.0, scores.shape[0] - 1)
        self._scores = scores

    @cached_property
    def _covariance(self) -> Array:
        influences = self.estimator.influences(self._scores)
        return np.asarray(influences @ influences.T)

    @property
    def variances(self) -> Array:
        return self._covariance.diagonal()

    def combined_variances(self, weights: sparse.csr_array) -> Array:
        return forms(weights, self._covariance)

    def combined_covariance(self, weights: sparse.csr_array) -> Array:
        return np.asarray(weights @ (weights @ self._covariance).T)


class Satterthwaite(Precision):
    """With random factors too (Satterthwaite 1946, Biometrics Bulletin).

    `ratios` holds each factor's variance over σ². `uncertainty` gives W, the covariance of the
    estimates of their variances and of σ². A combination whose variance has gradient g in those
    variances has 2 var² / g′Wg df.
    """

    def __init__(
        self,
        estimator: Estimator,
        variance: float,
        ratios: Mapping[Factor, float],
        uncertainty: Callable[[], Array],
    ) -> None:
        super().__init__(estimator, variance, np.nan)
        self._factors = list(ratios)
        self._ratios = np.array(list(ratios.values()))
        self._uncertainty = uncertainty

    @cached_property
    def _spreads(self) -> Array:
        return spreads_of(self.estimator, self._factors)

    def _slopes(self, weights: sparse.csr_array) -> Array:
        """How each combination's variance grows with each factor's: combinations × factors."""
        if weights.shape[0] > self.estimator.count or "_spreads" in vars(self):
            return np.column_stack([forms(weights, spread) for spread in self._spreads])
        slopes = np.zeros((weights.shape[0], len(self._factors)))
        for j, factor in enumerate(self._factors):
            step = max(1, _CHUNK_ENTRIES // factor.width)
            for start in range(0, len(slopes), step):
                loads = self.estimator.loads(factor, weights[start : start + step])
                slopes[start : start + step, j] = np.einsum("ij,ij->i", loads, loads)
        return slopes

    def _plain_variances(self, weights: sparse.csr_array) -> Array:
        return self.combined_variances(weights)

    def df(self, weights: sparse.csr_array) -> Array:
        return self._df_from(self._plain_variances(weights), self._slopes(weights))

    def _df_from(self, variances: Array, slopes: Array) -> Array:
        gradient = np.column_stack([slopes, variances - slopes @ self._ratios])
        spread = np.einsum("ij,jk,ik->i", gradient, self._uncertainty(), gradient)
        return np.asarray(2 * variances**2 / np.where(spread > 0, spread, np.nan))

    def _finished(self, f: float, directions: Array) -> Wald:
        matrices = self.covariance(), *self._spreads
        each = [np.einsum("ij,ij->i", directions @ matrix, directions) for matrix in matrices]
        return with_one_df(f, self._df_from(each[0], np.column_stack(each[1:])))


def with_one_df(f: float, df: Array) -> Wald:
    """One df for several independent t ratios, by matching the mean of F."""
    if np.ptp(df) < 1e-6 * df.max():
        return Wald(f, float(df.min()))
    if df.min() <= 2:
        return Wald(f, float(df.min()), collapsed=True)
    expectation = np.sum(df / (df - 2))
    return Wald(f, float(2 * expectation / (expectation - len(df))))


class _Adjusted(Satterthwaite):
    """The estimator's own covariance, and a dense addition to it."""

    @property
    def _addition(self) -> Array:
        raise NotImplementedError

    @property
    def variances(self) -> Array:
        return np.asarray(self.estimator.variances + self._addition.diagonal())

    def combined_variances(self, weights: sparse.csr_array) -> Array:
        added = forms(weights, self._addition)
        return np.asarray(np.maximum(self.estimator.combined_variances(weights) + added, 0))

    def combined_covariance(self, weights: sparse.csr_array) -> Array:
        added = weights @ (weights @ self._addition).T
        return np.asarray(self.estimator.combined_covariance(weights) + added)


class Classical(_Adjusted):
    """Least-squares estimates in a balanced layout, where a ratio may be below zero."""

    @cached_property
    def _addition(self) -> Array:
        addition = np.tensordot(self._ratios, self._spreads, 1)
        # With crossed errors the variance of the general mean is a difference of mean squares. If
        # that is negative it is taken as zero, which changes no contrast.
        count = self.estimator.count
        average = sparse.csr_array(np.full((1, count), 1 / count))
        of_mean = self.estimator.combined_variances(average)[0] + addition.mean()
        return np.asarray(addition - min(of_mean, 0))


class KenwardRoger(_Adjusted):
    """The inflated covariance, scaled F and df of Kenward and Roger (1997, Biometrics 53).

    Φ is the plain covariance of the estimates, θ are the variances, and W is the covariance of the
    estimates of θ, from the expected information.
    """

    def __init__(self, estimator: Estimator, point: Point) -> None:
        expected = partial(point.covariance, expected=True)
        super().__init__(estimator, point.variance, point.by_factor, expected)
        self._point = point

    @cached_property
    def _addition(self) -> Array:
        """−Σ Wᵢⱼ ∂²Φ/∂θᵢ∂θⱼ. Φ is σ² times a function of the ratios, so only they curve it."""
        to_ratios = np.column_stack([np.eye(len(self._ratios)), -self._ratios])
        weights = to_ratios @ self._uncertainty() @ to_ratios.T

        def spreads(point: Point) -> Array:
            return spreads_of(self.estimator.on(point.span), self._factors)

        bends = (self._point.derivative(spreads, i) for i in range(len(weights)))
        return -np.sum([np.tensordot(w, b, 1) for w, b in zip(weights, bends, strict=True)], axis=0)

    def _plain_variances(self, weights: sparse.csr_array) -> Array:
        return self.estimator.combined_variances(weights)

    def _finished(self, f: float, directions: Array) -> Wald:
        plain = directions @ self.estimator.covariance() @ directions.T
        steps = [np.linalg.solve(plain, directions @ s @ directions.T) for s in self._spreads]
        steps.append(np.eye(len(plain)) - np.tensordot(self._ratios, steps, 1))
        return with_matched_moments(f, np.array(steps), self._uncertainty())


def with_matched_moments(f: float, steps: Array, uncertainty: Array) -> Wald:
    """Kenward and Roger's F is scaled, and its df chosen, to match two moments on q directions.

    With the `steps` Sᵢ = Φ⁻¹ ∂Φ/∂θᵢ on those directions, a1 = Σ Wᵢⱼ tr Sᵢ tr Sⱼ and
    a2 = Σ Wᵢⱼ tr SᵢSⱼ. The other letters are steps from those two to the scale and the df.
    """
    q = steps.shape[1]
    traces = np.trace(steps, axis1=1, axis2=2)
    a1 = traces @ uncertainty @ traces
    a2 = np.sum(uncertainty * np.einsum("iab,jba->ij", steps, steps))
    if abs(a1 / (q * a2) - 1) < 1e-6:  # one error tests every direction, so F is exact
        return Wald(f, float(2 * q / a2))
    b = (a1 + 6 * a2) / (2 * q)
    g = ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
    c1, c2, c3 = np.array([g, q - g, q + 2 - g]) / (3 * q + 2 * (1 - g))
    rho = ((1 - a2 / q) / (1 - c2 * b)) ** 2 * (1 + c1 * b) / (1 - c3 * b) / q
    df = 4 + (q + 2) / (q * rho - 1)
    scale = df * (1 - a2 / q) / (df - 2)
    return Wald(float(f * scale), float(df)) if df > 0 and scale > 0 else Wald(np.nan, np.nan)


def spreads_of(estimator: Estimator, factors: Sequence[Factor]) -> Array:
    """For each factor, the covariance of the estimates that a unit variance in it brings."""
    require_dense(estimator.count, "The covariance of the estimates")
    loads = (estimator.loads(factor, identity(estimator.count)) for factor in factors)
    return np.array([each @ each.T for each in loads])


def forms(weights: sparse.csr_array, matrix: Array) -> Array:
    """The diagonal of weights · matrix · weights′; a pair's needs only four entries."""
    lengths = np.diff(weights.indptr)
    if len(lengths) and (lengths == lengths[0]).all() and 0 < lengths[0] <= 2:
        places, values = (a.reshape(len(lengths), -1) for a in (weights.indices, weights.data))
        entries = matrix[places[:, :, None], places[:, None, :]]
        return np.asarray(np.einsum("ia,iab,ib->i", values, entries, values))
    return np.asarray(weights.multiply(weights @ matrix).sum(axis=1))
