"""From a row for each question to a row for each item shown."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ....core.arrays import Array
from ....core.phrases import quoted, rows_named
from ....core.roles import Roles
from ..long_form import filled_down
from .cells import Shown, each_cell, folded
from .finding import Questions
from .people import person_and_question
from .scoring import responses
from .traits import Trait

_FULLY_RANKED = 3  # among this many items, the best and the worst leave one place for the rest
_CODING = {"ranks": "1 for the best", "best-worst": "1 for the best, −1 for the worst, else 0"}


def from_questions(
    body: pd.DataFrame, found: Questions, fill_down: bool, notes: list[str]
) -> pd.DataFrame:
    """Each item keeps the number of the row that it came from."""
    items = body.iloc[:, list(found.items)]
    shown = Shown(folded(items.to_numpy()), items.columns.tolist())
    others = body.drop(columns=body.columns[[*found.items, *found.answers]])
    if fill_down:  # a blank answer stays blank, so only the other columns are filled
        others = filled_down(others.assign(**{shown.headings[0]: "item"}), notes).iloc[:, :-1]
    person, question = person_and_question(others)
    if question is None:
        question = _free_name("question", others.columns)
        others = others.assign(**{question: np.arange(1, len(body) + 1).astype(str).astype(object)})

    rows, places = np.nonzero(shown.is_filled & ~shown.is_repeat)
    table = others.iloc[rows].copy()
    table[_free_name("position", table.columns)] = (places + 1).astype(str).astype(object)
    item = _free_name("item", table.columns)
    table[item] = items.to_numpy()[rows, places]
    details, families = list(_faults_of_items(shown, body.index)), dict[str, str]()
    for trait in found.traits:
        answers, family = body.iloc[:, list(trait.columns)], _family(trait, found)
        name = _free_name(trait.name or ("rank" if family == "ranks" else "choice"), table.columns)
        details += _assumptions(trait, answers.columns.tolist())
        values = responses(trait, answers, shown, family, details)
        values[shown.has_repeat] = np.nan
        table[name], families[name] = _as_text(values[rows, places]), family

    response, family = next(iter(families.items()))
    roles = Roles(response, (item,), (question,), person, family=family)
    moved = dict.fromkeys(body.columns[[*found.items, *found.answers]], item)
    table.attrs = {"roles": roles.keywords(), "moved": moved}
    notes += [_summary(shown, body.columns[found.answers], families, person), *details]
    return table


def _family(trait: Trait, found: Questions) -> str:
    """One file's traits are coded alike where they can be, so that any can be the response."""
    size = len(found.items)
    has_full_ranking = any(len(other.columns) >= size - 1 for other in found.traits)
    is_ranking = trait.form != "ends" or (size <= _FULLY_RANKED and has_full_ranking)
    return "ranks" if is_ranking else "best-worst"


def _free_name(name: str, taken: Collection[str]) -> str:
    names = (name if number == 1 else f"{name} {number}" for number in range(1, len(taken) + 2))
    return next(each for each in names if each not in taken)


def _as_text(values: Array) -> Array:
    """The table's types are decided later, from text."""
    texts = values.astype(str).astype(object)
    return each_cell(texts, lambda text: "" if text == "nan" else text.removesuffix(".0"), object)


def _faults_of_items(shown: Shown, rows: pd.Index) -> Iterator[str]:
    if shown.has_repeat.any():
        where = rows_named(rows[shown.has_repeat])
        yield f"Left out the answers in {where}, where an item is shown twice."
    if (is_empty := ~shown.is_filled.any(axis=1)).any():
        yield f"Left out {rows_named(rows[is_empty])}, where no item is shown."


def _assumptions(trait: Trait, headings: list[str]) -> Iterator[str]:
    if trait.form == "ends" and not trait.is_headed:
        ends = zip(headings, trait.ends, strict=True)
        taken = " and ".join(f"'{heading}' as the {end}" for heading, end in ends)
        yield (
            f"The headings do not tell the best from the worst, so this takes {taken}; if that is "
            "wrong, put 'best' or 'worst' in each heading."
        )
    elif trait.form == "order":
        yield f"Took {quoted(headings)} as the items in order, from the best down."
    elif trait.form == "ranks":
        yield f"Took {quoted(headings)} as the rank of each item in turn, with 1 as the best."
    if len(trait.ways) > 1:
        yield (
            f"The answers in {quoted(headings)} could give an item's {trait.ways[0]} or its "
            f"{trait.ways[1]}, and are read as its {trait.ways[0]}; to settle it, name the items "
            "with words."
        )


def _summary(shown: Shown, answers: pd.Index, families: dict[str, str], person: str | None) -> str:
    coded = [
        f"{quoted(name for name in families if families[name] == family)} ({_CODING[family]})"
        for family in dict.fromkeys(families.values())
    ]
    several = "" if person is None else f" Rows with the same '{person}' are one person's."
    return (
        f"Read each row as a question about the items in {quoted(shown.headings)}, and made a row "
        f"for each item; {quoted(answers)} became {' and '.join(coded)}.{several} Give "
        'layout="long" to keep the rows as they are.'
    )
