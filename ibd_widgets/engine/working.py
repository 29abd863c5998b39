"""Counts and proportions in a mixed model, by penalised quasi-likelihood.

At the present predictor η, with means μ and variances w, the working response z = η + (y − μ)/w has
about the variance 1/w + s², where s² is that of the plots' own effects. So z is fitted as a
weighted mixed model, which gives a new η, until it settles (Breslow and Clayton 1993, Journal of
the American Statistical Association 88).

s² is chosen so that the weighted residual variance is 1 (Williams 1982, Applied Statistics 31). If
it is less even with s² = 0, it stays as a scale, as in the quasi model. On a field, or where the
counts are sparse, that would let the random effects pass for each plot's chance, so the scale is 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor
from .estimator import leverages
from .iteration import Converged, Distribution, converge
from .least_squares import Span, Term
from .noise import Noise
from .reml import Likelihood, NotConverged, Point

_MOST_ROUNDS = 300
_CLOSE_ENOUGH = 1e-4  # in η, as a share of its standard error
_CLOSE_ON_A_FIELD = 1e-2  # its trend trades with s² along a flat ridge
_LONGEST_STEP = 2.0  # in η
_ROUNDS_BEFORE_DAMPING = 15
_ROUNDS_OF_FIRTH = 4
_SPARSE = 1.5  # the variance of a typical count
_FAILED = "The estimates did not converge; fit fewer terms."


@dataclass(frozen=True, eq=False)
class Steadied:
    """Observations that have finite estimates under some fixed terms.

    A row that would be fitted exactly, as in a treatment with no counts, gains half its leverage
    (Firth 1993, Biometrika 80). That is about half a count for such a treatment in all.
    """

    given: Distribution
    terms: Sequence[Term]

    @cached_property
    def _plain(self) -> Converged:
        return converge(self.terms, self.given)

    @cached_property
    def is_certain(self) -> Array:
        return np.asarray(self._plain.span.weights == 0)

    @property
    def df(self) -> int:
        """Those that the other rows leave for error."""
        return int(np.sum(~self.is_certain)) - self._plain.span.rank

    @property
    def typical_information(self) -> float:
        """The variance that the distribution gives the median row that can vary."""
        return float(np.median(self.given.variances(self._plain.means)[~self.is_certain]))

    @property
    def idle_df(self) -> int:
        return len(self.is_certain) - self._plain.rank - self.df

    @property
    def has_error(self) -> bool:
        return self.df > 0 and float(np.sum(self._plain.residuals**2)) > 1e-9

    @cached_property
    def family(self) -> Distribution:
        if not self.is_certain.any():
            return self.given
        span = Span(self.terms)
        for _ in range(_ROUNDS_OF_FIRTH):
            family = self.given.with_added(self.is_certain * leverages(span) / 2)
            span = converge(self.terms, family).span
        return family


@dataclass(frozen=True, eq=False)
class Working:
    """A settled fit. The weights of its `point` are 1/(1/w + s²), over their average."""

    point: Point
    predictor: Array  # η, with the plots' own effects
    plot_variance: float  # s²
    dispersion: float  # how many times a typical plot varies more than the distribution would


def settle(
    counts: Steadied,
    random: Sequence[Factor],
    noise: Noise,
    has_plot_effects: bool,
    start: Working | None = None,
) -> Working:
    """Fit the counts. The s² of any `start` is kept. The weights of `noise` multiply their own."""
    try:
        with np.errstate(all="raise", under="ignore"):
            return _settle(counts, random, noise, has_plot_effects, start)
    except (FloatingPointError, ZeroDivisionError, np.linalg.LinAlgError):
        raise NotConverged(_FAILED) from None


def _settle(
    counts: Steadied,
    random: Sequence[Factor],
    noise: Noise,
    has_plot_effects: bool,
    start: Working | None,
) -> Working:
    family = counts.family
    predictor = family.start() if start is None else start.predictor
    extra = 0.0 if start is None else start.plot_variance
    further, ratios = noise.known, None
    close = _CLOSE_ENOUGH if noise.soil is None else _CLOSE_ON_A_FIELD
    is_sparse = bool(random) and counts.typical_information < _SPARSE
    is_scale_known = noise.soil is not None or is_sparse
    for count in range(_MOST_ROUNDS):
        means = family.means(predictor)
        information = np.maximum(family.variances(means), 1e-8)
        response = predictor + (family.observed - means) / information
        weights = further / (1 / information + extra)
        if not np.isfinite(weights.sum() + response.sum()):
            break
        noise = replace(noise, known=weights / weights.mean(), idle_df=counts.idle_df)
        noise = replace(noise, least_variance=is_scale_known / weights.mean())
        point = Likelihood(response, counts.terms, random, noise, ratios).improved(steps=1)
        assert point.noise is not None
        noise, ratios = point.noise, point.ratios
        scale = point.ss / point.likelihood.df * weights.mean()
        sampled = 1 / (1 + extra * information)  # the share of a residual that is no plot effect
        change = response - sampled * point.solution.residuals - predictor
        wanted = _next_extra(point, extra, scale) if has_plot_effects and start is None else extra
        misses = np.abs(change) * np.sqrt(information), abs(wanted - extra) * weights
        if count and max(each.max() for each in misses) < close:
            dispersion = point.variance * weights.mean() * float(np.median(1 / sampled))
            return Working(point, predictor + change, extra, dispersion)
        share = min(1, _ROUNDS_BEFORE_DAMPING / (count + 1))
        predictor = predictor + share * np.clip(change, -_LONGEST_STEP, _LONGEST_STEP)
        extra += share * (wanted - extra)
    raise NotConverged(_FAILED)


def _next_extra(point: Point, extra: float, scale: float) -> float:
    """Newton's step for 1/scale = 1, which is nearly a straight line in s²."""
    residuals = point.solution.residuals
    scores = point.span.scores(point.solution)
    size = scale * point.likelihood.df / point.ss  # the average of the true weights
    slope = size * float(scores @ scores) / float(scores @ residuals)
    return max(extra + (scale - 1) / slope, 0.0)
