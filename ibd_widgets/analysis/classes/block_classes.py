"""Reading a classification of blocks from a user's columns or table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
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
from ...core.factor import Factor, combine, constant, encode
from ..fit_facts import FitFacts, complete_numbers
from .class_tables import classes_on_plots, is_class_table


@dataclass(frozen=True, eq=False)
class BlockClasses:
    block: Factor  # on plots
    attributes: list[Factor]  # on blocks
    covariates: dict[str, Array]  # on blocks
    notes: tuple[str, ...]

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
                f"The classifications make {prod(self.shape):,} cells, too many to list."
            )
        counts = np.zeros(self.shape, dtype=np.int64)
        np.add.at(counts, tuple(attribute.codes for attribute in self.attributes), 1)
        return counts

    def cell_name(self, position: Sequence[int]) -> str:
        pairs = zip(self.attributes, position, strict=True)
        return ", ".join(f"{attribute.name} = {attribute.levels[i]}" for attribute, i in pairs)

    def on_plots(self, factor: Factor) -> Factor:
        return Factor(factor.name, factor.codes[self.block.codes], factor.levels)


def classified_block(fit: FitFacts, name: Hashable = None) -> Factor:
    layout = fit.layout
    return layout.blocks[-1] if name is None else layout.unit_named(name).factor


def block_attributes(fit: FitFacts, block: Hashable = None) -> list[Hashable]:
    """The columns without a role that could classify the blocks."""
    taken = {fit.roles.response, *fit.layout.columns}
    names = attribute_names(classified_block(fit, block), fit.data)
    return [name for name in names if name not in taken]


def described_block(fit: FitFacts, columns: Sequence[object] = ()) -> str | None:
    """An earlier block column, if these columns (or any) describe its blocks and not the last's."""
    *earlier, last = fit.layout.blocks

    def is_described(block: Factor) -> bool:
        found = block_attributes(fit, block.name)
        return bool(found) and all(isinstance(x, Hashable) and x in found for x in columns)

    if not earlier or is_described(last):
        return None
    return next((block.name for block in reversed(earlier) if is_described(block)), None)


def read_classes(
    fit: FitFacts,
    by: object,
    covariates: object,
    cuts: Mapping[Any, Any] | None,
    block_name: Hashable,
) -> BlockClasses:
    entries, covariates = [by] if is_class_table(by) else as_names(by), as_names(covariates)
    if block_name is None and (entries or covariates):
        block_name = described_block(fit, [*entries, *covariates])
    block, data, names = classified_block(fit, block_name), fit.data, []
    for entry in entries:
        if not is_class_table(entry):
            names.append(entry)
            continue
        table = classes_on_plots(entry, block, fit)
        names += list(table.columns)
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
    return BlockClasses(block, attributes, values, tuple(notes))


def _cut(column: pd.Series, given: object) -> pd.Series:
    """Classes closed on the right: with a cut at 30, an age of 30 is in the lower class."""
    points = sorted({real_number(point, "A cut point") for point in as_names(given)})
    if not points:
        raise IbdError(f"Give at least one cut point for '{column.name}'.")
    edges = [f"{point:.15g}" for point in points]
    labels = [f"≤ {edges[0]}", *(f"({a}, {b}]" for a, b in pairwise(edges)), f"> {edges[-1]}"]
    codes = np.searchsorted(points, numbers(column, "cutting into classes"))
    return pd.Series(pd.Categorical.from_codes(codes, labels), name=column.name)
