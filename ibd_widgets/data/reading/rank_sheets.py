"""A sheet with a row for each taster, and a column of ranks for each sample."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array
from ...core.factor import Factor
from ..roles.outcomes import choice_family
from .choices.headings import names_a_score, stem_and_ordinal, stem_and_place
from .numerals import any_number

FIRST_ROWS = 200  # are tried first, so that a long table of another kind is soon passed over
_FEWEST_RANKED = 3  # rows of nothing but 1 and 2 are more often codes
_BY_CHANCE = 0.05
_NUMBERED_PLACE = re.compile(r"(?:choice|place|preference|rank)[ _.]?\d+", re.IGNORECASE)
_MEANS = r"\s*(?:=|:|\(|is|for|means)\s*(?:the )?"
_BEST, _WORST = "(?:best|better|most|highest|favou?rite)", "(?:worst|least|lowest)"
_ABOVE_ONE = r"(?:[2-9]|[1-9]\d|high|higher|highest)"
_HIGH_IS_BEST = re.compile(
    rf"\b(?:{_ABOVE_ONE}{_MEANS}{_BEST}|{_BEST}{_MEANS}{_ABOVE_ONE}|1{_MEANS}{_WORST}"
    rf"|{_WORST}{_MEANS}1)\b",
    re.IGNORECASE,
)
# This overrules the other, in which a number may be only the panel's: "Panel 4: best ranked 1".
_ONE_IS_BEST = re.compile(
    rf"\b(?:1{_MEANS}{_BEST}|{_BEST}[^|,;.\d]* (?:ranked|rank|gets|=) 1)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class RankSheet:
    """What the numbers of such a sheet are taken to mean, with a doubt for each assumption."""

    others: pd.Index  # columns of numbers that are no ranks, such as each taster's age
    family: str
    keeps_blanks: bool  # as samples that were tried, and were not among the top few
    doubts: tuple[str, ...]
    places: dict[str, int] | None = None  # by heading, if the cells name samples and not ranks

    def without_blanks(self) -> RankSheet:
        """For a layout that was asked for by name, in which blanks are never plots."""
        return replace(self, keeps_blanks=False, doubts=self.doubts[:1])


def rank_sheet(cells: pd.DataFrame, headings: pd.Series, title: str = "") -> RankSheet | None:
    """None unless nearly every row holds 1, 2, 3 and so on. `title` stood above the headings."""
    numbers = cells.map(any_number).astype(float)
    is_other = (numbers > numbers.shape[1]).mean() > 0.5
    ranks = numbers.loc[:, ~is_other].to_numpy()
    if not _are_rankings(ranks):
        return None
    others = cells.columns[is_other]
    names = list(headings[cells.columns[~is_other]])
    if places := _places(names):
        doubt = (
            f"The headings, such as '{names[0]}', are taken as places with the first as the best, "
            "and the numbers under them as samples."
        )
        return RankSheet(others, "ranks", False, (doubt,), places)
    words = " | ".join([title, *names])
    is_high_best = _HIGH_IS_BEST.search(words) and not _ONE_IS_BEST.search(words)
    if all(map(names_a_score, names)) or is_high_best:
        doubt = (
            "Each row holds 1, 2, 3 and so on, but by the sheet's own words the highest is the "
            "best, so they are taken as scores."
        )
        return RankSheet(others, "normal", False, (doubt,))
    doubts = ["Each row holds 1, 2, 3 and so on, so they are taken as ranks with 1 as the best."]
    is_ranked = ~np.isnan(ranks)
    is_top_few = _are_uneven(is_ranked)
    if is_top_few:
        doubts.append(
            "Some samples are ranked far more often than others, so a blank is taken as tried, and "
            'not among the top few. If it was never tried, choose the layout "matrix_transposed".'
        )
    elif not is_ranked.all():
        doubts.append(
            "A blank is taken as a sample that was never tried. If it was tried, and was not among "
            "the top few, fill each row's blanks with the next rank."
        )
    return RankSheet(others, "ranks", is_top_few, tuple(doubts))


def notes_on_unnamed_tasters(grid: pd.DataFrame) -> list[str]:
    """Such rows are left as they are, since they may be about different traits or sessions."""
    if grid.iloc[1:, 0].is_unique or not rank_sheet(grid.iloc[1:FIRST_ROWS], grid.iloc[0]):
        return []
    return [
        "Each row holds 1, 2, 3 and so on, but is read as one plot. If it is one taster's ranks, "
        "start the sheet with a column that has a different name or number for each row."
    ]


def _places(headings: list[str]) -> dict[str, int] | None:
    """Of headings such as 1st, 2nd and 3rd, or Choice 1, Choice 2 and Choice 3."""
    are_choices = all(_NUMBERED_PLACE.fullmatch(heading) for heading in headings)
    found = map(stem_and_place if are_choices else stem_and_ordinal, headings)
    places = [each[1] for each in found if each]
    is_whole = sorted(places) == list(range(1, len(headings) + 1))
    return dict(zip(headings, places, strict=True)) if is_whole else None


def _are_rankings(values: Array) -> bool:
    if values.shape[1] < _FEWEST_RANKED or not np.isfinite(values).any():
        return False
    if np.nanmax(values) < _FEWEST_RANKED and np.isfinite(values).all():
        return False
    rows = np.repeat(np.arange(len(values)), values.shape[1])
    tasters = Factor("row", rows, pd.RangeIndex(len(values)))
    return choice_family(values.ravel(), tasters) == "ranks"


def _are_uneven(is_ranked: Array) -> bool:
    """Whether the blanks follow taste, by Cochran's Q. A plan would share them out evenly.

    A sample that everyone ranked is passed over, since it may be a control.
    """
    others = is_ranked[:, ~is_ranked.all(axis=0)]
    count = others.shape[1]
    by_sample, by_taster = others.sum(axis=0), others.sum(axis=1)
    room = np.sum(by_taster * (count - by_taster))
    if not room:
        return False
    q = count * (count - 1) * np.sum((by_sample - by_sample.mean()) ** 2) / room
    return bool(special.chdtrc(count - 1, q) < _BY_CHANCE)
