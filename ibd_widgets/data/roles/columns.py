"""What each column of a table is on its own: a label, a measurement, an identifier or nothing."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import prod
from typing import Literal

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import Factor, constant
from .evenness import CLEAR, evenly_repeated
from .names import kind_named, look_of, names_a_response

_SAMPLE_ROWS = 1000
_MOST_LABELS = 10

Kind = Literal["label", "measurement", "identifier", "constant"]


@dataclass(frozen=True, eq=False)
class Column:
    name: Hashable
    kind: Kind
    factor: Factor | None = None  # its codes; None for a measurement with hardly any repeats
    is_numeric: bool = False
    parts: tuple[Column, ...] = ()  # the factors that it combines, if the table lacks such a column

    @cached_property
    def coded(self) -> Factor:
        assert self.factor is not None
        return self.factor

    @cached_property
    def named(self) -> str | None:
        return "treatment" if self.parts else kind_named(self.name)

    @cached_property
    def look(self) -> str:
        return look_of(self.coded.levels[:300].dropna().tolist())

    @cached_property
    def evenness(self) -> float:
        return evenly_repeated(self.coded.counts)

    @cached_property
    def changes(self) -> float:
        """How often it changes from one row to the next."""
        codes = self.coded.codes
        return float(np.mean(codes[1:] != codes[:-1]))

    @property
    def is_in_runs(self) -> bool:
        """Whether the table is sorted or grouped by it, perhaps within something larger."""
        return self.changes <= 0.7 * (1 - 1 / self.coded.width)


def read_column(name: Hashable, values: pd.Series) -> Column:
    if values.dtype.kind == "f" and len(values) > _SAMPLE_ROWS:
        some = values.iloc[:: len(values) // _SAMPLE_ROWS].dropna()
        if (some % 1 != 0).any() and some.nunique() > 60:
            return Column(name, "measurement", None, True)
    if len(values) < 2:
        return Column(name, "constant")
    try:
        codes, levels = pd.factorize(values, use_na_sentinel=False)
    except TypeError:
        return Column(name, "constant")
    factor = Factor(str(name), codes, pd.Index(levels))
    filled = factor.counts[factor.levels.notna()]
    if len(filled) < 2:
        return Column(name, "constant", factor)
    numbers = _numbers(factor.levels.dropna())
    if numbers is None:
        gaps = 1 - filled.sum() / len(values)
        if len(filled) == len(values):
            return Column(name, "identifier", factor)
        return Column(name, "label" if gaps < 0.2 else "constant", factor)
    return Column(name, _numeric_kind(name, numbers, filled, len(values)), factor, True)


def _numbers(levels: pd.Index) -> Array | None:
    """None unless nearly all are numbers: a slip of the keyboard does not make a label."""
    if levels.dtype.kind in "iuf":
        return np.asarray(levels.to_numpy(float))
    if levels.dtype.kind in "bmM" or isinstance(levels.dtype, pd.CategoricalDtype):
        return None
    found = pd.to_numeric(levels[:200].astype(str), errors="coerce").to_numpy(float)
    if np.isnan(found).mean() >= 0.5 or pd.Index(found).dropna().has_duplicates:  # 1.1 and 1.10
        return None
    return np.asarray(pd.to_numeric(levels.astype(str), errors="coerce").to_numpy(float))


def _numeric_kind(name: Hashable, numbers: Array, counts: Array, rows: int) -> Kind:
    whole = bool((numbers[np.isfinite(numbers)] % 1 == 0).all())
    in_steps = whole and np.mean(np.diff(np.sort(numbers)) == 1) >= 0.7
    named, complete = kind_named(name), counts.sum() == rows
    if len(counts) == rows:
        is_counter = in_steps and named != "response"
        return "identifier" if is_counter or (whole and named == "identifier") else "measurement"
    measured = names_a_response(name) is not None
    if named not in (None, "response") and not measured and (whole or len(counts) <= rows / 2):
        return "label"
    if not complete:
        return "measurement"
    equal = counts.min() == counts.max()
    # Values that hardly repeat are "even" only because measurements seldom tie.
    repeats = np.median(counts) >= 2 and (whole or len(counts) <= 12)
    if equal or (repeats and evenly_repeated(counts) >= (1.5 if in_steps else CLEAR)):
        return "label"
    # Entries sown once or twice beside a few checks.
    usual = np.sort(np.bincount(counts))[-2:].sum() >= 0.85 * len(counts)
    dense = np.ptp(numbers) < 1.1 * len(counts)
    return "label" if in_steps and dense and usual and len(counts) >= 12 else "measurement"


def _with_every_part(columns: list[Column]) -> list[Column]:
    """An experiment has two labels and a response, even if its numbers do not look the part."""

    def of_kind(kind: str) -> list[Column]:
        return [column for column in columns if column.kind == kind]

    def recast(old: Column, kind: Kind) -> None:
        columns[columns.index(old)] = replace(old, kind=kind)

    counters = [c for c in of_kind("measurement") if c.factor and c.look == "numbered"]
    for column in counters[
        : max(0, min(2 - len(of_kind("label")), len(of_kind("measurement")) - 1))
    ]:
        recast(column, "label")
    scores = [
        c for c in of_kind("label") if c.is_numeric and c.named in (None, "response", "period")
    ]
    ranks = [
        c for c in scores if names_a_response(c.name) is not None or "rank" in str(c.name).lower()
    ]
    if ranks and not of_kind("measurement") and len(of_kind("label")) > 2:
        recast(ranks[-1], "measurement")
    return columns


class Survey:
    """A table's columns, and how any few of them combine."""

    def __init__(self, data: pd.DataFrame) -> None:
        self.data = data = data.loc[:, ~data.columns.duplicated()]
        self.rows = len(data)
        self.columns = _with_every_part([read_column(*column) for column in data.items()])
        self._joined: dict[frozenset[Column], Factor] = {}
        self.aliases: dict[Column, Column] = {}
        self.labels = self._distinct_labels()

    def _distinct_labels(self) -> list[Column]:
        """The likeliest to belong to the design, with one of each set that say the same."""
        labels = [column for column in self.columns if column.kind == "label"]

        def priority(column: Column) -> tuple[bool, bool, bool]:
            planned = column.evenness >= 1.5 or column.is_in_runs
            return column.named in (None, "identifier"), not planned, column.is_numeric

        kept: list[Column] = []
        for column in sorted(
            labels, key=lambda c: (*priority(c)[:2], c.named in ("row", "column"), priority(c)[2])
        ):
            # Codes number the levels as they first appear, so aliases have equal codes.
            same = (k for k in kept if k.coded.width == column.coded.width)
            twin = next(
                (k for k in same if np.array_equal(k.coded.codes, column.coded.codes)), None
            )
            if twin is not None:
                self.aliases[column] = twin
            elif len(kept) < _MOST_LABELS:
                kept.append(column)
        return [column for column in labels if column in kept]

    @cached_property
    def coordinates(self) -> set[Column]:
        """Pairs of numbered columns that fill a grid. They need not be part of the design."""
        numbered = [
            c for c in self.labels if c.look == "numbered" and c.named in (None, "row", "column")
        ]
        return {
            column
            for pair in combinations(numbered, 2)
            if pair[0].coded.width * pair[1].coded.width <= 1.3 * self.rows
            and self.identify_rows(*pair)
            for column in pair
        }

    def joined(self, *columns: Column) -> Factor:
        """The combinations that occur."""
        key = frozenset(columns)
        if not key:
            return constant(self.rows)
        if len(key) == 1:
            return columns[0].coded
        if key not in self._joined:
            last, *others = key
            rest = self.joined(*others)
            codes, found = pd.factorize(
                rest.codes.astype(np.int64) * last.coded.width + last.coded.codes
            )
            self._joined[key] = Factor("", codes, pd.RangeIndex(len(found)))
        return self._joined[key]

    def determines(self, columns: Sequence[Column], other: Column) -> bool:
        """Whether `other` is constant wherever these columns agree."""
        return other.factor is not None and self.joined(*columns).is_nested_in(other.factor)

    def identify_rows(self, *columns: Column) -> bool:
        """Whether no two rows agree in all of them, but for a slip or two in a hundred."""
        slips = self.rows // 60
        if prod(column.coded.width for column in columns) < self.rows - slips:
            return False
        if self.rows > 4 * _SAMPLE_ROWS and self._repeat_in_a_sample(columns):
            return False
        return self.joined(*columns).width >= self.rows - slips

    def _repeat_in_a_sample(self, columns: Sequence[Column]) -> bool:
        """The rows of a few levels of the first column hold their own repeats, and are quick."""
        first = max(columns, key=lambda column: column.coded.width).coded
        rows = np.flatnonzero(first.codes < max(1, first.width * _SAMPLE_ROWS // self.rows))
        key = np.zeros(len(rows), dtype=np.int64)
        for column in columns:
            key = key * column.coded.width + column.coded.codes[rows]
        return len(pd.unique(key)) < 0.95 * len(rows)
