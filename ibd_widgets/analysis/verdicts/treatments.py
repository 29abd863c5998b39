"""The verdict on a fit's treatments: as a whole, or factor by factor."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...core.errors import IbdError
from ...core.result import facts_of
from ...engine.anova import Source
from ..fit import Fit
from ..treatment_terms import MOST_UNASKED
from ..treatments.comparisons import Comparisons, compare, usual_comparisons, verdicts_of
from ..treatments.factorial import Factorial, source_of, usual_factorial
from .effects import Effects, clear_among, factors_in
from .means import Verdict

MOST_DESCRIBED = 2  # effects whose means are quoted; the factors of the rest are only named


@dataclass(frozen=True, eq=False)
class ByFactor:
    """Which factors change the response, and the means that show how."""

    result: Factorial

    @cached_property
    def effects(self) -> Effects:
        return Effects(facts_of(self.result).quoted.sources[self.controls is not None :])

    @property
    def controls(self) -> Source | None:
        """The test of any treatments outside the crossing, against the rest."""
        tested = facts_of(self.result)
        return tested.quoted.sources[0] if tested.split.terms[0].comes_first else None

    @cached_property
    def factors(self) -> list[str]:
        return factors_in(facts_of(self.result).rows)

    @cached_property
    def has_every_combination(self) -> bool:
        """If not, the levels of one factor are averaged over different levels of another."""
        columns = facts_of(self.result.fit).data[self._columns(self.factors)]
        return bool(len(columns.drop_duplicates()) == columns.nunique().prod())

    @cached_property
    def found(self) -> list[Source]:
        """The effects to state. What the terms leave can pass for one, unless its means differ."""

        def is_borne_out(row: Source) -> bool:
            pairs = self.pairs(row)
            return pairs is None or len(verdicts_of(pairs)[0].clear) > 0

        rows = self.effects.widest
        return list(filter(is_borne_out, rows)) if self.effects.leave_differences else rows

    def pairs(self, row: Source) -> Comparisons | None:
        """The comparisons of an effect's means; None unless each of them has a place."""
        if row.terms not in self._pairs:
            self._pairs[row.terms] = self._compared(row)
        return self._pairs[row.terms]

    @cached_property
    def _pairs(self) -> dict[object, Comparisons | None]:
        return {}

    def _compared(self, row: Source) -> Comparisons | None:
        fit, source = self.result.fit, source_of(self.result)
        if len(row.terms) > 1 or fit.design.v > MOST_UNASKED or not self.has_every_combination:
            return None
        columns = self._columns(factors_in([row]))
        is_usual = source is fit and tuple(columns) == facts_of(fit).roles.treatment
        try:
            pairs = usual_comparisons(fit) if is_usual else compare(source, factor=columns)
        except IbdError:
            return None
        return pairs if verdicts_of(pairs)[0].is_complete else None

    def _columns(self, names: list[str]) -> list[object]:
        columns = {str(column): column for column in facts_of(self.result.fit).data.columns}
        return [columns[name] for name in names]


@dataclass(frozen=True, eq=False)
class FitVerdict:
    """What a fit's headline, its first chart, its row of an overview and its report all say."""

    fit: Fit

    @cached_property
    def by_factor(self) -> ByFactor | None:
        """None if the treatments are judged as a whole."""
        tests = usual_factorial(self.fit)
        found = None if tests is None else ByFactor(tests)
        return found if found and found.has_every_combination and found.effects.tested else None

    @cached_property
    def whole(self) -> Verdict:
        """On all the treatments, with their pairs unless there are too many."""
        if self.fit.design.v <= MOST_UNASKED:
            return verdicts_of(usual_comparisons(self.fit))[0]
        return facts_of(self.fit).verdict(self.fit.means)

    @property
    def is_clear(self) -> bool:
        """Whether the treatments make a difference, as a whole or through some factor."""
        test = facts_of(self.fit).test
        if not test.is_tested and facts_of(self.fit).has_infinite_estimates:
            return len(self.whole.clear) > 0
        return test.is_clear or bool(self.by_factor and self.by_factor.found)

    @cached_property
    def quoted(self) -> list[Comparisons]:
        """The means of the effects that the headline describes; none if it speaks of the whole."""
        if self.by_factor is None:
            return []
        found = map(self.by_factor.pairs, self.by_factor.found[:MOST_DESCRIBED])
        return [pairs for pairs in found if pairs is not None]

    @property
    def leading(self) -> list[Verdict]:
        """Those whose leaders make up the best treatment; none if nothing is clearly best."""
        found = [verdicts_of(pairs)[0] for pairs in self.quoted]
        names = [name for each in found for name in each.factors]
        if found and len(set(names)) == len(names):
            return found
        return [self.whole] if self.is_clear and self.whole.is_complete else []


def verdict_of(fit: Fit) -> FitVerdict:
    kept = facts_of(fit).kept
    verdict: FitVerdict = kept.setdefault("verdict", FitVerdict(fit))
    return verdict


def changes_with_site(fit: Fit) -> list[Source]:
    """The interactions with sites that are clear. They all answer one question, so share its 5%."""
    return clear_among(facts_of(fit).rows.errors)
