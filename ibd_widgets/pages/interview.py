"""The reading of the user's table: what was guessed, overruled and answered."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import fields, replace

import pandas as pd

from ..core.columns import as_names
from ..core.roles import Roles
from ..data.roles.guess import Reader
from ..data.roles.questions import Question, Reading

Answers = Mapping[str, Hashable]


def read_with(
    reader: Reader, data: pd.DataFrame, given: Mapping[str, object], answers: Answers
) -> Reading:
    """`given` holds the roles that the widget was made with. A guess never changes their model."""
    stated = Roles.of(**given)
    if len(stated.treatment) == 1:
        answers = {"treatment": stated.treatment[0], **answers}
    reading = reader.read(answers)
    guessed = reading.roles
    roles = guessed.overridden(**given)
    questions = [each for each in reading.questions if not set(each.roles) & set(given)]
    if stated.treatment and (stated.units or "block" in given):
        # This is a whole layout, as `analyze` reads it. Only what was measured can be open.
        roles = Roles(response=guessed.response).overridden(**given)
        questions = _about_responses(questions)
        if stated.response is not None and "trait" not in answers:
            return Reading(roles)
    elif _differ_in_layout(roles, guessed):
        # What was guessed about the strata rested on the layout that the user has replaced.
        plain = replace(guessed, site=(), whole_plot=(), subsamples=False)
        roles, questions = plain.overridden(**given), _about_responses(questions)
    if stated.subsamples is not False:
        roles = _with_readings(roles, data, given)
    return replace(reading, roles=roles, questions=tuple(questions))


def _with_readings(roles: Roles, data: pd.DataFrame, given: Mapping[str, object]) -> Roles:
    """Without a guessed column that would make every reading a plot of its own."""

    def has_readings(tried: Roles) -> bool:
        names = {*tried.labels, *tried.plot_column}
        return bool(data.loc[:, data.columns.isin(names)].duplicated().any())

    if has_readings(roles):
        return roles
    guesses = {
        name: role
        for role in ("site", "replicate", "block", "treatment")
        if role not in given
        for name in as_names(getattr(roles, role))
    }
    # The column that numbers the readings usually follows the other labels.
    for name in (name for name in reversed(data.columns) if name in guesses):
        role = guesses[name]
        others = [other for other in as_names(getattr(roles, role)) if other != name]
        tried = Roles.of(**roles.keywords() | {role: others}).consistent()
        if tried.treatment and tried.block and has_readings(tried):
            return tried
    return roles


def still_relevant(reading: Reading, roles: Roles) -> list[Question]:
    """The questions that the user has not overtaken by choosing roles in the menus."""
    changed = set(changes(reading.roles, roles))
    questions = [question for question in reading.questions if not changed & set(question.roles)]
    return _about_responses(questions) if _differ_in_layout(roles, reading.roles) else questions


def changes(before: Roles, after: Roles) -> dict[str, object]:
    values = {role.name: getattr(after, role.name) for role in fields(Roles)}
    return {role: value for role, value in values.items() if value != getattr(before, role)}


def _differ_in_layout(first: Roles, second: Roles) -> bool:
    return set(first.treatment) != set(second.treatment) or (set(first.block), first.units) != (
        set(second.block),
        second.units,
    )


def _about_responses(questions: list[Question]) -> list[Question]:
    return [question for question in questions if question.key in ("response", "trait")]
