"""Which of the user's treatments takes the place of each treatment of a design."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import reduce
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.factor import Factor
from ..design import Design, layout_of
from ..layout import Layout
from ..schemes.components import scheme_if_small
from .places import shuffled_within


def may_shuffle(design: Design) -> bool:
    """In a design that the user wrote, a label may be a control or a factorial combination."""
    layout = layout_of(design)
    return layout.numbering is not None or layout.treats_all_alike


def named_treatments(design: Design, given: object, random: np.random.Generator) -> pd.DataFrame:
    """A row for each treatment of the design, with the name that it gets."""
    treatment = layout_of(design).treatment
    shuffle = may_shuffle(design)
    if given is None:
        given = treatment.levels
    elif isinstance(given, Mapping) or (isinstance(given, pd.Series) and not shuffle):
        given = _by_label(given, treatment)
    names = _one_name_each(given, treatment)
    places = [treatment.find(name) for name in names]
    # Only treatments with the same replication may change places, unless the extra plots are
    # merely what a number of tasters leaves over.
    layout = layout_of(design)
    alike = treatment.counts * (not layout.is_served) + layout.is_check / 2
    if (not shuffle or np.ptp(alike)) and set(places) == set(range(treatment.width)):
        names = [names[i] for i in np.argsort(np.array(places))]  # the design's own labels
    # Drawn either way, so that a seed puts the blocks in the same places.
    order = shuffled_within(
        alike if layout.numbering else 0 * alike, random.permutation(len(names))
    )
    labels = pd.DataFrame({"treatment": names})
    return labels.iloc[order] if shuffle else labels


def _by_label(given: Mapping[Any, Any] | pd.Series, treatment: Factor) -> Any:
    """Names keyed by the design's labels, in the order of those labels."""
    placed = {treatment.find(label): name for label, name in given.items()}
    if set(placed) != set(range(treatment.width)):
        return given
    return [placed[position] for position in range(treatment.width)]


def _one_name_each(given: object, treatment: Factor) -> list[Hashable]:
    names = level_names(given, "treatments")
    if len(names) != treatment.width:
        raise IbdError(f"The design has {treatment.width} treatments, but {len(names)} were given.")
    return names


def level_names(given: object, what: str) -> list[Hashable]:
    if not is_listed(given):
        return list(range(1, whole_number(given, f"The number of {what}", 2, 100_000) + 1))
    names = [name.strip() if isinstance(name, str) else name for name in given]
    if not all(map(pd.api.types.is_scalar, names)):
        raise IbdError(f"Give the {what} as one list of names, not as lists within a list.")
    if any(pd.isna(name) or name == "" for name in names):
        raise IbdError(f"One of the {what} has no name; give each a name.")
    # Names that differ only in case would be mistaken for each other on paper.
    counts = Counter(str(name).casefold() for name in names)
    for name in names:
        if counts[str(name).casefold()] > 1:
            raise IbdError(f"The name '{name}' is given twice; the {what} need different names.")
    return names


def factorial_treatments(
    design: Design, levels: Mapping[str, list[Hashable]], random: np.random.Generator
) -> pd.DataFrame:
    """A row for each treatment of the design, with its combination of the factors' levels."""
    treatment, sizes = layout_of(design).treatment, [len(found) for found in levels.values()]
    if prod(sizes) != treatment.width:
        raise IbdError(
            f"The factors make {prod(sizes):,} combinations, and the design has {treatment.width}."
        )
    combinations = list(product(*levels.values()))
    names = _one_name_each([":".join(map(str, row)) for row in combinations], treatment)
    table = pd.DataFrame(combinations, columns=list(levels))
    table.insert(0, "treatment", names)
    order = None if may_shuffle(design) else _as_labelled(layout_of(design), table)
    if order is None:
        order = _factorial_order(design, sizes, random)
    return table.iloc[np.argsort(order)]


def _as_labelled(layout: Layout, table: pd.DataFrame) -> Array | None:
    """The treatment of each combination, if the design's labels are those combinations."""
    columns = [str(name) for name in layout.roles.treatment]
    factors = list(table.columns[1:])
    if set(factors) == set(columns):
        factors = columns
    rows = table[factors].itertuples(index=False, name=None)
    order = [layout.treatment.find(row) for row in rows]
    return None if None in order else np.array(order)


def _factorial_order(design: Design, sizes: list[int], random: np.random.Generator) -> Array:
    """The treatment that each combination goes to."""
    layout, v = layout_of(design), design.v
    algebra, shuffle = scheme_if_small(layout), may_shuffle(design)
    grid, groups = _grid(design), None
    if algebra is not None and algebra.family == "group divisible":
        groups = np.array(algebra.lines["Group"])
    if algebra is not None and not shuffle and _is_written_in_order(layout, sizes, groups):
        return np.arange(v)
    if groups is not None and len(groups) in np.cumprod(sizes):
        return random.permuted(random.permutation(groups), axis=1).ravel()
    for turned in () if grid is None else (grid, grid.T):
        if len(turned) in np.cumprod(sizes):  # whole rows and columns move, so blocks stay grids
            rows, columns = map(random.permutation, turned.shape)
            return turned[np.ix_(rows, columns)].ravel()
    if groups is not None:
        raise IbdError(
            f"The design has {len(groups)} groups of {groups.shape[1]}, so the first factors must "
            f"make {len(groups)} combinations; reorder the factors or choose another design."
        )
    order = random.permutation(v)
    if layout.numbering and not layout.is_served:
        order = shuffled_within(layout.treatment.counts, order)
    return order if shuffle else np.arange(v)


def _grid(design: Design) -> Array | None:
    """The treatments of a rectangular design, in their rows and columns."""
    if (numbering := layout_of(design).numbering) is not None:
        shape = numbering.grid
        return None if shape is None else np.arange(design.v).reshape(shape)
    algebra = scheme_if_small(layout_of(design))
    if algebra is None or algebra.family != "rectangular":
        return None
    rows, columns = algebra.lines["Row"], algebra.lines["Column"]
    return np.array([[np.intersect1d(row, column)[0] for column in columns] for row in rows])


def _is_written_in_order(layout: Layout, sizes: list[int], groups: Array | None) -> bool:
    """Whether the user numbered the combinations in order, and planned what blocks confound.

    Then the effects stay orthogonal, so averaging over any factor commutes with the information.
    Groups that the leading factors could choose are left to them, unless they are an interaction.
    """
    if groups is not None and len(groups) in np.cumprod(sizes):
        in_first_group = np.unravel_index(groups[0], sizes)
        if any(len(set(levels)) < size for levels, size in zip(in_first_group, sizes, strict=True)):
            return False
    for axis, size in enumerate(sizes):
        sides: list[Array] = [
            np.eye(prod(sizes[:axis])),
            np.ones((size, size)),
            np.eye(prod(sizes[axis + 1 :])),
        ]
        mixed = reduce(np.kron, sides) @ layout.information
        if not np.allclose(mixed, mixed.T, atol=1e-9):
            return False
    return True
