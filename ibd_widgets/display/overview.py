"""Many responses side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.overview_of_responses import Overview
from ..core.phrases import counted, listed
from ..core.result import facts_of
from .tools.grids import signed_map
from .tools.verdicts import SIGNIFICANCE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Overview) -> str:
    p = result.table["p"].dropna()
    clear = p.index[p < SIGNIFICANCE]
    tested = counted(len(p), "response")
    if p.empty:
        return "No response can be tested."
    if clear.empty:
        return f"The treatments do not clearly differ in any of {tested}."
    return (
        f"The treatments differ in {len(clear):,} of {tested}, each tested at 5%: {listed(clear)}."
    )


def tables(result: Overview) -> dict[str, pd.DataFrame]:
    return {"Each response": result.table, "Adjusted means": result.means}


def _means(result: Overview, ax: Axes) -> None:
    signed_map(ax, facts_of(result), "Means less their average, in LSDs,")


PICTURES = {"means": _means}
