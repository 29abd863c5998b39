"""The items shown in each row, and the ways in which an answer points to one of them."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from ....core.arrays import Array
from ..numerals import MISSING_MARKS, STORED_NUMBER, any_number

# What a cell gives in place of an item's place, which counts from 0.
BLANK, TIED, UNKNOWN = -1, -2, -3

_NO_ANSWER = {mark.casefold() for mark in MISSING_MARKS} | {
    *("not observed", "not_observed", "notobserved", "no observado", "non observé", "none"),
    *("no answer", "not answered", "skipped", "missing", "don't know"),
}
_TIES = {"tie", "tied", "draw", "equal", "same", "both", "neither", "no preference", "=", "empate"}
_LETTER = re.compile(r"(?:\w+[ _])?([a-z])")  # "b", or "option b"
_PLACE = re.compile(r"(?:[^\W\d]+ ?)?([0-9]{1,3})")  # "2", or "item 2"


def each_cell(cells: Array, read: Callable[[str], object], dtype: type) -> Array:
    codes, distinct = pd.factorize(cells.ravel())
    return np.array([read(text) for text in distinct], dtype)[codes].reshape(cells.shape)


def folded(cells: Array) -> Array:
    """Ready to be compared: in lower case, with 2.0 as 2, and empty where there is a dash or NA."""

    def fold(text: str) -> str:
        text = text.removesuffix(STORED_NUMBER)
        return "" if text in MISSING_MARKS else re.sub(r"^(\d+)\.0$", r"\1", text.casefold())

    return each_cell(cells, fold, object)


def numbers_in(cells: Array) -> Array:
    """NaN for no answer, and infinity for any other word."""

    def number(text: str) -> float:
        value = np.nan if text in _NO_ANSWER else any_number(text)
        return np.inf if value is None else value

    return each_cell(cells, number, float)


class Shown:
    """The folded items, with a row for each question and a column for each place."""

    def __init__(self, items: Array, headings: list[str]) -> None:
        self.items = items
        self.headings = headings
        self.size = len(headings)
        self.is_filled: Array = items != ""

    @cached_property
    def is_repeat(self) -> Array:
        """Whether each item was already shown earlier in its row."""
        codes = pd.factorize(self.items.ravel())[0].reshape(self.items.shape)
        seen = [(codes[:, :i] == codes[:, [i]]).any(axis=1) for i in range(self.size)]
        return np.asarray(np.column_stack(seen) & self.is_filled)

    @property
    def has_repeat(self) -> Array:
        return np.asarray(self.is_repeat.any(axis=1))

    @cached_property
    def pool(self) -> set[str]:
        return set(self.items[self.is_filled])

    @cached_property
    def is_numbered(self) -> bool:
        return all(item.isdecimal() for item in self.pool)

    @property
    def ways(self) -> list[str]:
        """How an answer could point to an item.

        Between two items, places do not count from 0: 0 and 1 may mean that the first lost or won.
        """
        return ["name", "letter", "place", "heading", *(["place from 0"] if self.size > 2 else [])]

    def places(self, answers: Array, way: str) -> Array:
        """The place of the item that each folded answer points to, or else why there is none."""
        if way == "name":
            matches = (self.items == answers[:, None]) & self.is_filled
            places = np.where(matches.any(axis=1), matches.argmax(axis=1), UNKNOWN)
        else:
            places = each_cell(answers, lambda text: self._place(text, way), int)
            is_on_offer = self.is_filled[np.arange(len(places)), np.maximum(places, 0)]
            places = np.where(is_on_offer, places, UNKNOWN)
        return np.where(places >= 0, places, each_cell(answers, _lack_of_a_place, int))

    def _place(self, text: str, way: str) -> int:
        place = UNKNOWN
        if way == "heading":
            headings = [heading.casefold() for heading in self.headings]
            place = headings.index(text) if text in headings else UNKNOWN
        elif way == "letter":
            place = ord(found[1]) - ord("a") if (found := _LETTER.fullmatch(text)) else UNKNOWN
        elif found := _PLACE.fullmatch(text):
            place = int(found[1]) - (1 if way == "place" else 0)
        return place if 0 <= place < self.size else UNKNOWN


def _lack_of_a_place(text: str) -> int:
    if text in _NO_ANSWER:
        return BLANK
    return TIED if text in _TIES else UNKNOWN
