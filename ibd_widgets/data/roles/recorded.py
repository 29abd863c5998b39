"""The rows that a guess should see: those that the analysis will keep."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .names import kind_named

_SAMPLE = 1000  # rows, which are enough to see what a column is like
_MOST_LABELS = 12


def recorded_rows(data: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that have no outcome, such as a spare plot number or a guard.

    A lost plot stays, since it is part of the plan: its labels all occur in other rows, and no
    other row has them all.
    """
    is_blank = _has_no_outcome(data)
    if not is_blank.any() or is_blank.all():
        return data
    recorded = data[~is_blank]
    some = recorded.iloc[:: max(len(recorded) // _SAMPLE, 1)]
    labels = [name for name, column in some.items() if _is_a_label(column)][:_MOST_LABELS]
    blank = data.loc[is_blank, labels]
    is_lost = np.ones(len(blank), bool)
    for name in labels:
        # A number that is blank with the response is a further trait, but a word is a label.
        if blank[name].notna().any() or recorded[name].dtype.kind not in "iuf":
            is_lost &= blank[name].isin(recorded[name].dropna().unique()).to_numpy()
    given = [name for name in labels if blank[name].notna().any()]
    is_lost &= bool(given)
    if given and not recorded.duplicated(given).any():
        is_lost &= (
            ~pd.concat([recorded[given], blank[given]]).duplicated().to_numpy()[len(recorded) :]
        )
    keep = ~is_blank
    keep[is_blank] = is_lost
    return data if keep.all() else data[keep]


def _has_no_outcome(data: pd.DataFrame) -> np.ndarray:
    """Outcomes are the columns with fractions or a telling heading, or else the last numbers."""
    numeric = [name for name, kind in data.dtypes.items() if kind.kind in "iuf"]
    some = data.iloc[:: max(len(data) // _SAMPLE, 1)]
    outcomes = (
        name
        for name in numeric
        if kind_named(name) == "response" or (some[name].dropna() % 1).any()
    )
    is_blank = None
    for name in outcomes:
        is_blank = data[name].isna().to_numpy() & (True if is_blank is None else is_blank)
        if not is_blank.any():
            break
    if is_blank is None:
        return np.array(data[numeric[-1]].isna()) if numeric else np.zeros(len(data), bool)
    return np.array(is_blank)


def _is_a_label(column: pd.Series) -> bool:
    try:
        return bool(column.notna().mean() > 0.9 and column.nunique() <= len(column) / 2)
    except TypeError:  # it holds lists
        return False
