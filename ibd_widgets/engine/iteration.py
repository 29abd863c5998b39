"""Counts, proportions and choices, by weighted least squares again and again.

Each step is Newton's (Nelder and Wedderburn 1972, Journal of the Royal Statistical Society A 135).
With y the observations, and μ their means and w their variances at the present predictor η, it
regresses (y − μ)/w on the terms with weights w, and adds the fit to η.

Some data have no finite estimates: a treatment with no counts, or an item that always wins. Those
rows are fitted ever more exactly, and in the end get no weight. The usual test of estimability then
says what the other rows still determine.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..core.arrays import Array
from ..core.errors import IbdError
from ..core.factor import Factor
from .least_squares import Solution, Span, Submodel, Term

_MOST_STEPS = 100
_LONGEST_STEP = 6.0  # in η: a longer one comes from a row that is far from its fit
_CLOSE_ENOUGH = 1e-6  # in η; the step after it would be about its square
_SAFE_LOG = 300.0  # its exponential neither overflows nor vanishes
_CERTAIN = 1e-8  # a row whose variance is this small a share of the usual is fitted exactly
_CERTAIN_MISS = 0.01  # provided that its mean is also this near its observation
_SAFE_STEP = 0.5  # in η: the weights then change too little for Newton's method to overshoot
_MOST_HALVINGS = 20


class Distribution:
    """The observed values, and how their mean and their variance follow from η.

    The methods here are those of Poisson counts with the log link, and the other families override
    what differs. `offset` is a known part of the log of each mean.
    """

    def __init__(self, observed: Array, offset: Array | float = 0.0) -> None:
        self.observed = observed
        self.offset = offset

    def start(self) -> Array:
        """A first η, which need not lie in the span of the terms."""
        return np.asarray(np.log((self.observed + self.observed.mean()) / 2) - self.offset)

    def with_added(self, added: Array) -> Distribution:
        """With so much more of every outcome in each row."""
        return Poisson(self.observed + added, self.offset)

    def means(self, predictor: Array) -> Array:
        return np.asarray(np.exp(predictor + self.offset))

    def means_given(self, predictor: Array, is_certain: Array) -> Array:
        """The means, with each row that `is_certain` at its observation whatever its η."""
        return np.where(is_certain, self.observed, self.means(np.where(is_certain, 0, predictor)))

    def variances(self, means: Array) -> Array:
        return means

    def deviances(self, means: Array) -> Array:
        return np.asarray(2 * special.kl_div(self.observed, means))


class Poisson(Distribution):
    """Counts, with log μ = η + offset and variance μ."""


class Binomial(Distribution):
    """Successes out of n trials, with logit(μ/n) = η and variance μ(1 − μ/n)."""

    def __init__(self, successes: Array, trials: Array) -> None:
        super().__init__(successes)
        self.trials = trials

    def start(self) -> Array:
        return np.asarray(special.logit((self.observed + 0.5) / (self.trials + 1)))

    def with_added(self, added: Array) -> Distribution:
        return Binomial(self.observed + added, self.trials + 2 * added)

    def means(self, predictor: Array) -> Array:
        return np.asarray(self.trials * special.expit(predictor))

    def variances(self, means: Array) -> Array:
        return np.asarray(means * (1 - means / self.trials))

    def deviances(self, means: Array) -> Array:
        failures = special.kl_div(self.trials - self.observed, self.trials - means)
        return np.asarray(super().deviances(means) + 2 * failures)


class Choice(Distribution):
    """One row of each set is chosen, with a chance in proportion to exp(η + offset).

    That is a Poisson model with an effect for each set (Palmgren 1981, Biometrika).
    """

    def __init__(self, chosen: Array, offset: Array, sets: Factor) -> None:
        super().__init__(chosen, offset)
        self.sets = sets

    def start(self) -> Array:
        return np.zeros(len(self.observed))

    def means(self, predictor: Array) -> Array:
        return self.means_given(predictor, np.zeros(len(predictor), dtype=bool))

    def means_given(self, predictor: Array, is_certain: Array) -> Array:
        """The effect of a set only makes its chances add to 1, so it is found exactly."""
        sets = self.sets
        logs = predictor + self.offset
        logs[is_certain] = -np.inf
        if logs.max() > _SAFE_LOG or logs[~is_certain].min() < -_SAFE_LOG:
            logs -= pd.Series(logs).groupby(sets.codes).transform("max").to_numpy()
        odds = np.exp(logs)
        return np.asarray(odds / sets.totals(odds)[sets.codes])


@dataclass(frozen=True, eq=False)
class Converged(Submodel):
    """A finished fit. Its span has the last weights, and its residuals are deviance residuals."""

    means: Array
    nominal_rank: int  # with every row, even those that are fitted exactly

    @property
    def rank(self) -> int:
        return self.nominal_rank

    @property
    def scores(self) -> Array:
        return self.residuals


def converge(terms: Sequence[Term], family: Distribution) -> Converged:
    """Fit the terms by maximum likelihood."""
    observed = family.observed
    predictor = family.start()
    means = family.means(predictor)
    weights = family.variances(means)
    span = Span(terms, weights=weights)
    rank = span.rank
    usual = weights.mean()
    working = predictor + (observed - means) / weights
    first = span.solve(working)
    coefficients = first.coefficients
    predictor = working - first.residuals
    is_certain = np.zeros(len(observed), dtype=bool)
    for _ in range(_MOST_STEPS):
        means = family.means_given(predictor, is_certain)
        weights = family.variances(means)
        is_near = np.abs(observed - means) < _CERTAIN_MISS
        is_certain |= (weights < _CERTAIN * min(usual, 1)) & is_near
        span = span.with_weights(np.where(is_certain, 0, weights))
        working = np.where(is_certain, 0, observed - means) / np.maximum(weights, 1e-300)
        step = span.solve(working, passes=1)
        change = working - step.residuals
        longest = np.abs(change[~is_certain]).max(initial=0)
        share = _downhill(family, predictor, change, is_certain)
        predictor = predictor + share * change
        for term, values in step.coefficients.items():
            coefficients[term] = coefficients[term] + share * values
        if longest < _CLOSE_ENOUGH or not share:
            means = family.means_given(predictor, is_certain)
            residuals = np.sign(observed - means) * np.sqrt(np.abs(family.deviances(means)))
            return Converged(span, Solution(coefficients, residuals), means, rank)
    raise IbdError("The estimates did not converge; fit fewer terms.")


def _downhill(family: Distribution, predictor: Array, change: Array, is_certain: Array) -> float:
    """The share of a step that lowers the deviance; 0 if only rounding is left to gain."""
    longest = np.abs(change[~is_certain]).max(initial=0)
    if longest < _SAFE_STEP:
        return 1.0

    def deviance(share: float) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            means = family.means_given(predictor + share * change, is_certain)
            return family.deviances(means).sum()

    before = deviance(0.0)
    share = min(_LONGEST_STEP / longest, 1)
    for _ in range(_MOST_HALVINGS):
        if deviance(share) <= before * (1 + 1e-12):
            return share
        share /= 2
    return 0.0
