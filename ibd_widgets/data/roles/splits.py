"""How factors could have been given to the plots of a block, and what repeated rows could be.

The labels of a split plot are those of a factorial. Only a map of the field can tell them apart.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ...core.formula import Columns
from .evenness import lies_together
from .names import HARD_TO_CHANGE, names_a_time, words_of
from .structure import Structure
from .survey import Survey
from .treatments import parts_of

_NEARLY_ALL = 0.9  # of the large plots; a slip or a lost plot may spoil a few


def split_options(survey: Survey, found: Structure) -> list[Structure]:
    """The structure with each way of splitting its plots, the likeliest first."""
    options = _splits(survey, found)
    if found.readings or found.sessions or found.plots or not found.blocks:
        return options
    if not survey.repeats(*found.columns):
        return options
    readings = [each for option in options for each in _with_readings(option)]
    if lies_together(survey.joined(*found.columns)):
        return [*readings[:1], *options, *readings[1:]]
    return [options[0], *readings, *options[1:]]


def _with_readings(found: Structure) -> list[Structure]:
    """With no column to number the readings, a plot is a large plot that nothing splits."""
    if found.medium or found.strips:
        return []
    return [found.adding("medium" if found.large else "large", *found.small)]


def _splits(survey: Survey, found: Structure) -> list[Structure]:
    outer = (*found.groups, *found.plots)
    treatment = found.treatment if len(found.treatment) > 1 else parts_of(survey, *found.treatment)
    factors = tuple(n for n in survey.labels if n in treatment and not survey.determines(outer, n))
    if len(found.blocks) > 1 and 0 < len(factors) < len(treatment):  # a square of large plots
        applied = tuple(name for name in treatment if name not in factors)
        return [replace(found, small=treatment).adding("large", *applied)]
    if len(factors) < 2 or not (found.blocks or found.plots) or found.sessions:
        return [found]
    if not survey.is_complete(outer, factors):
        return [found]
    whole = replace(found, small=treatment)
    for name in survey.named("plot"):  # a column of large plots, beside that of the combinations
        applied = tuple(n for n in factors if survey.determines([*outer, name], n))
        if 0 < len(applied) < len(factors) and name not in outer:
            return [whole.adding("large", *applied), found]
    usual = list(_usual_splits(whole, factors))
    if (is_compact := _on_the_map(survey, outer)) is not None:
        mapped = _split_where(survey, whole, factors, is_compact)
        return [found] if mapped is None else [mapped, found]
    listed = _split_where(survey, whole, factors, lambda names: _in_runs(survey, outer, names))
    times = [name for name in factors if names_a_time(name)]
    hard = [name for name in factors if HARD_TO_CHANGE & set(words_of(name))]
    if listed is not None:
        return [listed, found, *usual]
    if len(hard) == 1:
        return [whole.adding("large", *hard), found, *usual]
    if len(times) == 1 and words_of(times[0]) != ["date"]:  # a date may be that of sowing
        return [whole.adding("large", *(n for n in factors if n not in times)), found, *usual]
    return [found, *usual]


def _usual_splits(whole: Structure, factors: Columns) -> Iterator[Structure]:
    """Tables tend to list the factor of the largest plots first."""
    if len(factors) == 2:
        yield from (whole.adding("large", name) for name in factors)
        yield whole.adding("strips", *factors)
        return
    first, second, *rest = factors
    yield whole.adding("large", first).adding("medium", second)
    yield whole.adding("large", first)
    yield whole.adding("large", rest[-1]).adding("medium", second)
    yield whole.adding("large", first).adding("medium", rest[-1])


def _split_where(
    survey: Survey, whole: Structure, factors: Columns, is_together: Callable[[Columns], bool]
) -> Structure | None:
    """Split by each factor whose plots lie together within those of the factors before it."""
    found = whole
    outer = (*whole.groups, *whole.plots)
    placed: Columns = ()
    while not found.medium:
        rest = [name for name in factors if name not in placed]
        if len(rest) < 2:
            break
        singles = tuple(name for name in rest if is_together((*placed, name)))
        pairs = (p for p in combinations(rest, 2) if len(rest) > 2 and is_together(placed + p))
        applied = singles or next(pairs, ())
        if not applied or not survey.repeats(*outer, *placed, applied[0]):
            break
        if len(singles) > 1:
            part = "strips"
        elif placed:
            part = "medium"
        else:
            part = "large"
        found = found.adding(part, *applied)
        placed += applied
    return found if placed else None


def _on_the_map(survey: Survey, outer: Columns) -> Callable[[Columns], bool] | None:
    """Tells whether some factors' plots fill rectangles of the field. None if there is no map."""
    twins = [name for name in survey.aliases if survey.columns[name].named in ("row", "column")]
    lines = [*survey.named("row", "column"), *twins]
    if not lines or any(name in outer for name in lines) or survey.repeats(*outer, *lines):
        return None
    if not all(survey.data[name].dtype.kind in "iuf" for name in lines):
        return None
    places = survey.data[lines].rank(method="dense")

    def is_compact(factors: Columns) -> bool:
        cells = survey.joined(*outer, *factors)
        grouped = places.groupby(cells.codes)
        areas = (grouped.max() - grouped.min() + 1).prod(axis=1).to_numpy()
        return bool(np.mean(areas <= cells.counts.max()) >= _NEARLY_ALL)

    return is_compact


def _in_runs(survey: Survey, outer: Columns, factors: Columns) -> bool:
    """Whether their rows lie together as in the field, and not just because the table is sorted."""
    cells = survey.joined(*outer, *factors)
    levels = survey.joined(*factors).codes[cells.first_rows]
    blocks = survey.joined(*outer).codes[cells.first_rows]
    # The fullest block shows the order, since the first may have lost a level.
    usual = pd.Index(pd.unique(np.append(levels[blocks == np.bincount(blocks).argmax()], levels)))
    orders = pd.Series(usual.get_indexer(levels)).groupby(blocks)
    return lies_together(cells) and not orders.is_monotonic_increasing.all()
