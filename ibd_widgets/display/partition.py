"""The treatment sum of squares by component."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.treatments.partition import Partition
from ..core.phrases import counted
from ..core.result import facts_of
from .fit import treatment_split
from .tools.evidence import quoted_clause

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Partition) -> str:
    parts = counted(len(result.table), "component")
    return f"The treatment sum of squares has {parts}; {quoted_clause(facts_of(result).quoted)}."


def tables(result: Partition) -> dict[str, pd.DataFrame]:
    return {"Treatments by component": result.table}


def _sums(result: Partition, ax: Axes) -> None:
    treatment_split(ax, result.fit, facts_of(result).rows)


PICTURES = {"sums": _sums}
