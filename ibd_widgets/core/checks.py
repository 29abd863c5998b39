"""One-sentence checks of plain arguments."""

import math
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from .errors import IbdError, TooLarge
from .phrases import listed, type_name


def _is_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, int) or math.isfinite(value)


def whole_number(value: Any, name: str, least: int = 1, most: int | None = None) -> int:
    if not _is_number(value) or value != int(value) or value < least:
        raise IbdError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if most is not None and value > most:
        raise TooLarge(f"{name} is {int(value):,}, and the limit is {most:,}.")
    return int(value)


def real_number(value: Any, name: str, least: float = -math.inf) -> float:
    if not _is_number(value) or value < least:
        floor = f" of at least {least:g}" if math.isfinite(least) else ""
        raise IbdError(f"{name} must be a number{floor}, not {value!r}.")
    return float(value)


def proportion(value: Any, name: str) -> float:
    if not _is_number(value) or not 0 < value < 1:
        raise IbdError(f"{name} must lie strictly between 0 and 1, not {value!r}.")
    return float(value)


def one_of(value: object, name: str, choices: Collection[object]) -> None:
    if value not in list(choices):
        options = listed(map(repr, choices), most=10, joiner="or")
        raise IbdError(f"{name} must be {options}, not {value!r}.")


def instance_of(value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise IbdError(f"Expected {wanted}, but got a value of type {type_name(value)}.")


def seeded(seed: object) -> np.random.Generator:
    """A generator for a user's seed; None draws fresh entropy."""
    return np.random.default_rng(None if seed is None else whole_number(seed, "The seed", 0))
