"""Which call read a table, for as long as that table lives.

It is not among the table's `attrs`, which would carry a path into every copy and every saved file.
"""

from __future__ import annotations

import weakref
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import pandas as pd

_MOST_BYTES = 1_000_000  # of pasted text that is kept


@dataclass(frozen=True)
class Reading:
    source: str | bytes
    options: dict[str, Any]


_READINGS: dict[int, Reading] = {}


def remember(table: pd.DataFrame, source: object, options: dict[str, Any]) -> None:
    source = fspath(source) if isinstance(source, PathLike) else source
    if isinstance(source, str | bytes) and len(source) <= _MOST_BYTES:
        _READINGS[id(table)] = Reading(source, options)
        weakref.finalize(table, _READINGS.pop, id(table), None)


def reading_of(table: object) -> Reading | None:
    """The table may have been edited since, and so may the file."""
    return _READINGS.get(id(table))
