"""Given the treatments, the sites, blocks and plots that the other columns could make.

The columns are placed one at a time, those with the plainest headings first. The heading proposes
a place, and the way in which the column meets what has been placed so far checks it.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.formula import Columns
from .evenness import CLEAR, evenly_met, evenly_repeated, lies_together
from .names import INDIVIDUALS, names_a_time, words_of
from .structure import Structure
from .survey import Survey

_NEARLY_ALL = 0.9  # of the blocks or the rows; the rest may be slips
_MOST_KEPT = 6  # options that are carried on to the next column
# On the scale of `evenly_met`, where a good design is near 0 and a shuffled field near 1.
_MET_BY_PLAN = 0.7


def unit_options(survey: Survey, treatment: Columns) -> list[Structure]:
    """The structures that these treatments allow, the likeliest first.

    Each column has its possible places in order. A structure's departures add up how far down
    those lists it went, and the fewest come first.
    """
    ranked = list(enumerate(_with_sites(survey, Structure(small=treatment))))
    named = survey.named("replicate", "block", "subject", "session")
    named.sort(key=lambda name: _is_a_session(survey, name))
    unnamed = survey.named("period", "treatment", "time", None, "class", "plot", "reading", "rank")
    unnamed.sort(key=lambda name: _turn(survey, name))
    for name in (*named, _COORDINATES, *unnamed):
        placed = [
            (departures + place, option)
            for departures, found in ranked
            for place, option in enumerate(_places(survey, found, name))
        ]
        ranked = sorted(placed, key=lambda pair: pair[0])[:_MOST_KEPT]
    return [found for _, found in ranked]


_COORDINATES = object()  # rows and columns are placed together


def _turn(survey: Survey, name: Hashable) -> tuple[bool, bool, int]:
    """Sorts the columns with no telling heading into the order in which they are placed."""
    column = survey.columns[name]
    is_minor = column.named in ("plot", "reading", "rank")
    return is_minor, not column.is_even, column.coded.width


def _is_a_session(survey: Survey, name: Hashable) -> bool:
    """Whether it numbers the sittings of the same tasters, as a tasting's replicates do."""
    kind = survey.proposed(name)
    subjects = survey.named("subject")
    recurs = any(survey.is_complete([subject], [name]) for subject in subjects)
    return kind == "session" or (kind == "replicate" and recurs)


def _with_sites(survey: Survey, found: Structure) -> list[Structure]:
    """The structures to start from, with the columns that are named as sites or years placed."""
    named = [name for name in survey.named("site", "year") if name not in found.treatment]
    sites = [
        name
        for name in named
        if not any(other != name and survey.determines([other], name) for other in named)
    ]
    if not sites:
        return [found]
    if any(survey.determines(sites, factor) for factor in found.treatment):
        return [found.adding("plots", *sites)]  # as when each farm got one treatment
    series = found.adding("sites", *sites)
    if survey.repeats(*sites, *found.treatment):
        return [found, series] if _only_class_the_blocks(survey, series) else [series]
    # A site with one plot of each treatment is a block.
    blocks = found.adding("replicates", *sites[:-1]).adding("blocks", sites[-1])
    has_repeats = survey.count(*sites, *found.treatment) < survey.rows
    if has_repeats and survey.named("replicate", "block", "row"):
        return [series, blocks]
    return [blocks, series] if len(sites) > 1 else [blocks]


def _only_class_the_blocks(survey: Survey, series: Structure) -> bool:
    """Whether the sites share out the incomplete blocks of one design, and have no trial each."""
    counts = survey.joined(*series.sites, *series.treatment).counts
    if survey.named("replicate") or np.bincount(counts).max() >= _NEARLY_ALL * len(counts):
        return False
    return any(
        survey.determines([name], series.sites[0])
        and not survey.is_complete([name], series.treatment)
        for name in survey.named("block", "subject")
    )


def _places(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """The structure with this column in each place that it could have, the likeliest first."""
    if name is _COORDINATES:
        return _with_coordinates(survey, found)
    options = _options(survey, found, name)
    if found in options or not _may_be_numbered_afresh(survey, found, name):
        return options
    cells = (*found.groups, *found.treatment)
    if any(
        survey.repeats(*cells, pen) and not survey.repeats(*cells, pen, name)
        for pen in survey.named("plot")
    ):
        return [found, *options]  # it only counts off the animals of a pen
    return options if survey.repeats(*cells, name) else [*options, found]


def _may_be_numbered_afresh(survey: Survey, found: Structure, name: Hashable) -> bool:
    """With no periods to have had them in, mouse 1 of each treatment may be a different mouse."""
    return (
        any(word.removesuffix("s") in INDIVIDUALS for word in words_of(name))
        and survey.columns[name].look != "names"
        and survey.is_complete([name], found.treatment)
        and not survey.named("period", "session")
        and not all(map(names_a_time, found.treatment))
        and set(survey.named("time")) <= set(found.treatment)
    )


def _options(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """The same, by how the column meets the blocks so far. `found` itself leaves it unused."""
    kind = survey.proposed(name)
    groups = found.groups
    is_named = kind in ("replicate", "block", "subject", "session")
    if name in found.columns or found.sessions or survey.determines(found.sites, name):
        return [found]
    if survey.determines(found.treatment, name) and not (is_named and found.blocks):
        return [found]
    if survey.determines(groups, name):
        return _above_the_blocks(survey, found, name)
    if kind is None and _has_its_own_replicates(survey, found, name):
        return [found.adding("sites", name)]
    if kind != "period" and _names_plots(survey, found, name):
        return [found.adding("plots", name)]
    if _is_a_position(survey, name) or not survey.repeats(*groups, *found.plots, name):
        return _across_the_blocks(survey, found, name)
    if not (is_named or _is_planned(survey, found, name)):
        return [found]
    if not found.blocks:
        return _as_the_blocks(survey, found, name)
    cells = (*groups, *found.treatment)
    if survey.repeats(*cells) and survey.is_complete(cells, [name]):
        return _as_repeats(survey, found, name)
    if kind in ("plot", "reading", "rank", "class", "treatment") or found.plots:
        return [found]
    smaller = found.adding("replicates", *found.blocks).adding("blocks", name)
    if kind in ("block", "subject"):
        return [smaller]
    return [found, smaller] if survey.columns[name].look == "names" else [smaller, found]


def _is_planned(survey: Survey, found: Structure, name: Hashable) -> bool:
    """Whether a column with no telling heading makes groups that chance would not."""
    cells = survey.joined(*found.groups, name)
    if lies_together(cells) or np.ptp(cells.counts) == 0:
        return True
    if survey.columns[name].look == "coded":
        return True  # labels such as A1, A2 and A3 were made up for a plan
    # Sites may differ in the size of their blocks, and a block may have lost a plot.
    sites = survey.joined(*found.sites).codes[cells.first_rows]
    usual = pd.Series(cells.counts).groupby(sites).transform("median")
    are_alike = np.mean(np.abs(cells.counts - usual) <= 1) >= _NEARLY_ALL
    is_even = are_alike and evenly_repeated(cells.counts) >= CLEAR and cells.counts.min() > 1
    return bool(is_even or (not found.blocks and survey.is_balanced([name], found.treatment)))


def _is_a_position(survey: Survey, name: Hashable) -> bool:
    """A plot's position in a field is no block, though a taster's place in a serving order is."""
    return words_of(name) == ["position"] and not survey.named("subject")


def _has_its_own_replicates(survey: Survey, found: Structure, name: Hashable) -> bool:
    """Whether each of its levels has every replicate in full, with the blocks drawn afresh."""
    cells = (*found.sites, *found.replicates, *found.treatment)
    return (
        bool(found.replicates)
        and survey.is_complete(cells, [name])
        and not survey.repeats(*cells, name)
        and not survey.is_complete((*cells, *found.blocks), [name])
    )


def _names_plots(survey: Survey, found: Structure, name: Hashable) -> bool:
    """Whether each of its units has several rows, and one level of some treatment factor."""
    outer = (*found.groups, *found.plots)
    if not survey.repeats(*outer, name) or survey.determines(outer, name):
        return False
    applied = [factor for factor in found.treatment if survey.determines([*outer, name], factor)]
    return any(not survey.determines(outer, factor) for factor in applied)


def _above_the_blocks(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """A column that is constant in each block describes the blocks, unless it is named as more."""
    kind = survey.proposed(name)
    if len(found.blocks) > 1 and not any(survey.determines([b], name) for b in found.blocks):
        return _across_the_blocks(survey, found, name)
    if kind in ("replicate", "block") and not survey.determines(found.replicates, name):
        return [replace(found, replicates=(name, *found.replicates))]
    could_be_sites = kind is None and not found.sites and survey.columns[name].is_even
    if could_be_sites and survey.is_complete(found.groups, found.treatment):
        return [found, found.adding("sites", name)]
    return [found]


def _across_the_blocks(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """A column that meets each block in one row is a period, or only numbers the plots."""
    kind = survey.proposed(name)
    crossed = found.adding("blocks", name)
    if not survey.repeats(*found.sites, name) or found.plots:
        return [found]
    if found.replicates and not survey.repeats(*found.sites, *found.replicates, *found.treatment):
        crossed = found.adding("shared", name)
    is_balanced = survey.is_balanced([*found.sites, name], found.treatment)
    meets_once = survey.count(*found.groups, name) >= _NEARLY_ALL * survey.rows
    if not found.blocks or kind in ("plot", "reading") or (kind is None and not meets_once):
        return [found]
    if _is_a_position(survey, name):
        options = [crossed, found] if "previous" in survey.columns else [found, crossed]
        return options if is_balanced and meets_once else [found]
    if kind == "rank":  # an outcome, unless it is the order of serving
        return [found, crossed] if is_balanced else [found]
    if kind in ("block", "subject", "session", "period") or (is_balanced and kind != "class"):
        is_in_squares = found.replicates and name in crossed.blocks
        return [crossed, found.adding("shared", name)] if is_in_squares else [crossed]
    return [found, crossed] if kind == "time" else [found]


def _as_the_blocks(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """A column that makes groups, where there are no blocks yet."""
    kind = survey.proposed(name)
    blocks = found.adding("blocks", name)
    if kind in ("replicate", "block", "subject", "session"):
        return [blocks]
    if kind == "rank" or (found.plots and not survey.determines(found.plots, name)):
        return [found]
    if kind in ("plot", "reading"):
        if not survey.is_complete([name], found.treatment):
            return [found]
        # Plant 1 of one variety has nothing to do with plant 1 of the next, but it is itself later.
        is_followed = all(map(names_a_time, found.treatment))
        is_numbered = survey.columns[name].look == "numbered"
        return [found, blocks] if is_numbered and not is_followed else [blocks, found]
    options = [blocks]
    if survey.columns[name].look == "numbered" and survey.is_complete([name], found.treatment):
        options.append(found)
    return options


def _as_repeats(survey: Survey, found: Structure, name: Hashable) -> list[Structure]:
    """Each treatment recurs in a block, once for each level of this column."""
    kind = survey.proposed(name)
    readings, sites = found.adding("readings", name), found.adding("sites", name)
    nested = found.adding("replicates", *found.blocks).adding("blocks", name)
    if _is_a_session(survey, name):
        return [found.adding("sessions", name), nested]
    if kind in ("block", "subject"):
        return [nested, found.adding("sites", *found.blocks).adding("blocks", name)]
    if kind in ("reading", "plot", "time"):
        return [readings, found]
    are_names = survey.columns[name].look == "names"
    is_outermost = survey.columns[name].changes < survey.columns[found.blocks[0]].changes
    return [sites, readings, nested] if is_outermost or are_names else [readings, sites, nested]


def _with_coordinates(survey: Survey, found: Structure) -> list[Structure]:
    """Rows and columns are blocks only if the treatments were arranged with them in mind."""
    groups = found.groups
    treatment = found.treatment
    lines = [name for name in survey.named("row", "column") if name not in treatment]
    lines = [name for name in lines if not survey.determines(groups, name)]
    cutting = [name for name in lines if survey.repeats(*groups, name)]
    if found.plots or found.sessions:
        return [found]

    def with_blocks(names: list[Hashable]) -> Structure:
        return found.adding("replicates", *found.blocks).adding("blocks", *names)

    if not found.blocks or survey.repeats(*groups, *treatment):
        return _in_squares(survey, found, cutting) or [found]
    for name in lines:
        if name not in cutting and survey.is_balanced([*found.sites, name], treatment):
            if found.replicates and survey.repeats(*groups[:-1], *treatment):
                return _across_the_blocks(survey, found, name)
            if found.replicates:  # the blocks that the table names are believed first
                return [found, found.adding("shared", name)]
            return [found.adding("blocks", name), found]
    if len(treatment) > 1 or found.replicates or not survey.is_complete(groups, treatment):
        return [found]
    met = {
        name: evenly_met(
            survey.joined(*groups, name), survey.joined(*treatment), survey.count(*groups)
        )
        for name in cutting
    }
    planned = [name for name, ratio in met.items() if ratio is not None and ratio < _MET_BY_PLAN]
    possible = [name for name in cutting if name in planned or met[name] is None]
    if len(planned) == 2:
        return [with_blocks(planned)]
    if planned:
        return [with_blocks(possible), found, with_blocks(cutting)]
    # A field's own coordinates would run on from one replicate to the next.
    start_afresh = len(cutting) == 2 and all(survey.is_complete(groups, [n]) for n in cutting)
    return [found, with_blocks(cutting)] if start_afresh else [found]


def _in_squares(survey: Survey, found: Structure, lines: list[Hashable]) -> list[Structure]:
    """Where treatments repeat within all that has been placed, lines may be what spreads them."""
    groups = found.groups
    treatment = found.treatment
    above = found.adding("replicates", *found.blocks)
    balanced = [name for name in lines if survey.is_balanced([*groups, name], treatment)]
    could_be = [n for n in lines if n in balanced or not _has_doubles(survey, found, n)]
    if len(balanced) == 2:
        squares = above.adding("blocks", *balanced)
        recurring = [n for n in balanced if found.blocks and survey.is_complete(groups, [n])]
        shared = [squares.adding("shared", name) for name in recurring]
        return [squares, *shared, *([squares.adding("shared", *recurring)] if shared else [])]
    if found.blocks:
        return []
    if len(could_be) == 2:
        options = [above.adding("blocks", *could_be), above.adding("blocks", *balanced)]
        is_complete = any(survey.is_complete([*groups, name], treatment) for name in balanced)
        return options[::-1] if is_complete else options
    if balanced:
        return [above.adding("blocks", *balanced)]
    return [found, above.adding("blocks", *lines)] if lines else []


def _has_doubles(survey: Survey, found: Structure, line: Hashable) -> bool:
    return survey.count(*found.groups, line, *found.treatment) < survey.rows
