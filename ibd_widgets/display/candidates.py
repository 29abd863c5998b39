"""The designs on offer for a budget."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.phrases import counted
from ..core.result import facts_of
from ..designs.offers import Candidates
from .tools.live import Mark, set_marks
from .tools.marks import SERIES, legend_below, series_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Candidates) -> str:
    best = result.table.iloc[0]
    place = "most precise within" if best["in_budget"] == "yes" else "nearest to"
    return (
        f"Of {counted(len(result.table), 'design')}, the {place} {counted(result.budget, 'block')} "
        f"is number 1 ({best['design']}, A = {best['efficiency']:.4f})."
    )


def tables(result: Candidates) -> dict[str, pd.DataFrame]:
    return {"Candidates": result.table}


def candidate_factors(result: Candidates, ax: Axes) -> None:
    """Dashes differ as well as colours, since designs often share their factors."""
    lines = []
    dashes = ("-", "--", ":", "-.")
    for i, found in enumerate(facts_of(result)[: len(SERIES)]):
        places = np.arange(len(found.factors)) + 0.5
        values = [*found.factors, found.factors[-1]]
        style: dict[str, Any] = {
            "color": series_colour(i),
            "linestyle": dashes[i % len(dashes)],
            "linewidth": 2,
        }
        lines += ax.plot([*places, places[-1] + 1], values, drawstyle="steps-post", **style)
    legend_below(ax, lines, [f"Design {i + 1}" for i in range(len(lines))], columns=4)
    ax.set(xlabel="contrasts, worst first", ylabel="efficiency factor", ylim=(0, 1.03))
    ax.locator_params("x", integer=True)
    ax.set_title("Efficiency factors of the candidates", loc="left")
    shown = facts_of(result)[: len(lines)]
    contrasts = min(len(found.factors) for found in shown)

    def tip(place: int) -> str:
        each = (f"Design {i + 1}: {found.factors[place]:.4f}" for i, found in enumerate(shown))
        return "\n".join([f"Contrast {place + 1}", *each])

    marks = (Mark((i + 0.5, 0, i + 1.5, 1.03), tip(i)) for i in range(contrasts))
    set_marks(ax, marks, contrasts)


PICTURES = {"factors": candidate_factors}
