"""The power of the F tests."""

from __future__ import annotations

from math import floor
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.planning.power_of_tests import Power, power_at
from ..core.phrases import listed
from ..core.result import facts_of
from .tools.digits import number, percent
from .tools.marks import INK, legend_below, plain, series_colour
from .tools.sliding import marker

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LARGEST_EFFECT, EFFECT_STEP = 2.5, 0.05  # of those that a widget offers
_MOST_CURVES = 7  # more could not be told apart


def finding(result: Power) -> str:
    chances = result.table["power"]
    chances = chances.dropna() if facts_of(result).by_term else chances.iloc[:1].dropna()
    if chances.empty:
        return "This design cannot test the treatments."
    opening = (
        f"Treatment effects of size {number(result.effect_size)} σ are detected at the "
        f"{percent(result.alpha)} level"
    )
    if not facts_of(result).by_term:
        return f"{opening} {_how_often(result, chances.iloc[0])} of the time."
    each = (f"{_how_often(result, chance)} for {name}" for name, chance in chances.items())
    return f"{opening} with a chance of {listed(each, most=4)}."


def _how_often(result: Power, chance: float) -> str:
    if chance >= 0.9995:  # never certain, however close
        return "over 99.9%"
    if facts_of(result).least_favourable and chance >= 0.001:
        return f"at least {percent(floor(1000 * chance + 1e-6) / 1000)}"
    return percent(chance)


def tables(result: Power) -> dict[str, pd.DataFrame]:
    return {"Power": result.table}


def power_curves(result: Power, ax: Axes) -> None:
    curve = result.curve.iloc[:, :_MOST_CURVES]
    overall, *parts = (column for _, column in curve.items())
    lines = ax.plot(curve.index, overall, color=INK, zorder=3)
    for i, column in enumerate(parts):
        lines += ax.plot(curve.index, column, color=series_colour(i), zorder=2)
    legend_below(ax, lines, [plain(name, 17) for name in curve.columns])
    ax.set(xlabel="effect size (root mean square effect / σ)", ylabel="power", ylim=(0, 1.02))
    ax.set_xlim(0, curve.index[-1])
    ax.set_title(f"Power at the {percent(result.alpha)} level", loc="left", pad=9)
    stops = np.arange(0, min(curve.index[-1], LARGEST_EFFECT) + 1e-9, EFFECT_STEP).tolist()

    def tip(i: int) -> str:
        chances = power_at(result, stops[i])[: curve.shape[1]]
        each = (f"{name}: {percent(x)}" for name, x in zip(curve, chances, strict=True) if x >= 0)
        return "\n".join([f"Effect size {number(stops[i])}", *each])

    marker(ax, result.effect_size, stops, tip)


PICTURES = {"curves": power_curves}
