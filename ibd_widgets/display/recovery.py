"""Intra- and inter-block information combined."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.treatments.recovery import MAX_TESTED_TREATMENTS, Recovery
from ..core.result import facts_of
from .tools.digits import percent
from .tools.means import means_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Recovery) -> str:
    if not result.variances.drop("Residual").any():
        return "The block variance is estimated as zero, so the combined analysis ignores blocks."
    if np.isnan(result.gain):
        return "Block totals supply the comparisons that cannot be made within blocks."
    blocks = f"{result.relative_efficiency:.2f} times as precise as if blocks were ignored"
    gain = f"{percent(result.gain)} more" if result.gain > 1e-9 else "no more"
    return f"Differences between treatments are {gain} precise than within blocks, and {blocks}."


def tables(result: Recovery) -> dict[str, pd.DataFrame]:
    found = {"Variance components (REML)": result.variances.to_frame()}
    if result.fit.design.v <= MAX_TESTED_TREATMENTS:
        found["Combined test of treatments"] = result.test
    return found | {"Combined means, with 95% intervals": result.means}


def _means(result: Recovery, ax: Axes) -> None:
    means_chart(ax, result.means, facts_of(result))


PICTURES = {"means": _means}
