"""The readings that a table allows, the likeliest first. No test of a response ranks them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from .columns import Column, Survey
from .evenness import evenly_crossed, evenly_met, lies_together
from .factorials import combined_treatment
from .units import Units, find_units

# What a further column can be, once one column of the base is the block.
Meaning = Literal["site", "treatment", "whole_plot", "reading", "trait", "replicate"]

_AS_TREATMENT = {"treatment": 5.0, None: 0.0, "response": -2.0, "reading": -0.5, "site": -4.0}
_LOOK_AS_TREATMENT = {"treatment": 1.5, "names": 1.0, "amounts": 0.5, "coded": 0.2, "numbered": 0.0}
_AS_BLOCK = {"block": 4.0, "replicate": 4.0, "row": 1.0, "column": 1.0, None: 0.0}
_LOOK_AS_BLOCK = {"block": 1.5, "replicate": 1.5, "numbered": 0.5, "coded": 0.3}


def ranked_units(survey: Survey) -> list[tuple[float, Units]]:
    if (combined := combined_treatment(survey)) is not None:
        blocks = tuple(c for c in survey.labels if c.named in ("block", "replicate"))
        units = find_units(survey, combined) if combined.coded.width < survey.rows else None
        if units or blocks:
            return [(0.0, units or Units(combined, blocks[:1], blocks[1:2]))]
    found = filter(None, (find_units(survey, column) for column in survey.labels))
    return sorted(((_score(survey, units), units) for units in found), key=lambda pair: -pair[0])


def _score(survey: Survey, units: Units) -> float:
    """Mostly how much of the table's structure is accounted for; then names, looks and order."""
    treatment, groups = units.treatment, survey.joined(*units.base)
    unexplained = [
        column
        for column in survey.labels
        if column not in (*units.used, *units.places)
        and (column.evenness >= 2 or column.named in ("treatment", "block", "replicate"))
        and not survey.determines([treatment], column)
        and not survey.determines([*units.base, *units.inner], column)
        and not any(survey.determines([each], column) for each in units.crossed)
        and column.named != "identifier"
        and column not in survey.coordinates
    ]
    score = -3.0 * len(unexplained) - 4.0 * units.repeats - 0.7 * (len(units.base) - 1)
    score += 1.5 * bool(units.inner) + 1.5 * bool(units.crossed)
    score += min(evenly_crossed(groups, treatment.coded, survey.joined(*units.base, treatment)), 3)
    score += _AS_TREATMENT.get(treatment.named, -5.0) + _LOOK_AS_TREATMENT.get(treatment.look, -1.5)
    score += 2.0 * any(column.named in ("block", "replicate") for column in units.base)
    # Tables tend to run block by block, with the treatments in the order of the field.
    if all(column.is_in_runs for column in units.base) and not treatment.is_in_runs:
        score += 0.6 if _cycles(treatment) else 1.6
    complete = survey.rows >= 0.85 * groups.width * treatment.coded.width
    score += 3.0 * _is_optimised(survey, units) - 2.0 * _is_resolved_backwards(survey, units)
    score -= 4.0 * _holds_unlike_values(survey, block_of(units))
    return score + 0.4 * ((treatment.coded.width > groups.width) == complete)


def _is_optimised(survey: Survey, units: Units) -> bool:
    """Whether pairs of treatments share incomplete blocks about as evenly as they could."""
    blocks, treatment = survey.joined(*units.base, *units.inner[:1]), units.treatment.coded
    if units.repeats or survey.rows >= 0.85 * blocks.width * treatment.width:
        return False
    met = evenly_met(blocks, treatment, survey.rows // treatment.width)
    return met is not None and met < 0.3


def _is_resolved_backwards(survey: Survey, units: Units) -> bool:
    """Groups of "treatments" with one of each in every "block" are replicates, read crosswise."""
    return any(
        column is not units.treatment
        and survey.determines([units.treatment], column)
        and survey.identify_rows(column, *units.base)
        for column in survey.labels
    )


def _cycles(column: Column) -> bool:
    """Whether its levels always come round in the same order."""
    codes = column.coded.codes
    return bool(np.mean(codes[1:] == (codes[:-1] + 1) % column.coded.width) > 0.85)


def block_of(units: Units) -> Column:
    """Of several columns that make the base groups, the one that is most like a block."""

    def score(column: Column) -> float:
        fit = _AS_BLOCK.get(column.named, -3.0) + _LOOK_AS_BLOCK.get(column.look, 0.0)
        if column is units.square:
            return -np.inf
        # A column that changes on every row lies within plots; the slowest is a site.
        return fit + (column.changes if column.is_in_runs else -0.4 * _cycles(column))

    return max(units.base, key=score)


def meaning_of(survey: Survey, units: Units, column: Column) -> tuple[Meaning, bool]:
    """What a second base column is, and whether the table settles that."""
    block, treatment = block_of(units), units.treatment
    plot = [other for other in (*units.base, treatment) if other is not column]
    if column.named == "trait" or _holds_unlike_values(survey, column):
        return "trait", False
    plots = survey.joined(*plot).width
    if any(c.coded.width == plots and survey.determines(plot, c) for c in survey.labels):
        return "reading", column.named == "reading"  # a column names the plots that it repeats
    if column.named == "reading":
        return "reading", False
    if column.named == "site":
        return "site", True
    if column is units.square:
        return "replicate", True
    if column.named == "replicate":
        return (
            ("replicate", True)
            if block.named == "block" and column.is_in_runs
            else ("reading", False)
        )
    if column.named == "treatment" or column.look == "treatment":
        return "treatment", False
    if units.inner:  # blocks were drawn afresh in each of its levels
        return "site", True
    if _cycles(column) and column.look not in ("amounts", "names"):
        return "reading", False
    outermost = column.is_in_runs and column.changes < block.changes
    return (
        "site" if column.look == "site" or (outermost and column.look != "amounts") else "treatment"
    ), False


def _holds_unlike_values(survey: Survey, column: Column) -> bool:
    """Whether the only measurement lies on a different scale at each of its named levels."""
    measured = [each.name for each in survey.columns if each.kind == "measurement"]
    if len(measured) != 1 or column.look != "names" or column.named is not None:
        return False
    if column.coded.counts.min() < 8:
        return False
    values = pd.to_numeric(survey.data[measured[0]], errors="coerce").groupby(column.coded.codes)
    return bool(
        values.min().max() > values.max().min() and values.std().max() > 2 * values.std().min()
    ) or bool(values.min().max() > 2 * values.max().min() > 0)


def grouping_sites(survey: Survey, units: Units) -> tuple[Column, bool] | None:
    """A column that gathers complete blocks as sites would, and whether that is settled."""
    groups = survey.joined(*units.base)
    if (
        len(units.base) > 1
        or units.square
        or survey.rows < 0.5 * groups.width * units.treatment.coded.width
    ):
        return None
    holding = [
        column
        for column in survey.labels
        if survey.determines(units.base, column) and 1.5 * column.coded.width <= groups.width
    ]
    for column in sorted(holding, key=lambda c: (c.named != "site", -c.coded.width)):
        if column.named == "site" or (units.inner and column.named is None):
            return column, True
        few_in_each = groups.width <= 6 * column.coded.width and not units.crossed
        planned = column.coded.width > 2 and (column.evenness >= 1.5 or column.is_in_runs)
        if column.named is None and few_in_each and (planned or column.look == "site"):
            return column, False
    return None


def whole_plot_factors(survey: Survey, units: Units, factors: Sequence[Column]) -> list[Column]:
    """Factors whose levels lie together in every block, though the table is not simply sorted."""
    block, together = block_of(units), []
    for factor in factors:
        cells = survey.joined(block, factor)
        in_runs = lies_together(cells)
        order = factor.coded.codes[np.sort(cells.first_rows)]
        shuffled = np.mean(order[1:] == (order[:-1] + 1) % factor.coded.width) < 0.9
        if in_runs and shuffled and survey.rows >= 1.6 * cells.width:
            together.append(factor)
    return together if len(together) < len(factors) else []
