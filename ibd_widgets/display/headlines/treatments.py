"""How the treatments differ."""

from __future__ import annotations

import numpy as np

from ...analysis.fit import Fit
from ...analysis.treatments.comparisons import Comparisons, verdicts_of
from ...analysis.treatments.contrasts import Contrasts, sides_of
from ...analysis.treatments.overview_of_responses import MOST_LED, Overview, analysed_in
from ...analysis.treatments.partition import Partition
from ...analysis.treatments.ranks import RankTest, rank_verdict
from ...analysis.treatments.recovery import Recovery
from ...analysis.verdicts.means import Verdict
from ...analysis.verdicts.treatments import verdict_of
from ...core.factor import Label
from ...core.phrases import counted, listed, quoted
from ...core.result import facts_of
from ...core.significance import is_clear
from ..tools.means import checks_among, way_of
from .factors import by_factor, if_it_varies_by_site
from .standing import against_the_control, extremes, gap, leads, name, no_difference, standing
from .words import MOST_NAMED, Words, kind_of, named, quantity, say, sentence, whole_percent

_WORTHWHILE_GAIN = 0.01  # less would be worded as 0% or 1%


def fit(result: Fit) -> str:
    verdict = verdict_of(result)
    clauses = by_factor(verdict.by_factor) if verdict.by_factor else _as_a_whole(result)
    return sentence(*clauses) + if_it_varies_by_site(result)


def _as_a_whole(result: Fit) -> list[Words]:
    """Pairs are stated as fact only once the overall test has found a difference."""
    whole, test = verdict_of(result).whole, facts_of(result).test
    if test.is_clear or not test.is_tested or not len(whole.clear):
        return standing(whole, result.design.checks)
    better, worse = (name(whole, each[0]) for each in whole.ends)
    ahead = way_of(whole.measure).ahead
    hint = say("there is a hint that {a} is {w} {b}", a=better, w=ahead, b=worse)
    if whole.is_complete and len(whole.winners) == 1 and (behind := whole.behind(whole.leader)):
        template = "{leads}, with a hint that it is {w} {b}"
        hint = say(template, leads=leads(whole), w=ahead, b=name(whole, behind[-1]))
    return [hint, say("the test of all the treatments together finds no clear difference")]


def comparisons(result: Comparisons) -> str:
    verdicts = verdicts_of(result)
    verdict = verdicts[0]
    if verdict.within:
        return sentence(*_within_each(verdicts))
    if verdict.control is not None:
        return sentence(*against_the_control(verdict, verdict.control))
    return sentence(*standing(verdict, checks_among(result)))


def _within_each(verdicts: list[Verdict]) -> list[Words]:
    """Levels of which the same can be said share their clauses."""
    alike: dict[tuple[Words, ...], list[Label]] = {}
    for each in sorted(verdicts, key=lambda each: not len(each.clear)):
        alike.setdefault(tuple(_briefly(each)), []).append(each.within)
    inner, outer = kind_of(verdicts[0].factors), kind_of([n for n, _ in verdicts[0].within])
    if len(alike) > MOST_NAMED:
        return [say("the table compares each {a} within each {b}", a=inner, b=outer)]
    said = []
    for (first, *rest), levels in alike.items():
        where = f"each {outer}" if len(alike) == 1 else named(levels)
        said += [say("with {where}, {first}", where=where, first=first), *rest]
    return said


def _briefly(verdict: Verdict) -> list[Words]:
    if verdict.control is not None:
        return against_the_control(verdict, verdict.control)
    if not len(verdict.clear):
        is_tested = verdict.is_tested.all()
        return [say("no pair is clearly apart" if is_tested else "some pairs cannot be tested")]
    return [_led(verdict) if verdict.is_complete else say("some pairs are clearly apart")]


def _led(verdict: Verdict) -> Words:
    """The leader, with a count of its rivals."""
    if not verdict.rivals:
        return leads(verdict)
    others, way = counted(len(verdict.rivals), "other"), way_of(verdict.measure)
    return say("{a} (not clearly {w} {others})", a=leads(verdict), w=way.ahead, others=others)


def recovery(result: Recovery) -> str:
    facts = facts_of(result.fit)
    blocks = facts.layout.nouns.blocks
    if facts_of(result).kind == "predicted":
        if result.heritability == 0:
            return f"Nothing shows one {kind_of(facts.roles.treatment)} to differ from another."
        real = f"Of the spread among the means, {whole_percent(result.heritability)} is real"
        verdict = facts.verdict(result.means)
        allowing = f" Allowing for that, {extremes(verdict)}." if verdict.is_complete else ""
        return f"{real} (the heritability).{allowing}"
    if np.isnan(result.gain) and result.fit.design.is_connected:
        return f"Some pairs cannot be compared, even with the totals of the {blocks}."
    if np.isnan(result.gain):
        return f"Only the totals of the {blocks} let every pair be compared."
    if result.gain < _WORTHWHILE_GAIN:
        return f"Using the totals of the {blocks} adds next to nothing here."
    gain = whole_percent(result.gain)
    return f"Using the totals of the {blocks} makes comparisons {gain} more precise."


def contrasts(result: Contrasts) -> str:
    facts = facts_of(result.fit)
    p = result.table["p"].dropna()
    clear = p[is_clear(p.to_numpy(), 1 - result.level)].sort_values().index
    if p.empty:
        return "These data cannot test that comparison."
    sides = sides_of(result, 0) if len(result.table) == 1 else None
    if sides and max(len(sides.better), len(sides.worse)) <= MOST_NAMED + 1:
        better, worse = (_average(side, facts.layout.treatment.name) for side in sides.ends)
        if clear.empty:
            return f"There is no clear difference in {facts.response} between {better} and {worse}."
        return sentence(gap(facts.measure, better, worse, sides.gap, sides.se))
    tried = counted(len(p), "comparison")
    if clear.empty:
        return f"Of {tried}, none shows clearly in {facts.response}."
    show = "shows" if len(clear) == 1 else "show"
    return f"Of {tried}, {quoted(clear, MOST_NAMED)} {show} clearly in {facts.response}."


def _average(labels: list[Label], treatment: str) -> Words:
    names = named(labels, is_whole=labels[0][0][0] == treatment)
    return say("the average of {names}", names=names) if labels[1:] else names


def partition(result: Partition) -> str:
    tested = [row for row in facts_of(result).quoted.sources if row.is_tested]
    clear = [row.name for row in tested if row.is_clear]
    response = facts_of(result.fit).response
    if len(tested) < 2 or result.scheme is None:
        return fit(result.fit)
    if not clear:
        return f"No part of the differences in {response} is clear on its own."
    return f"The clear differences in {response} lie in {quoted(clear, MOST_NAMED)}."


def rank_test(result: RankTest) -> str:
    verdict = rank_verdict(result)
    said = no_difference(verdict)[0]
    if is_clear(result.p):
        said = extremes(verdict) if verdict.is_complete else say("the treatments differ")
    return f"Going by the order alone, {said}."


def overview(result: Overview) -> str:
    fits = {each.response: each for each in analysed_in(result)}
    led = [each.leading for each in fits.values() if each.is_led]
    said = [_best_for(leading) for leading in led[:MOST_LED]]
    if more := len(led[MOST_LED:]):
        said.append(say("the table names the best for {more} more", more=more))
    if unled := [name for name, each in fits.items() if each.is_clear and not each.is_led]:
        said.append(say("the treatments differ in {names}", names=listed(unled, 4)))
    tested = result.table["p"].dropna().index
    if quiet := [name for name in tested if not fits[name].is_clear]:
        said.append(say("there is no clear difference in {names}", names=listed(quiet, 4, "or")))
    answered = [*tested, *(name for name, each in fits.items() if each.is_clear)]
    if untested := [name for name in result.table.index if name not in answered]:
        said.append(say("there is no test of {names}", names=listed(untested, 4, "or")))
    return sentence(*said)


def _best_for(leading: list[Verdict]) -> Words:
    first = leading[0]
    if len(leading) == 1:
        return _led(first)
    label = tuple(part for each in leading for part in each.label(each.leader))
    best, what = way_of(first.measure).best, quantity(first.measure)
    template = (
        "{who} ranks {best} in {what}"
        if first.measure.is_ordinal
        else "{who} has the {best} {what}"
    )
    return say(template, who=named([label]), best=best, what=what)
