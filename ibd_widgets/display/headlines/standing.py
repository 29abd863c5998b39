"""Which treatments are highest and lowest, as far as their comparisons bear it out."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from functools import cached_property

import numpy as np
import pandas as pd

from ...analysis.responses.scales import Scale
from ...analysis.treatments.comparisons import Comparisons
from ...core.phrases import between, counted, listed
from ...core.result import facts_of
from ..tools.digits import percent, to_its_error
from ..tools.verdicts import SIGNIFICANCE
from .words import MOST_NAMED, all_named, are, named, quantity, span, typical, whole_percent


class Means:
    """The means that can be estimated, from the highest down, and how to word them."""

    def __init__(self, table: pd.DataFrame, response: str, scale: Scale) -> None:
        self.values = table["mean"].dropna().sort_values(ascending=False, kind="stable")
        self.heading = table.index.name
        self.response = response
        self.scale = scale
        self._errors = table["se"]
        self.se = typical(self._errors)

    @property
    def top(self) -> Hashable:
        return self.values.index[0]

    @property
    def bottom(self) -> Hashable:
        return self.values.index[-1]

    def name(self, label: Hashable) -> str:
        return named(self.heading, label)

    def amount(self, label: Hashable) -> str:
        value = self.values.loc[label]
        if self.scale.is_share:
            return whole_percent(value) if 0.05 < value < 0.95 else percent(value)
        return to_its_error(value, self._errors.loc[label] if self.scale.name else self.se)

    def has(self, extreme: str) -> str:
        """Such as 'has the highest yield'."""
        if self.scale.is_relative:
            return f"ranks {extreme}"
        return f"has the {extreme} {quantity(self.response, self.scale)}"

    @property
    def extremes(self) -> str:
        top, bottom = self.name(self.top), self.name(self.bottom)
        if self.scale.is_relative:
            odds = self.values.iloc[0] / (self.values.iloc[0] + self.values.iloc[-1])
            often = f"{whole_percent(odds)} of the time"
            return f"{top} ranks highest, and beats the lowest, {bottom}, {often}"
        return (
            f"{top} {self.has('highest')} ({self.amount(self.top)}) and {bottom} the lowest "
            f"({self.amount(self.bottom)})"
        )

    def no_difference(self) -> str:
        kind = "combination" if ":" in str(self.heading) else self.heading
        if self.scale.is_relative:
            return f"no {kind} clearly ranks above another"
        words = f"no {kind} clearly differs from another in {self.response}"
        if len(self.values) == 2:
            both = all_named(self.heading, self.values.index)
            words = f"{both} do not clearly differ in {self.response}"
        if len(self.values) < 2:
            return words
        return f"{words}; they average {between(self.amount(self.bottom), self.amount(self.top))}"


class Standing:
    """Puts the comparisons of every pair into words. `clear` holds the pairs that differ."""

    def __init__(self, result: Comparisons, without: Collection[Hashable] = ()) -> None:
        estimates = facts_of(result)
        pairs = result.table
        means = result.means
        if len(without):
            sides = (pairs.index.get_level_values(side).isin(without) for side in (0, 1))
            pairs = pairs[~np.logical_or(*sides)]
            means = means.drop(without)
        self._result = result
        self._pairs = pairs
        # Then the overall test of the fit is about these very means.
        self._is_of_all = len(means) == result.fit.design.v and not estimates.combined
        self.means = Means(means, estimates.response, estimates.scale)
        self.clear = self._pairs[self._pairs["p"] < 1 - result.level]

    @cached_property
    def _ordered(self) -> pd.DataFrame:
        """The clear pairs, as the one `above` and the one `below`."""
        first, second = (self.clear.index.get_level_values(i).to_numpy(object) for i in (-2, -1))
        is_above = self.clear["difference"].to_numpy() > 0
        above, below = np.where(is_above, first, second), np.where(is_above, second, first)
        return pd.DataFrame({"above": above, "below": below}, dtype=object)

    def below(self, label: Hashable) -> set[Hashable]:
        return set(self._ordered["below"][self._ordered["above"] == label])

    def above(self, label: Hashable) -> set[Hashable]:
        return set(self._ordered["above"][self._ordered["below"] == label])

    def clause(self) -> str:
        means = self.means
        tested = self._pairs["p"].notna()
        if not tested.any():
            return f"these data cannot tell one {means.heading} from another"
        if self.clear.empty:
            if facts_of(self._result.fit).test.p < SIGNIFICANCE and self._is_of_all:
                return f"the means of {means.response} differ, but no single pair is clearly apart"
            return means.no_difference() if tested.all() else self._no_difference_among(tested)
        others = len(means.values) - 1
        if others > 0 and tested.all() and len(self.below(means.top)) == others:
            return self._alone(means.top, "highest" if others > 1 else "higher")
        if others > 0 and tested.all() and len(self.above(means.bottom)) == others:
            return self._alone(means.bottom, "lowest")
        if others < 1 or not self.below(means.top):
            return self.clearest_pair()
        return f"{means.extremes}{self._rivals()}"

    def _no_difference_among(self, tested: pd.Series) -> str:
        """One that is in no tested pair may be far from the rest, so its mean is given apart."""
        means = self.means
        compared = {label for pair in self._pairs.index[tested] for label in pair}
        apart = [label for label in means.values.index if label not in compared]
        table = self._result.means.loc[means.values.index].drop(apart)
        rest = Means(table, means.response, means.scale)
        said = f"among those that can be compared, {rest.no_difference()}"
        if not apart:
            return said
        names = listed((f"{means.name(each)} ({means.amount(each)})" for each in apart), MOST_NAMED)
        return f"{names} cannot be compared; {said}"

    def _alone(self, label: Hashable, extreme: str) -> str:
        means = self.means
        rest = means.values.drop(label)
        them = "each of the others" if len(rest) > 1 else means.name(rest.index[0])
        opening = f"{means.name(label)} {means.has(extreme)}"
        is_low = extreme == "lowest"
        if means.scale.is_relative:
            wins = means.values.loc[label] / (means.values.loc[label] + rest)
            chances = between(*map(whole_percent, (wins.min(), wins.max())))
            return f"{opening}, and beats {them} {chances} of the time"
        if means.scale.name:
            theirs = between(means.amount(rest.index[-1]), means.amount(rest.index[0]))
            others = "the others" if len(rest) > 1 else them
            return f"{opening}, {means.amount(label)} against {theirs} for {others}"
        gaps = span((rest - means.values.loc[label]).abs(), typical(self._pairs["se"]))
        return f"{opening}, {gaps} {'below' if is_low else 'above'} {them}"

    def _rivals(self) -> str:
        means = self.means
        beaten = self.below(self.means.top)
        rivals = [label for label in means.values.index[1:] if label not in beaten]
        if not rivals:
            return ""
        some = all_named(means.heading, rivals)
        some = some if len(rivals) <= MOST_NAMED else counted(len(rivals), "other")
        return f"; {some} {are(len(rivals))} not clearly below {means.name(means.top)}"

    def clearest_pair(self) -> str:
        place = int(self.clear["p"].to_numpy().argmin())
        row = self.clear.iloc[place]
        above, below = self._ordered.iloc[place]
        means = self.means
        heading = self._result.means.index.names[-1]
        said = (
            f"{named(heading, above)} is clearly above {named(heading, below)} in {means.response}"
        )
        if not means.scale.name:
            said += f", by {to_its_error(abs(row['difference']), row['se'])}"
        if others := len(self.clear) - 1:
            said += f"; {counted(others, 'other pair')} {are(others)} clearly apart too"
        return said

    def against_checks(self, checks: tuple[Hashable, ...]) -> str:
        """Empty if there are no checks among the means."""
        means = self.means
        known = [label for label in means.values.index if label in checks]
        if not known or len(known) == len(means.values):
            return ""
        check = known[0]
        words = "the highest check" if len(known) > 1 else "the check"
        above, below = (side(check) - set(checks) for side in (self.above, self.below))
        names = [label for label in means.values.index if label in above]
        who = f"only {all_named(means.heading, names)}" if names else "no entry"
        if len(names) > MOST_NAMED:
            who = counted(len(names), "entry", "entries")
        return (
            f"{who} {are(max(len(names), 1))} clearly above {words}, {means.name(check)} "
            f"({means.amount(check)}), and {len(below) or 'none'} clearly below"
        )
