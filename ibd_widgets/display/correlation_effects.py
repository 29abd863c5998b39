"""What treatments gain from each other's company."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.correlation import CorrelationEffects
from .tools.evidence import significant_clause
from .tools.grids import pair_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: CorrelationEffects) -> str:
    return f"After blocks and treatments, {significant_clause(result.test['p'])}."


def tables(result: CorrelationEffects) -> dict[str, pd.DataFrame]:
    return {"Test": result.test, "Gain of the first from the second": result.table}


def _effects(result: CorrelationEffects, ax: Axes) -> None:
    matrix = result.matrix
    title = "What a row gains from a column"
    pair_map(ax, matrix.to_numpy(), matrix.index, ".2g", title, signed=True)


PICTURES = {"effects": _effects}
