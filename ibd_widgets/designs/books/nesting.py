"""Randomizing units that nest and cross, whatever the design is called.

Each kind of unit is put in a random order within the units that hold it, afresh in each of them,
and so units that cross move whole. Bailey, Design of Comparative Experiments, has the theory.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, is_constant
from ...core.errors import IbdError
from ...core.factor import Factor, constant, cross
from ...core.phrases import between_counts
from ..layout import Layout
from ..units import Unit, outermost_first
from .columns import COLUMN_STRIP, ROW_STRIP, SUBPLOT, WHOLE_PLOT
from .periods import turns
from .structure import roles_of_format_3


def needs_format_3(layout: Layout) -> bool:
    """Formats 1 and 2 have columns for blocks within one kind of replicate, and for no other."""
    return not layout.blocks or len(layout.outer) > 1 or bool(layout.randomized_units)


class UnitsInUnits:
    """Any units that nest and cross regularly, as format 3 has them."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._units = _named_units(layout)
        _require_regular(list(self._units.values()))

    def shuffled(self, random: np.random.Generator) -> pd.DataFrame:
        """New numbers for each plot and its units, which put it in place when sorted."""
        layout = self._layout
        places: dict[str, Array] = {}
        for name, unit in self._units.items():
            holders = [places[other] for other in places if unit.lies_in(self._units[other])]
            places[name] = _numbered(unit.factor, holders, turns(layout, unit.factor), random)
        plots = Factor("plot", np.arange(layout.plots), pd.RangeIndex(layout.plots))
        places["position"] = _numbered(plots, [], turns(layout, plots), random)
        return pd.DataFrame(places)

    def blocks(self) -> list[str]:
        """The column within whose levels `position` counts, if there are any units."""
        return self._column_of(self._layout.lanes.factor)

    def lines(self) -> list[str]:
        """The column that names a line of the field."""
        line = line_of(list(self._units.values()))
        if line is None:
            raise IbdError("The design has no blocks to run back along; leave out serpentine.")
        return self._column_of(line.factor)

    def roles(self, table: pd.DataFrame) -> dict[str, Any]:
        """As they will be read back."""
        return roles_of_format_3(table).keywords()

    def completed(self, book: Layout, table: pd.DataFrame) -> Layout:
        """The book's own layout, with what its roles do not say."""
        layout = self._layout
        periods = [] if layout.period is None else [layout.unit_named(layout.period).factor]
        columns = (name for period in periods for name in self._column_of(period))
        places = table["position"].to_numpy() - 1 if self._units else None
        return replace(book, numbering=layout.numbering, places=places, period=next(columns, None))

    def _column_of(self, factor: Factor) -> list[str]:
        return [name for name, unit in self._units.items() if unit.factor.groups_as(factor)]


def _named_units(layout: Layout) -> dict[str, Unit]:
    """Each kind of unit by the heading of its column in a book, from the largest in."""
    units: list[Unit] = []
    for position in outermost_first([unit.factor for unit in layout.units]):
        unit = layout.units[position]
        is_new = not any(unit.factor.groups_as(other.factor) for other in units)
        if is_new and 1 < unit.factor.width < layout.plots:
            units.append(unit)
    named: dict[str, Unit] = {}
    for place, unit in enumerate(units):
        word = _word_for(unit, units[:place], units[place + 1 :], layout)
        headings = (word, *(f"{word}_{number}" for number in range(2, len(units) + 1)))
        named[next(heading for heading in headings if heading not in named)] = unit
    return named


def _word_for(unit: Unit, earlier: list[Unit], later: list[Unit], layout: Layout) -> str:
    is_error = unit.kind == "error"
    if any(map(unit.crosses, earlier)):
        return COLUMN_STRIP if is_error else "column"
    if any(map(unit.crosses, later)):
        return ROW_STRIP if is_error else "row"
    if is_error:
        return SUBPLOT if any(other.kind == "error" for other in earlier) else WHOLE_PLOT
    return "replicate" if layout.is_uniform(unit.factor) else unit.kind


def _require_regular(units: Sequence[Unit]) -> None:
    """Units can change places only if they have the same size and meet the same others."""
    for unit in units:
        sizes = unit.factor.counts
        if unit.kind == "error" and not is_constant(sizes):
            raise IbdError(
                f"The units of '{unit.term}' hold from {between_counts(sizes)} plots, "
                "so they cannot change places; make the design from a table with every plot."
            )
    for first, second in combinations(units, 2):
        if first.crosses(second) and not _cross_fully(first, second, units):
            raise IbdError(
                f"The units of '{first.term}' and '{second.term}' neither nest nor cross evenly, "
                "so no shuffle keeps both; name the units that hold them, and list every plot."
            )


def _cross_fully(first: Unit, second: Unit, units: Sequence[Unit]) -> bool:
    """Whether each of the one meets each of the other equally, within whatever holds both."""
    holders = [unit.factor for unit in units if first.lies_in(unit) and second.lies_in(unit)]
    frame = cross([constant(len(first.factor.codes)), *holders], "")
    cells = cross([first.factor, second.factor], "")
    sides = [np.bincount(frame.codes[unit.factor.first_rows]) for unit in (first, second)]
    return bool(cells.width == sides[0] @ sides[1]) and is_constant(cells.counts)


def _numbered(
    factor: Factor, holders: list[Array], turn: Array, random: np.random.Generator
) -> Array:
    """Numbered on from one holder to the next, and within each by their turn or else by lot."""
    keys = [key[factor.first_rows] for key in (*holders, turn)]
    order = np.lexsort([random.random(factor.width), *reversed(keys)])
    return np.asarray(np.argsort(order)[factor.codes] + 1)


def line_of(units: Sequence[Unit]) -> Unit | None:
    """What a map has a line for: the largest strip, row or whole plot, or else the block."""
    for unit in units:
        if unit.kind == "error" or any(map(unit.crosses, units)):
            return unit
    return units[-1] if units else None
