"""Which factors change the response."""

from __future__ import annotations

from ...analysis.fit import Fit
from ...analysis.treatments.comparisons import verdicts_of
from ...analysis.treatments.factorial import Factorial
from ...analysis.verdicts.effects import Effects, factors_in, main_effects
from ...analysis.verdicts.treatments import MOST_DESCRIBED, ByFactor, changes_with_site
from ...core.phrases import listed
from ...core.result import facts_of
from ...engine.anova import Source
from .standing import extremes, rivals
from .words import Words, cause, causes, say, sentence


def factorial(result: Factorial) -> str:
    verdict = ByFactor(result)
    if not verdict.effects.tested:
        return f"These data cannot show which factors change {facts_of(result.fit).response}."
    said = by_factor(verdict)
    if verdict.controls is not None:
        said[0] = say("within the factorial, {first}", first=said[0])
        if verdict.controls.is_tested:
            is_clear = "is" if verdict.controls.is_clear else "is not"
            said.insert(
                0, say("the contrast of {a} {b} clear", a=verdict.controls.name, b=is_clear)
            )
    return sentence(*said) + if_it_varies_by_site(result.fit)


def if_it_varies_by_site(fit: Fit) -> str:
    return " The differences change from site to site." if changes_with_site(fit) else ""


def by_factor(verdict: ByFactor) -> list[Words]:
    if not verdict.found:
        return [_nothing_counts(verdict)]
    described, others = verdict.found[:MOST_DESCRIBED], verdict.found[MOST_DESCRIBED:]
    said = [clause for row in described for clause in _effect(verdict, row)]
    if more := [name for name in factors_in(others) if name not in factors_in(described)]:
        said.append(say("there is also an effect of {names}", names=listed(more)))
    if verdict.effects.leave_differences:
        return [*said, say("the treatments differ in other ways too")]
    if not verdict.has_every_combination and verdict.controls is None:
        return [say("among the combinations that were tried, {first}", first=said[0]), *said[1:]]
    return [*said, *the_other_factors(verdict.effects)]


def _effect(verdict: ByFactor, row: Source) -> list[Words]:
    response = facts_of(verdict.result.fit).response
    pairs = verdict.pairs(row)
    standings = [] if pairs is None else verdicts_of(pairs)
    means = [clause for each in standings for clause in (extremes(each), *rivals(each))]
    first, *others = row.terms[0]
    if len(row.terms) == 1 and others:
        template = "the effect of {a} on {y} depends on {b}"
        return [say(template, a=first, y=response, b=listed(others)), *means]
    return means or [say("there is an effect on {y} of {a}", a=cause(row.terms), y=response)]


def the_other_factors(effects: Effects) -> list[Words]:
    """Of those that are in no established effect."""
    used = set(factors_in(effects.established))

    def unused(rows: list[Source]) -> list[Source]:
        return [row for row in main_effects(rows) if used.isdisjoint(factors_in([row]))]

    said = []
    if hinted := unused(effects.hinted):
        said.append(say("{names} may count too", names=causes(hinted)))
    if quiet := unused(effects.quiet):
        make = "makes" if len(quiet) == 1 else "make"
        said.append(say("{names} {make} no clear difference", names=causes(quiet), make=make))
    return said


def hint(effects: Effects, response: str) -> Words:
    template = "there is a hint that {y} depends on {a}, but among {n} tests that could be chance"
    return say(template, y=response, a=cause(effects.hinted[0].terms), n=len(effects.tested))


def _nothing_counts(verdict: ByFactor) -> Words:
    facts, effects = facts_of(verdict.result.fit), verdict.effects
    if effects.leave_differences or (facts.test.is_clear and verdict.controls is None):
        template = "the treatments differ in {y}, but that cannot be put down to {a} alone"
        return say(template, y=facts.response, a=listed(verdict.factors, joiner="or"))
    if effects.hinted:
        return hint(effects, facts.response)
    names = listed(factors_in(main_effects(effects.tested)), joiner="or") or "any factor"
    return say("no clear difference in {y} comes from {a}", y=facts.response, a=names)
