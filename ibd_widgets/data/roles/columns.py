"""What each column of a table is on its own: a label, a measurement, an identifier or nothing."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import Factor
from .evenness import CLEAR, LIKELY, evenly_repeated
from .names import kind_named, look_of, runs_by_one, words_of

_SAMPLE = 1000  # rows or levels, which are enough to see what a long column is like
_MOST_AMOUNTS = 12  # no experiment applies more distinct fractional doses
_MOST_GAPS = 0.2  # text with more empty cells than this is a column of notes
# Headings under which numbers are labels however unevenly they repeat.
_LABELLING = {
    *("treatment", "block", "subject", "replicate", "site", "year"),
    *("row", "column", "period", "session", "plot"),
}

Kind = Literal["label", "measurement", "identifier", "constant"]


@dataclass(frozen=True, eq=False)
class Column:
    """What one column is like, before anything is known about the others."""

    name: Hashable
    kind: Kind  # "constant" also stands for notes, and for whatever else is of no use
    factor: Factor | None = None  # its codes; None for a measurement with hardly any repeats
    is_numeric: bool = False

    @cached_property
    def coded(self) -> Factor:
        """The factor of a column that is known to have one."""
        assert self.factor is not None
        return self.factor

    @cached_property
    def named(self) -> str | None:
        """The kind of column that its heading proposes."""
        return kind_named(self.name)

    @cached_property
    def look(self) -> str:
        """What its labels look like; see `look_of`."""
        return look_of(self.coded.levels[:_SAMPLE].dropna().tolist())

    @cached_property
    def is_even(self) -> bool:
        """Whether its levels have equal numbers of rows, or are nearer to that than by chance."""
        counts = self.coded.counts
        return bool(np.ptp(counts) == 0 or evenly_repeated(counts) >= LIKELY)

    @cached_property
    def changes(self) -> float:
        """How often it changes from one row to the next."""
        codes = self.coded.codes
        return float(np.mean(codes[1:] != codes[:-1]))


def inspect_column(name: Hashable, values: pd.Series) -> Column:
    if values.dtype.kind == "f" and len(values) > _SAMPLE:
        some = values.iloc[:: len(values) // _SAMPLE].dropna()
        if (some % 1 != 0).any() and some.nunique() > 5 * _MOST_AMOUNTS:
            return Column(name, "measurement", None, True)
    try:
        codes, levels = pd.factorize(values, use_na_sentinel=False)
    except TypeError:
        return Column(name, "constant")
    factor = Factor(str(name), codes, pd.Index(levels))
    filled = factor.counts[factor.levels.notna()]
    if len(filled) < 2:
        return Column(name, "constant", factor)
    if (numbers := _numbers(factor.levels.dropna(), filled)) is not None:
        return Column(name, _numeric_kind(name, numbers, filled, len(values)), factor, True)
    if len(filled) == len(values):
        return Column(name, "identifier", factor)
    has_gaps = filled.sum() <= (1 - _MOST_GAPS) * len(values)
    # Gaps that are as many as each level are a level too: pandas reads a control "None" as empty.
    is_sparse = has_gaps and np.ptp(factor.counts) > 0
    return Column(name, "constant" if is_sparse else "label", factor)


def _numbers(levels: pd.Index, counts: Array) -> Array | None:
    """None unless most are numbers: a slip of the keyboard, or "lost", does not make a label."""
    if levels.dtype.kind in "iuf":
        return np.asarray(levels.to_numpy(float))
    if levels.dtype.kind in "bmM" or isinstance(levels.dtype, pd.CategoricalDtype):
        return None
    found = pd.to_numeric(levels[:_SAMPLE].astype(str), errors="coerce").to_numpy(float)
    is_text = np.average(np.isnan(found), weights=counts[:_SAMPLE]) >= 0.5
    if is_text or pd.Index(found).dropna().has_duplicates:  # 1.1 and 1.10 are two labels
        return None
    return np.asarray(pd.to_numeric(levels.astype(str), errors="coerce").to_numpy(float))


def _numeric_kind(name: Hashable, numbers: Array, counts: Array, rows: int) -> Kind:
    is_whole = bool((numbers[np.isfinite(numbers)] % 1 == 0).all())
    is_counter = is_whole and runs_by_one(numbers.tolist())
    named = kind_named(name)
    if len(counts) == rows:
        is_named_so = is_whole and named in ("plot", "index", "subject")
        return (
            "identifier" if is_named_so or (is_counter and named != "response") else "measurement"
        )
    if named in _LABELLING and len(words_of(name)) == 1:
        # "Nitrogen" may have been applied, or measured in the grain.
        is_applied = is_counter or named != "treatment" or 2 * len(counts) <= rows
        if is_applied and (is_whole or len(counts) <= _MOST_AMOUNTS):
            return "label"
    if counts.sum() < rows:
        return "measurement"
    if counts.min() == counts.max():
        return "label"
    # Values that hardly repeat are "even" only because measurements seldom tie.
    repeats = np.median(counts) >= 2 and (is_whole or len(counts) <= _MOST_AMOUNTS)
    needed = LIKELY if is_counter and named != "response" else CLEAR
    if repeats and evenly_repeated(counts) >= needed:
        return "label"
    # Entries numbered from first to last with no gap, and most of them sown equally often.
    is_unbroken = is_counter and np.ptp(numbers) == len(counts) - 1 >= _MOST_AMOUNTS
    has_usual_count = 2 * np.bincount(counts).max() > len(counts)
    return "label" if is_unbroken and has_usual_count and named != "response" else "measurement"
