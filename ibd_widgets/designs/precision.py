"""What a plan leaves each treatment effect: its information, and the df of its error."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..core.factor import Factor
from ..core.formula import Columns
from ..engine.least_squares import Span
from ..engine.parts import Part
from .layout import Layout
from .schemes.components import treatment_parts
from .units import Unit, outermost


def effect_parts(layout: Layout, effects: Sequence[tuple[Columns, Factor]]) -> list[Part]:
    """Each effect, given by its columns and its cells of treatments, where it will be tested.

    That is within the blocks, and within any units to which it was not applied as a whole.
    """
    bases = [cells.matrix.toarray() for _, cells in effects]
    within: dict[tuple[Factor, ...], list[Part]] = {}
    parts = []
    for place, (columns, _) in enumerate(effects):
        units = layout.randomized_units
        larger = tuple(unit.factor for unit in units if not set(columns) <= set(unit.applied))
        if larger not in within:
            span = Span([*layout.blocking, *larger]) if larger else layout.blocks_span
            information = span.information(layout.treatment.matrix)
            within[larger] = treatment_parts(layout, information, bases)
        parts.append(within[larger][place])
    return parts


def _error_df(layout: Layout, unit: Unit) -> int:
    """What these units leave after the treatments and the units that hold them."""
    holders = [other.factor for other in layout.errors if unit.lies_in(other)]
    above = [*layout.blocking, layout.treatment, *holders]
    return Span([*above, unit.factor]).rank - Span(above).rank


def error_df_of_factors(layout: Layout) -> dict[Hashable, int]:
    """For each treatment column that was applied to units larger than a row."""
    found = {}
    for name in layout.roles.treatment:
        if units := outermost([unit for unit in layout.randomized_units if name in unit.applied]):
            found[name] = min(_error_df(layout, unit) for unit in units)
    return found
