"""A series of trials, site by site."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.result import Result, Table
from ...engine.estimator import Estimator
from ..checks.variances import site_errors
from ..fit_facts import FitFacts, coefficient_of_variation
from ..site_weights import cell_weights
from ..verdicts.means import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Result):
    """How the treatments fare at each site, and how precise each site is: `fit.sites`.

    Its picture is ``"interaction"``, a heat map of the means less the level of each site.
    """

    _facts: FitFacts
    _site: Factor  # on plots
    _cells: Factor  # treatment × site, on plots

    @cached_property
    def means(self) -> Table:
        """The mean of each treatment (row) at each site (column), adjusted for its blocks.

        It is NaN where the treatment was not grown.
        """
        analysed = analysed_means(self)
        return Table(
            self._facts.model.scale.back(analysed.to_numpy()), analysed.index, analysed.columns
        )

    @cached_property
    def _analysed_means(self) -> Table:
        model = self._facts.by_plot.model
        site = self._site
        cells = self._cells
        layout = model.layout
        fitted = model.submodel([*model.fixed_terms, cells])
        at = site.codes[cells.first_rows]
        of = layout.treatment.codes[cells.first_rows]
        own = cell_weights(model, layout.blocking)
        estimator = Estimator(fitted.span, own, model.averages([]))
        means = np.full((layout.treatment.width, site.width), np.nan)
        values = estimator.values(fitted.solution) + model.offset
        means[of, at] = np.where(estimator.estimable, values, np.nan)
        return Table(means, layout.treatment.levels, site.levels)

    @cached_property
    def table(self) -> Table:
        """The size and the precision of each site (row).

        The columns are its numbers of `plots` and `treatments`, its plain average `raw_mean`, its
        own error `variance` with the `error_df` behind it, and the `CV`, which is the standard
        deviation of a plot in percent of the mean.
        """
        model = self._facts.by_plot.model
        site = self._site
        df, variance = site_errors(model, site)
        responses = [model.response[plots] for plots in site.members()]
        columns = {
            "plots": site.counts,
            "treatments": np.bincount(site.codes[self._cells.first_rows]),
            "raw_mean": site.totals(model.observed.shown) / site.counts,
            "error_df": df,
            "variance": variance,
            "CV": [
                coefficient_of_variation(model, *each)
                for each in zip(variance, responses, strict=True)
            ],
        }
        return Table(columns, site.levels)

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for each NaN."""
        notes = []
        absent = self.means.size - self._cells.width
        if absent:
            notes.append(
                f"{absent:,} of the {self.means.size:,} treatment × site cells have no plot."
            )
        if self.means.isna().to_numpy().sum() > absent:
            notes.append("Where a site's own design is disconnected, its means are not estimable.")
        if self.table["variance"].isna().any():
            notes.append("A site that leaves no df for error has no variance of its own.")
        return tuple(notes)

    def _rests_on(self) -> FitFacts:
        return self._facts


def analysed_means(sites: Sites) -> Table:
    """`Sites.means` on the scale on which effects add up."""
    return sites._analysed_means


def site_wins(sites: Sites) -> tuple[Verdict, Array, Array]:
    """The verdict over all the sites, and at how many each treatment leads and has a mean."""
    facts = sites._facts
    scores = facts.measure.sign * sites.means.to_numpy()
    has_mean = ~np.isnan(scores)
    scores = np.where(has_mean, scores, -np.inf)
    leads = has_mean & np.isclose(scores, scores.max(axis=0), rtol=1e-12, atol=0)
    verdict = facts.verdict(facts.means_table(facts.estimates))
    return verdict, leads.sum(axis=1), has_mean.sum(axis=1)
