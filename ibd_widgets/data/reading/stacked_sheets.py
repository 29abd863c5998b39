"""A workbook with a sheet for each site."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.phrases import quoted
from ..roles.names import kind_named
from .margins import numbers_in

_MOST_COPIED = 0.5  # of a sheet's rows; with more it is another version of the first
_LEAST_SHARED = 0.5  # of the labels of a column
_FEWEST_COMPARED = 8
_SAME_SIZE = 5  # sites may differ this much in a response, and traits mostly differ more


def stacked(bodies: Mapping[str, pd.DataFrame], notes: list[str]) -> pd.DataFrame | None:
    """One table with a column for the site, or None if the sheets are not of one series."""
    bodies = {name: body for name, body in bodies.items() if not _is_the_average(name, bodies)}
    (_, first), *others = bodies.items()
    if not others or any(kind_named(name) in ("response", "trait") for name in bodies):
        return None
    if not all(_is_another_site(first, body) for _, body in others):
        return None
    table = pd.concat(
        body[first.columns].set_axis([f"{row} ({name})" for row in body.index])
        for name, body in bodies.items()
    )
    table.attrs = {**first.attrs, "sheets": list(bodies)}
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


def _measured(body: pd.DataFrame) -> Array:
    """The numbers of the column that has the most different ones, and fractions if any has."""
    numbers = numbers_in(body.to_numpy()).T
    return max(numbers, key=lambda x: (bool((np.nan_to_num(x) % 1).any()), len(np.unique(x))))


def _is_the_average(name: str, bodies: Mapping[str, pd.DataFrame]) -> bool:
    """Only the last sheet or the first is tried."""
    if len(bodies) < 3 or name not in (next(iter(bodies)), list(bodies)[-1]):
        return False
    if len({len(body) for body in bodies.values()}) > 1:
        return False
    others = np.array([_measured(body) for other, body in bodies.items() if other != name])
    misses = np.abs(_measured(bodies[name]) - others.mean(axis=0))
    return bool(np.mean(misses < 0.05 * np.nanstd(others)) > 0.9)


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
    are_aligned = len(first) == len(other) > _FEWEST_COMPARED
    if are_aligned and pd.Series(_measured(first)).corr(pd.Series(_measured(other))) > 0.9995:
        return False  # such as yields before and after drying
    shared = 0
    for name in first:
        ours, theirs = (numbers_in(each[name].to_numpy()) for each in (first, other))
        if np.isfinite(ours).mean() > 0.5 and np.isfinite(theirs).any():
            small, large = sorted(np.nanmean(np.abs(each)) for each in (ours, theirs))
            if large > _SAME_SIZE * small and (np.nan_to_num(ours) % 1).any():
                return False
        repeats = 1 < first[name].nunique() <= len(first) / 2 or np.isnan(ours).all()
        shared += bool(repeats and other[name].isin(first[name]).mean() >= _LEAST_SHARED)
    return shared > 0
