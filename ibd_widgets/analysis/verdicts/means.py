"""The verdict on a set of means: who leads, who cannot be told from the leader, and by how much."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import Factor, Label
from ...core.roles import Roles
from ...core.significance import SIGNIFICANCE, is_clear
from ..responses.scales import Scale

_TIED = 9  # decimals of the range of the means, within which rounding must not decide the order
_ROUGHLY_TIED = 4


@dataclass(frozen=True)
class Measure:
    """What some means are of, and which way is better.

    Attributes
    ----------
    response : str
        The user's name for it.
    scale : Scale
        On which the means were averaged.
    sign : int
        What to multiply a mean by, so that the best is the greatest.
    is_ordinal : bool
        Whether the means are worths or mean ranks, which say who is ahead and little else.
    is_preference : bool
        Whether people put the items in order, so that the best "ranks highest" whatever its number.
    """

    response: str
    scale: Scale
    sign: int = 1
    is_ordinal: bool = False
    is_preference: bool = False

    @classmethod
    def of(cls, roles: Roles, scale: Scale) -> Measure:
        chosen = scale.is_relative
        return cls(str(roles.response), scale, roles.sign, chosen, chosen)

    @property
    def lowest_is_best(self) -> bool:
        return self.sign < 0 and not self.is_preference


def _none() -> Array:
    return np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Gaps:
    """Tested differences between means, by the positions of their two members.

    A difference from an estimate at its limit is infinite, and has no standard error.
    """

    first: Array = field(default_factory=_none)
    second: Array = field(default_factory=_none)
    difference: Array = field(default_factory=_none)
    se: Array = field(default_factory=_none)
    p: Array = field(default_factory=_none)
    alpha: float = SIGNIFICANCE

    def among(self, members: Array) -> Gaps:
        """Those between some of the means, which are numbered afresh. `members` must ascend."""
        own = np.isin(self.first, members)
        ends = (np.searchsorted(members, each[own]) for each in (self.first, self.second))
        first, second = ends
        return Gaps(first, second, self.difference[own], self.se[own], self.p[own], self.alpha)


@dataclass(frozen=True, eq=False)
class Verdict:
    """What may be concluded from some means. Each is known by its position among them.

    Attributes
    ----------
    measure : Measure
        What they are of.
    compared : Factor
        What they compare, with an entry for each mean.
    means : DataFrame
        Their table, with `mean` and `se`; and with `raw_mean` if any is infinite.
    gaps : Gaps
        The pairs, if they were compared.
    rough : array or None
        A finite stand-in for each mean, if some lie at a limit, as that of an item that never lost
        does. If None, a mean that is NaN is one that the layout cannot estimate.
    overall : float
        The p of the test of all these means together; NaN if there is none.
    is_whole : bool
        Whether they are the fit's one column of treatments, whose labels need no heading.
    within : Label
        The level of another factor that they all share, if any.
    control : int or None
        The one that all the others are set against, if only those pairs are.
    """

    measure: Measure
    compared: Factor
    means: pd.DataFrame
    gaps: Gaps = field(default_factory=Gaps)
    rough: Array | None = None
    overall: float = np.nan
    is_whole: bool = False
    within: Label = ()
    control: int | None = None

    def label(self, position: int) -> Label:
        return self.compared.label(self.compared.codes[position])

    @property
    def factors(self) -> list[str]:
        return [name for name, _ in self.label(0)]

    @cached_property
    def values(self) -> Array:
        return np.asarray(self.means["mean"].to_numpy(float))

    @cached_property
    def order(self) -> Array:
        """The best first. One with no finite mean is placed by its `rough` one, if at all."""
        is_known = ~np.isnan(self.values)
        known = np.flatnonzero(is_known)
        ranked = known[_best_first(self.measure.sign * self.values[known])]
        if is_known.all() or self.rough is None:
            return np.asarray(ranked)
        rough = (self.measure.sign * self.rough).round(_ROUGHLY_TIED)
        places = np.sum(rough[known] > rough[:, None], axis=1) - 0.5
        places[ranked] = np.arange(len(ranked))
        return np.lexsort((-rough, places))

    @property
    def is_complete(self) -> bool:
        """Whether every mean has a place. If not, none can be called the best."""
        return len(self.order) == len(self.values) > 1

    @property
    def has_one_at_a_limit(self) -> bool:
        """Among those that follow the leader, or with no finite mean anywhere."""
        following = self.values[self.order[1:]]
        return bool(
            np.isnan(self.values).any() or np.isin(following, self.measure.scale.limits).any()
        )

    @property
    def listing(self) -> Array:
        """Every position, for a chart or a table: the order, and then those with no place."""
        return np.append(self.order, np.setdiff1d(np.arange(len(self.values)), self.order))

    @property
    def leader(self) -> int:
        return int(self.order[0])

    @property
    def last(self) -> int:
        return int(self.order[-1])

    @cached_property
    def is_tested(self) -> Array:
        """For each pair."""
        return np.asarray(~np.isnan(self.gaps.p))

    @cached_property
    def clear(self) -> Array:
        """The pairs that differ, the clearest first."""
        found = np.flatnonzero(is_clear(self.gaps.p, self.gaps.alpha))
        sizes = np.abs(self.gaps.difference[found])
        return np.asarray(found[np.lexsort((-sizes.round(_TIED), self.gaps.p[found].round(_TIED)))])

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The better and the worse member of each of the `clear` pairs."""
        first, second = self.gaps.first[self.clear], self.gaps.second[self.clear]
        is_first = self.measure.sign * self.gaps.difference[self.clear] > 0
        return np.where(is_first, first, second), np.where(is_first, second, first)

    def behind(self, position: int) -> list[int]:
        """Those that are clearly worse than this one, the best of them first."""
        better, worse = self.ends
        return self._listed(worse[better == position])

    def ahead_of(self, position: int) -> list[int]:
        better, worse = self.ends
        return self._listed(better[worse == position])

    def untested_against(self, position: int) -> list[int]:
        first, second = self.gaps.first[self.is_tested], self.gaps.second[self.is_tested]
        met = [position, *second[first == position], *first[second == position]]
        return self._listed(np.setdiff1d(self.listing, met))

    @cached_property
    def winners(self) -> list[int]:
        """The leader, and any with the very same mean, as when several sprays leave no pests."""
        values = self.values[self.order]
        spread = np.ptp(values[~np.isnan(values)]) if not np.isnan(values).all() else 0
        is_tied = np.abs(values - values[0]) <= spread / 10**_TIED
        return (
            [self.leader] if is_tied.all() else [self.leader, *self.order[1:][is_tied[1:]].tolist()]
        )

    @cached_property
    def rivals(self) -> list[int]:
        """The others that were tested against the leader, and are not clearly worse."""
        apart = [*self.winners, *self.behind(self.leader), *self.untested_against(self.leader)]
        return self._listed(np.setdiff1d(self.order, apart))

    @property
    def leaders(self) -> list[int]:
        """The winners and their rivals; none unless something was tested."""
        return [*self.winners, *self.rivals] if self.is_complete and self.is_tested.any() else []

    def _listed(self, positions: Array) -> list[int]:
        listing = self.listing
        return [int(each) for each in listing[np.isin(listing, positions)]]


def _best_first(scores: Array) -> Array:
    """Ties keep the order of their labels."""
    if not len(scores):
        return _none()
    shortfalls = (scores.max() - scores) / (np.ptp(scores) or 1)
    return np.argsort(shortfalls.round(_TIED), kind="stable")
