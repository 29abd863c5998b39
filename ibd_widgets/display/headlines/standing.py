"""A verdict on some means, in words. The best always comes first."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ...analysis.verdicts.means import Measure, Verdict
from ...core.phrases import between, counted, listed
from ...core.significance import is_clear
from ..tools.digits import percent, to_its_error, typical
from ..tools.means import way_of
from .words import MOST_NAMED, Words, are, kind_of, named, quantity, say, whole_percent


def name(verdict: Verdict, *positions: int) -> Words:
    return named([verdict.label(each) for each in positions], verdict.is_whole)


def _some(verdict: Verdict, positions: Sequence[int], noun: str, nouns: str | None = None) -> str:
    """By name if they are few."""
    is_few = len(positions) <= MOST_NAMED
    return name(verdict, *positions) if is_few else counted(len(positions), noun, nouns)


def amount(verdict: Verdict, position: int) -> str:
    value, errors = verdict.values[position], verdict.means["se"].to_numpy()
    scale = verdict.measure.scale
    before = ""
    if np.isnan(value):
        before, value = "a raw mean of ", verdict.means["raw_mean"].iloc[position]
    if scale.is_share:
        return before + (whole_percent(value) if 0.05 < value < 0.95 else percent(value))
    return before + to_its_error(value, errors[position] if scale.name else typical(errors))


def _range(verdict: Verdict, positions: Sequence[int]) -> str:
    """From the lower end to the higher, given the best first."""
    ends = [amount(verdict, positions[0]), amount(verdict, positions[-1])]
    return between(*ends[:: -verdict.measure.sign])


def _of(measure: Measure) -> str:
    """People's own order is not an amount of anything."""
    return "" if measure.is_preference else f" in {quantity(measure)}"


def leads(verdict: Verdict) -> Words:
    """Such as "Mango has the highest liking"."""
    measure = verdict.measure
    way = way_of(measure)
    who, is_one = name(verdict, *verdict.winners), len(verdict.winners) == 1
    best = way.best if len(verdict.order) > 2 else way.better
    if measure.is_ordinal:
        return say(
            "{who} {v} {b}{of}", who=who, v="ranks" if is_one else "rank", b=best, of=_of(measure)
        )
    has = "has" if is_one else "have"
    return say("{who} {has} the {best} {what}", who=who, has=has, best=best, what=quantity(measure))


def extremes(verdict: Verdict) -> Words:
    way = way_of(verdict.measure)
    slots = {"leads": leads(verdict), "last": name(verdict, verdict.last)}
    worst = way.worst if len(verdict.order) > 2 else way.worse
    if verdict.measure.is_ordinal:
        return say("{leads} and {last} {worst}", worst=worst, **slots)
    top, bottom = amount(verdict, verdict.leader), amount(verdict, verdict.last)
    template = "{leads} ({top}) and {last} the {worst} ({bottom})"
    return say(template, top=top, worst=worst, bottom=bottom, **slots)


def gap(measure: Measure, better: Words, worse: str, size: float, se: float) -> Words:
    """A clear difference between two."""
    way = way_of(measure)
    if measure.is_ordinal:
        return say("{a} clearly ranks {w} {b}{of}", a=better, w=way.ahead, b=worse, of=_of(measure))
    by = "clearly" if measure.scale.name else to_its_error(size, se)
    return say(
        "{a} is {by} {w}{of} than {b}", a=better, by=by, w=way.better, of=_of(measure), b=worse
    )


def standing(verdict: Verdict, checks: Sequence[Hashable] = ()) -> list[Words]:
    """The clauses of a sentence on all the pairs."""
    if not len(verdict.clear):
        return _nothing_clear(verdict)
    if not verdict.is_complete:
        return _clearest_pair(verdict)
    if beside := _against_checks(verdict, checks):
        return [extremes(verdict), beside]
    beaten = verdict.behind(verdict.leader)
    if len(beaten) == len(verdict.order) - 1 and len(verdict.winners) == 1:
        return _alone(verdict)
    if not beaten and not verdict.untested_against(verdict.leader):
        way = way_of(verdict.measure)
        unproven = say("{a}, but not clearly {w} any other", a=leads(verdict), w=way.ahead)
        return [unproven, *_clearest_pair(verdict)]
    return [extremes(verdict), *rivals(verdict)]


def no_difference(verdict: Verdict) -> list[Words]:
    measure = verdict.measure
    kind = kind_of(verdict.factors)
    if len(verdict.values) == 2:
        both = name(verdict, *verdict.listing)
        said = say("{both} do not clearly differ{of}", both=both, of=_of(measure))
    elif np.isnan(verdict.overall):  # a test of them all might still be clear
        several = "combinations" if verdict.factors[1:] else "levels"
        names = f"{several} of {listed(verdict.factors)}"
        said = say("no two {names} are clearly apart{of}", names=names, of=_of(measure))
    else:
        said = say("no {kind} clearly differs from another{of}", kind=kind, of=_of(measure))
    if measure.is_ordinal or not verdict.is_complete or np.isnan(verdict.values).any():
        return [said]
    return [said, say("they average {span}", span=_range(verdict, verdict.order.tolist()))]


def _nothing_clear(verdict: Verdict) -> list[Words]:
    differs = verdict.is_complete and verdict.values[verdict.leader] != verdict.values[verdict.last]
    if is_clear(verdict.overall):
        unsure = ", though no single pair is clearly apart" if verdict.is_tested.any() else ""
        said = say("the treatments differ as a whole{unsure}", unsure=unsure)
        return [extremes(verdict), said] if differs else [said]
    if verdict.is_tested.all() and (len(verdict.is_tested) or not np.isnan(verdict.overall)):
        return no_difference(verdict)
    untested = say("these data cannot test every pair, and none that they can is clearly apart")
    if not verdict.is_tested.any():
        untested = say("these data cannot test any pair")
    return [extremes(verdict), untested] if differs else [untested]


def _alone(verdict: Verdict) -> list[Words]:
    """One at its limit is named even if it is the worst, since a range would hide it."""
    if verdict.measure.is_ordinal or not verdict.has_one_at_a_limit:
        return [_with_its_lead(verdict)]
    way, leader = way_of(verdict.measure), name(verdict, verdict.leader)
    each = "each of the others" if len(verdict.order) > 2 else name(verdict, verdict.last)
    return [extremes(verdict), say("{a} is clearly {w} {b}", a=leader, w=way.ahead, b=each)]


def _with_its_lead(verdict: Verdict) -> Words:
    rest = verdict.order[1:].tolist()
    top, others = verdict.values[verdict.leader], verdict.values[rest]
    each = "each of the others" if rest[1:] else name(verdict, *rest)
    measure = verdict.measure
    if measure.scale.is_relative and not np.isnan(verdict.values).any():
        wins = top / (top + others)
        often = between(whole_percent(wins.min()), whole_percent(wins.max()))
        return say("{a}, and beats {b} {often} of the time", a=leads(verdict), b=each, often=often)
    way = way_of(measure)
    if measure.is_ordinal:
        return say("{a}, clearly {w} {b}", a=leads(verdict), w=way.ahead, b=each)
    if measure.scale.name:
        own, theirs = amount(verdict, verdict.leader), _range(verdict, rest)
        them = "the others" if rest[1:] else each
        return say("{a}, {x} against {y} for {b}", a=leads(verdict), x=own, y=theirs, b=them)
    gaps = np.abs(others - top)
    size = between(*(to_its_error(end, typical(verdict.gaps.se)) for end in (min(gaps), max(gaps))))
    return say("{a}, {size} {w} {b}", a=leads(verdict), size=size, w=way.ahead, b=each)


def rivals(verdict: Verdict) -> list[Words]:
    """A clause on those that cannot be told from the leader, if there are any."""
    if not (count := len(verdict.rivals)):
        return []
    some, way = _some(verdict, verdict.rivals, "other"), way_of(verdict.measure)
    template = "{some} {are} not clearly {way.behind} the {way.best}"
    return [say(template, some=some, are=are(count), way=way)]


def _clearest_pair(verdict: Verdict) -> list[Words]:
    pair = verdict.clear[0]
    better, worse = (name(verdict, each[0]) for each in verdict.ends)
    size, se = abs(verdict.gaps.difference[pair]), verdict.gaps.se[pair]
    said = [gap(verdict.measure, better, worse, size, se)]
    if others := len(verdict.clear) - 1:
        pairs = counted(others, "other pair")
        said.append(say("{pairs} {are} clearly apart too", pairs=pairs, are=are(others)))
    return said


def _against_checks(verdict: Verdict, checks: Sequence[Hashable]) -> Words | None:
    is_check = verdict.means.index.isin(checks)
    if is_check.all() or not is_check.any():
        return None
    check = int(verdict.order[is_check[verdict.order]][0])
    if verdict.untested_against(check):
        return None
    sides = verdict.ahead_of(check), verdict.behind(check)
    better, worse = ([each for each in side if not is_check[each]] for side in sides)
    who = _some(verdict, better, "entry", "entries") if better else "no entry"
    way = way_of(verdict.measure)
    return say(
        "{only}{who} {are} clearly {way.ahead} the {which}, {check}{size}, and {count} clearly "
        "{way.behind}",
        only="only " if 0 < len(better) <= MOST_NAMED else "",
        who=who,
        are=are(max(len(better), 1)),
        way=way,
        which=f"{way.best} check" if is_check.sum() > 1 else "check",
        check=name(verdict, check),
        size="" if verdict.measure.is_ordinal else f" ({amount(verdict, check)})",
        count=len(worse) or "none",
    )


def against_the_control(verdict: Verdict, control: int) -> list[Words]:
    way, theirs = way_of(verdict.measure), name(verdict, control)
    of = _of(verdict.measure) or " in rank"
    untested = verdict.untested_against(control)
    said = []
    for side, word in (verdict.ahead_of(control), way.better), (verdict.behind(control), way.worse):
        if side:
            slots = {"a": name(verdict, *side), "are": are(len(side)), "w": word}
            said.append(say("{a} {are} clearly {w}{of} than {b}", of=of, b=theirs, **slots))
    if not said and verdict.is_tested.any():
        kind = f"{'other ' if untested else ''}{kind_of(verdict.factors)}"
        said = [say("no {kind} clearly differs from {b}{of}", kind=kind, b=theirs, of=of)]
    if untested:  # first, since the best may be among them
        said.insert(
            0, say("{a} cannot be tested against {b}", a=name(verdict, *untested), b=theirs)
        )
    return said
