"""What the headings of such a file say: which answer is the best, and about which trait."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal

End = Literal["best", "worst"]

# Without accents. The first line with a match decides, so "worst_pos" and "least liked" are worst.
_ENDS: tuple[tuple[End, str], ...] = (
    ("worst", "worst worse least loser lost pire moins peor menos pior peggiore schlechteste"),
    ("best", "best better most winner won meilleur meilleure mejor melhor migliore beste"),
    ("worst", "neg negative disliked rejected perdant perdedor verlierer"),
    ("best", "pos positive gagnant ganador vencedor gewinner sieger"),
    ("best", "preferred prefer preference favourite favorite chosen choice selected picked pick"),
)
_RANK = {"rank", "ranks", "ranking", "ranked", "rang", "rango", "platz"}
_FIRST = {"first", "st", "premier", "primero", "erste"}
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
    for end, known in _ENDS:
        if found := set(words) & set(known.split()):
            return end, "_".join(word for word in words if word not in found)
    return None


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
    return bool(_RANK & set(words_of(heading)))


def names_an_item(heading: str) -> bool:
    return bool(set(_ITEM.split()) & set(words_of(heading)))


def names_the_first(heading: str) -> bool:
    return bool(_FIRST & set(words_of(heading)))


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
