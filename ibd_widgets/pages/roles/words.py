"""A response in words, such as poor, fair and good, which the user puts in order."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from ...core.columns import is_ordered
from ...core.errors import IbdError
from ...core.phrases import quoted
from ...core.roles import Roles
from ..parts.lists import names_in
from ..parts.script import Script

_MOST_WORDS = 15  # the longest scales in use have nine to eleven points


def words_of(data: pd.DataFrame | None, response: Hashable) -> list[str]:
    """The words of a response that has nothing else, and has no order yet."""
    if data is None or list(data.columns).count(response) != 1 or is_ordered(data[response]):
        return []
    if pd.api.types.is_numeric_dtype(data[response]):
        return []
    words = data[response].dropna().astype(str).unique()
    has_numbers = pd.to_numeric(pd.Series(words), errors="coerce").notna().any()
    return [] if has_numbers or len(words) > _MOST_WORDS else list(words)


def with_order(data: pd.DataFrame, roles: Roles, typed: str, script: Script) -> pd.DataFrame:
    """The words are always typed from the lowest or worst, however they are then analysed."""
    response = roles.response
    if not (words := words_of(data, response)):
        return data
    order = names_in(typed)
    if lacking := [word for word in words if word not in order]:
        raise IbdError(
            f"'{response}' is in words, so type them under Order of the words, from the lowest or "
            f"worst to the highest or best; {quoted(lacking)} must be among them."
        )
    order = list(dict.fromkeys(order))
    column = f"data[{script.literal(response)}]"
    data = data.copy()
    script.lines.append("data = data.copy()")
    if roles.family == "best-worst":
        marks = dict.fromkeys(order, 0) | {order[0]: -1, order[-1]: 1}
        data[response] = data[response].astype(object).map(marks)
        script.lines.append(f"{column} = {column}.astype(object).map({script.literal(marks)})")
        return data
    if roles.family == "ranks":  # whose first is the best
        order.reverse()
    data[response] = pd.Categorical(data[response], order, ordered=True)
    script.needs.add("import pandas as pd")
    script.lines.append(
        f"{column} = pd.Categorical({column}, {script.literal(order)}, ordered=True)"
    )
    return data
