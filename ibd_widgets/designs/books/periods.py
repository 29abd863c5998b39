"""Recognising what comes one after another in a design, so that its book keeps that order."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, is_constant
from ...core.errors import IbdError
from ...core.factor import Factor, combine, cross
from ...core.phrases import quoted
from ..layout import Layout
from ..timeline import timeline_of
from ..units import Unit

# "Day" and "week" are left out: in a Latin square they are usually blocks like any other.
_PERIOD_HEADING = re.compile(
    r"(?<![a-z])(p[eé]r[ií]od[eo]?|pos|position|posici[oó]n|order|ordre|orden|reihenfolge|serving"
    r"|visit|turn)s?(?![a-z])"
)
# Only as the first word, since a "sowing date" or a "cooking time" is applied like any treatment.
_OCCASION_HEADING = re.compile(
    r"((sampl(e|ing)|measurement)[ _.]?)?(time(point)?|minute|hour|day|week|month|year|date|age"
    r"|period|visit|occasion|depth)s?([^a-z].*)?"
)
_FIELD_HEADING = re.compile(r"(shared_)?(row|col|column)s?", re.IGNORECASE)
# One in four Latin squares of order 4 is balanced for carry-over by chance; hardly any larger is.
_MOST_PLOTS_BY_CHANCE = 16
_FEWEST_PERIODS = 3  # with two, any square is balanced


def with_period(layout: Layout) -> Layout:
    """The layout with `.period` set if it has one, and that factor's levels in order of time."""
    period = None if layout.is_served else _period_of(layout)
    if period is None:
        return layout
    timed = _in_time_order(period, layout)
    units = tuple(
        replace(unit, factor=timed) if unit.factor is period else unit for unit in layout.units
    )
    return replace(layout, units=units, period=period.name)


def as_serving(layout: Layout) -> Layout:
    """Subjects crossed with periods, and nothing else, are a serving order."""
    if layout.period is None or len(layout.blocking) != 2:
        return layout
    if combine(layout.blocks).width < layout.plots:
        return layout
    period = layout.unit_named(layout.period)
    subject = layout.unit_of(subject_of(layout, period.factor))
    others = (unit for unit in layout.units if unit.kind != "block")
    return replace(layout, units=(subject, period, *others), is_served=True)


def subject_of(layout: Layout, period: Factor) -> Factor:
    return next(block for block in layout.blocks if block is not period)


def lost_order(layout: Layout) -> tuple[str, ...]:
    """A caution if the user's design is balanced for carry-over, but has no period to keep."""
    if layout.numbering is not None or layout.period is not None or layout.is_served:
        return ()
    if not layout.blocks or layout.randomized_units:
        return ()
    if len(layout.blocks) > 1:
        balanced = any(_balances(layout, block) for block in layout.blocks)
    else:
        balanced = _follow_evenly(layout.treatment, layout.blocks[0], np.arange(layout.plots))
    if not balanced:
        return ()
    return (
        "As the design was written, each treatment follows every other equally often, and this "
        "book shuffles that order. If treatments are given in turn, make the design from a table "
        "with a block column called 'period'.",
    )


def _period_of(layout: Layout) -> Factor | None:
    """The block column that carry-over follows, that is called a period, or that acts as one."""
    if layout.period is not None:
        ordered = [b for b in layout.blocks if layout.unit_of(b).columns[-1] == layout.period]
        if not ordered or len(layout.blocks) < 2:
            raise IbdError(
                f"A field book can keep the order of '{layout.period}' only if that is a block "
                "column which crosses the subjects."
            )
        return ordered[0]
    if layout.numbering is not None or len(layout.blocks) < 2:
        return None
    candidates = layout.blocks[::-1]  # the period is usually named after the subject
    for block in candidates:
        if _PERIOD_HEADING.search(_words(block.name)):
            return block
    is_small = layout.plots <= _MOST_PLOTS_BY_CHANCE
    for block in candidates:
        if _balances(layout, block) and not (is_small and _FIELD_HEADING.fullmatch(block.name)):
            return block
    return None


def _balances(layout: Layout, period: Factor) -> bool:
    return _follow_evenly(layout.treatment, subject_of(layout, period), period.codes)


def _follow_evenly(treatment: Factor, subject: Factor, time: Array) -> bool:
    """Whether each treatment comes straight after each other one equally often."""
    v = treatment.width
    if subject.counts.min() < _FEWEST_PERIODS or len(time) < v * (v - 1):
        return False
    order = np.lexsort((time, subject.codes))
    given = treatment.codes[order]
    same_subject = np.diff(subject.codes[order]) == 0
    follows = np.zeros((v, v), dtype=int)
    np.add.at(follows, (given[:-1][same_subject], given[1:][same_subject]), 1)
    between = follows[~np.eye(v, dtype=bool)]
    return bool(between[0]) and is_constant(between)


def _in_time_order(period: Factor, layout: Layout) -> Factor:
    column = layout.unit_of(period).columns[-1]
    time = _times(layout, column, subject_of(layout, period))[period.first_rows]
    order = np.argsort(time, kind="stable")
    return Factor(period.name, np.argsort(order)[period.codes], period.levels.take(order))


def _times(layout: Layout, column: Hashable, subject: Factor) -> Array:
    """When each plot came. A book is not made from a guess that the table's rows contradict."""
    period = layout.columns[column]
    sittings = cross([*layout.outer, subject], "")
    timeline = timeline_of(period, sittings, layout.categories.get(column))
    times = timeline.places[period.codes]
    if timeline.is_guess and any((np.diff(times[rows]) < 0).any() for rows in sittings.members()):
        raise IbdError(
            f"The table does not show in which order {quoted(period.levels)} come; number the "
            f"levels of '{period.name}', or list the rows of each {subject.name} in order."
        )
    return np.asarray(times)


def _repeated_measures(layout: Layout) -> dict[Hashable, Unit]:
    """The treatment columns that say when or where a unit was measured, each with that unit."""
    if layout.numbering is not None:  # the package's own designs apply every factor
        return {}
    found = {}
    for name in layout.roles.treatment:
        subjects = [unit for unit in layout.randomized_units if name not in unit.applied]
        if subjects and _OCCASION_HEADING.fullmatch(_words(str(name))):
            found[name] = subjects[-1]
    return found


def turns(layout: Layout, unit: Factor) -> Array:
    """For each plot, the turn that its unit must keep; all alike if the units may be shuffled."""
    subjects = _repeated_measures(layout).items()
    times = [
        _times(layout, name, subject.factor)
        for name, subject in subjects
        if unit.is_nested_in(layout.columns[name])
    ]
    if layout.period is not None:
        period = layout.unit_named(layout.period).factor
        is_met_in_turn = period.lies_in(unit) and not subject_of(layout, period).is_nested_in(unit)
        if unit is period or is_met_in_turn:
            times.append(unit.codes)
    if not times:
        return np.zeros(layout.plots)
    return np.unique(np.column_stack(times), axis=0, return_inverse=True)[1].ravel()


def kept_order(layout: Layout) -> tuple[str, ...]:
    """A caution for each factor that is left in order on the strength of its heading."""
    return tuple(
        f"'{name}' is taken for repeated measures, so it stays in order. If it is a treatment "
        "that you apply, give it another heading, and it will be randomized."
        for name in _repeated_measures(layout)
    )


def _words(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
