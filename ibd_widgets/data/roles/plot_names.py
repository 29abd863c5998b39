"""A plot as the person who recorded it would look for it."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from ...core.phrases import rows_named
from ...core.roles import Roles
from .names import kind_named, words_of


def plot_named(data: pd.DataFrame, roles: Roles, position: int) -> str:
    """By its own number if the table has one, with its treatment and its site or its block.

    >>> book = pd.DataFrame({"plot": [101], "site": ["North"], "gen": ["G7"]}, index=[202])
    >>> plot_named(book, Roles(treatment=("gen",), site=("site",)), 0)
    'plot 101 (gen G7, site North; row 202)'
    """

    def label(name: Hashable) -> str:
        value = data.iloc[position, list(data.columns).index(name)]
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    row = rows_named(data.index[position : position + 1])
    numbers = [n for n in data if kind_named(n) == "plot" and len(words_of(n)) == 1]
    where = (*roles.treatment, *roles.site) if numbers else (*roles.treatment, *roles.labels)
    labels = ", ".join(f"{name} {label(name)}" for name in dict.fromkeys(where))
    if numbers:
        return f"{words_of(numbers[0])[0]} {label(numbers[0])} ({labels}; {row})"
    return f"{row} ({labels})"
