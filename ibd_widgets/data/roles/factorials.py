"""Factors whose combinations are the treatments of incomplete blocks, with no column for those."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from .columns import Column, Survey

_MOST_LEVELS, _MOST_ROWS = 5, 5000


def combined_treatment(survey: Survey) -> Column | None:
    blocks = [column for column in survey.labels if column.named in ("block", "replicate")]
    blocks = blocks or [c for c in survey.labels if c.is_in_runs and _is_equal(survey, c)][:1]
    if not blocks or survey.rows > _MOST_ROWS:
        return None
    possible = [
        column
        for column in survey.labels
        if column.named in (None, "treatment")
        and column.coded.width <= _MOST_LEVELS
        and _is_equal(survey, column)
        and not survey.determines(blocks, column)
        and not survey.identify_rows(column, *blocks)  # as a period would
    ]
    sizes = range(len(possible), 1, -1)
    for factors in (each for size in sizes for each in combinations(possible, size)):
        combined = survey.joined(*factors)
        if (
            survey.joined(*blocks).counts.max() < combined.width
            and (len(factors) > 2 or combined.width < survey.rows)
            and _is_equal(survey, *factors)
            and all(_are_orthogonal(survey, *pair) for pair in combinations(factors, 2))
            and survey.identify_rows(*factors, *blocks)
        ):
            if any(
                survey.determines([c], factors[0]) and c.coded.width == combined.width
                for c in survey.labels
            ):
                return None
            name = ":".join(str(factor.name) for factor in factors)
            return Column(name, "label", combined, parts=factors)
    return None


def _is_equal(survey: Survey, *columns: Column) -> bool:
    return bool(np.ptp(survey.joined(*columns).counts) == 0)


def _are_orthogonal(survey: Survey, first: Column, second: Column) -> bool:
    complete = survey.joined(first, second).width == first.coded.width * second.coded.width
    return complete and _is_equal(survey, first, second)
