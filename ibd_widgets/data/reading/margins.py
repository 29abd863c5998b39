"""Rows and columns that are the mean, the sum or the spread of others, and so are no plots.

The arithmetic decides, to the digits that are printed. A word such as "Mean" is needed only where
there are too few numbers to tell.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from math import comb

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..roles.evenness import CLEAR, evenly_repeated
from ..roles.names import kind_named, runs_by_one, stem_of
from .numerals import any_number, last_place

MARGIN = re.compile(r"(grand |block |treatment )?(totals?|sums?|means?|averages?)\W*", re.I)
# What a printed table gives below its means. It cannot be checked without the analysis.
FOOTER = re.compile(r"(L\.?S\.?D|HSD|MSD|DMS|PPDS|C\.?V|S\.?E\.?[DM]?)\b[\W\d]*(p\W*[\d.]+\W*)?")

Statistic = Callable[[Array], float]


def _sd(values: Array) -> float:
    return float(values.std(ddof=1))


_LEADING: tuple[Statistic, ...] = (np.mean, np.sum, _sd)
# These count only beside one of those, since a true plot may well tie with the largest.
_FOLLOWING: tuple[Statistic, ...] = (
    *_LEADING,
    *(np.min, np.max, np.median, np.ptp, np.std, len),
    lambda values: _sd(values) ** 2,
    lambda values: _sd(values) / np.sqrt(len(values)),
    lambda values: 100 * _sd(values) / (values.mean() or np.nan),
)
# How seldom true plots may agree as well. Many lines are tried, and a true plot must not go.
_BY_CHANCE = 1e-5
_BY_CHANCE_IF_UNLIKE = 1e-2  # for a label that is unlike the rest, as "Avg" is beside R1 and R2
_BY_CHANCE_IF_ODD = 0.1  # for a row that lacks a label, and so could not be analysed anyway
_MOST_MISSES = 0.4  # of a margin's cells, which may have been mistyped or left unrevised
_MOST_TRIED = 20  # cells of a margin
_MOST_LINES, _LAST_LINES = 100, 8  # of a longer matrix, only the last are tried
_MOST_ROWS = 50_000  # nobody has put means into a longer table
_MOST_LEVELS = 12  # of a column that are tried
_MOST_TRAITS, _MOST_LABELS = 3, 8
_FIRST_LABELS = 4  # the layout's own stand on the left
_OF_THE_PLAN = ("plot", "block", "replicate", "row", "column", "period", "treatment", "subject")


def _chance(
    cells: Iterable[str], groups: Iterable[Array], statistics: Sequence[Statistic] = _LEADING
) -> float:
    """Roughly, that true plots would each equal one statistic of their group as closely.

    It is 1 if there is nothing to go by, and infinite if they equal none.
    """
    lines: dict[object, tuple[float, Array]] = {}  # one that repeats another is no new evidence
    unit = 1.0
    for cell, group in zip(cells, groups, strict=True):
        value, group = any_number(cell), group[np.isfinite(group)]
        if value is not None and len(group) > 1 and np.ptp(group) > 0:
            lines[value, np.sort(group).tobytes()] = value, group
            unit = min(unit, last_place(cell))
        if len(lines) == _MOST_TRIED:
            break
    if not lines:
        return 1.0
    return min(_chance_of_one([*lines.values()], unit, statistic) for statistic in statistics)


def _chance_of_one(lines: list[tuple[float, Array]], unit: float, statistic: Statistic) -> float:
    plots = np.concatenate([group for _, group in lines])
    chance, misses = 1.0, 0
    for value, group in lines:
        found = statistic(group)
        reach = 0.5001 * max(unit, 1e-12 * abs(value))
        if abs(value - found) <= reach:
            # By a normal curve, or for coarse scores by how common that score is.
            by_curve = reach / (1.25 * max(_sd(group), abs(found - group.mean())))
            chance *= min(1.0, max(by_curve, float(np.mean(np.abs(plots - found) <= reach))))
        elif (misses := misses + 1) > _MOST_MISSES * len(lines):
            return np.inf
    return min(1.0, chance * comb(len(lines), misses))


def numbers_in(cells: Array) -> Array:
    """NaN for a word or a blank."""
    codes, texts = pd.factorize(np.ravel(cells))
    return np.array(list(map(any_number, texts)), float)[codes].reshape(np.shape(cells))


def _thresholds(labels: Sequence[str]) -> Array:
    """For each label, by whether it breaks the pattern of the others, or says what it is."""
    stems = pd.Series(list(map(stem_of, labels)))
    counts = stems.map(stems.value_counts()).to_numpy()
    is_unlike = (counts == 1) & (counts.max() > 1) & (counts.max() >= len(labels) / 3)
    is_said = np.array([MARGIN.fullmatch(label) is not None for label in labels])
    return np.where(is_unlike | is_said, _BY_CHANCE_IF_UNLIKE, _BY_CHANCE)


def footers(labels: Sequence[str]) -> Array:
    """The last rows, if they are labelled as an LSD or a CV is. CV 1 and CV 2 would be entries."""
    found = np.zeros(len(labels), bool)
    stems = list(map(stem_of, labels[-_MOST_LINES:]))
    for i in range(-1, -min(_LAST_LINES, len(labels)), -1):
        is_alone = stems.count(stems[i]) == 1 or "%" in labels[i]
        if FOOTER.fullmatch(labels[i]) and is_alone:
            found[i] = True
        elif not MARGIN.fullmatch(labels[i]):
            break
    return found


def matrix_margins(grid: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Which rows of a matrix, and which columns, are margins. Its labels come first each way."""
    rows = grid.iloc[1:, 0].map(MARGIN.fullmatch).notna()
    rows |= footers(list(grid.iloc[1:, 0]))
    columns = grid.iloc[0, 1:].map(MARGIN.fullmatch).notna()
    cells = grid.iloc[1:, 1:].to_numpy()
    some = cells[~rows.to_numpy()][: 2 * _MOST_TRIED].T
    across, down = _thresholds(list(grid.iloc[0, 1:])), _thresholds(list(grid.iloc[1:, 0]))
    # A column or two of numbers, such as the entry's own, may stand before the plots.
    found = (_summaries(some, first, across) for first in range(min(3, len(some))))
    columns |= next((each for each in found if each.any()), _leads_the_rest(some))
    rows |= _summaries(cells[:, ~columns.to_numpy()][:, : 2 * _MOST_TRIED], 0, down)
    return rows, columns


def _leads_the_rest(lines: Array) -> Array:
    """A mean may also stand directly beside the names."""
    found = np.zeros(len(lines), bool)
    found[:1] = len(lines) > 2 and _chance(lines[0], numbers_in(lines[1:]).T) < _BY_CHANCE
    return found


def _summaries(lines: Array, first: int, thresholds: Array) -> Array:
    """Which lines sum up the run before them. A run starts at `first`, or after a margin."""
    found = np.zeros(len(lines), bool)
    if not lines.size:
        return found
    values = numbers_in(lines)
    start = first
    body = None  # the run that the latest margin summed up
    for i in range(len(lines) - _LAST_LINES if len(lines) > _MOST_LINES else first + 2, len(lines)):
        is_unlike = thresholds[i] > _BY_CHANCE
        if body is not None and (is_unlike or _follows(lines[i], values[i], body)):
            found[i] = True
            start = i + 1
            continue
        tried = _FOLLOWING if is_unlike else _LEADING
        runs = [values[start:i], *([values[first:i][~found[first:i]]] if start > first else [])]
        body = next((run for run in runs if _chance(lines[i], run.T, tried) < thresholds[i]), None)
        if body is not None:
            found[i] = True
            start = i + 1
    return found


def _follows(cells: Iterable[str], values: Array, body: Array) -> bool:
    """Whether a line after a margin is another: a statistic, or on another scale, as an LSD is."""
    if _chance(cells, body.T, _FOLLOWING) < _BY_CHANCE_IF_ODD:
        return True
    low, high = np.nanquantile(body, [0.25, 0.75])
    given = values[np.isfinite(values)]
    is_near = (given > min(low / 3, low - 3 * (high - low))) & (
        given < max(2 * high, high + 3 * (high - low))
    )
    return bool(len(given)) and is_near.mean() < 0.5


def margin_rows(body: pd.DataFrame) -> list[int]:
    """The rows of a table of plots that sum up other rows."""
    if not 2 < len(body) <= _MOST_ROWS:
        return []
    table = _Table(body)
    for column in table.labels:
        table.drop(table.summing_levels(column))
    table.drop(table.summing_runs())
    return list(body.index[~table.is_plot].tolist())


def _is_planned(column: pd.Series) -> bool:
    """Numbers that were laid down and not measured: block 2 is always the mean of 1 and 3."""
    counts = pd.Series(numbers_in(column.to_numpy())).value_counts()
    if kind_named(column.name) in _OF_THE_PLAN and not (counts.index % 1).any():
        return True
    if counts.median() < 2:
        return runs_by_one(counts.index.tolist()) and not (counts.index % 1).any()
    return bool(np.ptp(counts) <= 1 or evenly_repeated(counts.to_numpy()) >= CLEAR)


class _Table:
    """Its columns as labels, which repeat, and as traits, which were measured."""

    def __init__(self, body: pd.DataFrame) -> None:
        self._cells = body.to_numpy()
        self.is_plot = np.ones(len(body), bool)
        sample = self._cells[:: max(len(body) // 200, 1)]
        numbers = numbers_in(sample)
        is_whole = (np.nan_to_num(numbers) % 1 == 0).mean(axis=0) > 0.9
        widths = body.nunique().to_numpy()
        repeats = (widths > 1) & (widths <= 0.6 * len(body))
        numeric = np.flatnonzero(np.isfinite(numbers).mean(axis=0) > 0.5)
        outcomes = (
            j
            for j in sorted(numeric, key=lambda j: (is_whole[j], -j))
            if not _is_planned(body.iloc[:, j])
        )
        traits = list(islice(outcomes, _MOST_TRAITS))
        self._traits = {j: numbers_in(self._cells[:, j]) for j in traits}
        self.labels = [int(j) for j in np.flatnonzero(repeats) if j not in traits][:_MOST_LABELS]

    def drop(self, rows: Iterator[Array]) -> None:
        for each in rows:
            self.is_plot[each] = False

    def _chance(self, rows: Array, groups: list[Array], statistics: Sequence[Statistic]) -> float:
        """Over all the traits. `groups` holds the rows that each of `rows` would sum up."""
        chances = (
            _chance(self._cells[rows, j], [values[group] for group in groups], statistics)
            for j, values in self._traits.items()
        )
        return float(np.prod(list(chances)))

    def summing_levels(self, column: int) -> Iterator[Array]:
        """The rows of each level, such as a block "Mean", that sums up those with like labels."""
        codes, levels = pd.factorize(self._cells[:, column])
        is_word = np.isnan(numbers_in(levels))
        order = np.arange(len(levels))
        is_tried = (order >= len(levels) - _MOST_LEVELS) | (is_word & (is_word.mean() < 0.5))
        thresholds = _thresholds(list(levels))
        statistics = _LEADING
        for level in order[is_tried & (levels != "")]:
            rows = np.flatnonzero((codes == level) & self.is_plot)
            least = thresholds[level] if len(rows) > 1 else _BY_CHANCE
            is_unlike = is_word[level] and is_word.mean() < 0.5 and len(rows) > 1
            if is_unlike and MARGIN.fullmatch(levels[level]):  # its means may be out of date
                statistics = _FOLLOWING
                yield rows
                continue
            tried = _FOLLOWING if is_unlike else statistics
            # Further margins may follow it, so the levels before it are tried alone too.
            for others in (codes != level, codes < level):
                groups = self._with_like_labels(rows[:_MOST_TRIED], column, others & self.is_plot)
                if self._chance(rows[:_MOST_TRIED], groups, tried) < least:
                    statistics = _FOLLOWING
                    yield rows
                    break

    def _with_like_labels(self, rows: Array, column: int, among: Array) -> list[Array]:
        """By each other label that all these rows have, and that differs between some of them."""
        cells = self._cells
        others = np.flatnonzero(among)
        alike = np.ones((len(rows), len(others)), bool)
        for j in self.labels:
            if j != column:
                same = cells[rows, j][:, None] == cells[others, j]
                narrower = alike & same
                if (cells[rows, j] != "").all() and (narrower.sum(axis=1) > 1).all():
                    alike = narrower
        return [others[each] for each in alike]

    def summing_runs(self) -> Iterator[Array]:
        """Rows with a label missing, or one of their own, that sum up the run of rows above."""
        is_odd = np.zeros(len(self._cells), bool)
        for j in self.labels:
            cells = pd.Series(self._cells[:, j])
            is_rare = (cells == "") | ~cells.duplicated(keep=False)
            if is_rare.mean() < 0.5:
                is_odd |= is_rare.to_numpy()
        is_blank = self._cells[:, self.labels] == ""
        # A gap that plots have too, as in a column of notes, marks nothing.
        lacks_a_label = (is_blank & ~is_blank[~is_odd].any(axis=0))[:, :_FIRST_LABELS].any(axis=1)
        plain = np.flatnonzero(self.is_plot & ~is_odd)
        odd = np.flatnonzero(self.is_plot & is_odd)
        ends = np.searchsorted(plain, odd)
        stops = np.unique([0, *ends])
        starts = stops[np.maximum(np.searchsorted(stops, ends) - 1, 0)]
        places = pd.Series(ends).groupby(ends).cumcount().to_numpy()  # within a clump of odd rows
        statistics = _LEADING
        for place in range(min(places.max(initial=-1) + 1, _LAST_LINES)):
            own = np.flatnonzero(places == place)
            runs = [plain[starts[i] : ends[i]] for i in own]
            is_placed = len(own) > 1 or ends[own[0]] == len(plain)  # in turn, or at the foot
            least = _BY_CHANCE_IF_ODD if is_placed and lacks_a_label[odd[own]].all() else _BY_CHANCE
            if self._chance(odd[own], runs, statistics) < least:
                statistics = _FOLLOWING
                yield odd[own]
            elif (
                ends[own[-1]] == len(plain)
                and self._chance(odd[own[-1:]], [plain], statistics) < least
            ):
                yield odd[own[-1:]]  # a grand mean
