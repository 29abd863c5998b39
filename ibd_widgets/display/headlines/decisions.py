"""What to keep, what suits where, and whom to trust."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...analysis.decisions.consistency import Agreement, Consistency, PanelCheck
from ...analysis.decisions.panel import ALIKE, AT_RANDOM, REVERSED
from ...analysis.decisions.selection import Choice, Selection
from ...core.factor import Factor
from ...core.phrases import counted, listed
from ...core.result import facts_of
from .conditions import sites_only
from .words import MOST_NAMED, Words, are, named, say, sentence, speaks_for_itself

_SAFE = 0.8  # a chance
_CLOSE = 0.12  # between the chances on the two sides of the line
_MOST_KEPT_NAMED = 6
_OF_PEOPLE = {
    REVERSED: "score{s} in reverse",
    AT_RANDOM: "seem{s} to score at random",
    ALIKE: "score{s} nearly everything alike",
}
_OF_PLACES = {
    REVERSED: "put{s} the treatments in reverse order",
    AT_RANDOM: "show{s} no agreement with the rest",
    ALIKE: "hardly part{s} the treatments",
}


def entries(choice: Choice, rows: Sequence[int], most: int = MOST_NAMED) -> Words:
    labels = choice.pool.values.index[list(rows)]
    names = listed(labels, most)
    if all(map(speaks_for_itself, labels)):
        return say("{names}", names=names)
    return say("{kind} {names}", kind=":".join(map(str, choice.pool.kind)), names=names)


def selection(result: Selection) -> str:
    choice = facts_of(result)
    kept = choice.kept.tolist()
    who: str = entries(choice, kept, _MOST_KEPT_NAMED)
    if len(kept) > _MOST_KEPT_NAMED:
        who = f"the first {len(kept):,} in the table, led by {entries(choice, kept[:MOST_NAMED])}"
    subject = "On average they fall" if kept[1:] else "It falls"
    rest = f" {subject} short of the checks." if choice.trails_the_checks else ""
    if choice.is_lottery:
        names = listed(choice.counting, 4) + (", taken together" if choice.counting[1:] else "")
        return (
            f"The entries do not clearly differ in {names}, so the choice is a lottery. If you "
            f"must choose, keep {who}."
        )
    return f"Keep {who}. {sentence(*_how_sure(choice))}{rest}{sites_only(choice.pool.site)}"


def _how_sure(choice: Choice) -> list[Words]:
    kept, chances = choice.kept.tolist(), choice.chances
    safe = [each for each in kept if chances[each] >= _SAFE]
    if len(safe) == len(kept):
        return [say("that is a safe choice" if len(kept) == 1 else "each is a safe choice")]
    said = [say("none of them is safe" if kept[1:] else "that is not a safe choice")]
    if safe:
        are_few = len(safe) <= MOST_NAMED and len(kept) <= _MOST_KEPT_NAMED
        some = entries(choice, safe) if are_few else say("{n:,} of them", n=len(safe))
        said = [say("{some} {are} safe", some=some, are=are(len(safe)))]
    if len(kept) < choice.open_count:
        pair = choice.order[len(kept) - 1 : len(kept) + 1].tolist()
        if chances[pair[0]] - chances[pair[1]] < _CLOSE:
            said.append(say("{pair} are a close call", pair=entries(choice, pair)))
    return said


def _levels(factor: Factor, positions: Sequence[int]) -> Words:
    return named([factor.label(each) for each in positions], is_whole=True)


def _out_of_line(facts: Agreement) -> list[Words]:
    ways = _OF_PEOPLE if facts.table.nouns.are_of_a_tasting else _OF_PLACES
    said = []
    for reason, words in ways.items():
        if own := np.flatnonzero(facts.reasons == reason).tolist():
            does = words.format(s="" if own[1:] else "s")
            said.append(say("{who} {does}", who=_levels(facts.table.group, own), does=does))
    return said


def consistency(result: Consistency) -> str:
    facts = facts_of(result)
    nouns, flagged = facts.table.nouns, _out_of_line(facts)
    if nouns.are_of_a_tasting:
        if flagged:
            return sentence(*flagged)
        tastes = f", though the {nouns.blocks} do not all agree" if facts.clear else ""
        return _nobody(facts, tastes)
    return " ".join([_what_suits_where(result), *([sentence(*flagged)] if flagged else [])])


def _nobody(facts: Agreement, rest: str = "") -> str:
    noun = facts.table.nouns.block
    if np.isnan(facts.lines.agreement).all():
        return f"Each {noun} has too few treatments to be set against the rest."
    return f"No {noun} is plainly out of line{rest}."


def _what_suits_where(result: Consistency) -> str:
    facts = facts_of(result)
    table = facts.table
    nouns, response = table.nouns, table.facts.response
    if not table.tests:
        return f"These data cannot show whether the differences hold in every {nouns.block}."
    if not facts.clear:
        return (
            f"The differences in {response} do not clearly change from one {nouns.block} to "
            f"another, so no {nouns.block} has a winner of its own."
        )
    wins = result.groups["winner"].value_counts(sort=True).drop("", errors="ignore")
    count = counted(table.group.width, nouns.block, nouns.blocks)
    changes = f"The differences in {response} change from one {nouns.block} to another"
    if wins.empty or wins.iloc[0] < 2:
        return f"{changes}, and no treatment comes out best in two."
    most = [table.treatment.levels.get_loc(each) for each in wins.index[wins == wins.iloc[0]]]
    does = "each come" if most[1:] else "comes"
    who = _levels(table.treatment, sorted(most))
    return f"{changes}; {who} {does} out best in {wins.iloc[0]} of the {count}."


def panel_check(result: PanelCheck) -> str:
    facts = facts_of(result)
    is_flagged = result.reasons.ne("")
    counts = is_flagged.sum(axis=1).sort_values(ascending=False, kind="stable")
    if not counts.any():
        return _nobody(facts, " on any response")
    said = []
    for label in counts.index[counts > 0][:MOST_NAMED]:
        where = listed(is_flagged.columns[is_flagged.loc[[label]].iloc[0]], MOST_NAMED)
        who = named([((facts.table.group.name, label),)], is_whole=True)
        said.append(say("{who} is out of line on {where}", who=who, where=where))
    if more := int((counts > 0).sum()) - len(said):
        said.append(say("the table has {more:,} more", more=more))
    return sentence(*said)
