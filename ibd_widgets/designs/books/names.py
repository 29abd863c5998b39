"""The lists of names that a user gives: treatments, levels, sites and responses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sized
from itertools import islice
from typing import TypeVar

import pandas as pd

from ...core.checks import whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError, TooLarge
from .columns import FORMAT_1

T = TypeVar("T")

MOST_NAMES = 100_000  # no construction has more plots


def at_most(given: Iterable[T], what: str, most: int) -> list[T]:
    """The items as a list. It stops at the limit, since a generator may never end."""
    items = list(islice(given, most + 1))
    if len(items) <= most:
        return items
    # A range can be longer than len() is able to say.
    has_length = isinstance(given, Sized) and not isinstance(given, range)
    count = f"{len(given):,}" if has_length else f"more than {most:,}"  # type: ignore[arg-type]
    raise TooLarge(f"The number of {what} is {count}, and the limit is {most:,}.")


def level_names(given: object, what: str, least: int = 2, most: int = MOST_NAMES) -> list[Hashable]:
    """Distinct names, from a list of them or from their number."""
    if not is_listed(given):
        return list(range(1, whole_number(given, f"The number of {what}", least, most) + 1))
    names = [name.strip() if isinstance(name, str) else name for name in at_most(given, what, most)]
    if not all(map(pd.api.types.is_scalar, names)):
        raise IbdError(f"Give the {what} as one list of names, not as lists within a list.")
    if any(pd.isna(name) or name == "" for name in names):
        raise IbdError(f"One of the {what} has no name; give each a name.")
    # Names that differ only in case would be mistaken for each other on paper.
    counts = Counter(str(name).casefold() for name in names)
    for name in names:
        if counts[str(name).casefold()] > 1:
            raise IbdError(f"The name '{name}' is given twice; the {what} need different names.")
    return names


def factor_levels(factors: object, most: int) -> dict[str, list[Hashable]]:
    if not isinstance(factors, Mapping) or not factors:
        raise IbdError("factors must map names to levels, as in {'N': 3, 'P': [0, 40]}.")
    at_most(factors, "factors", most)
    levels = {str(name): level_names(given, f"levels of {name}") for name, given in factors.items()}
    if taken := FORMAT_1 & {name.casefold() for name in levels}:
        raise IbdError(f"The field book has its own column '{taken.pop()}'; rename that factor.")
    return levels
