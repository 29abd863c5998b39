"""A design for a field of a given width."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array, ceil_div, is_constant
from ...core.checks import real_number, seeded, whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.roles import Roles
from ..books.checks import likely_checks
from ..books.columns import PLACE
from ..books.names import at_most
from ..construction.operations import MAX_TREATMENTS, prove
from ..design import Design, design_of
from ..ground import MAX_WIDTH, there_and_back
from ..layout import Numbering, coded_layout
from .crowding import Cost, Crowding, Nearness, Neighbours, Together
from .exchange import Exchange, Field
from .progress import Progress, follow
from .tabu import MOST_CANDIDATES, TIE, walk

_MOST_PLOTS = 6000
_LEAST_WORK, _MOST_WORK, _WORK_PER_PLOT = 1.6e6, 2e7, 3500  # in microseconds on a laptop, roughly
_MOST_JOINT_PLOTS = 50  # so few do better if each step looks at every replicate
_FEWEST_PARTING_STEPS = 400
_TENURE = (2, 5)
# Against the trace of the covariance, in which a good swap gains about a thousandth.
_TWICE_IN_A_LINE, _SIDE_BY_SIDE, _NEAR = 0.05, 0.001, 0.01
_SAME_LINE = 0.15  # how near two repeated plots count as, for sharing a row or a column


def for_field(
    v: int,
    replicates: int | Iterable[int],
    width: int,
    *,
    seed: int | None = 0,
    effort: float = 1.0,
    progress: Progress | bool = True,
) -> Design:
    """Search for a design that fills a field so many plots wide, with any number of entries.

    No entry is twice in a row or a column where that can be avoided, and few pairs lie side by side
    twice. The rows and columns are its blocks, if most entries are repeated and they take at most
    half of the df that this gives. `field_book` adds the fillers.

    Parameters
    ----------
    v : int
        The number of entries, with any checks.
    replicates : int or list of int
        How many complete replicates follow one another along the rows, there and back. Or the
        number of plots of each entry: those with several are then spread evenly, and those with far
        more than the rest are the checks.
    width : int
        The number of plots in a row.
    seed : int or None, default 0
        The same seed and effort give the same design.
    effort : float, default 1
        Scales the number of steps.
    progress : bool or callable, default True
        As in `search`.

    Returns
    -------
    Design
        Its field book has this width.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> book = ibd.field_book(ibd.designs.for_field(13, 3, 5), seed=1)
    >>> book.headline
    '8 rows of 5 plots, 1 of them a filler.'
    """
    v = whole_number(v, "The number of entries", 2, MAX_TREATMENTS)
    width = whole_number(width, "The width", 1, MAX_WIDTH)
    counts = _plots_of_each(v, replicates)
    plots = whole_number(int(counts.sum()), "The number of plots", 1, _MOST_PLOTS)
    if width > plots:
        raise IbdError(f"There are only {plots:,} plots, so the width can be at most {plots:,}.")
    work = min(max(_WORK_PER_PLOT * plots, _LEAST_WORK), _MOST_WORK)
    work *= real_number(effort, "effort", 0)
    run = _FieldRun(counts, width, work, seeded(seed))
    follow(run, work, progress)
    prove(np.array_equal(np.bincount(run.best), counts), "the replications that were asked for")
    return _as_design(run)


def _plots_of_each(v: int, given: int | Iterable[int]) -> Array:
    if not is_listed(given):
        return np.full(v, whole_number(given, "The number of replicates", 1, _MOST_PLOTS))
    listed = at_most(given, "replications", MAX_TREATMENTS)
    if len(listed) != v:
        raise IbdError(
            f"There are {len(listed):,} replications for {v:,} entries; give one for each."
        )
    return np.array([whole_number(each, "Each replication", 1, _MOST_PLOTS) for each in listed])


class _FieldRun:
    """First the repeats are parted, which is cheap; then everything is improved together."""

    def __init__(self, counts: Array, width: int, work: float, random: np.random.Generator) -> None:
        self.counts, self.width = counts, width
        self._work, self._random = work, random
        v, plots = len(counts), int(counts.sum())
        self._length = ceil_div(plots, width)
        self.row, self.column = there_and_back(plots, width)
        self.has_replicates = is_constant(counts) and counts[0] > 1
        lines = self._length + width - 2
        is_replicated = np.median(counts) > 1 and plots - v >= 2 * lines
        self.has_lines = bool(min(self._length, width) > 1 and is_replicated)
        self.group = np.arange(plots) // v if self.has_replicates else np.zeros(plots, np.intp)
        self.best = np.concatenate([random.permutation(v) for _ in range(counts[0])])
        if not self.has_replicates:
            self.best = random.permutation(np.repeat(np.arange(v), counts))
        self.efficiency = np.nan

    @cached_property
    def _field(self) -> Field:
        """Each filler is a treatment of its own, which is the same as a gap in the grid."""
        length, width = self._length, self.width
        row, column = there_and_back(length * width, width)
        levels = np.column_stack([row, length + column, np.full(len(row), length + width)])
        weights = np.repeat([1 / width, 1 / length, -1 / len(row)], [length, width, 1])
        fillers = len(row) - len(self.row)
        group = np.append(self.group, [-1] * fillers)
        return Field(len(self.counts) + fillers, levels, weights, group, (), fillers=fillers)

    def _in_line(self, first: Array, second: Array) -> Array:
        row, column = self.row, self.column
        return 1.0 * (row[first, None] == row[second]) + (column[first, None] == column[second])

    def _near(self, among: int) -> Nearness:
        """On the scale at which so many plots would lie evenly.

        The field's edges count as joined, or the plots would be driven out to them.
        """
        reach = len(self.row) / among

        def nearness(first: Array, second: Array) -> Array:
            squares = np.zeros((len(first), len(second)))
            for places, side in ((self.row, self._length), (self.column, self.width)):
                gap = np.abs(places[first, None] - places[second])
                squares += np.minimum(gap, side - gap) ** 2
            return np.asarray(
                np.exp(-1.5 * squares / reach) + _SAME_LINE * self._in_line(first, second)
            )

        return nearness

    def _costs(self) -> list[tuple[float, Cost]]:
        held, counts = self.best, self.counts
        is_repeated = counts[held] > 1
        own = np.where(is_repeated, np.unique(held * is_repeated, return_inverse=True)[1], -1)
        costs: list[tuple[float, Cost]] = [(_TWICE_IN_A_LINE, Crowding(own, self._in_line))]
        walked = np.arange(len(held))
        turns = np.append(np.diff(self.row) > 0, True)
        beside = np.column_stack(
            [np.where(np.roll(turns, 1), -1, walked - 1), np.where(turns, -1, walked + 1)]
        )
        costs.append((_SIDE_BY_SIDE, Neighbours(held, beside)))
        if not self.has_replicates:
            costs.append((_NEAR, Crowding(own, self._near(int(counts.max())))))
            for chosen in (is_repeated, likely_checks(counts)[held]):
                if 1 < chosen.sum() < len(held):
                    costs.append((_NEAR, Crowding(chosen - 1, self._near(int(chosen.sum())))))
        return costs

    def steps(self) -> Iterator[float]:
        """Yields the share of the work done."""
        plots = len(self.row)
        if self.counts.max() == 1:
            return
        parting = self._costs()[:1]
        for _ in self._improved(parting, max(plots, _FEWEST_PARTING_STEPS)):
            if parting[0][1].loss < TIE:
                break
            yield 0.0
        costs, exchange = self._costs(), None
        looked_at = min(len(self.counts) if self.has_replicates else plots, MOST_CANDIDATES)
        steps = (
            int(
                self._work
                / (400 + 0.1 * looked_at**2 + 0.02 * len(self.counts) ** 2 * self.has_lines)
            )
            + 1
        )
        if self.has_lines:
            fillers = np.arange(len(self.counts), self._field.v)
            exchange = Exchange(self._field, np.append(self.best, fillers))
            costs.append((1.0, exchange))
        for step in self._improved(costs, steps):
            if exchange is not None:
                self.efficiency = (
                    np.mean(1 / self.counts) * (len(self.counts) - 1) / (exchange.loss - 1)
                )
            yield step / steps

    def _improved(self, costs: list[tuple[float, Cost]], steps: int) -> Iterator[int]:
        """A walk may put an entry twice in a line on its way, but the best has the fewest such."""
        plots, twice = np.arange(len(self.group)), costs[0][1]
        pools = [plots[self.group == number] for number in np.unique(self.group)]
        if len(plots) <= _MOST_JOINT_PLOTS:
            pools = [plots]
        space = Together(self.best, self.group, pools, costs)
        least = round(twice.loss), space.loss - TIE
        for step, _ in enumerate(walk(space, steps, self._random, _TENURE)):
            if (score := (round(twice.loss), space.loss)) < least:
                self.best, least = space.treatment.copy(), (score[0], score[1] - TIE)
            yield step


def _as_design(run: _FieldRun) -> Design:
    frame = pd.DataFrame(dict(zip(PLACE, (run.row, run.column), strict=True)))
    frame = frame.assign(replicate=run.group, treatment=run.best) + 1
    plain = Roles(treatment=("treatment",), units="replicate" if run.has_replicates else None)
    layout = coded_layout(frame, plain, Numbering())
    if run.has_lines:
        # The rows all but hold the replicates, and with both some means could not be estimated.
        in_lines = coded_layout(frame, Roles(treatment=("treatment",), block=PLACE), Numbering())
        layout = layout if in_lines.component_codes.any() else in_lines
    checks = np.flatnonzero(likely_checks(run.counts)) + 1
    return design_of(replace(layout, checks=tuple(checks.tolist()), field_width=run.width))
