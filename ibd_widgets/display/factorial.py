"""The treatment sum of squares by factor."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.factorial import Factorial
from ..core.result import facts_of
from .fit import treatment_split
from .tools.verdicts import quoted_clause

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Factorial) -> str:
    return f"Among the treatment factors, {quoted_clause(facts_of(result))}."


def tables(result: Factorial) -> dict[str, pd.DataFrame]:
    return {"Treatments by factor": result.table}


def _sums(result: Factorial, ax: Axes) -> None:
    treatment_split(ax, result.fit, result.table[["ss", "df"]].itertuples(name=None))


PICTURES = {"sums": _sums}
