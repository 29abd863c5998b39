"""Labels turned into integer codes."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .arrays import Array
from .errors import IbdError
from .phrases import quoted, rows_named

Label = tuple[tuple[str, Hashable], ...]  # the name and the level of each of some factors

_DIGITS = re.compile(r"(\d+)")
_POINT_ZERO = re.compile(r"(?<![^:])([+-]?\d+)\.0(?![^:])")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Factor:
    """A categorical variable in which every level occurs.

    It usually has an entry for each row of the table. Some have one for each treatment or each
    block instead, and `spread` takes those to the rows. Factors compare by identity, so that they
    can key dictionaries.

    Attributes
    ----------
    name : str
        Its column, or its term.
    codes : array of int
        For each entry, the position of its level in `levels`.
    levels : Index
        The labels, in the order in which they are shown.
    parts : tuple of Factor
        If its levels are combinations, the factors that they combine, with an entry for each level.
    """

    name: str
    codes: Array
    levels: pd.Index
    parts: tuple[Factor, ...] = ()

    @property
    def width(self) -> int:
        """The number of levels, and so of the columns of `matrix`."""
        return len(self.levels)

    @cached_property
    def counts(self) -> Array:
        """The number of entries at each level."""
        return np.bincount(self.codes, minlength=self.width)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The indicator columns."""
        rows = len(self.codes)
        entries = (np.ones(rows), self.codes, np.arange(rows + 1))
        return sparse.csr_array(entries, shape=(rows, self.width))

    @cached_property
    def transposed(self) -> sparse.csr_array:
        """The indicators as rows, which give the totals of several columns at once."""
        return self.matrix.T.tocsr()

    @cached_property
    def first_rows(self) -> Array:
        """Where each level first occurs."""
        rows = np.full(self.width, len(self.codes), dtype=np.intp)
        np.minimum.at(rows, self.codes, np.arange(len(self.codes)))
        return rows

    @property
    def labels(self) -> pd.Index:
        """Each row's level."""
        return self.levels.take(self.codes)

    def label(self, position: int) -> Label:
        """One level, as the level of each factor that it combines."""
        if not self.parts:
            return ((self.name, self.levels[position]),)
        return tuple(pair for part in self.parts for pair in part.label(part.codes[position]))

    def members(self) -> list[Array]:
        """The rows of each level."""
        return np.split(np.argsort(self.codes, kind="stable"), np.cumsum(self.counts)[:-1])

    def totals(self, values: Array) -> Array:
        """The sum of the values at each level."""
        return np.bincount(self.codes, weights=values, minlength=self.width)

    def take(self, rows: Array) -> Factor:
        """The factor on these entries alone, without the levels that they lack."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        parts = tuple(part.take(used) for part in self.parts)
        return Factor(self.name, codes, self.levels.take(used), parts)

    def is_nested_in(self, other: Factor) -> bool:
        """Whether `other` has one value within each level of this factor."""
        return bool(np.array_equal(other.codes[self.first_rows][self.codes], other.codes))

    def lies_in(self, other: Factor) -> bool:
        """Whether it is nested in `other`, and divides it further."""
        return self.width > other.width and self.is_nested_in(other)

    def groups_as(self, other: Factor) -> bool:
        """Whether the two differ only in their labels."""
        return self.width == other.width and self.is_nested_in(other)

    def spread(self, units: Factor) -> Factor:
        """Take a factor with an entry for each level of `units` to the rows of `units`."""
        return Factor(self.name, self.codes[units.codes], self.levels, self.parts)

    def crosstab(self, other: Factor) -> sparse.csr_array:
        """How often each of these levels (row) occurs with each of the other's (column)."""
        entries = (np.ones(len(self.codes), dtype=np.int64), (self.codes, other.codes))
        return sparse.csr_array(entries, shape=(self.width, other.width))

    @cached_property
    def _positions(self) -> dict[str, int]:
        """The position of each level by its text. A level that prints as 1.0 is also under "1"."""
        printed = {str(level): position for position, level in enumerate(self.levels)}
        return {_without_point_zero(text): place for text, place in printed.items()} | printed

    def find(self, label: Hashable) -> int | None:
        """Where a user's label stands. 3, 3.0 and "3" all find it; a tuple names a combination."""
        parts = label if isinstance(label, tuple) else (label,)
        plain = [part.item() if isinstance(part, np.number) else part for part in parts]
        spellings = [str(label), ":".join(map(str, parts)), ":".join(map(repr, plain))]
        spellings += map(_without_point_zero, spellings[1:])
        return next((self._positions[text] for text in spellings if text in self._positions), None)

    def position(self, label: Hashable) -> int:
        """As `find`, but a label that is no level is refused."""
        found = self.find(label)
        if found is None:
            text = ":".join(map(str, label)) if isinstance(label, tuple) else label
            raise IbdError(
                f"'{self.name}' has no level '{text}'; its levels are {quoted(self.levels)}."
            )
        return found


def _without_point_zero(text: str) -> str:
    return _POINT_ZERO.sub(r"\1", text)


def natural_key(label: Any) -> tuple[Any, ...]:
    """Sort numbers by value and T2 before T10."""
    text = str(label)
    if isinstance(label, Real) or _NUMBER.fullmatch(text):
        return (0, float(label), text)
    pieces: list[Any] = _DIGITS.split(text.casefold())
    pieces[1::2] = map(int, pieces[1::2])
    return (1, pieces, text)


def _whole_if_possible(label: Hashable) -> Any:
    return int(label) if isinstance(label, float) and label.is_integer() else label


def encode(column: pd.Series) -> Factor:
    """A column as a factor. Levels keep a categorical's order, or else take natural order."""
    name = str(column.name)
    if column.dtype == np.int64 and len(column):  # none is empty, and none needs a look
        codes, found = pd.factorize(column.to_numpy(), sort=True)
        return Factor(name, codes, pd.Index(found, name=name))
    try:
        codes, found = pd.factorize(column)
    except TypeError:
        raise IbdError(f"Column '{name}' holds lists or tables where labels belong.") from None
    levels = found.tolist()
    blank = [code for code, level in enumerate(levels) if level == ""]
    unlabelled = (codes < 0) | np.isin(codes, blank) if blank else codes < 0
    if unlabelled.any():
        raise IbdError(
            f"Column '{name}' is empty in {rows_named(column.index[unlabelled])}; "
            "give every plot a label."
        )
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = np.argsort(found.codes)
    elif pd.api.types.is_numeric_dtype(found) or pd.api.types.is_datetime64_any_dtype(found):
        order = found.argsort()
    else:
        _refuse_lookalikes(name, levels)
        order = np.array(sorted(range(len(levels)), key=lambda i: natural_key(levels[i])), int)
    # A column with an empty cell holds 1.0 where the user typed 1.
    ordered = [_whole_if_possible(levels[i]) for i in order]
    return Factor(name, np.argsort(order)[codes], pd.Index(ordered, name=name, tupleize_cols=False))


def _refuse_lookalikes(name: str, levels: list[Hashable]) -> None:
    seen: dict[str, Any] = {}
    for level in levels:
        twin = seen.setdefault(str(_whole_if_possible(level)), level)
        if twin is not level:
            raise IbdError(
                f"Column '{name}' holds both {twin!r} and {level!r}, which print alike; "
                "make the column all text or all numbers."
            )


def combine(factors: Sequence[Factor], name: str | None = None) -> Factor:
    """The combinations that occur, labelled "a:b", the first factor varying slowest."""
    if len(factors) == 1:
        return factors[0]
    name = name or ":".join(factor.name for factor in factors)
    codes = factors[0].codes
    for factor in factors[1:]:
        key = codes.astype(np.int64) * factor.width + factor.codes
        _, first, codes = np.unique(key, return_index=True, return_inverse=True)
    columns = [factor.levels.take(factor.codes[first]).tolist() for factor in factors]
    parts = list(zip(*columns, strict=True))
    labels = [":".join(map(str, part)) for part in parts]
    if len(set(labels)) < len(labels):  # labels that hold colons themselves
        labels = [":".join(map(repr, part)) for part in parts]
    own = tuple(replace(factor, codes=factor.codes[first]) for factor in factors)
    return Factor(name, codes, pd.Index(labels, name=name), own)


def cross(factors: Sequence[Factor], name: str) -> Factor:
    """The combinations that occur, numbered instead of labelled."""
    codes = np.zeros(len(factors[0].codes), dtype=np.int64)
    for factor in factors:
        codes = np.unique(codes * factor.width + factor.codes, return_inverse=True)[1]
    return Factor(name, codes.astype(np.intp), pd.RangeIndex(codes.max() + 1))


def constant(rows: int) -> Factor:
    """The factor whose one level is the general mean."""
    return Factor("mean", np.zeros(rows, dtype=np.intp), pd.RangeIndex(1))
