"""Words such as "lost" or "dead" among the numbers of a response, and blanks among its ranks."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress

import pandas as pd

from ...core.columns import summed_columns, with_sum
from ..parts.script import Script


def stray_words(data: pd.DataFrame | None, response: Hashable) -> list[str]:
    """The words in a response that also has numbers. A cell with a digit may be a typing slip."""
    if data is None or list(data.columns).count(response) != 1:
        return []
    if pd.api.types.is_numeric_dtype(data[response]):
        return []
    cells = data[response].dropna().astype(object)
    is_text = pd.to_numeric(cells, errors="coerce").isna()
    texts = [] if is_text.all() else [cell for cell in cells[is_text] if isinstance(cell, str)]
    return [
        text for text in dict.fromkeys(texts) if text.strip() and not any(map(str.isdigit, text))
    ]


def without_words(
    data: pd.DataFrame, response: Hashable, words: list[str], script: Script
) -> pd.DataFrame:
    """A copy in which those cells are empty."""
    if not words:
        return data
    column = f"data[{script.literal(response)}]"
    script.lines += [
        "data = data.copy()",
        f"{column} = {column}.mask({column}.isin({script.literal(words)}))  # missing",
    ]
    data = data.copy()
    data[response] = data[response].mask(data[response].isin(words))
    with suppress(ValueError, TypeError):  # other text is left, for the fit to point out
        data[response] = pd.to_numeric(data[response])
        script.needs.add("import pandas as pd")
        script.lines.append(f"{column} = pd.to_numeric({column})")
    return data


def with_total(data: pd.DataFrame, name: Hashable, script: Script) -> pd.DataFrame:
    """With a column for a total such as "dead + alive", so that menus and reports have it."""
    if parts := summed_columns(data, name):
        total = " + ".join(f"data[{script.literal(each)}]" for each in parts)
        script.lines += ["data = data.copy()", f"data[{script.literal(name)}] = {total}"]
    return with_sum(data, name)


def without_untried(data: pd.DataFrame, response: Hashable, script: Script) -> pd.DataFrame:
    """Without the rows that have no rank, which would otherwise count as placed last."""
    script.lines.append(f"data = data.dropna(subset=[{script.literal(response)}])  # not tried")
    return data.dropna(subset=[response])
