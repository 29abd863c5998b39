"""The distribution of the largest of several t ratios: Tukey's range and Dunnett's maximum.

Let S(w) be the chance that the largest absolute ratio exceeds w when σ is known. With s the
estimate of σ, the p of a ratio t is

    p = E S(|t| s/σ),   where df s²/σ² is chi-squared on df.

S is tabulated once on the grid `_W`, as an integral over a standard normal z on the grid `_Z`. Each
p-value then only averages that table over log(s/σ). Φ is the normal distribution function.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import special

from ..core.arrays import Array

_W = np.linspace(0, 12, 601)
_Z = np.linspace(-9, 14, 461)
_Z_WEIGHTS = np.exp(-(_Z**2) / 2) * (_Z[1] - _Z[0]) / np.sqrt(2 * np.pi)
_AS_GOOD_AS_KNOWN = 1e8  # df
_CHUNK_ENTRIES = 1_000_000
_MOST_SOLVED_DF = 24  # critical values for more distinct df are interpolated between this many
_BISECTIONS = 36


class MaximumT:
    """The p-values and the critical values for one family of comparisons."""

    def __init__(self, survival: Array, count: int) -> None:
        """`survival` is on the grid `_W`, for the largest of `count` absolute normal ratios."""
        from scipy.interpolate import CubicSpline

        single = 2 * special.ndtr(-_W)
        self._log_survival = CubicSpline(_W, np.log(np.clip(survival, single, count * single)))
        self._count = count
        # How sharply the table falls, on the scale of log w.
        self._width = 0.25 / np.log(2 + count) ** 0.9

    def p(self, t: Array, df: Array) -> Array:
        """The chance that the largest ratio of the family exceeds each |t|."""
        found = np.full(len(t), np.nan)
        df = np.minimum(df, _AS_GOOD_AS_KNOWN)
        known = np.flatnonzero(np.isfinite(t) & (df > 0))
        if not len(known):
            return found
        spread = (2 * df[known].min()) ** -0.5
        nodes = int(np.ptp(_log_sd_range(df[known].min())) / min(0.6 * spread, self._width)) + 8
        for rows in np.array_split(known, len(known) * nodes // _CHUNK_ENTRIES + 1):
            distinct, which = np.unique(df[rows], return_inverse=True)
            low, high = _log_sd_range(distinct)
            logs = np.linspace(low, high, nodes, axis=1)
            weights = np.exp(distinct[:, None] * (logs - np.expm1(2 * logs) / 2))
            weights /= weights.sum(axis=1, keepdims=True)
            w = np.minimum(np.abs(t[rows, None]) * np.exp(logs)[which], _W[-1])
            found[rows] = np.einsum("ij,ij->i", np.exp(self._log_survival(w)), weights[which])
        # Far in the tail, the bounds from a single t ratio are closer than the sum.
        single = 2 * special.stdtr(df, -np.abs(t))
        return np.asarray(np.clip(found, single, np.minimum(self._count * single, 1)))

    def critical(self, level: float, df: Array) -> Array:
        """The ratio that is exceeded with chance 1 − level, for each df."""
        from scipy.interpolate import CubicSpline

        df = np.minimum(df, _AS_GOOD_AS_KNOWN)
        distinct = np.unique(df[df > 0])
        if not len(distinct):
            return np.full(len(df), np.nan)
        nodes = distinct
        if len(distinct) > _MOST_SOLVED_DF:
            nodes = np.geomspace(distinct[0], distinct[-1], _MOST_SOLVED_DF)
        # The answer lies between that of a single test and that of Bonferroni.
        low = special.stdtrit(nodes, (1 + level) / 2)
        high = special.stdtrit(nodes, 1 - (1 - level) / (2 * self._count))
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low * high)
            exceeded = self.p(middle, nodes) > 1 - level
            low, high = np.where(exceeded, middle, low), np.where(exceeded, high, middle)
        if len(nodes) == 1 or np.ptp(nodes) < 1e-6:
            return np.where(df > 0, low[0], np.nan)
        if nodes is distinct:
            return np.asarray(np.interp(df, nodes, low))
        return np.asarray(np.exp(CubicSpline(np.log(nodes), np.log(low))(np.log(df))))


def _log_sd_range(df: Array) -> Array:
    """Where log(s/σ) lies but for a chance of about 1e-12."""
    ends = special.gammaincinv(df / 2, 1e-12), special.gammainccinv(df / 2, 1e-12)
    return np.asarray(np.log(2 * np.array(ends) / df) / 2)


@lru_cache(maxsize=32)
def tukey(means: int) -> MaximumT:
    """The studentized range over √2, so that it is on the scale of a t ratio.

    For m means, S(w) = m E[Φ(z)^(m−1) − (Φ(z) − Φ(z − √2 w))^(m−1)].
    """
    below = special.ndtr(_Z)
    share = np.minimum(special.ndtr(_Z - np.sqrt(2) * _W[:, None]) / below, 1 - 1e-16)
    some_outside = -np.expm1((means - 1) * np.log1p(-share))
    survival = means * (some_outside * below ** (means - 1)) @ _Z_WEIGHTS
    return MaximumT(survival, means * (means - 1) // 2)


def dunnett(correlation: Array) -> tuple[MaximumT, bool]:
    """The largest ratio against a control (Dunnett 1955), and whether it is exact.

    It is exact when the correlations are products λᵢλⱼ, as in any balanced design. Otherwise that
    nearest case is corrected by quasi-random draws that serve both correlation matrices.
    """
    loadings = _one_factor(correlation)
    product = np.outer(loadings, loadings)
    np.fill_diagonal(product, 1)
    inside = np.zeros((len(_W), len(_Z)))
    for loading, times in zip(*np.unique(loadings.round(10), return_counts=True), strict=True):
        centres = np.stack([loading * _Z, -loading * _Z])[:, None]
        ends = (centres - _W[:, None]) / np.sqrt(1 - loading**2)
        inside += times * np.log1p(-np.minimum(special.ndtr(ends).sum(axis=0), 1 - 1e-16))
    survival = -np.expm1(inside) @ _Z_WEIGHTS
    exact = bool(np.abs(product - correlation).max() < 1e-7)
    if not exact:
        survival += _sampled_difference(correlation, product)
    return MaximumT(survival, len(correlation)), exact


def _one_factor(correlation: Array) -> Array:
    """The λ whose products λᵢλⱼ come near the correlations, in least squares."""
    off_diagonal = correlation - np.eye(len(correlation))
    loadings = np.full(len(correlation), 0.7)
    for _ in range(300):
        others = np.maximum(loadings @ loadings - loadings**2, 1e-12)
        loadings = np.clip((loadings + off_diagonal @ loadings / others) / 2, -0.99, 0.99)
    return loadings


def _sampled_difference(first: Array, second: Array) -> Array:
    """S under the first correlations less S under the second, from the same draws."""
    from scipy.stats import qmc

    roots = []
    for matrix in (first, second):
        values, vectors = np.linalg.eigh(matrix)
        roots.append(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)
    draws = qmc.Sobol(len(first), seed=0)
    size = 2**12
    batches = 64 if len(first) <= 100 else 16
    difference = np.zeros(len(_W))
    for _ in range(batches):
        normal = special.ndtri(np.clip(draws.random(size), 1e-15, 1 - 1e-15))
        below = [np.searchsorted(np.sort(np.abs(normal @ root).max(axis=1)), _W) for root in roots]
        difference += below[1] - below[0]
    return difference / (batches * size)
