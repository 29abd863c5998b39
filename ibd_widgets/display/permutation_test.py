"""Where the observed classes stand among all assignments of the blocks."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.classes.permutation import PermutationTest
from ..core.phrases import counted, from_to
from ..core.result import facts_of
from .tools.digits import number, p_clause, percent
from .tools.live import Mark, set_marks
from .tools.marks import BLUE, INK, RED, legend_below, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(test: PermutationTest) -> str:
    count = len(test.statistics)
    ways = f"all {count:,} assignments" if test.exact else f"{count:,} random assignments"
    error = "" if test.exact else f" ± {test.se:.4f}"
    return (
        f"Among {ways} of the {facts_of(test).blocks}, {percent(test.p)} separate {test.term} at "
        f"least as well as the observed one ({p_clause(test.p)}{error})."
    )


def tables(test: PermutationTest) -> dict[str, pd.DataFrame]:
    return {"Permutation test": test.table}


def permutation_histogram(test: PermutationTest, ax: Axes) -> None:
    top = max(np.quantile(test.statistics, 0.99), test.observed) * 1.05 or 1
    edges = np.linspace(0, top, 31)
    values = np.minimum(test.statistics, top)
    extreme = test.statistics >= test.observed * (1 - 1e-9)
    ax.hist([values[~extreme], values[extreme]], edges.tolist(), stacked=True, color=[BLUE, RED])
    line = ax.axvline(test.observed, color=INK)
    legend_below(ax, [line], [f"observed F = {number(test.observed)}, {p_clause(test.p)}"])
    blocks = facts_of(test).blocks
    ax.set(xlabel=f"F against {blocks} within classes", ylabel="assignments")
    ax.locator_params("y", integer=True)
    ax.set_title(f"{blocks.capitalize()} reassigned for {plain(test.term, 20)}", loc="left")
    ranges = [f"F from {from_to(number(low), number(high))}" for low, high in pairwise(edges)]
    ranges[-1] = f"F of {number(edges[-2])} or more"
    bins = zip(pairwise(edges), ranges, np.histogram(values, edges)[0], strict=True)
    marks = (
        Mark((low, 0, high, np.inf), f"{words}: {counted(count, 'assignment')}")
        for (low, high), words, count in bins
        if count
    )
    set_marks(ax, marks, len(ranges))


PICTURES = {"distribution": permutation_histogram}
