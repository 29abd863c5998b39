"""The treatment sum of squares by factor."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.treatments.factorial import Factorial
from ..core.errors import IbdError
from ..core.result import facts_of
from ..engine.anova import Source
from .fit import treatment_split
from .tools.evidence import quoted_clause

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Factorial) -> str:
    basis = " and using block totals" if np.isnan(facts_of(result).rows[0].ss) else ""
    return f"Among the treatment factors{basis}, {quoted_clause(facts_of(result).quoted)}."


def tables(result: Factorial) -> dict[str, pd.DataFrame]:
    return {f"Treatments by factor (type {facts_of(result).ss_type})": result.table}


def _sums(result: Factorial, ax: Axes) -> None:
    rows = facts_of(result).sequential  # only these add up, whatever the table's type
    if np.isnan(rows[0].ss):
        raise IbdError("Combined tests have no sums of squares to draw.")
    left = facts_of(result.fit).test
    df, ss = left.df - sum(row.df for row in rows), left.ss - sum(row.ss for row in rows)
    pooled = [Source("Pooled with error", df, ss)] if df else []
    listed = facts_of(result).rows
    agree = np.allclose([row.ss for row in rows], [row.ss for row in listed[: len(rows)]])
    remark = "" if agree else "; sequential shares"
    treatment_split(ax, result.fit, [*rows, *pooled], remark=remark)


PICTURES = {"sums": _sums}
