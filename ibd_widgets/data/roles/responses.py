"""Which column was measured, and what kind of thing it is. No effect on it is looked at."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.roles import Roles
from .columns import Column
from .interpretation import KIND, Doubt
from .names import (
    BEFOREHAND,
    CHOICES,
    COUNTED,
    MEASURED,
    PLACES,
    RANKS,
    SCORES,
    SUCCESSES,
    THE_RESPONSE,
    TOTALS,
    TRIALS,
    words_of,
)
from .outcomes import choice_family
from .structure import Structure
from .survey import Survey


def response_options(survey: Survey, found: Structure) -> list[Hashable]:
    """The columns that could be the response, the likeliest first; one if its heading says so."""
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
    unnamed = [column for column in varying if column.named in (None, "time")]
    candidates = measured or named or unnamed or varying
    if all(map(_came_before, candidates)):  # then the outcome may be a grade, or a yes or no
        candidates = [*(c for c in free if c.kind == "label" and c.named is None), *candidates]
    candidates = list(dict.fromkeys([*(c for c in named if c.kind == "label"), *candidates]))
    candidates.reverse()  # a table tends to end with its outcome
    coordinates = _coordinates(survey, candidates)
    ranked = sorted(candidates, key=lambda column: (column in coordinates, _unlikeness(column)))
    if len(ranked) > 1 and _totals(survey, ranked[0].name, [c.name for c in ranked[1:]]):
        ranked = [column for column in ranked if not _is_a_total(column.name)]
    plain = [c for c in ranked if _is_the_response(c) and c.is_numeric and c not in coordinates]
    return [column.name for column in (plain if len(plain) == 1 else ranked)]


def _coordinates(survey: Survey, candidates: list[Column]) -> list[Column]:
    """Beside an x, a y may say where the plot lies, if anything else was measured."""
    axes = {c: words[0] for c in survey.columns.values() if (words := words_of(c.name))}
    pair = [column for column, word in axes.items() if word in ("x", "y")]
    are_both = sorted(axes[column] for column in pair) == ["x", "y"]
    return pair if are_both and any(column not in pair for column in candidates) else []


def _came_before(column: Column) -> bool:
    return bool(BEFOREHAND & set(words_of(column.name)))


def _is_the_response(column: Column) -> bool:
    words = set(words_of(column.name))
    return bool(words & THE_RESPONSE) and not words & BEFOREHAND


def _is_a_total(name: Hashable) -> bool:
    return set(words_of(name)) <= TOTALS and bool(words_of(name))


def _unlikeness(column: Column) -> tuple[bool, ...]:
    words = words_of(column.name)
    return (
        _came_before(column) or _is_a_total(column.name),
        not column.is_numeric,
        not _is_the_response(column),
        _is_the_response(column) and len(words) > 1,
        column.named != "response",
        column.named == "rank",
        any(map(str.isdigit, str(column.name))),  # one of a numbered series
    )


def _values(survey: Survey, name: Hashable) -> Array:
    return np.asarray(pd.to_numeric(survey.data[name], errors="coerce"), dtype=float)


def _are_counts(values: Array) -> bool:
    given = values[np.isfinite(values)]
    return bool(len(given) and given.min() >= 0 and not (given % 1).any())


def _totals(survey: Survey, response: Hashable, free: list[Hashable]) -> list[Hashable]:
    """The columns that could say how many each count is out of."""
    if MEASURED & set(words_of(response)):
        return []
    counts = _values(survey, response)
    named = {name: _values(survey, name) for name in free if _is_a_total(name) and name != response}
    return [
        name
        for name, totals in named.items()
        if _are_counts(counts)
        and _are_counts(totals)
        and (np.maximum(counts, 1) <= totals)[np.isfinite(counts)].all()
    ]


def with_kind(
    survey: Survey, found: Structure, roles: Roles, answers: Mapping[str, Hashable]
) -> Roles:
    """With the family that the response seems to have, unless the user has denied it."""
    is_denied = answers.get(f"{KIND}{roles.response}") is False
    return roles if is_denied else _with_likely_kind(survey, found, roles)


def kind_doubt(survey: Survey, found: Structure, roles: Roles) -> Doubt | None:
    """Where the values propose a family, and the headings do not bear it out."""
    likely = _with_likely_kind(survey, found, roles)
    name = roles.response
    words = words_of(name)
    if likely.trials is not None:
        if SUCCESSES & set(words) or TRIALS & set(words_of(likely.trials)):
            return None
        text = f"'{name}' never exceeds '{likely.trials}'. Is it a count out of that total?"
        yes, no = f"a count out of '{likely.trials}'", "a measurement of its own"
    elif likely.family == "ranks":
        if (RANKS | PLACES) & set(words) and words[-1] not in SCORES:
            return None
        text = f"In each block '{name}' counts 1, 2 and so on. Which way does it run?"
        yes, no = "ranks, with 1 as the best", "scores, with 1 as the lowest"
    elif likely.family == "best-worst" and not CHOICES & set(words):
        text = f"In each block '{name}' has one 1 and one −1. What do they mean?"
        yes, no = "the best (1) and the worst (−1)", "measurements"
    else:
        return None
    return Doubt(f"{KIND}{name}", text, ((yes, True), (no, False)))


def _with_likely_kind(survey: Survey, found: Structure, roles: Roles) -> Roles:
    """With the family that the values and the headings propose, if the layout can take it."""
    response = roles.response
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
    words = set(words_of(response))
    is_measured = words & MEASURED and not words & (RANKS | PLACES | CHOICES)
    has_blocks = found.blocks and set(found.groups) <= set(survey.labels)
    if has_blocks and not roles.subsamples and not is_measured:
        blocks = survey.joined(*found.replicates, found.blocks[0])
        if family := choice_family(values, blocks):
            return replace(roles, family=family)
    is_counted = COUNTED & words and _are_counts(values)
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
