"""Which column was measured, and what kind of thing it is. No effect on it is looked at."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

from ...core.roles import Roles
from .columns import Column
from .interpretation import KIND, Doubt
from .names import (
    BEFOREHAND,
    CHOICES,
    COUNTED,
    FAILURES,
    MEASURED,
    PLACES,
    RANKS,
    SCORES,
    SUCCESSES,
    THE_RESPONSE,
    words_of,
)
from .outcomes import choice_family
from .structure import Structure
from .survey import Survey
from .totals import Total, are_counts, is_a_total, total_of, values_of

_MOST_COUNTED = 4  # of the likeliest responses, for which a total is sought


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
    names = [column.name for column in ranked]
    totals = (total_of(survey, name, names) for name in names[:_MOST_COUNTED])
    taken = {total.name for total in totals if total and total.evidence != "possible"}
    ranked = [column for column in ranked if column.name not in taken]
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


def _unlikeness(column: Column) -> tuple[bool, ...]:
    words = words_of(column.name)
    return (
        _came_before(column) or is_a_total(column.name),
        not column.is_numeric,
        not _is_the_response(column),
        _is_the_response(column) and len(words) > 1,
        column.named != "response",
        not SUCCESSES & set(words) or bool(FAILURES & set(words)),
        column.named == "rank",
        any(map(str.isdigit, str(column.name))),  # one of a numbered series
    )


def _total(survey: Survey, roles: Roles) -> Total | None:
    if roles.response not in survey.columns:
        return None
    return total_of(survey, roles.response, (n for n in survey.columns if n not in roles.columns))


def with_kind(
    survey: Survey, found: Structure, roles: Roles, answers: Mapping[str, Hashable]
) -> Roles:
    """With the family that the response seems to have, unless the user has denied it."""
    answer = answers.get(f"{KIND}{roles.response}")
    return roles if answer is False else _with_likely_kind(survey, found, roles, answer is True)


def kind_doubt(survey: Survey, found: Structure, roles: Roles) -> Doubt | None:
    """Where the values propose a family, and the headings do not bear it out."""
    likely = _with_likely_kind(survey, found, roles)
    name = roles.response
    words = words_of(name)
    if (total := _total(survey, roles)) is not None:
        if total.evidence == "sure":
            return None
        text = f"'{name}' never exceeds '{total.name}'. Is it a count out of that total?"
        yes, no = f"a count out of '{total.name}'", "a measurement of its own"
        if total.evidence == "possible":
            return Doubt(f"{KIND}{name}", text, ((no, False), (yes, True)))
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


def _with_likely_kind(
    survey: Survey, found: Structure, roles: Roles, is_confirmed: bool = False
) -> Roles:
    """With the family that the values and the headings propose, if the layout can take it."""
    response = roles.response
    if response not in survey.columns or not survey.columns[response].is_numeric:
        return roles
    values = values_of(survey, response)
    total = _total(survey, roles)
    if total is not None and (is_confirmed or total.evidence != "possible"):
        return replace(roles, trials=total.name).as_kind("proportions")
    has_one_error = not (roles.site or roles.units or roles.whole_plot)
    words = set(words_of(response))
    is_measured = words & MEASURED and not words & (RANKS | PLACES | CHOICES)
    has_blocks = found.blocks and set(found.groups) <= set(survey.labels)
    if has_one_error and has_blocks and not roles.subsamples and not is_measured:
        blocks = survey.joined(*found.replicates, found.blocks[0])
        if family := choice_family(values, blocks):
            return replace(roles, family=family)
    is_counted = COUNTED & words and are_counts(values)
    return roles.as_kind("counts") if is_counted else roles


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
