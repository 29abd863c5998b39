"""A series of trials: treatment × site, and each site's own error."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.sites import Sites
from ..core.phrases import counted
from ..core.result import facts_of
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
    return f"Over {counted(len(variance), 'site')}, the error variance runs from {low} to {high}."


def tables(result: Sites) -> dict[str, pd.DataFrame]:
    return {"Each site on its own": result.table, "Adjusted means at each site": result.means}


def _interaction(result: Sites, ax: Axes) -> None:
    """The best treatments are at the top, so a row that changes colour is an interaction."""
    means = result.means
    above = means - means.mean()
    ranked = above.loc[above.mean(axis=1).sort_values(ascending=False).index]
    signed_map(ax, ranked, f"{plain(facts_of(result).response, 20)} less the site's mean,")


PICTURES = {"interaction": _interaction}
