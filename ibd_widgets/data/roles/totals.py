"""Whether a count is out of some total. The numbers propose one, and the headings confirm it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.columns import sum_named
from .names import FAILURES, MEASURED, SUCCESSES, TOTALS, TRIALS, words_of
from .survey import Survey

_LEAST_SHARE = 0.25  # that some count reaches, if nothing but the numbers speaks for a total
# Of the binomial variance. Days to heading never exceed days to maturity, but follow far closer.
_LEAST_DISPERSION = 0.25
_MOSTLY = 0.8
_MOST_TRIED = 12  # columns


@dataclass(frozen=True)
class Total:
    """A column, or the sum of two. One that is only "possible" is asked about, and not assumed."""

    name: Hashable
    evidence: Literal["sure", "likely", "possible"]


def values_of(survey: Survey, name: Hashable) -> Array:
    return np.asarray(pd.to_numeric(survey.data[name], errors="coerce"), dtype=float)


def are_counts(values: Array) -> bool:
    given = values[np.isfinite(values)]
    return bool(len(given) and given.min() >= 0 and not (given % 1).any())


def total_of(survey: Survey, response: Hashable, free: Iterable[Hashable]) -> Total | None:
    """The best of those that the free columns offer."""
    words = set(words_of(response))
    if MEASURED & words or not survey.columns[response].is_numeric:
        return None
    counts = values_of(survey, response)
    if not are_counts(counts):
        return None
    others = [name for name in free if name != response and _could_count(survey, name)]
    others.sort(key=lambda name: not TOTALS & set(words_of(name)))
    found = [
        each for name in others[:_MOST_TRIED] for each in _offers(survey, response, counts, name)
    ]
    order = ("sure", "likely", "possible")
    return min(found, key=lambda each: order.index(each.evidence), default=None)


def _could_count(survey: Survey, name: Hashable) -> bool:
    column = survey.columns[name]
    is_a_number = column.is_numeric or survey.data[name].dtype.kind in "iuf"
    is_free = column.named in (None, "response", "reading") and not MEASURED & set(words_of(name))
    return is_a_number and column.kind != "identifier" and (is_free or is_a_total(name))


def is_a_total(name: Hashable) -> bool:
    words = set(words_of(name))
    return (
        bool(words & (TOTALS - {"n", "number"}) or (words and words <= TOTALS))
        and not words & MEASURED
    )


def _offers(survey: Survey, response: Hashable, counts: Array, name: Hashable) -> Iterator[Total]:
    others = values_of(survey, name)
    is_given = np.isfinite(counts + others)
    if is_given.sum() < _MOSTLY * np.isfinite(counts).sum():  # a gap or two is for the fit to name
        return
    counts, others = counts[is_given], others[is_given]
    if not are_counts(others):
        return
    own, theirs = set(words_of(response)), set(words_of(name))
    if (np.maximum(counts, 1) <= others).all():
        if is_a_total(name):
            is_said = SUCCESSES & own or TRIALS & theirs
            yield Total(name, "sure" if is_said else "likely")
        elif _vary_as_shares(counts, others) and not FAILURES & theirs:
            yield Total(name, "likely" if SUCCESSES & own or not np.ptp(others) else "possible")
    both = counts + others
    are_opposites = bool(own & (SUCCESSES | FAILURES)) and bool(theirs & FAILURES or own & FAILURES)
    are_opposites &= bool(theirs & (SUCCESSES | FAILURES)) and own != theirs
    make_a_whole = len(both) > 5 and both.var() < 0.1 * (counts.var() + others.var())
    if both.all() and (are_opposites or make_a_whole):
        yield Total(
            sum_named(response, name), "sure" if are_opposites and make_a_whole else "likely"
        )


def _vary_as_shares(counts: Array, totals: Array) -> bool:
    shares, mean = counts / totals, counts.sum() / totals.sum()
    by_chance = mean * (1 - mean) * np.mean(1 / totals)
    return bool(shares.max() >= _LEAST_SHARE and shares.var() > _LEAST_DISPERSION * by_chance)
