"""How the classes of blocks differ, and who prefers what."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...analysis.classes.by_treatment import ClassByTreatment
from ...analysis.classes.classify import Classification, class_verdict
from ...analysis.classes.permutation import PermutationTest
from ...analysis.verdicts.effects import factors_in, main_effects
from ...core.phrases import listed
from ...core.result import facts_of
from ...core.significance import is_clear
from ...engine.anova import Source
from ..classification import quick_interaction
from ..tools.digits import to_its_error, typical
from ..tools.means import way_of
from .factors import hint
from .words import Words, cause, named, say, sentence, speaks_for_itself


def classification(result: Classification) -> str:
    facts = facts_of(result)
    units, response = facts.nouns.blocks, facts_of(result.fit).response
    effects = facts.effects
    if not effects.rows:
        return f"The {units} are not yet sorted into classes."
    interaction = quick_interaction(result)
    if interaction is not None and not facts.fitted.model.has_block_levels:
        return class_by_treatment(interaction)
    if interaction is not None and (crossed := facts_of(interaction).effects.widest):
        also = [
            row for row in effects.widest if not set(factors_in([row])) <= set(factors_in(crossed))
        ]
        too = f"the {units} also differ {_by_each(result, also)}" if also else ""
        return sentence(*_who_prefers_what(interaction), too)
    if effects.widest:
        return f"The {units} differ in {response} {_by_each(result, effects.widest)}."
    if interaction is not None and facts_of(interaction).effects.are_clear_together:
        return class_by_treatment(interaction)
    if effects.are_clear_together:
        names = listed(factors_in(effects.rows), joiner="or")
        return f"The classes differ in {response}, but that cannot be put down to {names} alone."
    if effects.hinted:
        return sentence(hint(effects, response))
    if not effects.tested:
        names = listed(factors_in(effects.rows))
        return f"These data cannot show whether {response} goes with {names}."
    names = listed(factors_in(main_effects(effects.tested)), joiner="or") or "class"
    return f"The {units} do not clearly differ in {response} by {names}."


def _by_each(result: Classification, rows: list[Source]) -> str:
    return listed(f"by {cause(row.terms)}{_how(result, row)}" for row in rows)


def _how(result: Classification, row: Source) -> str:
    """Which way one classification or slope acts, in brackets, if that can be said."""
    name, *others = factors_in([row])
    classes = facts_of(result).classes
    if others:
        return ""
    if name in classes.covariates:
        slope = result.slopes["estimate"].iloc[list(classes.covariates).index(name)]
        return "" if pd.isna(slope) else f" (it {'rises' if slope > 0 else 'falls'} with {name})"
    verdict = class_verdict(result, next(each for each in classes.attributes if each.name == name))
    if not verdict.is_complete:
        return ""
    ends = [verdict.leader, verdict.last]
    best, worst = (named([verdict.label(end)], is_whole=True) for end in ends)
    size = to_its_error(float(np.ptp(verdict.values[ends])), typical(verdict.means["se"]))
    by = "" if verdict.measure.scale.name else f"{size} "
    return f" ({best} is {by}{way_of(verdict.measure).ahead} {worst})"


def class_by_treatment(result: ClassByTreatment) -> str:
    facts = facts_of(result)
    units = facts.nouns.blocks
    if facts.effects.widest:
        return sentence(*_who_prefers_what(result))
    if facts.effects.are_clear_together:
        names = listed(facts.attributes_in(factors_in(facts.effects.rows)), joiner="or")
        return f"The classes respond differently, but that cannot be put down to {names} alone."
    if facts.effects.hinted:
        return sentence(hint(facts.effects, facts.response))
    if not facts.effects.tested:
        return f"These data cannot show whether the classes of {units} respond alike."
    return f"The classes of {units} do not clearly differ in how they respond to the treatments."


def _who_prefers_what(result: ClassByTreatment) -> list[Words]:
    """With several clear classifications, it names them all and leaves the rest to the table."""
    facts = facts_of(result)
    rows = facts.effects.widest
    name, *others = facts.attributes_in(factors_in(rows))
    if not others and name not in facts.classes.covariates:
        gaps = facts.gaps(name).dropna()
        if gaps["is_clear"].any():
            return _between_two_classes(result, name, gaps)
    template = "the differences between treatments in {y} change with {names}"
    names = dict.fromkeys(cause(list(map(facts.attributes_in, row.terms))) for row in rows)
    return [say(template, y=facts.response, names=listed(names, joiner="and with"))]


def _between_two_classes(result: ClassByTreatment, name: str, gaps: pd.DataFrame) -> list[Words]:
    """The two that differ most clearly on some treatment."""
    facts = facts_of(result)
    first, second, _ = gaps["p"].idxmin()
    own = gaps[gaps.index.droplevel(-1).isin([(first, second)])].droplevel([0, 1])
    clear = own["difference"][own["is_clear"]]
    units = facts.nouns.blocks
    ours, theirs = f"{units} with {name} {first}", f"those with {name} {second}"
    if units != "blocks" and speaks_for_itself(first) and speaks_for_itself(second):
        ours, theirs = f"{first} {units}", f"{second} {units}"

    def treatment(label: Hashable) -> Words:
        return named([facts.treatment.label(facts.treatment.levels.get_loc(label))], True)

    def differs(label: Hashable) -> str:
        gap, se = own.loc[label, ["difference", "se"]]
        size = "clearly" if facts.scale.name else to_its_error(abs(gap), se)
        return f"{size} {'higher' if gap > 0 else 'lower'}"

    most = clear.abs().idxmax()
    template = "for {a}, {what} is {gap} among {ours} than among {theirs}"
    if facts.scale.is_relative:
        template = "{a} ranks {gap} among {ours} than among {theirs}"
    said = [
        say(
            template,
            a=treatment(most),
            what=facts.response,
            gap=differs(most),
            ours=ours,
            theirs=theirs,
        )
    ]
    # The far end, since it is the change in the gap that makes an interaction.
    other = (own["difference"] * clear[most]).idxmin()
    if other != most:
        gap = differs(other) if other in clear.index else "not clearly different"
        said.append(say("for {a} it is {gap}", a=treatment(other), gap=gap))
    return said


def permutation_test(result: PermutationTest) -> str:
    gives = "seldom gives" if is_clear(result.p) else "can well give"
    return f"Chance alone {gives} as large a difference by {result.term} as this one."
