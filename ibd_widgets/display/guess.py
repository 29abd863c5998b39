"""The roles that a table's columns seem to have."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..core.columns import as_names
from ..core.phrases import listed, quoted
from ..core.result import facts_of
from ..data.roles.guess import Guess
from .subjects import Picture


def finding(guess: Guess) -> str:
    roles = facts_of(guess).roles
    if not roles.treatment:
        return "No column repeats as treatments do; give the roles yourself."
    response = "no response" if roles.response is None else f"the response is '{roles.response}'"
    units = f"in blocks of {quoted(roles.block)}" if roles.block else "with no blocks"
    if roles.units is not None:
        units = f"on the units {roles.units}"
    layout = f"The treatments are {quoted(roles.treatment)}, {units}"
    return f"{layout}; {response}."


def tables(guess: Guess) -> dict[str, pd.DataFrame]:
    columns = {role: listed(as_names(names), 20) for role, names in guess.roles.items()}
    return {"Roles": pd.DataFrame({"column": columns})}


def notes(guess: Guess) -> Sequence[str]:
    return guess.reasons


PICTURES: dict[str, Picture] = {}
