"""A series of trials, site by site."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from ...core.factor import Factor
from ...core.result import Result, Table
from ...engine.estimator import Estimator, each_level, identity, leverages
from ..fit_facts import FitFacts, coefficient_of_variation

_GREAT_RATIO = 4  # of the greatest error variance to the least, below which there is no caution
_EQUAL_VARIANCE_LEVEL = 0.01
_LESS = 0.85  # nearer to 1, the long tail that unequal variances give F outweighs its lower mean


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
        own = each_level(cells) | {layout.treatment: identity(layout.treatment.width)[of]}
        for factor in layout.blocking:
            places = site.codes[factor.first_rows], np.arange(factor.width)
            own[factor] = sparse.csr_array((layout.level_weights(factor) * site.width, places))[at]
        estimator = Estimator(fitted.span, own, model.averages([]))
        means = np.full((layout.treatment.width, site.width), np.nan)
        values = estimator.values(fitted.solution) + model.mean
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
        fitted = model.submodel([*model.fixed_terms, *(unit.factor for unit in model.errors)])
        df = site.totals(1 - leverages(fitted.span)).round(6) + 0.0
        variance = site.totals(fitted.residuals**2) / np.where(df > 0, df, np.nan)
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

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Whether the sites' error variances differ too much to be pooled."""
        table = self.table[self.table["variance"] > 0]
        variance = table["variance"]
        df = table["error_df"]
        if len(table) < 2 or variance.max() < _GREAT_RATIO * variance.min():
            return self._facts.cautions
        # Bartlett's (1937) test, since a few df give large ratios by chance.
        statistic = df @ np.log(np.average(variance, weights=df) / variance)
        statistic /= 1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))
        if special.chdtrc(len(df) - 1, statistic) > _EQUAL_VARIANCE_LEVEL:
            return self._facts.cautions
        name = self._site.name
        return (
            *self._facts.cautions,
            f"The error variance is {variance.max() / variance.min():.3g} times as large at {name} "
            f"{variance.idxmax()} as at {variance.idxmin()}, but the analysis pools them, so "
            f"treatment × site may be {self._bias()}. Analyse the noisy sites apart, or, if they "
            "also have the largest means, take logarithms.",
        )

    def _bias(self) -> str:
        """In words, which way unequal variances push the test of treatment × site.

        The interaction weighs the sites' variances by its own df, and the residual by others.
        """
        model = self._facts.by_plot.model
        table = self.table
        without = model.submodel(model.fixed_terms).span
        with_it = model.submodel([*model.fixed_terms, self._cells]).span
        shares = self._site.totals(leverages(with_it) - leverages(without))
        known = table["variance"].notna().to_numpy()
        variance = table["variance"][known]
        df = table["error_df"][known]
        pooled = np.average(variance, weights=df)
        if shares[known] @ variance < _LESS * shares[known].sum() * pooled:
            return "understated, and a real one missed"
        return "overstated"


def analysed_means(sites: Sites) -> Table:
    """`Sites.means` on the scale on which effects add up."""
    return sites._analysed_means
