"""The reading of the user's table: what was guessed, overruled and answered."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import fields, replace

from ..core.roles import Roles
from ..data.roles.guess import Reader
from ..data.roles.questions import Question, Reading

Answers = Mapping[str, Hashable]


def read_with(reader: Reader, given: Mapping[str, object], answers: Answers) -> Reading:
    """`given` holds the roles that the widget was made with."""
    if len(treatment := Roles.of(**given).treatment) == 1:
        answers = {"treatment": treatment[0], **answers}
    reading = reader.read(answers)
    guessed = reading.roles
    roles = guessed.overridden(**given)
    questions = [each for each in reading.questions if not set(each.roles) & set(given)]
    if _differ_in_layout(roles, guessed):
        # What was guessed about the strata rested on the layout that the user has replaced.
        plain = replace(guessed, site=(), whole_plot=(), subsamples=False)
        roles, questions = plain.overridden(**given), _about_responses(questions)
    return replace(reading, roles=roles, questions=tuple(questions))


def still_relevant(reading: Reading, roles: Roles) -> list[Question]:
    """The questions that the user has not overtaken by choosing roles in the menus."""
    changed = set(changes(reading.roles, roles))
    questions = [question for question in reading.questions if not changed & set(question.roles)]
    return _about_responses(questions) if _differ_in_layout(roles, reading.roles) else questions


def changes(before: Roles, after: Roles) -> dict[str, object]:
    values = {role.name: getattr(after, role.name) for role in fields(Roles)}
    return {role: value for role, value in values.items() if value != getattr(before, role)}


def _differ_in_layout(first: Roles, second: Roles) -> bool:
    return set(first.treatment) != set(second.treatment) or set(first.block) != set(second.block)


def _about_responses(questions: list[Question]) -> list[Question]:
    return [question for question in questions if question.key in ("response", "trait")]
