"""From a row for each question to a row for each item shown."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ....core.advice import Note
from ....core.arrays import Array
from ....core.phrases import quoted, rows_named
from ....core.roles import Roles
from ..long_form import filled_down
from .cells import Shown, each_cell, folded
from .finding import Questions
from .headings import amount_named, names_a_rank, names_a_score, words_of
from .people import person_and_question
from .scoring import responses
from .traits import Trait

_FULLY_RANKED = 3  # among this many items, the best and the worst leave one place for the rest
_CODING = {
    "ranks": "1 for the {best}",
    "best-worst": "1 for the {best}, −1 for the {worst}, else 0",
    "normal": "scores, as they were",
}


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
    details = list(_faults_of_items(shown, body.index))
    families: dict[str, str] = {}
    doubts: list[str] = []
    codings: dict[str, str] = {}
    for trait in found.traits:
        answers = body.iloc[:, list(trait.columns)]
        headings = answers.columns.tolist()
        family = _family(trait, found, headings)
        amount = amount_named(headings)
        name = f"most {amount} first" if amount else trait.name
        usual = {"ranks": "rank", "normal": "score"}.get(family, "choice")
        name = _free_name(name or usual, table.columns)
        best, worst = ("most", "least") if amount else ("best", "worst")
        codings[name] = _CODING[family].format(best=best, worst=worst)
        if family != "normal":
            doubts += _assumptions(trait, headings, shown.size)
        values = responses(trait, answers, shown, family, details)
        values[shown.has_repeat] = np.nan
        table[name] = _as_text(values[rows, places])
        families[name] = family

    response, family = next(iter(families.items()))
    roles = Roles(response, (item,), (question,), person, family=family)
    moved = dict.fromkeys(body.columns[[*found.items, *found.answers]], item)
    table.attrs = {"roles": roles.keywords(), "moved": moved, "doubts": tuple(doubts)}
    notes += [_summary(shown, body.columns[found.answers], codings, person), *doubts, *details]
    return table


def _family(trait: Trait, found: Questions, headings: list[str]) -> str:
    """One file's traits are coded alike where they can be, so that any can be the response."""
    if trait.form == "ranks" and all(map(names_a_score, headings)):
        return "normal"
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


def _assumptions(trait: Trait, headings: list[str], size: int) -> Iterator[str]:
    """What the headings left open, and would change the finding if it were wrong."""
    if trait.form == "ends" and not trait.is_headed:
        ends = zip(headings, trait.ends, strict=True)
        taken = " and ".join(f"'{heading}' as the {end}" for heading, end in ends)
        yield (
            f"The headings do not tell the best from the worst, so this takes {taken}; if that is "
            "wrong, put 'best' or 'worst' in each heading."
        )
    elif amount := amount_named(headings):
        yield (
            f"The item with the most {amount} is ranked first, so the highest has the most and "
            "need not be the best; if less is better, head the least 'best' and the most 'worst'."
        )
    elif trait.form != "ends" and _could_be_either(trait, headings, size):
        meanings = ["the rank of each item in turn", "the number of the item put in each place"]
        taken, other = meanings if trait.form == "ranks" else meanings[::-1]
        yield (
            f"The numbers in {quoted(headings)} could be {taken}, or {other}. This takes the "
            "former, with 1 as the best; to settle it, head the ranks of items 'rank_a', 'rank_b' "
            "and so on, or the places 'first', 'second' and so on."
        )
    elif trait.form != "ends" and not trait.is_headed:
        taken = "the items from the best down" if trait.form == "order" else "ranks with 1 the best"
        yield (
            f"The headings do not say which way {quoted(headings)} run, so this takes them as "
            f"{taken}; to settle it, head them 'first', 'second' and so on if they hold items, or "
            "put 'rank' or 'score' in each."
        )
    if len(trait.ways) > 1:
        yield (
            f"The answers in {quoted(headings)} could give an item's {trait.ways[0]} or its "
            f"{trait.ways[1]}, and are read as its {trait.ways[0]}; to settle it, name the items "
            "with words."
        )


def _could_be_either(trait: Trait, headings: list[str], size: int) -> bool:
    """Under rank_1, a 3 may be the first item's rank, or the item that came first."""
    if size == 2:  # the two readings agree
        return False
    if trait.form == "order":
        return trait.ways[0] == "place" and all(map(names_a_rank, headings))
    return all(any(map(str.isdigit, words_of(heading))) for heading in headings)


def _summary(shown: Shown, answers: pd.Index, codings: dict[str, str], person: str | None) -> str:
    coded = [
        f"{quoted(name for name in codings if codings[name] == coding)} ({coding})"
        for coding in dict.fromkeys(codings.values())
    ]
    several = "" if person is None else f" Rows with the same '{person}' are one person's."
    done = (
        f"Read each row as a question about the items in {quoted(shown.headings)}, and made a row "
        f"for each item; {quoted(answers)} became {' and '.join(coded)}.{several}"
    )
    return Note(
        f'{done} Give layout="long" to keep the rows as they are.',
        f"{done} Choose another Layout under Open to keep the rows as they are.",
    )
