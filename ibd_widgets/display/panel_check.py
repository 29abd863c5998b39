"""Every assessor on every response."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.decisions.consistency import PanelCheck
from ..core.phrases import counted
from .tools.grids import signed_map
from .tools.marks import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AGREEMENT, REASONS = "Correlation with the sound others", "Why they are flagged"


def finding(result: PanelCheck) -> str:
    flagged = int(result.reasons.ne("").to_numpy().sum())
    verb = "is" if flagged < 2 else "are"
    return f"Of {counted(result.table.size, 'cell')}, {flagged or 'none'} {verb} flagged."


def flags(result: PanelCheck) -> pd.DataFrame:
    return result.reasons[result.reasons.ne("").any(axis=1)]


def tables(result: PanelCheck) -> dict[str, pd.DataFrame]:
    found = {AGREEMENT: result.table, REASONS: flags(result)}
    return {caption: table for caption, table in found.items() if len(table)}


def _agreement(result: PanelCheck, ax: Axes) -> None:
    signed_map(ax, result.table, "Agreement with the rest, with × if flagged,", is_merit=True)
    rows, columns = np.nonzero(result.reasons.ne("").to_numpy())
    ax.scatter(columns, rows, marker="x", color=INK, s=24)


PICTURES = {"agreement": _agreement}
