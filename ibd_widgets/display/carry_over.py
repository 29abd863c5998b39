"""What each treatment does to the next plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.carry_over import CarryOver
from ..core.result import facts_of
from .tools.evidence import significant_clause
from .tools.intervals import intervals
from .tools.marks import GREY, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: CarryOver) -> str:
    tests = significant_clause(result.test["p"].set_axis(["carry-over"]))
    return f"After {facts_of(result).layout.nouns.blocks} and treatments, {tests}."


def tables(result: CarryOver) -> dict[str, pd.DataFrame]:
    return {"Test": result.test, "Gain from following each treatment": result.table}


def _effects(result: CarryOver, ax: Axes) -> None:
    table = result.table
    table = table.assign(
        lower=table["estimate"] - table["se"], upper=table["estimate"] + table["se"]
    )
    intervals(ax, table, "estimate", list(table.index))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set(
        xlabel=plain(facts_of(result).response), ylabel=f"preceding {plain(table.index.name, 16)}"
    )
    ax.set_title("Carry-over ± 1 standard error", loc="left")


PICTURES = {"effects": _effects}
