"""What the headings of such a file say: which answer is the best, and about which trait."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal

from ...roles.names import RANKS, SCORES

End = Literal["best", "worst"]

# Without accents. The first line with a match decides, so "worst_pos" and "least liked" are worst.
_ENDS: tuple[tuple[End, str], ...] = (
    ("worst", "worst worse least loser lost pire moins peor menos pior peggiore schlechteste"),
    ("best", "best better most winner won meilleur meilleure mejor melhor migliore beste"),
    ("worst", "neg negative disliked rejected perdant perdedor verlierer"),
    ("best", "pos positive gagnant ganador vencedor gewinner sieger"),
    ("best", "preferred prefer preference favourite favorite chosen choice selected picked pick"),
)
# "Most disliked" is "least liked".
_OPPOSITES = {"disliked": "liked", "dislike": "like", "hated": "liked", "rejected": "preferred"}
_DEGREES = {"most": "least", "least": "most"}
# To have the most of these is to be the best. It is not so with disease.
_MERITS = (
    "liked like likely preferred prefer favourite favorite important appealing attractive "
    "acceptable useful wanted pleasant buy"
)
_ORDINALS = (
    "first premier primero erste",
    "second deuxieme segundo zweite",
    "third troisieme tercero dritte",
    *("fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
)
_PERSON = (
    "respondent resp person participant farmer taster judge panelist panellist assessor consumer "
    "subject rater voter user worker annotator agriculteur agricultor juge juez proband"
)
_QUESTION = "question task set trial pair round screen comparison block q frage pregunta"
_ITEM = (
    "item option alternative alt object stimulus sample product variety gen genotype entry "
    "treatment code player team concept statement"
)
_NUMBER = {"id", "no", "nr", "num", "number", "name", "code", "sys"}


def words_of(heading: str) -> list[str]:
    """
    >>> words_of("packageItem_A"), words_of("Variété2")
    (['package', 'item', 'a'], ['variete', '2'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced))
    return re.findall(r"\d+|[^\W\d_]+", plain.casefold())


def end_and_trait(heading: str) -> tuple[End, str] | None:
    """
    >>> end_and_trait("Grain yield_neg"), end_and_trait("winner"), end_and_trait("post")
    (('worst', 'grain_yield'), ('best', ''), None)
    """
    words = words_of(heading)
    if set(words) & set(_DEGREES) and set(words) & set(_OPPOSITES):
        words = [(_OPPOSITES | _DEGREES).get(word, word) for word in words]
    for end, known in _ENDS:
        if found := set(words) & set(known.split()):
            return end, "_".join(word for word in words if word not in found)
    return None


def amount_named(headings: list[str]) -> str:
    """What the answers give the most and the least of, unless more of it is plainly better.

    >>> amount_named(["most_disease", "least_disease"]), amount_named(["most_liked", "least"])
    ('disease', '')
    """
    each = [words_of(heading) for heading in headings]
    if not all(set(words) & set(_DEGREES) for words in each):
        return ""
    if any(set(words) & {*_MERITS.split(), *_OPPOSITES} for words in each):
        return ""
    idle = {*_DEGREES, *_NUMBER, *_QUESTION.split(), *_ITEM.split(), "choice"}
    return " ".join(word for word in each[0] if word not in idle and not word.isdigit())


def stem_and_ordinal(heading: str) -> tuple[str, int] | None:
    """
    >>> stem_and_ordinal("Taste 2nd"), stem_and_ordinal("third_best"), stem_and_ordinal("best")
    (('taste', 2), ('', 3), ('', 1))
    """
    text = " ".join(words_of(heading))
    for place, known in enumerate(_ORDINALS, start=1):
        text = re.sub(rf"\b({known.replace(' ', '|')})\b", f"{place} th", text)
    found = re.search(r"\b([0-9]{1,2}) (st|nd|rd|th)\b", text)
    rest = (text.replace(found[0], "") if found else text).split()
    if not found and "best" not in rest:
        return None
    return "_".join(word for word in rest if word != "best"), int(found[1]) if found else 1


def stem_and_place(heading: str) -> tuple[str, int] | None:
    """Of a heading that is one of a series, by its last number or lone letter.

    >>> stem_and_place("option_b"), stem_and_place("item10_name"), stem_and_place("farm")
    (('option', 2), ('item_name', 10), None)
    """
    words = words_of(heading)
    for i, word in reversed(list(enumerate(words))):
        if re.fullmatch(r"[0-9]{1,4}|[a-z]", word):
            place = int(word) if word.isdigit() else ord(word) - ord("a") + 1
            return "_".join(words[:i] + words[i + 1 :]), place
    return None


def names_a_rank(heading: str) -> bool:
    return bool(RANKS & set(words_of(heading)))


def names_a_score(heading: str) -> bool:
    return bool(SCORES & set(words_of(heading))) and not names_a_rank(heading)


def names_an_item(heading: str) -> bool:
    return bool(set(_ITEM.split()) & set(words_of(heading)))


def names_the_first(heading: str) -> bool:
    return bool({"st", *_ORDINALS[0].split()} & set(words_of(heading)))


def names_a_person(heading: str) -> bool:
    """As "respondent_id" does, and "respondent_age" does not."""
    return _names_only(heading, _PERSON)


def names_a_question(heading: str) -> bool:
    return _names_only(heading, _QUESTION)


def names_a_number(heading: str) -> bool:
    return set(words_of(heading)) <= _NUMBER


def _names_only(heading: str, known: str) -> bool:
    words = set(words_of(heading)) - _NUMBER
    return bool(words) and words <= set(known.split())
