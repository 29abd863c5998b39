"""A workbook with a sheet for each site."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.phrases import quoted
from ..roles.names import kind_named
from .margins import numbers_in

_MOST_COPIED = 0.5  # of a sheet's rows; with more it is another version of the first
_LEAST_SHARED = 0.5  # of the labels of a column
_SAME_SIZE = 5  # sites may differ this much in a response, and traits mostly differ more


def stacked(bodies: Mapping[str, pd.DataFrame], notes: list[str]) -> pd.DataFrame | None:
    """One table with a column for the site, or None if the sheets are not of one series."""
    (_, first), *others = bodies.items()
    if not others or any(kind_named(name) in ("response", "trait") for name in bodies):
        return None
    if not all(_is_another_site(first, body) for _, body in others):
        return None
    table = pd.concat(
        body[first.columns].set_axis([f"{row} ({name})" for row in body.index])
        for name, body in bodies.items()
    )
    table.attrs = dict(first.attrs)
    sheets = np.repeat(list(bodies), list(map(len, bodies.values())))
    told = f"Read the sheets {quoted(bodies)} as one table"
    if any(
        pd.crosstab(sheets, table[name].to_numpy()).gt(0).sum().max() == 1
        for name in _constant(bodies)
    ):
        notes.append(f"{told}; set the sheet to read just one.")
        return table
    column = next(name for name in ("site", "sheet", "site (sheet)") if name not in table)
    table.insert(0, column, sheets.astype(object))
    if "roles" in table.attrs:
        table.attrs["roles"] = {**table.attrs["roles"], "site": column}
    doubt = f"{told}, taking each for a site; if they are not, set the sheet to read just one."
    table.attrs["doubts"] = (*table.attrs.get("doubts", ()), doubt)
    notes.append(doubt)
    return table


def _constant(bodies: Mapping[str, pd.DataFrame]) -> list[str]:
    """The columns that have one value in each sheet."""
    names = next(iter(bodies.values())).columns
    return [name for name in names if all(body[name].nunique() == 1 for body in bodies.values())]


def _is_another_site(first: pd.DataFrame, other: pd.DataFrame) -> bool:
    """The same headings and much the same labels, with other numbers of the same size."""
    if set(first.columns) != set(other.columns) or first.attrs != other.attrs:
        return False
    other = other[first.columns]
    known = set(first.itertuples(index=False))
    if np.mean([row in known for row in other.itertuples(index=False)]) > _MOST_COPIED:
        return False
    shared = 0
    for name in first:
        ours, theirs = (numbers_in(each[name].to_numpy()) for each in (first, other))
        if np.isfinite(ours).mean() > 0.5 and np.isfinite(theirs).any():
            small, large = sorted(np.nanmean(np.abs(each)) for each in (ours, theirs))
            if large > _SAME_SIZE * small and (np.nan_to_num(ours) % 1).any():
                return False
        repeats = 1 < first[name].nunique() <= len(first) / 2
        shared += repeats and other[name].isin(first[name]).mean() >= _LEAST_SHARED
    return shared > 0
