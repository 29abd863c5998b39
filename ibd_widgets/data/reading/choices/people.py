"""Which of a file's other columns name the person, and the question that a row answers."""

from __future__ import annotations

import pandas as pd

from .headings import names_a_number, names_a_person, names_a_question

_LEAST_REPEATED = 0.5  # with fewer of the rows repeating a name, they are namesakes


def person_and_question(others: pd.DataFrame) -> tuple[str | None, str | None]:
    """The person if some answered several questions, and a column that tells those apart."""
    labels = others.loc[:, (others != "").all()]
    person = _person(labels)
    for says in (names_a_question, names_a_person, names_a_number):
        for name in filter(says, labels.columns.drop([person] if person else [])):
            if not labels.duplicated([person, name] if person else [name]).any():
                return person, name
    return person, None


def _person(labels: pd.DataFrame) -> str | None:
    people = list(filter(names_a_person, labels.columns))
    if any(labels[name].is_unique for name in people):
        return None
    repeated = [
        name
        for name, column in labels.items()
        if column.nunique() > 1 and column.duplicated(keep=False).mean() >= _LEAST_REPEATED
    ]
    for name in [*people, *filter(names_a_number, labels.columns)]:
        if name in repeated:
            return name
    # With no heading to go by, a person is what the questions are counted off within.
    for name in repeated:
        turn = (labels.groupby(name).cumcount() + 1).astype(str)
        counters = [other for other in repeated if labels[other].eq(turn).all()]
        is_one_of_many = labels[name].nunique() > turn.nunique() and not names_a_question(name)
        if any(is_one_of_many or names_a_question(other) for other in counters):
            return name
    return None
