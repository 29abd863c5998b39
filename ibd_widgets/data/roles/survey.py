"""A table's columns, and how any few of them nest and cross."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from ...core.factor import Factor, constant
from .columns import Column, inspect_column
from .evenness import CLEAR, evenly_crossed
from .names import PLACES, words_of

_MOST_LABELS = 12  # more than any layout uses; each further one costs passes over the table
_MOST_RATES = 12
_NEARLY_ALL = 0.8  # leaves room for lost plots, and for entries that a site did not sow
_BY_LOOK = ("treatment", "block", "replicate", "subject", "site")


class Survey:
    """The facts about a table that every guess draws on. Columns go by their headings.

    Attributes
    ----------
    data : DataFrame
        The table, less any column whose heading repeats.
    rows : int
        Its length.
    columns : dict
        Each column on its own, as a `Column`.
    given : tuple
        The columns that the user has named as treatments.
    labels : list
        The columns that could be part of the layout, in the table's order.
    aliases : dict
        Each label that only repeats another, with the one that stands for it.
    """

    def __init__(self, data: pd.DataFrame, treatment: Iterable[Hashable] = ()) -> None:
        """The columns of `treatment` are labels, whatever they look like."""
        self.data = data = data.loc[:, ~data.columns.duplicated()]
        self.rows = len(data)
        self.columns = {name: inspect_column(name, values) for name, values in data.items()}
        self.given = tuple(n for n in treatment if n in self.columns and self.columns[n].factor)
        self._joined: dict[frozenset[Hashable], Factor] = {}
        self._find_every_part()
        self._find_planned_amounts()
        self.aliases: dict[Hashable, Hashable] = {}
        self.labels = self._distinct_labels()

    def _of_kind(self, kind: str) -> list[Column]:
        return [column for column in self.columns.values() if column.kind == kind]

    def _find_every_part(self) -> None:
        """Make sure of two labels and a response, even if no column's numbers look the part."""
        labels, measured = self._of_kind("label"), self._of_kind("measurement")
        counters = [c for c in measured[:-1] if c.factor and c.look == "numbered" and not c.named]
        for name in (*self.given, *(c.name for c in counters[: max(0, 2 - len(labels))])):
            self.columns[name] = replace(self.columns[name], kind="label")
        scores = [c for c in labels if c.is_numeric and c.name not in self.given]
        # A place or an order is an outcome only if it ends a table that has no other.
        last = [c for c in scores[-1:] if c.name == self.data.columns[-1]]
        places = [c for c in last if PLACES & set(words_of(c.name))]
        if any(column.named == "response" for column in self.columns.values()):
            places = []
        scores = [c for c in scores if c.named in ("response", "rank")] or places
        if scores and not measured:
            self.columns[scores[-1].name] = replace(scores[-1], kind="measurement")

    def _find_planned_amounts(self) -> None:
        """Rates need not repeat evenly, as beside a control, if every block has the same ones."""
        labels = [c.name for c in self._of_kind("label")[:_MOST_LABELS]]
        measured = self._of_kind("measurement")
        few = (c for c in measured if c.factor and c.coded.width <= min(_MOST_RATES, self.rows / 3))
        for column in islice(few, _MOST_LABELS):
            if len(self._of_kind("measurement")) < 2 or column.named in ("response", "rank"):
                continue
            tells_apart = self.count(*labels, column.name) > self.count(*labels)
            if tells_apart and any(self.is_balanced([name], [column.name]) for name in labels):
                self.columns[column.name] = replace(column, kind="label")

    def _distinct_labels(self) -> list[Hashable]:
        """The likeliest to belong to the design, with one of each set that say the same."""

        def priority(column: Column) -> tuple[bool, ...]:
            is_named = column.named not in (None, "response", "note", "index")
            is_a_place = column.named in ("row", "column", "plot")
            is_given = column.name in self.given
            return not is_given, not is_named, is_a_place, not column.is_even, column.is_numeric

        kept: list[Column] = []
        for column in sorted(self._of_kind("label"), key=priority):
            # Codes number the levels as they first appear, so aliases have equal codes.
            alike = (k for k in kept if k.coded.width == column.coded.width)
            twin = next((k for k in alike if (k.coded.codes == column.coded.codes).all()), None)
            if twin is not None:
                self.aliases[column.name] = twin.name
            elif len(kept) < _MOST_LABELS and column.named not in ("note", "index"):
                kept.append(column)
        return [name for name, column in self.columns.items() if column in kept]

    def proposed(self, name: Hashable) -> str | None:
        """What a label is by its heading, or else by its look."""
        column = self.columns[name]
        if column.named == "reading" and column.look in ("names", "amounts"):
            return None  # readings are only numbered, so this "sample" is something else
        if column.named is None and len(str(name)) == 1:
            return None  # factor b has the levels b1 and b2
        return column.named or (column.look if column.look in _BY_LOOK else None)

    def named(self, *kinds: str | None) -> list[Hashable]:
        """The labels of these kinds, in that order."""
        return [name for kind in kinds for name in self.labels if self.proposed(name) == kind]

    def joined(self, *names: Hashable) -> Factor:
        """The combinations that occur, numbered as they first appear."""
        key = frozenset(names)
        if len(key) < 2:
            return self.columns[names[0]].coded if key else constant(self.rows)
        if key not in self._joined:
            *others, last = dict.fromkeys(names)
            outer, inner = self.joined(*others), self.joined(last)
            codes, found = pd.factorize(outer.codes.astype(np.int64) * inner.width + inner.codes)
            self._joined[key] = Factor("", codes, pd.RangeIndex(len(found)))
        return self._joined[key]

    def count(self, *names: Hashable) -> int:
        """How many combinations of these columns occur."""
        return self.joined(*names).width

    def determines(self, names: Iterable[Hashable], other: Hashable) -> bool:
        """Whether `other` is constant wherever these columns agree."""
        return self.joined(*names).is_nested_in(self.joined(other))

    def repeats(self, *names: Hashable) -> bool:
        """Whether most combinations have several rows. A slip or a doubled control does not do."""
        return bool(np.mean(self.joined(*names).counts > 1) >= 0.5)

    def is_complete(self, groups: Iterable[Hashable], inner: Iterable[Hashable]) -> bool:
        """Whether each of the groups holds nearly all the inner combinations."""
        groups, inner = tuple(groups), tuple(inner)
        return self.count(*groups, *inner) >= _NEARLY_ALL * self.count(*groups) * self.count(*inner)

    def is_balanced(self, groups: Iterable[Hashable], inner: Iterable[Hashable]) -> bool:
        """Whether the inner combinations were spread over the groups by a plan."""
        groups, inner = tuple(groups), tuple(inner)
        first, second, both = (self.joined(*names) for names in (groups, inner, groups + inner))
        if both.width == first.width * second.width and np.ptp(both.counts) == 0:
            return True
        return evenly_crossed(first, second, both) >= CLEAR
