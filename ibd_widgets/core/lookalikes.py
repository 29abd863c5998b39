"""Labels that are kept apart although they were probably meant to be one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher

import numpy as np

from .arrays import Array

_CYRILLIC_TWINS = str.maketrans("АВЕКМНОРСТХаеорсух", "ABEKMHOPCTXaeopcyx")
_UNSEEN = ("Cf", "Cc", "Zs")
_LATIN_ACCENT = re.compile(r"(?<=[A-Za-z])[\u0300-\u036f]+")
_STRAY_ENDS = re.compile(r"^[\"“”,;:]+|[\"“”.,;:。]+$")
# What comes along when a label is pasted from a web page, or typed with a line break in Excel.
_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>|&nbsp;|_x000[9AD]_")
_JOINER = re.compile(r"(?<=[^\W\d_])[-_.–]+(?=[^\W_])|(?<=[^\W_])[-_.–]+(?=[^\W\d_])")
_FEWEST_LETTERS = 4  # in a word that can be taken for a slip
_LEAST_LIKENESS = 0.8  # the share of the letters of two words that must match


def skeleton(label: str) -> str:
    """A label without case, accents, spacing, width, markup or stray punctuation.

    >>> {skeleton(label) for label in ("Iron", "iron.", "Ｉｒｏｎ", "Íron", "I-ron")}
    {'iron'}
    >>> len({skeleton(label) for label in ("+P", "-P", "1.1", "11", "N1-2", "N12")})
    6
    """
    label = _MARKUP.sub("", label) or label
    if not label.isascii():
        label = _LATIN_ACCENT.sub("", unicodedata.normalize("NFKD", label))
        label = "".join(c for c in label if unicodedata.category(c) not in _UNSEEN)
        label = label.translate(_CYRILLIC_TWINS)
    label = "".join(label.casefold().split())
    return _JOINER.sub("", _STRAY_ENDS.sub("", label)) or label


def lookalike_texts(labels: Iterable[str]) -> list[list[str]]:
    spellings = defaultdict(list)
    for label in labels:
        spellings[skeleton(label)].append(label)
    return [alike for alike in spellings.values() if len(alike) > 1]


def is_slip_of(slip: str, label: str) -> bool:
    """Whether a word was mistyped or picked up markup. Codes such as G12 and G13 never are.

    >>> is_slip_of("Nikcel", "Nickel"), is_slip_of("<b>Iron</b>", "Iron")
    (True, True)
    >>> is_slip_of("Line 12", "Line 1"), is_slip_of("Variety A", "Variety B")
    (False, False)
    """
    first, second = (re.sub(r"\d+|\b\w$", "", text).casefold() for text in (slip, label))
    if first == second or min(len(first), len(second)) < _FEWEST_LETTERS:
        return False
    return second in first or SequenceMatcher(None, first, second).ratio() >= _LEAST_LIKENESS


def lookalike_numbers(values: Array, tolerance: float) -> list[list[float]]:
    """Distinct numbers that differ by rounding, as 0.1 + 0.2 does from 0.3."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 2:
        return []
    sizes = np.maximum(np.abs(distinct[1:]), np.abs(distinct[:-1]))
    close = np.diff(distinct) <= np.maximum(tolerance * sizes, 1e-15 * sizes.max())
    fractional = distinct % 1 != 0
    close &= fractional[1:] | fractional[:-1]  # long identifiers differ in their last digit
    if not close.any():
        return []
    return [run.tolist() for run in np.split(distinct, np.flatnonzero(~close) + 1) if len(run) > 1]
