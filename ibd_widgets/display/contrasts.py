"""Single contrasts among the treatments."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.contrasts import Contrasts
from ..core.errors import IbdError
from ..core.phrases import listed
from ..core.result import facts_of
from ..engine.anova import Source
from .fit import treatment_split
from .tools.digits import percent
from .tools.evidence import after_allowing, significant_clause
from .tools.intervals import intervals
from .tools.marks import GREY, plain
from .tools.means import difference_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Contrasts) -> str:
    adjusted_for = facts_of(result.fit).adjusted_for
    if facts_of(result).combined:
        adjusted_for = [f"{listed(adjusted_for)} and using block totals"]
    return after_allowing(adjusted_for, significant_clause(result.table["p"], 1 - result.level))


def tables(result: Contrasts) -> dict[str, pd.DataFrame]:
    return {f"Contrasts, with {percent(result.level)} intervals": result.table}


def contrast_intervals(result: Contrasts, ax: Axes) -> None:
    intervals(ax, result.table, "estimate", list(result.table.index))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xlabel(plain(difference_name(facts_of(result)), 40))
    ax.set_title(f"Contrasts, with {percent(result.level)} intervals", loc="left")


def _sums(result: Contrasts, ax: Axes) -> None:
    sums = result.table.filter(["ss", "deviance"]).iloc[:, 0].dropna()
    whole = facts_of(result.fit).test
    if sums.empty:
        raise IbdError("These contrasts have no sums of squares to draw.")
    rows = [Source(str(name), 1, ss) for name, ss in sums.items()]
    if result.orthogonal and whole.df > len(rows):
        rows.append(Source("Other contrasts", whole.df - len(rows), max(whole.ss - sums.sum(), 0)))
    treatment_split(ax, result.fit, rows, result.orthogonal)


PICTURES = {"intervals": contrast_intervals, "sums": _sums}
