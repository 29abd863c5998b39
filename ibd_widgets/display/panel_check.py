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


def finding(result: PanelCheck) -> str:
    flagged = int(result.reasons.ne("").to_numpy().sum())
    verb = "is" if flagged < 2 else "are"
    return f"Of {counted(result.table.size, 'cell')}, {flagged or 'none'} {verb} flagged."


def tables(result: PanelCheck) -> dict[str, pd.DataFrame]:
    found = {"Correlation with the sound others": result.table}
    is_flagged = result.reasons.ne("").any(axis=1)
    return found | (
        {"Why they are flagged": result.reasons[is_flagged]} if is_flagged.any() else {}
    )


def _agreement(result: PanelCheck, ax: Axes) -> None:
    signed_map(ax, result.table, "Agreement with the rest, with × if flagged,", is_merit=True)
    rows, columns = np.nonzero(result.reasons.ne("").to_numpy())
    ax.scatter(columns, rows, marker="x", color=INK, s=24)


PICTURES = {"agreement": _agreement}
