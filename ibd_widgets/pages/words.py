"""A response in words, such as poor, fair and good, which the user puts in order."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from ..core.columns import is_ordered
from ..core.errors import IbdError
from ..core.phrases import quoted
from .entries import parse_names
from .script import Script

_MOST_WORDS = 15  # the longest scales in use have nine to eleven points


def words_of(data: pd.DataFrame | None, response: Hashable) -> list[str]:
    """Those of a response that is all words, and has no order yet."""
    if data is None or list(data.columns).count(response) != 1 or is_ordered(data[response]):
        return []
    if pd.api.types.is_numeric_dtype(data[response]):
        return []
    words = data[response].dropna().astype(str).unique()
    has_numbers = pd.to_numeric(pd.Series(words), errors="coerce").notna().any()
    return [] if has_numbers or len(words) > _MOST_WORDS else list(words)


def with_order(data: pd.DataFrame, response: Hashable, typed: str, script: Script) -> pd.DataFrame:
    if not (words := words_of(data, response)):
        return data
    order = parse_names(f"{typed},") if typed.strip() else []
    assert isinstance(order, list)
    if lacking := [word for word in words if word not in order]:
        raise IbdError(
            f"'{response}' is in words, so type them under Order of the words, from the lowest to "
            f"the highest; {quoted(lacking)} must be among them."
        )
    order, column = list(dict.fromkeys(order)), f"data[{script.literal(response)}]"
    script.needs.add("import pandas as pd")
    script.lines += [
        "data = data.copy()",
        f"{column} = pd.Categorical({column}, {script.literal(order)}, ordered=True)",
    ]
    data = data.copy()
    data[response] = pd.Categorical(data[response], order, ordered=True)
    return data
