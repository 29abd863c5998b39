"""Which columns could hold the treatments, the likeliest first."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations

import numpy as np

from ...core.formula import Columns
from .survey import Survey

_UNITS = ("site", "year", "replicate", "block", "subject", "session")
_CHOSEN_LOOKS = ("names", "amounts")  # someone chose these levels, and did not just number them
_FEW_LEVELS = 3  # factors of two or three levels are often run with no replicate
_MOST_BLOCK_COLUMNS = 3  # such as site, replicate and block
_MORE_CELLS = 1.5  # a factor of two levels doubles them, less what is lost or confounded


def treatment_options(survey: Survey) -> list[Columns]:
    """Sets of columns: the likeliest, then its rivals, then with one factor less or one more."""
    if survey.given:
        return [survey.given]
    candidates = _candidates(survey)
    if not candidates:
        return []
    first = _with_factors(survey, candidates[0], candidates)
    options = [first]
    for name in candidates:
        if name not in first and _is_a_rival(survey, name, first):
            options.append(_with_factors(survey, name, [n for n in candidates if n != first[0]]))
    for name in reversed(first if len(first) > 1 else ()):
        could_be_units = _could_be_units(survey, name) or not survey.repeats(*first)
        if survey.proposed(name) != "treatment" and could_be_units:
            options.append(tuple(other for other in first if other != name))
    further = [name for name in (*candidates, *survey.named("year")) if name not in first]
    options += [(*first, name) for name in further if _could_be_a_factor(survey, name, first)]
    in_order = (tuple(name for name in survey.labels if name in option) for option in options)
    return list(dict.fromkeys(in_order))


def _units(survey: Survey, *besides: Hashable) -> list[Hashable]:
    return [name for name in survey.named(*_UNITS) if name not in besides]


def _candidates(survey: Survey) -> list[Hashable]:
    """The labels that no heading claims for the units, the likeliest first.

    If there are none, some heading is wrong, and those labels are tried instead.
    """
    sites = survey.named("site", "year")
    units = _units(survey)
    free = survey.named("treatment", None, "time", "class")
    free = [name for name in free if not survey.determines(sites, name)] or free
    varying = [name for name in free if not survey.determines(units, name)]
    if not varying and not survey.named("treatment"):
        # People and blocks are the last to be compared, and a "sample" is the first.
        misnamed = survey.named("reading", "plot", "period", "site", "year", "block", "subject")
        if not free or len(misnamed) > 1:
            return misnamed + free

    def stands_for(finer: Hashable, name: Hashable) -> bool:
        """Varieties stand for their maturity groups, but animals do not stand for their diets."""
        recurs = any(not survey.determines([finer], unit) for unit in units)
        is_compared = survey.proposed(finer) == "treatment" or (
            recurs and survey.is_complete(units, [finer])
        )
        return finer != name and is_compared and survey.determines([finer], name)

    def unlikeness(name: Hashable) -> tuple[object, ...]:
        column = survey.columns[name]
        return (
            column.named != "treatment",
            survey.proposed(name) != "treatment",
            name not in varying,
            bool(units) or not _is_resolved(survey, name, free),
            not column.is_even,
            survey.proposed(name) in ("time", "class"),
            bool(np.ptp(column.coded.counts)),
            column.look not in _CHOSEN_LOOKS,
            -column.changes,  # tables tend to run block by block
        )

    finest = [name for name in free if not any(stands_for(other, name) for other in free)]
    return sorted(finest, key=unlikeness)


def _is_resolved(survey: Survey, name: Hashable, others: list[Hashable]) -> bool:
    """Whether a few others make small blocks in which its many levels never repeat."""
    even = [n for n in others if survey.columns[n].is_even and survey.count(n) < survey.count(name)]
    # With one column of blocks, only unequal replication tells it from the treatments.
    fewest = 2 if survey.columns[name].is_even else 1
    return not _crosses_over(survey, name, even) and any(
        survey.repeats(*blocks)
        and survey.count(*blocks, name) == survey.rows
        and not survey.is_complete(blocks, [name])
        for size in range(fewest, _MOST_BLOCK_COLUMNS + 1)
        for blocks in combinations(even, size)
    )


def _crosses_over(survey: Survey, name: Hashable, others: list[Hashable]) -> bool:
    """Whether it meets every level of two others once, as subjects meet periods and treatments."""
    levels = survey.count(name)
    return sum(survey.count(name, n) == levels * survey.count(n) == survey.rows for n in others) > 1


def _with_factors(survey: Survey, lead: Hashable, candidates: list[Hashable]) -> Columns:
    """The leading column, with each other candidate that looks like a factor beside it."""
    factors: Columns = (lead,)
    if (
        not _units(survey)
        and not survey.named("treatment")[1:]
        and _is_resolved(survey, lead, candidates)
    ):
        return factors
    for name in candidates:
        if not survey.determines(factors, name) and _is_a_factor(survey, name, factors):
            factors = (*factors, name)
    return factors


def _is_a_factor(survey: Survey, name: Hashable, factors: Columns) -> bool:
    column = survey.columns[name]
    units = _units(survey, name, *factors)
    if not survey.repeats(*factors, name):
        # No combination would be repeated, so one of these columns is more likely the blocks.
        is_small = all(survey.count(each) <= _FEW_LEVELS for each in (*factors, name))
        are_doses = all(survey.columns[each].look == "amounts" for each in (*factors, name))
        is_a_factorial = (is_small or are_doses) and len(factors) > 1
        return is_a_factorial and survey.is_balanced(factors, [name])
    if survey.proposed(name) == "treatment":
        return True
    if not survey.is_complete(factors, [name]):
        # Each rate need not go with each source, if every block has the same combinations.
        is_in_every_block = bool(units) and survey.is_complete(units, [*factors, name])
        is_chosen = column.look in _CHOSEN_LOOKS and not survey.determines([name], factors[0])
        return (
            is_in_every_block
            and is_chosen
            and _tells_repeats_apart(survey, name, (*units, *factors))
        )
    if units and survey.determines(units, name):
        # Animals that are followed over time are there to compare their groups.
        is_followed = any(survey.proposed(each) == "time" for each in factors)
        return is_followed and column.named != "time"
    is_planned = survey.is_balanced(factors, [name]) or column.named == "time"
    is_planned |= column.look in _CHOSEN_LOOKS and np.ptp(survey.joined(*factors, name).counts) <= 1
    is_only_numbered = (
        not units and survey.proposed(name) is None and column.look not in _CHOSEN_LOOKS
    )
    is_a_period = is_only_numbered and any(
        _crosses_over(survey, subject, [*factors, name]) for subject in survey.labels
    )
    if is_a_period or (is_only_numbered and survey.count(name) > _FEW_LEVELS):
        return False
    if len(factors) > 1 and _is_confounded(survey, name, factors):
        return True
    return is_planned and _tells_repeats_apart(survey, name, (*units, *factors))


def _is_confounded(survey: Survey, name: Hashable, factors: Columns) -> bool:
    """Whether it completes a factorial whose blocks are too small for all the combinations."""
    units = _units(survey, name, *factors)
    counts = survey.joined(*factors, name).counts
    is_full = len(counts) == survey.count(*factors) * survey.count(name) and np.ptp(counts) == 0
    return bool(units and is_full and survey.repeats(*units, name))


def _tells_repeats_apart(survey: Survey, name: Hashable, cells: Columns) -> bool:
    if not survey.repeats(*cells):
        return False
    return survey.count(*cells, name) >= _MORE_CELLS * survey.count(*cells)


def _could_be_a_factor(survey: Survey, name: Hashable, factors: Columns) -> bool:
    """One that was not taken for a factor, though the table would allow it."""
    units = _units(survey, name, *factors)
    kind = survey.proposed(name)
    if not survey.repeats(*factors, name) or not survey.is_complete(factors, [name]):
        return False
    if kind == "year":  # the same plots may have been harvested year after year
        return not survey.named("site") and survey.is_complete(units, [name]) and bool(units)
    if units and survey.determines(units, name):
        return kind is None and survey.is_complete(units, factors)
    lines = [n for n in survey.named("row", "column") if survey.is_balanced([n], factors)]
    cells = (*units, *lines, *factors)
    return _tells_repeats_apart(survey, name, cells) or _is_confounded(survey, name, factors)


def _could_be_units(survey: Survey, name: Hashable) -> bool:
    """Blocks, sites and readings are not measured out in amounts, though times are."""
    lines = survey.named("row", "column")
    if len(lines) > 1 and _units(survey) and not survey.repeats(*lines):
        return False  # each row has a place of its own in one field
    return survey.columns[name].look != "amounts" or survey.proposed(name) == "time"


def _is_a_rival(survey: Survey, name: Hashable, factors: Columns) -> bool:
    """Whether it could be the treatment in their place, as in a square with no telling headings."""
    column = survey.columns[name]
    units = _units(survey, name, *factors)
    if survey.determines(factors, name) or (units and survey.determines(units, name)):
        return False
    if survey.proposed(name) == "treatment":
        return True
    if any(survey.determines([name], factor) for factor in factors):
        return False
    if survey.proposed(factors[0]) == "treatment":
        is_equal = np.ptp(column.coded.counts) == 0
        return is_equal and column.named is None and column.look in _CHOSEN_LOOKS
    if (
        column.is_numeric
        and np.ptp(column.coded.counts) > 1
        and not survey.columns[factors[0]].is_numeric
    ):
        return False  # more likely something that was counted
    return column.is_even or not survey.columns[factors[0]].is_even or not units


def parts_of(survey: Survey, treatment: Hashable) -> Columns:
    """The factors whose combinations one column of treatments holds, if the table has them."""
    parts: Columns = ()
    for name in survey.named("treatment", None, "time"):
        is_a_part = name != treatment and survey.determines([treatment], name)
        if is_a_part and survey.count(*parts, name) == survey.count(*parts) * survey.count(name):
            parts = (*parts, name)
    return parts if survey.count(*parts) == survey.count(treatment) else ()
