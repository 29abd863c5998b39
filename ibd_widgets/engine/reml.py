"""Restricted maximum likelihood for random blocking factors.

Once the fixed terms are taken out, the data reduce to the within-block residual and a short vector
z of between-block contrasts with covariance σ²I + Σ σⱼ²Bⱼ. Nothing here grows with the number of
treatments, and with one factor B is diagonal.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from ..core.arrays import Array
from ..core.errors import IbdError
from .anova import Source

# The search variable is log(1 + γ), where γ is a block variance over the plot variance.
_HIGHEST = 50.0


class Likelihood:
    def __init__(
        self, information: Array, totals: Array, widths: Sequence[int], rank: int, error: Source
    ) -> None:
        values, vectors = eigh(information, driver="evd")
        values, vectors = values[-rank:], vectors[:, -rank:]
        self._z = totals @ vectors / np.sqrt(values)
        self._error, self._df = error, error.df + rank
        self._diagonal = len(widths) == 1
        roots = np.split(vectors * np.sqrt(values), np.cumsum(widths)[:-1])
        self._shapes = [values] if self._diagonal else [root.T @ root for root in roots]

    def _times(self, matrix: Array, other: Array) -> Array:
        return matrix * other if self._diagonal else matrix @ other

    def _precision(self, ratios: Array) -> tuple[Array, float]:
        """The inverse of I + Σ γⱼBⱼ, and the log of its determinant."""
        spread = np.tensordot(ratios, self._shapes, 1)
        if self._diagonal:
            return 1 / (1 + spread), float(np.log1p(spread).sum())
        values, vectors = eigh(spread, driver="evd")
        values = np.maximum(values, 0)
        return (vectors / (1 + values)) @ vectors.T, float(np.log1p(values).sum())

    def _deviance(self, point: Array) -> tuple[float, Array]:
        """−2 log-likelihood with σ² profiled out, and its gradient."""
        precision, log_determinant = self._precision(np.expm1(point))
        weighted = self._times(precision, self._z)
        ss = self._error.ss + self._z @ weighted
        gradient = [
            np.sum(precision * shape) - self._df * weighted @ self._times(shape, weighted) / ss
            for shape in self._shapes
        ]
        deviance = self._df * np.log(ss / self._error.ss) + log_determinant
        return deviance, np.array(gradient) * np.exp(point)

    def maximise(self) -> tuple[Array, float]:
        """The ratios γ and the plot variance."""
        from scipy.optimize import minimize

        count = len(self._shapes)
        # A scan picks the start, since an unbalanced design can have more than one peak.
        scan = np.geomspace(0.01, _HIGHEST, 60 if self._diagonal else 8)
        start = min((np.full(count, x) for x in (0, *scan)), key=lambda x: self._deviance(x)[0])
        options = {"ftol": 1e-15, "gtol": 1e-9}
        bounds = [(0, _HIGHEST)] * count
        point = minimize(self._deviance, start, jac=True, bounds=bounds, options=options).x
        slope = self._deviance(point)[1]
        if np.abs(np.where(point > 0, slope, np.minimum(slope, 0))).max() > 1e-3 * self._df**0.5:
            raise IbdError("The block variances did not converge; use the intra-block analysis.")
        ratios = np.where(point > 1e-8, np.expm1(point), 0.0)
        weighted = self._times(self._precision(ratios)[0], self._z)
        return ratios, float((self._error.ss + self._z @ weighted) / self._df)

    def covariance(self, ratios: Array, variance: float) -> Array:
        """Of the block variances above zero and then the plot variance, over σ⁴."""
        precision = self._precision(ratios)[0]
        z = self._z / np.sqrt(variance)
        steps = [self._times(precision, s) for s, g in zip(self._shapes, ratios, strict=True) if g]
        steps.append(precision)
        weighted = self._times(precision, z)
        observed = np.array(
            [
                [z @ self._times(a, self._times(b, weighted)) - np.sum(a * b.T) / 2 for b in steps]
                for a in steps
            ]
        )
        observed[-1, -1] += self._error.ss / variance - self._error.df / 2
        scale = np.sqrt(np.abs(np.outer(observed.diagonal(), observed.diagonal())))
        return np.asarray(np.linalg.pinv(observed / scale, hermitian=True) / scale)

    def is_identified(self) -> bool:
        """Whether no factor's pattern of covariance is a combination of the others'."""
        gram = np.array([[np.sum(a * b) for b in self._shapes] for a in self._shapes])
        sizes = np.sqrt(gram.diagonal())
        return bool(np.linalg.eigvalsh(gram / np.outer(sizes, sizes))[0] > 1e-9)
