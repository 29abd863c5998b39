"""Plots that the user has set aside. To the analysis they are plots with no response."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import pandas as pd

from ...core.errors import IbdError
from ...core.phrases import rows_named
from ...core.roles import Roles
from ..parts.script import Script
from ..work.plot_identity import naming_columns


def blanked(
    data: pd.DataFrame, roles: Roles, rows: Sequence[Hashable], script: Script
) -> pd.DataFrame:
    """They are not dropped, so that each keeps its place and its carry-over."""
    held = set(data.index)
    if lacking := [row for row in rows if row not in held]:
        raise IbdError(
            f"The table has no {rows_named(lacking)} to set aside; click to put it back."
        )
    response, chosen = roles.response, _chosen(data, roles, rows, script)
    data = data.copy()
    data[response] = data[response].mask(data.index.isin(rows))
    if data[response].isna().all():
        raise IbdError(f"No plot with a {response} is left; put back some that were set aside.")
    column = f"data[{script.literal(response)}]"
    script.lines += [
        f"set_aside = {chosen}",
        "data = data.copy()",
        f"{column} = {column}.mask(set_aside)",
    ]
    return data


def _chosen(data: pd.DataFrame, roles: Roles, rows: Sequence[Hashable], script: Script) -> str:
    """Code that finds them by their labels, and so still does once the file is sorted."""
    columns = naming_columns(data, roles, rows)
    if not columns:
        return f"data.index.isin({script.literal(list(rows))})"
    labels = data[data.index.isin(rows)].set_index(columns).index.tolist()
    return f"data.set_index({script.literal(columns)}).index.isin({script.literal(labels)})"
