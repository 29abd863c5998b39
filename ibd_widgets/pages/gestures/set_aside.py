"""Plots that the user has set aside. To the analysis they are plots with no response."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import pandas as pd

from ...core.errors import IbdError
from ...core.phrases import rows_named
from ..parts.script import Script


def blanked(
    data: pd.DataFrame, response: Hashable, rows: Sequence[Hashable], script: Script
) -> pd.DataFrame:
    """They are not dropped, so that each keeps its place and its carry-over."""
    held = set(data.index)
    if lacking := [row for row in rows if row not in held]:
        raise IbdError(
            f"The table has no {rows_named(lacking)} to set aside; click to put it back."
        )
    data = data.copy()
    data[response] = data[response].mask(data.index.isin(rows))
    if data[response].isna().all():
        raise IbdError(f"No plot with a {response} is left; put back some that were set aside.")
    column = f"data[{script.literal(response)}]"
    aside = script.literal(list(rows))
    script.lines += [
        "data = data.copy()",
        f"{column} = {column}.mask(data.index.isin({aside}))  # set aside",
    ]
    return data
