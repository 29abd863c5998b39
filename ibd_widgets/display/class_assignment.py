"""Blocks that were shared out among classes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..designs.optimisation.classes import ClassAssignment
from .tools.live import row_marks, set_marks
from .tools.marks import BLUE, GREY, label_rows, legend_below
from .tools.room import resize

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: ClassAssignment) -> str:
    name, row = min(result.efficiency.iterrows(), key=lambda pair: pair[1]["assigned"])
    return (
        f"The least efficient effect, {name}, keeps {row['assigned']:.1%} of its information; "
        f"a random assignment keeps {row['random']:.1%} on average."
    )


def tables(result: ClassAssignment) -> dict[str, pd.DataFrame]:
    return {"Efficiency": result.efficiency, "Blocks": result.table}


def _efficiency(result: ClassAssignment, ax: Axes) -> None:
    table = result.efficiency
    places = np.arange(len(table))
    bars = [
        ax.barh(places + shift, table[name], 0.36, color=colour)
        for name, shift, colour in (("assigned", -0.19, BLUE), ("random", 0.19, GREY))
    ]
    resize(ax, 90 + 20 * len(table))
    label_rows(ax, list(table.index), 20 * len(table))
    ax.set(xlim=(0, 1), ylim=(len(table) - 0.5, -0.5), xlabel="efficiency")
    legend_below(ax, bars, ["as assigned", "at random"])
    ax.set_title("Balance over the classes", loc="left")
    rows = table[["assigned", "random"]].itertuples()
    tips = (f"{name}: {own:.1%} as assigned, {usual:.1%} at random" for name, own, usual in rows)
    set_marks(ax, row_marks(tips), len(table))


PICTURES = {"efficiency": _efficiency}
