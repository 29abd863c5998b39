"""Which of the user's treatments takes the place of each treatment of a design."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from ...core.arrays import Array, is_constant
from ...core.errors import IbdError
from ...core.factor import Factor, combine
from ...core.phrases import quoted
from ..design import Design, layout_of
from ..layout import Layout
from ..schemes.components import scheme_if_small
from ..units import outermost_first
from .checks import is_named, require_checks_in_place, with_checks_in_place
from .columns import refuse_clashes
from .names import MOST_NAMES, level_names
from .places import shuffled_within

Draw = Callable[[np.random.Generator], Array]


@dataclass(frozen=True)
class Allocation:
    """The user's treatments, and how to draw which of the design's treatments each one takes."""

    labels: pd.DataFrame  # a row for each treatment: its name, and then its level of any factors
    draw: Draw  # the row that each treatment of the design gets at one site


def may_shuffle(design: Design) -> bool:
    """Whether treatments may change places.

    In a design that the user wrote, a label may be a control or a factorial combination.
    """
    layout = layout_of(design)
    return layout.numbering is not None or layout.treats_all_alike


def named_treatments(
    design: Design, given: object, checks: Sequence[Hashable] | None
) -> Allocation:
    layout = layout_of(design)
    shuffle = may_shuffle(design)
    # Only treatments with the same replication may change places, unless the extra plots are
    # merely what a number of tasters leaves over.
    plots = np.zeros(design.v) if layout.is_served else layout.treatment.counts
    alike = plots + layout.is_check / 2  # the half sets checks apart from entries with as many
    names, are_tied = _names_in_order(layout.treatment, given, shuffle, is_constant(alike))
    if checks is None:
        # A number in a list of names may equal a check's label by chance.
        checks = [name for name in names if isinstance(name, str) and name in layout.checks]
    labels = _checks_placed(layout, pd.DataFrame({"treatment": names}), checks, are_tied)
    groups = alike if layout.numbering else np.zeros(design.v)
    return Allocation(labels, partial(_shuffled_if, shuffle, groups))


def _names_in_order(
    treatment: Factor, given: object, shuffle: bool, all_alike: bool
) -> tuple[list[Hashable], bool]:
    """A name for each treatment of the design, and whether the user tied it to that treatment."""
    keyed = None
    if isinstance(given, Mapping):
        keyed = _by_label(given, treatment)
        strays = (key for key in given if treatment.find(key) is None)
        if keyed is None and any(treatment.find(key) is not None for key in given):
            raise IbdError(
                f"The design has no treatment '{next(strays, '')}'; key the names by its labels, "
                f"which are {quoted(treatment.levels)}."
            )
    elif isinstance(given, pd.Series):
        is_keyed_by_text = not pd.api.types.is_numeric_dtype(given.index)
        if not shuffle or (is_keyed_by_text and not all_alike):
            keyed = _by_label(given, treatment)
    if given is None:
        given = treatment.levels
    names = _one_name_each(given if keyed is None else keyed, treatment)
    places = [treatment.find(name) for name in names]
    if None in places or len(set(places)) < len(places) or (shuffle and all_alike):
        return names, keyed is not None
    return [names[i] for i in np.argsort(np.array(places))], True  # the design's own labels


def _by_label(
    given: Mapping[Hashable, Hashable] | pd.Series, treatment: Factor
) -> list[Hashable] | None:
    """Names in the order of the design's labels, if those are their keys."""
    _require_one_each(len(given), treatment)
    placed = {treatment.find(label): name for label, name in given.items()}
    if set(placed) != set(range(treatment.width)):
        return None
    return [placed[position] for position in range(treatment.width)]


def _one_name_each(given: object, treatment: Factor) -> list[Hashable]:
    names = level_names(given, "treatments", most=max(MOST_NAMES, treatment.width))
    _require_one_each(len(names), treatment)
    return names


def _require_one_each(count: int, treatment: Factor) -> None:
    if count != treatment.width:
        raise IbdError(f"The design has {treatment.width} treatments, but {count} were given.")


def _checks_placed(
    layout: Layout, labels: pd.DataFrame, checks: Sequence[Hashable], are_tied: bool
) -> pd.DataFrame:
    named = is_named(labels["treatment"].tolist(), checks)
    if are_tied:
        require_checks_in_place(layout, named)
        return labels
    return labels.iloc[with_checks_in_place(layout, named)]


def factorial_treatments(
    design: Design, levels: Mapping[str, list[Hashable]], checks: Sequence[Hashable] | None
) -> Allocation:
    layout = layout_of(design)
    sizes = [len(found) for found in levels.values()]
    if prod(sizes) != design.v:
        raise IbdError(
            f"The factors make {prod(sizes):,} combinations, and the design has {design.v}."
        )
    combinations = list(product(*levels.values()))
    names = _one_name_each([":".join(map(str, row)) for row in combinations], layout.treatment)
    table = pd.DataFrame(combinations, columns=list(levels))
    table.insert(0, "treatment", names)
    labelled = None if may_shuffle(design) else _as_labelled(layout, table)
    if labelled is not None:
        table = _checks_placed(
            layout, table.iloc[np.argsort(labelled)], checks or (), are_tied=True
        )
        return Allocation(table, lambda _: np.arange(design.v))
    goes_to = _factorial_order(design, sizes)
    table = _checks_placed(layout, table, checks or (), are_tied=False)
    return Allocation(table, lambda random: np.argsort(goes_to(random)))


def own_factors(layout: Layout) -> Allocation:
    """A design whose units were given its treatment columns keeps those, as its factors."""
    # A column that merely groups the levels of another goes first, or it could not be read back.
    factors = [layout.factors[i] for i in outermost_first(layout.factors)]
    refuse_clashes([factor.name for factor in factors], format_=3)
    labels = {factor.name: factor.labels for factor in factors}
    table = pd.DataFrame({"treatment": combine(factors).labels, **labels})
    return Allocation(table, lambda _: np.arange(len(table)))


def _as_labelled(layout: Layout, table: pd.DataFrame) -> Array | None:
    """The treatment of each combination, if the design's labels are those combinations."""
    columns = [str(name) for name in layout.roles.treatment]
    factors = list(table.columns[1:])
    if set(factors) == set(columns):
        factors = columns
    rows = table[factors].itertuples(index=False, name=None)
    order = [layout.treatment.find(row) for row in rows]
    return None if None in order else np.array(order)


def _factorial_order(design: Design, sizes: list[int]) -> Draw:
    """How to draw the treatment that each combination goes to."""
    layout = layout_of(design)
    v = design.v
    algebra = scheme_if_small(layout)
    shuffle = may_shuffle(design)
    grid = _grid(design)
    groups = None
    if algebra is not None and algebra.family == "group divisible":
        groups = np.array(algebra.lines["Group"])
    if algebra is not None and not shuffle and _is_written_in_order(layout, sizes, groups):
        return lambda _: np.arange(v)
    if groups is not None and len(groups) in np.cumprod(sizes):
        return lambda random: random.permuted(random.permutation(groups), axis=1).ravel()
    if grid is not None:
        for turned in (grid, grid.T):
            if len(turned) in np.cumprod(sizes):
                return partial(_shuffled_grid, turned)
    if groups is not None:
        raise IbdError(
            f"The design has {len(groups)} groups of {groups.shape[1]}, so the first factors must "
            f"make {len(groups)} combinations; reorder the factors or choose another design."
        )
    keeps_replication = layout.numbering is not None and not layout.is_served
    alike = layout.treatment.counts if keeps_replication else np.zeros(v)
    return partial(_shuffled_if, shuffle, alike)


def _shuffled_if(shuffle: bool, alike: Array, random: np.random.Generator) -> Array:
    """An order that shuffles within the groups of `alike`, or else leaves all in place.

    It is drawn either way, so that a seed puts the blocks in the same places.
    """
    order = shuffled_within(alike, random.permutation(len(alike)))
    return order if shuffle else np.arange(len(alike))


def _shuffled_grid(grid: Array, random: np.random.Generator) -> Array:
    """Whole rows and columns move, so blocks stay grids."""
    rows, columns = map(random.permutation, grid.shape)
    return np.asarray(grid[np.ix_(rows, columns)].ravel())


def _grid(design: Design) -> Array | None:
    """The treatments of a rectangular design, in their rows and columns."""
    if (numbering := layout_of(design).numbering) is not None:
        shape = numbering.grid
        return None if shape is None else np.arange(design.v).reshape(shape)
    algebra = scheme_if_small(layout_of(design))
    if algebra is None or algebra.family != "rectangular":
        return None
    rows = algebra.lines["Row"]
    columns = algebra.lines["Column"]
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
