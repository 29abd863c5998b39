"""The order in time of a column of periods, and whether any period is absent from it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.factor import Factor, natural_key
from ..core.phrases import quoted

# Words that count, so that a gap among them is an absent period.
_COUNTING_WORDS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth",
    "one two three four five six seven eight nine ten eleven twelve",
    "i ii iii iv v vi vii viii ix x xi xii",
    "a b c d e f g h i j k l",
)
# Words that only have an order. Each is known by its first three letters.
_WEEKDAYS = "mon tue wed thu fri sat sun"
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_ORDERED_WORDS = (
    _WEEKDAYS,
    _MONTHS,
    "mor noo aft eve nig",
    "ear fir mid lat las",
    "am pm",
)
_WORD = re.compile(r"\d+|[^\W\d_]+")
_YEAR_FIRST = re.compile(r"\d{4}-\d\d(-\d\d)?")  # dates that sort into time as text
_ENDINGS = ("st", "nd", "rd", "th")
_LATEST_START = 3  # a count that starts later than this is a date, and lacks no first period


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each level of the periods came. Levels that follow each other directly differ by 1."""

    places: Array
    caution: str = ""
    is_guess: bool = False  # if only the order of the rows speaks for it


def timeline_of(
    period: Factor, subject: Factor, categories: pd.CategoricalDtype | None
) -> Timeline:
    """The order of the periods, from their labels if those tell it and else from the rows.

    `categories` are those of the period's column, if it has any.
    """
    if categories is not None and _has_chosen_order(categories):
        return _counted(period, categories.categories.get_indexer(period.levels) + 1.0)
    if period.levels.dtype.kind in "mM":
        return Timeline(np.arange(period.width))
    if period.levels.dtype.kind in "iuf":
        return _counted(period, period.levels.to_numpy(float))
    words = _differing_words(period.levels)
    if words and all(map(str.isdecimal, words)):
        return _counted(period, np.array(words, float))
    for known in map(str.split, _COUNTING_WORDS):
        if words and set(words) <= set(known):
            return _counted(period, np.array([known.index(word) + 1.0 for word in words]))
    for known in map(str.split, _ORDERED_WORDS):
        starts = {word[:3] for word in words}
        if len(starts) == period.width and starts <= set(known):
            places = np.array([known.index(word[:3]) for word in words])
            if " ".join(known) in (_WEEKDAYS, _MONTHS):
                return _round_the_calendar(period, subject, places, len(known))
            return Timeline(_ranks(places))
    if all(_YEAR_FIRST.fullmatch(str(level)) for level in period.levels):
        return Timeline(_ranks(period.levels.astype(str)))
    return _as_the_rows_run(period, subject)


def _has_chosen_order(given: pd.CategoricalDtype) -> bool:
    """Categories that pandas merely sorted say nothing about time."""
    labels = given.categories.tolist()
    sortings = sorted(labels, key=str), sorted(labels, key=natural_key)
    return bool(given.ordered) or labels not in sortings


def _differing_words(levels: pd.Index) -> list[str]:
    """The one word or number in which the labels differ; empty if there is not just one."""
    labels = [
        [word for word in _WORD.findall(str(level).casefold()) if word not in _ENDINGS]
        for level in levels
    ]
    if len(set(map(len, labels))) > 1:
        return []
    differing = [list(words) for words in zip(*labels, strict=True) if len(set(words)) > 1]
    return differing[0] if len(differing) == 1 and len(set(differing[0])) == len(levels) else []


def _ranks(values: object) -> Array:
    return np.argsort(np.argsort(np.asarray(values)))


def _counted(period: Factor, numbers: Array) -> Timeline:
    """Periods that are numbered in equal steps, less any that are absent."""
    gaps = np.diff(np.sort(numbers))
    first = period.levels[numbers.argmin()]
    if (
        not len(gaps)
        or not gaps.all()
        or not np.allclose(gaps / gaps.min(), np.round(gaps / gaps.min()))
    ):
        return Timeline(_ranks(numbers))
    places = np.round((numbers - numbers.min()) / gaps.min()).astype(np.intp)
    if gaps.min() == 1 and 1 < numbers.min() <= _LATEST_START:
        return Timeline(
            places,
            f"'{period.name}' starts at '{first}', so nothing is taken to carry over into it; if "
            "something came before, add its rows with an empty response.",
        )
    if 1 < gaps.min() <= _LATEST_START and 1 <= numbers.min() <= gaps.min():
        return Timeline(
            places,
            f"Carry-over takes {quoted(period.levels)} of '{period.name}' to follow each other "
            "directly; if something came between, add its rows with an empty response.",
        )
    return Timeline(places)


def _round_the_calendar(period: Factor, subject: Factor, places: Array, length: int) -> Timeline:
    """A trial may run from November to February, or from Friday to Monday."""
    ranks = _ranks(places)
    by_rows = _as_the_rows_run(period, subject)
    turns = (by_rows.places - ranks) % period.width
    is_alphabetical = np.array_equal(by_rows.places, _ranks(period.levels.astype(str)))
    if np.ptp(turns) == 0 and not (turns[0] and is_alphabetical):
        return by_rows if turns[0] else Timeline(ranks)
    gaps = np.diff(np.sort(places))
    if gaps.max() <= places.min() + length - places.max():
        return Timeline(ranks)
    ranks = (ranks - gaps.argmax() - 1) % period.width
    return Timeline(
        ranks,
        f"Carry-over takes '{period.name}' to start after its longest break, and so to run "
        f"{quoted(period.levels[np.argsort(ranks)], 12)}. If that is not the order in time, number "
        "the periods.",
        is_guess=True,
    )


def _as_the_rows_run(period: Factor, subject: Factor) -> Timeline:
    """With no order in the labels, the table's own order is the best guess."""
    turn = pd.Series(subject.codes).groupby(subject.codes).cumcount().to_numpy()
    places = _ranks(period.totals(turn) / period.counts)
    return Timeline(
        places,
        f"The labels of '{period.name}' do not say which came first, so carry-over follows the "
        f"order of the rows: {quoted(period.levels[np.argsort(places)], 12)}. If that is not the "
        "order in time, number the periods.",
        is_guess=True,
    )
