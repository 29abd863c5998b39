"""What each treatment is predicted to give, and draws of what it may truly give."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg, special

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.result import facts_of
from ..estimates import Estimates
from ..fit import Fit, fit_of
from ..treatments.recovery import fit_and_inference, recover
from ..verdicts.means import Measure
from ..verdicts.treatments import verdict_of

FEWEST_FOR_BLUPS = 10  # entries; fewer say too little of their own variance
_MOST_WITH_A_DOUBTFUL_VARIANCE = 200
_SPREADS = np.geomspace(0.02, 50, 80)  # of the true values that are tried, in standard errors


@dataclass(frozen=True, eq=False)
class Prediction:
    """One response, for every treatment that has a mean.

    Attributes
    ----------
    values : Series
        On the scale of the data.
    heritability : float
        NaN unless the values are BLUPs.
    is_clear : bool
        Whether the treatments clearly differ.
    p : float
        That of the test of treatments.
    """

    measure: Measure
    values: pd.Series
    heritability: float
    is_clear: bool
    p: float
    _estimates: Estimates
    _known: Array  # the positions of those treatments among the estimates
    _is_entry: Array  # for each of them

    @property
    def is_blup(self) -> bool:
        return not np.isnan(self.heritability)

    def truths(self, normals: Array, random: np.random.Generator) -> Array:
        """A draw of the true values for each row of standard normal numbers."""
        estimates = self._estimates
        centre = estimates.centred[self._known]
        if estimates.kind == "predicted":
            drawn = centre + normals @ _root(self._covariance).T
        else:
            drawn = self._shrunk(centre, normals, random)
        if estimates.scale.is_relative:
            return np.asarray(special.softmax(drawn, axis=1))
        return estimates.scale.back(drawn + estimates.offset)

    @cached_property
    def _covariance(self) -> Array:
        estimates = self._estimates
        known = np.ix_(self._known, self._known)
        return np.asarray(estimates.variance * estimates.precision.covariance()[known])

    def _shrunk(self, centre: Array, normals: Array, random: np.random.Generator) -> Array:
        """The entries are a normal sample, whose spread has a flat prior (Gelman 2006).

        Taking the means at face value would make the leader of pure noise seem a safe choice.
        """
        entries = np.flatnonzero(self._is_entry)
        contrasts = linalg.helmert(len(entries))
        sizes, axes = np.linalg.eigh(
            contrasts @ self._covariance[np.ix_(entries, entries)] @ contrasts.T
        )
        directions = contrasts.T @ axes
        seen = centre[entries] @ directions
        variances = (_SPREADS**2 * sizes.mean())[:, None]
        logs = -np.sum(np.log(variances + sizes) + seen**2 / (variances + sizes), axis=1) / 2
        chosen = random.choice(
            len(_SPREADS), len(normals), p=special.softmax(logs + np.log(_SPREADS))
        )
        kept = (variances / (variances + sizes))[chosen]
        own = kept * seen + np.sqrt(kept * sizes) * (normals[:, entries] @ directions)
        drawn = centre + normals * np.sqrt(self._covariance.diagonal())  # checks are not shrunk
        drawn[:, entries] = centre[entries].mean() + own @ directions.T
        return np.asarray(drawn)


def _root(covariance: Array) -> Array:
    steadied = covariance + 1e-9 * covariance.diagonal().mean() * np.eye(len(covariance))
    return np.asarray(linalg.cholesky(steadied, lower=True))


def prediction_of(fit: Fit, checks: Sequence[Hashable]) -> Prediction:
    """By BLUPs if there are enough entries and they vary; otherwise by the adjusted means."""
    facts = facts_of(fit)
    is_clear = verdict_of(fit).is_clear
    if facts.roles.is_counted and facts.roles.overdispersion is None:
        fit = fit_of(facts := facts.under(replace(facts.roles, overdispersion="plots")))
    estimates, means, heritability = facts.estimates, fit.means["mean"], np.nan
    are_many = fit.design.v - len(checks) >= FEWEST_FOR_BLUPS and len(facts.roles.treatment) == 1
    with suppress(IbdError):  # the adjusted means then serve
        own = [name for name in checks if name in means.index]
        found = recover(fit, treatments="random", checks=own) if are_many else None
        if found is not None and found.heritability > 0:
            estimates, means = facts_of(found).means, found.means["mean"]
            heritability = found.heritability
            estimates = _for_the_draws(fit, means) or estimates
    if np.isnan(heritability) and facts.has_infinite_estimates:
        raise IbdError(
            f"Some treatments have no finite estimate of {facts.response}, so no chances can be "
            "worked out; go by compare()."
        )
    if not estimates.variance > 0:
        raise IbdError(f"{facts.response} leaves no measure of error, so no chance can be given.")
    known = np.flatnonzero(means.notna())
    is_entry = ~means.index[known].isin(checks)
    if is_entry.sum() < 2:
        raise IbdError(
            f"Fewer than two entries have a mean of {facts.response} that can be estimated."
        )
    values = means.iloc[known].rename(facts.roles.response)
    return Prediction(
        facts.measure, values, heritability, is_clear, facts.test.p, estimates, known, is_entry
    )


def _for_the_draws(fit: Fit, predicted: pd.Series) -> Estimates | None:
    """Unshrunk means, if the entries are too few for their variance to be taken as known."""
    facts = facts_of(fit)
    if fit.design.v > _MOST_WITH_A_DOUBTFUL_VARIANCE or facts.has_infinite_estimates:
        return None
    source = recover(fit) if facts.layout.blocks and facts.model.has_block_levels else fit
    if not source.means["mean"].notna().equals(predicted.notna()):
        return None
    estimates = fit_and_inference(source)[1].means
    return estimates if estimates.variance > 0 else None
