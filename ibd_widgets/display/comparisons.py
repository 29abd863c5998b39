"""Treatments compared in pairs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.least_differences import has_several_kinds
from ..analysis.treatments.comparisons import Comparisons, listing_of, verdicts_of
from ..core.phrases import between, counted
from ..core.result import facts_of
from .tools.digits import p_clause, percent, to_its_error
from .tools.intervals import MOST_LABELLED, MOST_VECTOR_POINTS, intervals
from .tools.marks import GREY, SLATE, plain
from .tools.means import checks_among, difference_name, flat_label, means_clause
from .tools.means_chart import means_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKED = 200  # treatments; each mark lists all those that differ from it
_WIDE_RANGE = 1.2  # of the pairs' LSDs, past which their average would mislead
LSD_CAPTION = "Least significant difference of each kind of pair"
METHOD_NAMES = {
    "tukey": "Tukey",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "none": "None",
    "dunnett": "Dunnett",
}


def finding(result: Comparisons) -> str:
    verdicts = verdicts_of(result)
    tested = sum(int(each.is_tested.sum()) for each in verdicts)
    clear = sum(len(each.clear) for each in verdicts)
    if not tested:
        return "No pair of treatments can be tested."
    pair = "pair" if tested == len(result.table) else "testable pair"
    tests = f"{clear:,} of {counted(tested, pair)} {'differs' if clear == 1 else 'differ'}"
    if tested == 1:
        tests = f"the one {pair} {'differs' if clear else 'does not clearly differ'}"
    if verdicts[0].within:
        tests = f"within each {result.table.index.names[0]}, {tests}"
    method = "unadjusted" if result.method == "none" else METHOD_NAMES[result.method]
    means = means_clause(verdicts, facts_of(result).kind)
    return f"{means}; {tests} at {percent(1 - result.level)} ({method})."


def means_caption(result: Comparisons) -> str:
    estimates = facts_of(result)
    level = percent(result.level)
    kind = "Combined" if estimates.combined else "Adjusted"
    noun = estimates.scale.noun
    if estimates.scale.is_relative:
        return f"Worths, with {level} intervals, beside the raw mean {estimates.response}"
    if noun == "means":
        return f"{kind} and raw means, with {level} intervals"
    return f"{kind} {noun}, with {level} intervals, beside the raw means"


def differences_caption(result: Comparisons) -> str:
    scale = facts_of(result).scale
    if scale.is_relative:
        return "First against second: the ratio of their worths, and the chance that it wins"
    if scale.ratio:
        return f"First over second: the {scale.ratio}"
    return "Differences, first less second"


def tables(result: Comparisons) -> dict[str, pd.DataFrame]:
    found = {means_caption(result): result.means}
    if has_several_lsds(result):
        found[LSD_CAPTION] = result.lsd
    return found | {differences_caption(result): result.table}


def has_several_lsds(result: Comparisons) -> bool:
    if not has_several_kinds(facts_of(result.fit).by_plot.model):
        return False
    lsd = result.lsd
    return len(lsd) > 1 or lsd["greatest"].max() > _WIDE_RANGE * lsd["least"].min()


def _means(result: Comparisons, ax: Axes) -> None:
    if result.letters is None:
        return differences(result, ax)
    means = result.means
    verdicts = verdicts_of(result)
    differing = None
    if len(means) <= _MOST_MARKED:
        differing = defaultdict[Hashable, list[Hashable]](list)
        for verdict in verdicts:
            labels = list(map(flat_label, verdict.means.index))
            for better, worse in zip(*verdict.ends, strict=True):
                differing[labels[better]].append(labels[worse])
                differing[labels[worse]].append(labels[better])
    estimates = facts_of(result)
    ranked = means.iloc[listing_of(result)]
    means_chart(ax, ranked, verdicts, estimates, checks_among(result), result.level, differing)
    noun = estimates.scale.noun.capitalize()
    factors = list(map(str, facts_of(result.fit).roles.treatment))
    if means.index.nlevels > 1:
        ax.set_title(f"{noun}, with letters within each {plain(means.index.names[0])}", loc="left")
    elif verdicts[0].measure.is_preference and verdicts[0].measure.sign < 0:
        ax.set_title("Mean ranks, with 1 as the best", loc="left")
    elif figures := _figures(result):
        of = "" if verdicts[0].factors == factors else f" of {plain(means.index.name, 12)}"
        ax.set_title(f"{noun}{of} ({', '.join(figures)})", loc="left")


def _figures(result: Comparisons) -> list[str]:
    """The LSD and the CV for the chart's title; none if they are on another scale than it."""
    precision = result.precision
    figures: list[str] = []
    if facts_of(result).scale.name:
        return figures
    yardstick = partial(to_its_error, se=precision["SED"] / 10)
    if has_several_lsds(result):
        lsd = result.lsd
        low, high = (lsd["LSD"], lsd["LSD"]) if len(lsd) > 1 else (lsd["least"], lsd["greatest"])
        if low.notna().any():
            figures.append(f"unadjusted LSD {between(yardstick(low.min()), yardstick(high.max()))}")
    elif not np.isnan(precision["LSD"]):
        figures.append(f"unadjusted LSD {yardstick(precision['LSD'])}")
    if not np.isnan(precision["CV"]):
        figures.append(f"CV {precision['CV']:.1f}%")
    return figures


def differences(result: Comparisons, ax: Axes) -> None:
    table = result.table
    if len(table) > MOST_LABELLED:
        table = table.sort_values("difference", ascending=False)
        table = table.iloc[:: len(table) // MOST_VECTOR_POINTS + 1]
    labels = [": ".join([*map(str, within), f"{a} − {b}"]) for *within, a, b in table.index]
    intervals(ax, table, "difference", labels)
    if len(table) <= MOST_LABELLED:
        for y in np.flatnonzero(table["difference"].isna() & table["p"].notna()).tolist():
            words = f"no finite difference; {p_clause(table['p'].iloc[y])}"
            ax.text(0.02, y, words, va="center", color=SLATE, transform=ax.get_yaxis_transform())
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xlabel(plain(difference_name(facts_of(result)), 40))
    ax.set_title(f"Differences, with {percent(result.level)} intervals", loc="left")


PICTURES = {"means": _means, "differences": differences}
