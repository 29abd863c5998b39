"""Counts or proportions in any layout: the weighted model of their working response."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import quoted
from ...engine.field import Soil
from ...engine.least_squares import Term
from ...engine.noise import Noise
from ...engine.reml import Point
from ...engine.working import Steadied, Working, settle
from .generalized import Counted
from .weighted import WeightedModel

# The variance that the distribution must give a typical plot, for 5% tests to reject 3% or more.
# More treatments need more. Both constants were fitted to simulated true nulls.
_LEAST_INFORMATION, _FOR_EACH_ROOT_DF = 6, 1.6
_MOST_TIMES_NEARER = 20  # half a count becomes ten


class CountModel(Counted, WeightedModel):
    """The terms add up to the log or the logit of the mean, and so does each plot's own effect."""

    @cached_property
    def counts(self) -> Steadied:
        return Steadied(self.distribution, self.held_terms)

    @cached_property
    def working(self) -> Working:
        if not self.counts.has_error:
            raise IbdError(
                f"The counts of {self.name} leave no error from which to measure a variance, since "
                "too few of them differ; leave out the sites or the larger units, or add them up."
            )
        return self._settle(self.counts, [unit.factor for unit in self.random_errors])

    @property
    def point(self) -> Point:
        return self.working.point

    def reml(self, fixed: Sequence[Term], random: Sequence[Factor]) -> Point:
        return self._settle(Steadied(self.distribution, fixed), random).point

    def _settle(self, counts: Steadied, random: Sequence[Factor]) -> Working:
        """The plots' own variance is found with the groups pooled, and then held."""
        variation = self.variation
        soil = Soil.first(variation.field) if variation.field else None
        ones = np.ones(self.layout.plots)
        if variation.groups is None:
            return settle(counts, random, Noise(ones, soil=soil), self.has_plot_effects)
        pooled = self._pooled
        noise = replace(self._grouped(pooled, ones), soil=soil)
        return settle(counts, random, noise, self.has_plot_effects, pooled.working)

    @cached_property
    def _pooled(self) -> CountModel:
        return CountModel(*self.parts[:-1], replace(self.variation, groups=None))

    @property
    def has_plot_effects(self) -> bool:
        """A single yes or no cannot vary more than its chance allows."""
        return self.variation.has_plot_effects and not self.is_yes_or_no

    @property
    def is_certain(self) -> Array:
        return self.counts.is_certain

    @property
    def fitted_values(self) -> Array:
        response = self.point.likelihood.response
        return self.scale.back(response - self.full.residuals)

    @cached_property
    def notes(self) -> list[str]:
        notes = [*super().notes, *self._notes_on_unanimous_blocks]
        for outcome, names in self.at_limits.items():
            notes.append(
                f"{quoted(names)} {outcome}. So that each can be compared, it is moved half a "
                f"count from there in all, and the {self.scale.ratio} to it is a rough guide."
            )
        if idle := self.noise.idle_df:
            notes.append(f"The residual has {idle:,} df less, for plots that could not vary.")
        return notes

    def nearer_ratios(self, gaps: Array, se: Array, first: Array, second: Array) -> Array:
        """Each difference over its error, but no less than a few more counts would have made it.

        Near a limit the error grows faster than the gap (Hauck and Donner 1977), so that a spray
        that leaves no pests would seem less sure than one that leaves a few. NaN for other pairs.
        """
        family, treatment = self.counts.family, self.layout.treatment
        information = family.variances(family.means(self.working.predictor))
        is_at_limit = treatment.totals(~self.is_certain) == 0
        times = np.geomspace(1, _MOST_TIMES_NEARER, 12)[:, None]
        weights = 1 / (1 / (times * information) + self.working.plot_variance)
        own = np.array([1 / treatment.totals(each) for each in weights])
        scale = self.point.variance * weights[0].mean()
        saved = scale * (own[0] - own) * is_at_limit
        errors = np.sqrt(np.maximum(se**2 - saved[:, first] - saved[:, second], se**2 / times))
        ratios = np.max((np.abs(gaps) - np.log(times)) / errors, axis=0)
        return np.where(is_at_limit[first] != is_at_limit[second], np.sign(gaps) * ratios, np.nan)

    @cached_property
    def rough_tests(self) -> list[str]:
        family = self.distribution
        information = family.variances(family.means(self.working.predictor))[~self.is_certain]
        needed = max(_LEAST_INFORMATION, _FOR_EACH_ROOT_DF * np.sqrt(self.layout.treatment.width))
        sites = self.layout.site.width if self.layout.site else 1  # a mean pools their counts
        return self._too_few() if np.median(information) * np.sqrt(sites) < needed else []
