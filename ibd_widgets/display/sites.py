"""A series of trials: treatment × site, and each site's own error."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.treatments.sites import Sites, analysed_means
from ..core.arrays import Array
from ..core.factor import encode
from ..core.phrases import counted, from_to
from ..core.result import facts_of
from ..engine.least_squares import Span
from .tools.digits import number
from .tools.grids import signed_map
from .tools.marks import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Sites) -> str:
    variance = result.table["variance"].dropna()
    if len(variance) < 2:
        return "The sites leave too few df to have error variances of their own."
    low, high = (
        f"{number(variance[site])} ({site})" for site in (variance.idxmin(), variance.idxmax())
    )
    sites = counted(len(variance), "site")
    return f"Over {sites}, the error variance runs from {from_to(low, high)}."


def tables(result: Sites) -> dict[str, pd.DataFrame]:
    return {"Each site on its own": result.table, "Adjusted means at each site": result.means}


def _interaction(result: Sites, ax: Axes) -> None:
    """The best treatments are at the top, so a row that changes colour is an interaction."""
    means = analysed_means(result)
    above = means.sub(_site_levels(means))
    scores = facts_of(result).measure.sign * above.mean(axis=1)
    ranked = above.iloc[np.argsort(-scores.to_numpy(), kind="stable")]
    signed_map(ax, ranked, f"{plain(facts_of(result).response, 20)} less the site's level,")


def _site_levels(means: pd.DataFrame) -> Array:
    """What each site would average over all the treatments, and not only over those that it has."""
    values = means.to_numpy(float)
    rows, columns = np.nonzero(np.isfinite(values))
    if not len(rows):
        return np.zeros(means.shape[1])
    treatment, site = (encode(pd.Series(places)) for places in (rows, columns))
    effects = Span([treatment, site]).solve(values[rows, columns]).coefficients
    levels = np.full(means.shape[1], np.nan)
    levels[site.levels] = effects[site] + effects[treatment].mean()
    return levels


PICTURES = {"interaction": _interaction}
