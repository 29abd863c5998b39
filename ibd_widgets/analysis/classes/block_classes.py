"""The class of each block, from a user's columns or table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import MAX_LISTED_ROWS, Array
from ...core.checks import real_number
from ...core.columns import (
    as_names,
    attribute_names,
    attribute_of,
    numbers,
    require_roles,
    unused_categories,
)
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, combine, constant, cross, encode
from ...core.formula import in_formula
from ...core.phrases import listed, quoted
from ...designs.layout import Layout
from ..fit_facts import FitFacts, complete_numbers
from .class_tables import classes_on_plots, is_class_table, names_only, stray_keys


@dataclass(frozen=True, eq=False)
class BlockClasses:
    """The class of each block. Any unit can stand for the block: an animal, a taster or a site."""

    block: Factor  # with an entry for each plot
    attributes: list[Factor]  # the classifications, with an entry for each block
    covariates: dict[str, Array]  # the numeric attributes, with a value for each block
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    @cached_property
    def cell(self) -> Factor:
        """Each block's cell."""
        return combine(self.attributes) if self.attributes else constant(self.block.width)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(attribute.width for attribute in self.attributes)

    def counts(self) -> Array:
        """The number of blocks in every cell, empty or not."""
        if prod(self.shape) > MAX_LISTED_ROWS:
            raise TooLarge(
                f"The classifications make {prod(self.shape):,} cells; at most "
                f"{MAX_LISTED_ROWS:,} are listed."
            )
        counts = np.zeros(self.shape, dtype=np.int64)
        np.add.at(counts, tuple(attribute.codes for attribute in self.attributes), 1)
        return counts

    def cell_name(self, position: Sequence[int]) -> str:
        pairs = zip(self.attributes, position, strict=True)
        return ", ".join(f"{attribute.name} = {attribute.levels[i]}" for attribute, i in pairs)

    def on_plots(self, factor: Factor) -> Factor:
        return factor.spread(self.block)


def classifiable(layout: Layout) -> list[Factor]:
    """The units that can have classes, in the order in which they are tried."""
    plots = layout.plot_unit
    larger = (u.factor for u in layout.randomized_units if not (plots and u.lies_in(plots)))
    own = [units for units in larger if plots is None or units is not plots.factor]
    return [*reversed(layout.blocks), *own, *reversed(_outer(layout))]


def _outer(layout: Layout) -> list[Factor]:
    return [*(unit.factor for unit in reversed(layout.site_columns)), *layout.outer]


def classified_block(fit: FitFacts, name: Hashable = None) -> Factor:
    if name is not None:
        return fit.layout.unit_named(name).factor
    units = classifiable(fit.layout)
    if not units:
        raise IbdError(
            "This experiment has no blocks to classify; a column that describes single plots is "
            "a treatment factor or a covariate."
        )
    return units[0]


def block_attributes(fit: FitFacts, block: Hashable = None) -> list[Hashable]:
    """The columns without a role that could classify the blocks."""
    taken = {fit.roles.response, *fit.layout.columns}
    names = attribute_names(classified_block(fit, block), fit.data)
    return [name for name in names if name not in taken]


def described_block(fit: FitFacts) -> str | None:
    """The units that some column describes, if they are not the first to be tried."""
    units = classifiable(fit.layout)
    for unit in units:
        if found := block_attributes(fit, unit.name):
            attributes = (attribute_of(unit, fit.data[name], "block") for name in found)
            holders = [_holder(fit.layout, unit, each) for each in attributes]
            chosen = unit if unit in holders else holders[0]
            return None if chosen is units[0] else chosen.name
    return None


def _holder(layout: Layout, block: Factor, cell: Factor, slopes: Sequence[Array] = ()) -> Factor:
    """The largest units that each lie in one class. It is they that replicate the classes."""
    on_plots = cross([cell, *(encode(pd.Series(each)) for each in slopes)], "").spread(block)
    enough = (outer for outer in _outer(layout) if outer.width > cell.width + len(slopes))
    return next((outer for outer in enough if outer.is_nested_in(on_plots)), block)


def block_classes_of(
    fit: FitFacts,
    by: object,
    covariates: object,
    cuts: Mapping[Any, Any] | None,
    block_name: Hashable,
) -> BlockClasses:
    """The classes that `by` gives. With no `block_name`, they go to the units they describe."""
    entries = [by] if is_class_table(by) else as_names(by)
    slopes = as_names(covariates)
    layout = fit.layout
    first = classified_block(fit, block_name)
    if block_name is not None or not (entries or slopes):
        return _classes_of(first, fit, entries, slopes, cuts)
    tables = list(filter(is_class_table, entries))
    fitting = []
    refusals = []
    for block in classifiable(layout):
        if block in _outer(layout) and not all(names_only(block, table, fit) for table in tables):
            continue
        try:
            fitting.append(_classes_of(block, fit, entries, slopes, cuts))
        except IbdError as refusal:
            refusals.append(refusal)
        if fitting and not tables:
            break
    if not fitting:
        raise refusals[0] if refusals else IbdError(f"Index the classes by '{first.name}'.")
    found = _best_fitting(fitting, tables, fit)
    holder = _holder(layout, found.block, found.cell, list(found.covariates.values()))
    if holder is not found.block and not tables:
        return _classes_of(holder, fit, entries, slopes, cuts)
    return found


def _best_fitting(fitting: list[BlockClasses], tables: list[object], fit: FitFacts) -> BlockClasses:
    """The units that leave the fewest keys unused, with a caution if others fit as well.

    Tasters 1 to 12 also name positions 1 to 4, but only the tasters use every key.
    """

    def unused(classes: BlockClasses) -> int:
        return sum(len(stray_keys(table, classes.block, fit)) for table in tables)

    best = min(fitting, key=unused)
    rivals = [
        other.block.name
        for other in fitting
        if unused(other) == unused(best)
        and not other.on_plots(other.cell).groups_as(best.on_plots(best.cell))
    ]
    if not rivals:
        return best
    caution = (
        f"The keys of the classes fit both '{best.block.name}' and {quoted(rivals)}, and were "
        f"taken for '{best.block.name}'; give block= to say which is meant."
    )
    return replace(best, cautions=(*best.cautions, caution))


def _classes_of(
    block: Factor,
    fit: FitFacts,
    entries: list[Any],
    covariates: list[Any],
    cuts: Mapping[Any, Any] | None,
) -> BlockClasses:
    data = fit.data
    names = []
    cautions = []
    for entry in entries:
        if not is_class_table(entry):
            names.append(entry)
            continue
        table = classes_on_plots(entry, block, fit)
        names += list(table.columns)
        if strays := stray_keys(entry, block, fit):
            cautions.append(
                f"The classes were also given for {quoted(strays)}, which no {block.name} with a "
                f"response is called; unless those were lost, check that '{block.name}' is meant."
            )
        data = data.drop(columns=table.columns, errors="ignore")
        data = pd.concat([data, table], axis=1)
    roles = {"the response": [fit.roles.response], "a classification": names}
    require_roles(data, {**roles, "a covariate": covariates})
    if not isinstance(cuts, Mapping | None) or any(name not in names for name in cuts or {}):
        raise IbdError("cuts must map columns in `by` to cut points, as in {'age': [30, 50]}.")
    cuts = cuts or {}
    attributes = [attribute_of(block, data[name], "block") for name in names]
    notes = []
    for i, name in enumerate(names):
        column = data[name].iloc[block.first_rows]
        if name in cuts:
            column = _cut(column, cuts[name])
            attributes[i] = encode(column)
        notes += unused_categories(column)
    values = {}
    for name in covariates:
        values[str(name)] = complete_numbers(data[name])[block.first_rows]
        attribute_of(block, data[name], "block")
    found = BlockClasses(block, attributes, values, tuple(notes))
    return replace(found, cautions=(*cautions, *_counted_twice(fit.layout, found)))


def _counted_twice(layout: Layout, classes: BlockClasses) -> list[str]:
    """A caution if blocks with one label, in several replicates, look like one person."""
    unit = layout.unit_of(classes.block)
    own = layout.columns[unit.columns[-1]]
    outer = [name for name in (*layout.roles.site, *unit.columns[:-1]) if name != unit.columns[-1]]
    if unit.kind != "block" or own.width == classes.block.width:
        return []
    described = [*classes.attributes, *(encode(pd.Series(x)) for x in classes.covariates.values())]
    if not described or not own.is_nested_in(classes.on_plots(cross(described, ""))):
        return []
    person = in_formula(unit.columns[-1])
    within = (":".join(map(in_formula, names)) for names in (outer, layout.roles.treatment))
    return [
        f"Each label of '{own.name}' has the same class in every {listed(outer)}. If it is the "
        f"same {own.name} each time, each is counted several times and the tests find effects that "
        f"are not there; give the units as {person}/({' + '.join(within)})."
    ]


def _cut(column: pd.Series, given: object) -> pd.Series:
    """Classes closed on the right: with a cut at 30, an age of 30 is in the lower class."""
    points = sorted({real_number(point, "A cut point") for point in as_names(given)})
    if not points:
        raise IbdError(f"Give at least one cut point for '{column.name}'.")
    edges = [f"{point:.15g}" for point in points]
    labels = [f"≤ {edges[0]}", *(f"({a}, {b}]" for a, b in pairwise(edges)), f"> {edges[-1]}"]
    codes = np.searchsorted(points, numbers(column, "cutting into classes"))
    return pd.Series(pd.Categorical.from_codes(codes, labels), name=column.name)
