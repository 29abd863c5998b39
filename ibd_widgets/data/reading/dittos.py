"""Ditto marks, which a reader of CSV would take for the start of a quotation."""

from __future__ import annotations

import re

import pandas as pd

from ...core.advice import Routine
from ...core.phrases import rows_named

_DITTO = "〃"
_MARKS = [
    '"',
    "''",
    _DITTO,
    "″",
    "”",
    "“",
    "„",
    "-do-",
    "do.",
    "do",
    "ditto",
    "Ditto",
    "idem",
    "Idem",
]


def with_safe_dittos(text: str, separator: str) -> str:
    """A cell that is one quotation mark and nothing else gets a mark that opens nothing."""
    if not re.search(f'" *(?:{re.escape(separator)}|\n|$)', text):
        return text
    mark = re.escape(separator)
    start, end = f"(?:^|(?<={mark})) *", f"(?= *(?:{mark}|$))"
    opening_with_a_separator = f'"{mark}[^"\n]*[^"\n{mark} ]"'
    quoted = f'"(?! *(?:{mark}|$))(?:[^"]|"")*+"'
    cell = re.compile(f'{start}(?:{opening_with_a_separator}{end}|{quoted}|("){end})', re.MULTILINE)
    return cell.sub(lambda found: _DITTO if found[1] else found[0], text)


def with_dittos_repeated(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    is_ditto = grid.isin(_MARKS)
    is_ditto.iloc[:1] = False
    if not is_ditto.any(axis=None):
        return grid
    rows = rows_named(grid.index[is_ditto.any(axis=1)])
    notes.append(Routine(f"Read the ditto marks in {rows} as the cell above."))
    return grid.mask(is_ditto).ffill().astype(object)
