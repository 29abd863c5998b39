"""Who likes what: the profile of the treatments in each class."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.classes.by_treatment import ClassByTreatment
from ..core.errors import IbdError
from ..core.result import facts_of
from .tools.digits import number
from .tools.intervals import MOST_LABELLED
from .tools.live import Mark, set_marks, treatment_key
from .tools.marks import CLASS_COLOURS, label_axis, legend_below, plain
from .tools.means import mean_name
from .tools.verdicts import SIGNIFICANCE, quoted_clause

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PROFILES = 7
_MARKERS = "osD^vPX"


def stands_out(result: ClassByTreatment) -> bool:
    return any(row.p < SIGNIFICANCE for row in facts_of(result).quoted.sources)


def finding(result: ClassByTreatment) -> str:
    tests = facts_of(result).quoted
    if all(np.isnan(row.p) for row in tests.sources):
        return "Class × treatment cannot be tested."
    if stands_out(result):
        return f"The classes respond to the treatments differently: {quoted_clause(tests)}."
    return f"The classes respond to the treatments much alike: {quoted_clause(tests)}."


def tables(result: ClassByTreatment) -> dict[str, pd.DataFrame]:
    return {"Class × treatment": result.table, "Means in each class": result.means}


def _profiles(result: ClassByTreatment, ax: Axes) -> None:
    """Of the classification that interacts most clearly."""
    means, facts = result.means, facts_of(result)
    if means.empty:
        raise IbdError("Profiles need classes; a slope alone has none.")
    treatment, p = means.index.names[-1], result.table["p"].fillna(1)
    names = means.index.unique("classification")
    name = min(names, key=lambda each: p.get(f"{each}:{treatment}", 1))
    own, lines = means.loc[name], []
    levels = own.index.unique("class")[:_MOST_PROFILES]
    profiles = dict(list(own.groupby(level="class", sort=False)))  # .loc would misread False
    for i, level in enumerate(levels):
        profile = profiles[level].droplevel("class")
        places = np.arange(len(profile)) + 0.08 * (i - (len(levels) - 1) / 2)
        colour, small = CLASS_COLOURS[i], len(profile) > MOST_LABELLED
        lines += ax.plot(
            places, profile["mean"], marker=_MARKERS[i], color=colour, markersize=2 if small else 5
        )
        ends = profile["mean"] - profile["se"], profile["mean"] + profile["se"]
        ax.vlines(places, *ends, color=colour, linewidth=0.8, alpha=0.3 if small else 1)
    if own["mean"].isna().all():
        ax.text(0.5, 0.5, "Not estimable", ha="center", transform=ax.transAxes)
    label_axis(ax, "x", profile.index)
    legend_below(ax, lines, [plain(level, 14) for level in levels], columns=4)
    ax.set(xlabel=plain(treatment), ylabel=plain(mean_name(facts.response, facts.scale)))
    some = f", first {len(levels)}" * (len(levels) < len(own.index.unique("class")))
    ax.set_title(
        f"{facts.scale.noun.capitalize()} by {plain(name, 16)}{some}, ± 1 standard error",
        loc="left",
    )

    def tip(place: int, label: object) -> str:
        rows = ((level, profiles[level].iloc[place]) for level in levels)
        each = (f"{name} {level}: {_with_error(row['mean'], row['se'])}" for level, row in rows)
        return "\n".join([str(label), *each])

    marks = (
        Mark((x - 0.5, -np.inf, x + 0.5, np.inf), tip(x, label), [treatment_key(label)])
        for x, label in enumerate(profile.index)
    )
    set_marks(ax, marks, len(profile))


def _with_error(mean: float, se: float) -> str:
    return "not estimable" if np.isnan(mean) else f"{number(mean)} ± {number(se)}"


PICTURES = {"profiles": _profiles}
