"""Which column was measured, and what kind of thing it is. No effect on it is looked at."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.roles import Roles
from .columns import Column
from .names import BEFOREHAND, COUNTED, THE_RESPONSE, TOTALS, words_of
from .outcomes import choice_family
from .structure import Structure
from .survey import Survey


def response_options(survey: Survey, found: Structure) -> list[Hashable]:
    """The likeliest first. There is only one if its heading leaves no doubt."""
    free = [column for name, column in survey.columns.items() if name not in found.columns]
    layout = [
        names for names in (found.treatment, found.groups) if names and survey.repeats(*names)
    ]
    varying = [
        column
        for column in free
        if column.is_numeric
        and column.kind != "identifier"
        and not (column.factor and any(survey.determines(each, column.name) for each in layout))
    ]
    measured = [c for c in varying if c.kind == "measurement" or c.named in ("response", "rank")]
    named = [column for column in free if column.named == "response"]
    candidates = measured or named or [c for c in varying if c.named in (None, "time")] or varying
    candidates.reverse()  # a table tends to end with its outcome
    ranked = sorted(candidates, key=_unlikeness)
    if len(ranked) > 1 and _totals(survey, ranked[0].name, [c.name for c in ranked[1:]]):
        ranked = [column for column in ranked if not _is_a_total(column.name)]
    plain = [column for column in ranked if _is_the_response(column)]
    return [column.name for column in (plain if len(plain) == 1 else ranked)]


def _is_the_response(column: Column) -> bool:
    words = set(words_of(column.name))
    return bool(words & THE_RESPONSE) and not words & BEFOREHAND


def _is_a_total(name: Hashable) -> bool:
    return set(words_of(name)) <= TOTALS and bool(words_of(name))


def _unlikeness(column: Column) -> tuple[bool, ...]:
    words = words_of(column.name)
    return (
        bool(BEFOREHAND & set(words)) or _is_a_total(column.name),
        not _is_the_response(column),
        _is_the_response(column) and len(words) > 1,
        column.named != "response",
        column.named == "rank",
    )


def _values(survey: Survey, name: Hashable) -> Array:
    return np.asarray(pd.to_numeric(survey.data[name], errors="coerce"), dtype=float)


def _are_counts(values: Array) -> bool:
    given = values[np.isfinite(values)]
    return bool(len(given) and given.min() >= 0 and not (given % 1).any())


def _totals(survey: Survey, response: Hashable, free: list[Hashable]) -> list[Hashable]:
    """The columns that could say how many each count is out of."""
    counts = _values(survey, response)
    named = {name: _values(survey, name) for name in free if _is_a_total(name) and name != response}
    return [
        name
        for name, totals in named.items()
        if _are_counts(counts)
        and _are_counts(totals)
        and (np.maximum(counts, 1) <= totals)[np.isfinite(counts)].all()
    ]


def with_response(survey: Survey, found: Structure, roles: Roles, response: Hashable) -> Roles:
    """With the family that its values and the headings propose, if the layout can take it."""
    roles = replace(roles, response=response)
    if response not in survey.columns or not survey.columns[response].is_numeric:
        return roles
    has_one_error = not (roles.site or roles.units or roles.whole_plot)
    values = _values(survey, response)
    if totals := _totals(survey, response, [n for n in survey.columns if n not in roles.columns]):
        if has_one_error:
            return replace(roles, trials=totals[0], family="proportions")
        return replace(roles, trials=totals[0], transform="logit")
    if not has_one_error:
        return roles
    if found.blocks and not roles.subsamples and set(found.groups) <= set(survey.labels):
        blocks = survey.joined(*found.replicates, found.blocks[0])
        if family := choice_family(values, blocks):
            return replace(roles, family=family)
    is_counted = COUNTED & set(words_of(response)) and _are_counts(values)
    return replace(roles, family="counts") if is_counted else roles


def response_reasons(roles: Roles) -> list[str]:
    if roles.response is None:
        return []
    kind = {
        "counts": " Its heading and its whole numbers say that it is a count.",
        "ranks": " It holds the ranks within each block.",
        "best-worst": " It marks a best and a worst in each block.",
    }.get(roles.family, "")
    if roles.trials is not None:
        kind = f" It is a count out of '{roles.trials}', which it never exceeds."
    return [f"'{roles.response}' is the response.{kind}"]
