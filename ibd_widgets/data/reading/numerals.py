"""Numbers as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

MISSING_MARKS = frozenset(
    {"", ".", "..", "*", "?", "NA", "na", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "#N/A"}
    | {"NULL", "null", "-", "--", "---", "–", "—", "−"}
)
SPREADSHEET_ERROR = re.compile(
    r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BEZUG!|WERT!|¡REF!|¡VALOR!|VALEUR!)"
    r"|Err:5\d\d|#{4,}"
)
# Follows a workbook's own number where its spelling alone would be ambiguous.
STORED_NUMBER = "\u2063"

THOUSANDS = {mark: re.compile(rf"[+\-−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_GROUPING = {".": ", '’", ",": ". '’"}
_PATTERNS = {
    mark: re.compile(
        rf"[+\-−–]?((\d+|[1-9]\d{{0,2}}([{grouping}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][+-]?\d+)?( ?%)?",
        re.ASCII,
    )
    for mark, grouping in _GROUPING.items()
}
_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(grouping + "%"), mark: ".", "−": "-", "–": "-"})
    for mark, grouping in _GROUPING.items()
}


def read_number(text: str, decimal: str) -> float | None:
    if text.endswith(STORED_NUMBER):
        return float(text[:-1])
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_PLAIN[decimal]))
    return None


def any_number(text: str, decimal: str = ".") -> float | None:
    """By the given decimal mark if that reads it, and otherwise by the other one."""
    value = read_number(text, decimal)
    return read_number(text, "," if decimal == "." else ".") if value is None else value


def last_place(text: str) -> float:
    """The unit of a number's last digit.

    >>> last_place("6,50"), last_place("62%")
    (0.01, 1.0)
    """
    found = re.search(r"[.,](\d+)\D*$", text)
    return 10.0 ** -len(found[1]) if found else 1.0


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    proven = set()
    for text in texts:
        if not text.isdigit():
            readable = {mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)}
            if len(readable) == 1:
                proven |= readable
    return proven
