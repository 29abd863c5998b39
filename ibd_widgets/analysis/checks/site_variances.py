"""Each site's own error variance, and a caution if they differ too much to be pooled."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...core.factor import Factor
from ...engine.estimator import leverages
from ..model import Model

_GREAT_RATIO = 4  # of the greatest error variance to the least, below which there is no caution
_EQUAL_VARIANCE_LEVEL = 0.01
_LESS = 0.85  # nearer to 1, the long tail that unequal variances give F outweighs its lower mean


def site_errors(model: Model, site: Factor) -> tuple[Array, Array]:
    """The error df at each site, and the variance; NaN where there are no df."""
    fitted = model.submodel([*model.fixed_terms, *(unit.factor for unit in model.errors)])
    df = site.totals(1 - leverages(fitted.span)).round(6) + 0.0
    return df, site.totals(fitted.residuals**2) / np.where(df > 0, df, np.nan)


def unequal_sites(model: Model) -> Iterator[str]:
    site = model.layout.site
    if site is None:
        return
    every_df, every_variance = site_errors(model, site)
    varies = every_variance > 0
    df, variance, labels = every_df[varies], every_variance[varies], site.levels[varies]
    if len(df) < 2 or variance.max() < _GREAT_RATIO * variance.min():
        return
    # Bartlett's (1937) test, since a few df give large ratios by chance.
    statistic = df @ np.log(np.average(variance, weights=df) / variance)
    statistic /= 1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))
    if special.chdtrc(len(df) - 1, statistic) <= _EQUAL_VARIANCE_LEVEL:
        yield (
            f"The error variance is {variance.max() / variance.min():.3g} times as large at "
            f"{site.name} {labels[variance.argmax()]} as at {labels[variance.argmin()]}, but the "
            "analysis pools them, so treatment × site may be "
            f"{_bias(model, site, every_df, every_variance)}. Analyse the noisy sites apart, or, "
            "if they also have the largest means, take logarithms."
        )


def _bias(model: Model, site: Factor, df: Array, variance: Array) -> str:
    """In words, which way unequal variances push the test of treatment × site.

    The interaction weighs the sites' variances by its own df, and the residual by others.
    """
    cells = model.layout.interactions[-1].factor
    without = model.submodel(model.fixed_terms).span
    with_it = model.submodel([*model.fixed_terms, cells]).span
    known = ~np.isnan(variance)
    shares = site.totals(leverages(with_it) - leverages(without))[known]
    pooled = np.average(variance[known], weights=df[known])
    if shares @ variance[known] < _LESS * shares.sum() * pooled:
        return "understated, and a real one missed"
    return "overstated"
