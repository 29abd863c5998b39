"""A number for each level of a factor, as a user gives them: weights or supposed effects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.checks import real_number
from ..core.columns import is_listed
from ..core.errors import IbdError
from ..core.factor import Factor
from ..core.phrases import quoted


def numbers_by_level(given: object, factor: Factor, subject: str) -> Array:
    """A list in the order of the levels, or a mapping in which an absent level counts as 0."""
    if isinstance(given, (Mapping, pd.Series)):
        values = np.zeros(factor.width)
        for position, value in by_position(given, factor, subject).items():
            values[position] = real_number(value, f"The entry for '{factor.levels[position]}'")
        return values
    entries = list(given) if is_listed(given) else []
    if len(entries) != factor.width:
        raise IbdError(
            f"{subject} must map levels of '{factor.name}' to numbers, or list "
            f"{factor.width} numbers in the order {quoted(factor.levels)}."
        )
    return np.array([real_number(value, "Each entry") for value in entries])


def by_position(
    given: Mapping[Any, Any] | pd.Series, factor: Factor, subject: str
) -> dict[int, Any]:
    """Entries keyed by label, keyed instead by the position of that level."""
    placed: dict[int, Any] = {}
    for label, value in given.items():
        position = factor.find(label)
        if position is None:
            raise IbdError(
                f"'{factor.name}' has no level '{label}'; key each entry by one of "
                f"{quoted(factor.levels, joiner='or')}, or give a list in that order."
            )
        if placed.setdefault(position, value) is not value and placed[position] != value:
            raise IbdError(f"{subject} has different entries for {factor.name} {label}; give one.")
    return placed
