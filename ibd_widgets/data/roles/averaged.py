"""Columns that a layout would average away, though they matter."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array
from ...core.factor import Factor
from .structure import Structure
from .survey import Survey

_LEVEL = 0.001  # shared among the columns that are tried
_LEAST_SHARE = 0.05  # of the variance within plots: in a large table a trifle is significant
_MOST_LEVELS = 12


def averaged_factors(survey: Survey, found: Structure, response: Hashable) -> list[Hashable]:
    """Those that explain how the rows of one plot differ. The treatments are not tested."""
    outer = [name for name in found.columns if name not in found.readings]
    if response not in survey.columns or not outer or not survey.repeats(*outer):
        return []
    values = np.asarray(pd.to_numeric(survey.data[response], errors="coerce"), float)
    names = [
        name
        for name in survey.labels
        if name not in (*outer, response)
        and survey.count(name) <= _MOST_LEVELS
        and not survey.determines(outer, name)
        and survey.repeats(*found.treatment, name)
        and survey.columns[name].named not in ("response", "rank", "row", "column")
        and (survey.columns[name].is_even or not survey.columns[name].is_numeric)
    ]
    cells = survey.joined(*outer)
    tests = {
        name: within_cells(
            values, cells, survey.joined(*found.treatment, name), survey.count(*found.treatment)
        )
        for name in names
    }
    return [name for name, p in tests.items() if p * len(names) < _LEVEL]


def within_cells(values: Array, cells: Factor, levels: Factor, treatments: int) -> float:
    """The p of what `levels` explain within the cells; 1 if that is a trifle.

    It is exact if each cell holds the levels of its treatment evenly, and otherwise cautious.
    """
    is_given = np.isfinite(values)
    if not is_given.any():
        return 1.0
    cells, levels, values = cells.take(is_given), levels.take(is_given), values[is_given]
    left = values - (cells.totals(values) / cells.counts)[cells.codes]
    explained, total = np.sum(levels.totals(left) ** 2 / levels.counts), left @ left
    df = levels.width - treatments
    error_df = len(values) - cells.width - df
    if min(df, error_df) < 1 or explained <= _LEAST_SHARE * total:
        return 1.0
    f = explained / df / max((total - explained) / error_df, 1e-12 * total)
    return float(special.fdtrc(df, error_df, f))
