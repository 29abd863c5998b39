"""Treatments compared in pairs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.treatments.comparisons import Comparisons
from ..core.phrases import counted
from ..core.result import facts_of
from .tools.digits import number, percent
from .tools.intervals import MOST_LABELLED, MOST_VECTOR_POINTS, intervals
from .tools.marks import GREY, plain
from .tools.means import means_chart, means_finding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKED = 200
METHOD_NAMES = {
    "tukey": "Tukey",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "none": "None",
    "dunnett": "Dunnett",
}


def finding(result: Comparisons) -> str:
    p = result.table["p"].dropna()
    if p.empty:
        return "No pair of treatments can be tested."
    clear = int(np.sum(p < 1 - result.level))
    pair = "pair" if len(p) == len(result.table) else "testable pair"
    tests = f"{clear:,} of {counted(len(p), pair)} differ{'s' * (clear == 1)}"
    method = METHOD_NAMES[result.method].replace("None", "unadjusted")
    means = means_finding(result.means, facts_of(result)).removesuffix(".")
    return f"{means}; {tests} at {percent(1 - result.level)} ({method})."


def means_caption(result: Comparisons) -> str:
    kind = "Combined" if facts_of(result).combined else "Adjusted"
    return f"{kind} and raw means, with {percent(result.level)} intervals"


def tables(result: Comparisons) -> dict[str, pd.DataFrame]:
    return {means_caption(result): result.means, "Differences, first less second": result.table}


def _means(result: Comparisons, ax: Axes) -> None:
    if result.letters is None:
        return differences(result, ax)
    means, differing = result.means, None
    if len(means) <= _MOST_MARKED:
        differing = defaultdict[Hashable, list[Hashable]](list)
        table = result.table
        for first, second in table.index[table["p"] < 1 - result.level]:
            differing[first].append(second)
            differing[second].append(first)
    means_chart(ax, means, facts_of(result), result.level, differing)
    precision = result.precision.dropna()
    forms = {"LSD": "unadjusted LSD {}", "CV": "CV {}%"}
    figures = [form.format(number(precision[x])) for x, form in forms.items() if x in precision]
    ax.set_title("Means" + f" ({', '.join(figures)})" * bool(figures), loc="left")


def differences(result: Comparisons, ax: Axes) -> None:
    table = result.table
    if len(table) > MOST_LABELLED:
        table = table.sort_values("difference", ascending=False)
        table = table.iloc[:: len(table) // MOST_VECTOR_POINTS + 1]
    intervals(ax, table, "difference", [f"{first} − {second}" for first, second in table.index])
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xlabel(plain(facts_of(result.fit).response))
    ax.set_title(f"Differences, with {percent(result.level)} intervals", loc="left")


PICTURES = {"means": _means, "differences": differences}
