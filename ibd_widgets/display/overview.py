"""Many responses side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.overview_of_responses import Overview, fits_of
from ..analysis.verdicts.treatments import verdict_of
from ..core.phrases import counted, listed
from ..core.result import facts_of
from .tools.grids import signed_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Overview) -> str:
    p = result.table["p"].dropna()
    clear = [facts_of(fit).response for fit in fits_of(result) if verdict_of(fit).is_clear]
    tested = counted(len(p), "response")
    if p.empty:
        return "No response can be tested."
    if not clear:
        return f"The treatments do not clearly differ in any of {tested}."
    return (
        f"The treatments differ in {len(clear):,} of {tested}, each tested at 5%: {listed(clear)}."
    )


def tables(result: Overview) -> dict[str, pd.DataFrame]:
    return {"Each response": result.table, "Adjusted means": result.means}


def _means(result: Overview, ax: Axes) -> None:
    """The rows are in the order of the first response, from its best."""
    table, first = facts_of(result), fits_of(result)[0]
    best_first = first.means.index[facts_of(first).verdict(first.means).listing]
    rows = best_first.append(table.index.difference(best_first, sort=False))
    signed_map(ax, table.reindex(rows), "Means less their average, in LSDs,")


PICTURES = {"means": _means}
