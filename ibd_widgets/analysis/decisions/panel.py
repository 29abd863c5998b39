"""How far each site or assessor agrees with the rest, and which are plainly out of line.

Each group's means are regressed on the consensus of the others. A sound group has a slope near the
usual one. A flag needs both a slope that is clearly lower, allowing for the number of groups, and
no agreement of its own, so one that merely uses less of the scale is spared.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ...core.arrays import Array
from .two_way import TwoWay, additive_fit

REVERSED, AT_RANDOM, ALIKE = "in reverse", "at random", "always alike"
_ALARM = 0.05  # the chance of accusing anyone in a sound panel, by the slopes
_WEAK_SLOPE = 0.35  # as a share of the usual one
_AGREES = 0.01  # the p of a group's own agreement, below which it is sound whatever its slope
_ERRATIC = 5  # times the usual variance about the line
_FLAT = 0.25  # of the usual standard deviation
_FEWEST_ALIKE = 6  # answers; fewer are all the same by chance
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Lines:
    """Each group's regression on the consensus of the other `sound` ones."""

    means: Array
    sound: Array

    @cached_property
    def _consensus(self) -> Array:
        """For each cell, the treatment's mean in the other sound groups, less their levels."""
        own = self.means - additive_fit(self.means)[1]
        counted = ~np.isnan(own) & self.sound
        given = np.where(counted, own, 0)
        others = counted.sum(axis=1, keepdims=True) - counted
        return np.asarray(
            (given.sum(axis=1, keepdims=True) - given) / np.where(others, others, np.nan)
        )

    @cached_property
    def _is_used(self) -> Array:
        return np.asarray(~np.isnan(self.means + self._consensus))

    def _centred(self, values: Array) -> Array:
        used = np.where(self._is_used, values, 0)
        return np.asarray(
            self._is_used * (used - used.sum(axis=0) / np.maximum(self._is_used.sum(axis=0), 1))
        )

    @cached_property
    def df(self) -> Array:
        return np.asarray(np.maximum(self._is_used.sum(axis=0) - 2, 0))

    @cached_property
    def _sums(self) -> tuple[Array, Array, Array]:
        x, y = self._centred(self._consensus), self._centred(self.means)
        xx, yy = np.sum(x * x, axis=0), np.sum(y * y, axis=0)
        rounding = 1e-20 * np.nansum(self.means**2)
        is_known = (self.df > 0) & (xx > rounding)
        return np.where(is_known, xx, np.nan), np.sum(x * y, axis=0), np.where(yy > rounding, yy, 0)

    @property
    def slopes(self) -> Array:
        xx, xy, _ = self._sums
        return np.asarray(xy / xx)

    @property
    def agreement(self) -> Array:
        xx, xy, yy = self._sums
        return np.asarray(np.clip(xy / np.sqrt(xx * np.where(yy > 0, yy, np.nan)), -1, 1))

    @property
    def variances(self) -> Array:
        """About each line."""
        xx, xy, yy = self._sums
        return np.asarray(np.maximum(yy - xy**2 / xx, 0) / np.maximum(self.df, 1))

    def reasons(self, responses: int) -> Array:
        """Why each group is out of line; empty for one that is not."""
        slopes, df, xx = self.slopes, self.df, self._sums[0]
        judged = ~np.isnan(slopes)
        found = np.full(len(slopes), "", dtype=object)
        if (basis := judged & self.sound).sum() < 2:
            return found
        usual = np.median(slopes[basis])
        # A median, so that the very groups that are sought do not hide themselves.
        typical = np.median(self.variances[basis] * df[basis] / special.chdtri(df[basis], 0.5))
        if not (typical > 0 and usual > 0):
            return found
        level, pooled_df = _ALARM / judged.sum() / responses, df[basis].sum() / 2  # of a median
        own = np.maximum(self.variances, 1e-12 * typical)
        agrees = special.stdtr(df, -slopes / np.sqrt(own / xx))
        is_flatter = special.stdtr(pooled_df, (slopes - usual) / np.sqrt(typical / xx)) < level / 2
        is_wild = special.fdtrc(df, pooled_df, own / typical) < level / 2
        is_off = is_flatter & (slopes < _WEAK_SLOPE * usual) & ~(agrees < _AGREES)
        is_off |= is_wild & (own > _ERRATIC * typical) & ~(agrees < 0.05)
        found[is_off] = AT_RANDOM
        found[is_off & (agrees > 0.95) & (slopes < -_WEAK_SLOPE * usual)] = REVERSED
        return found


def judged(table: TwoWay, responses: int) -> tuple[Lines, Array]:
    """The lines on the sound groups' consensus, and the reason against each of the others.

    The chance of a false alarm is shared among so many `responses`.
    """
    group, values = table.group, table.model.observed.shown
    centred = values - (group.totals(values) / group.counts)[group.codes]
    spreads = np.sqrt(group.totals(centred**2) / np.maximum(group.counts - 1, 1))
    is_flat = spreads < _FLAT * np.median(spreads)
    is_alike = (spreads <= 1e-9 * np.median(spreads)) & is_flat & (group.counts >= _FEWEST_ALIKE)
    is_alike &= ~table.is_sparse
    reasons = np.where(is_alike, ALIKE, "").astype(object)
    for _ in range(_ROUNDS):
        found = Lines(table.means, reasons == "").reasons(responses)
        found[is_alike | (is_flat & (found == AT_RANDOM))] = ALIKE
        found[table.is_sparse & (found != REVERSED)] = ""
        if (found == reasons).all() or 2 * np.sum(found != "") >= len(found):
            break
        reasons = found
    return Lines(table.means, reasons == ""), reasons
