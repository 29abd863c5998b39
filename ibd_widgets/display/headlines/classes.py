"""How the classes of blocks differ, and who prefers what."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from ...analysis.classes.by_treatment import ClassByTreatment
from ...analysis.classes.classify import Classification
from ...analysis.classes.permutation import PermutationTest
from ...core.phrases import listed
from ...core.result import facts_of
from ..class_by_treatment import stands_out
from ..classification import quick_interaction
from ..tools.digits import to_its_error
from ..tools.verdicts import SIGNIFICANCE
from .standing import Means
from .words import higher, named, sentence, speaks_for_itself


def _groups(attribute: str, first: Hashable, second: Hashable, units: str) -> list[str]:
    if units != "blocks" and speaks_for_itself(first) and speaks_for_itself(second):
        return [f"{first} {units}", f"{second} {units}"]
    return [f"{units} with {attribute} {first}", f"those with {attribute} {second}"]


def matters(result: Classification) -> bool:
    """Whether the classes clearly differ, in their level or in how they respond."""
    interaction = quick_interaction(result)
    tests = [facts_of(result).quoted, *([facts_of(interaction).quoted] if interaction else [])]
    return any(row.p < SIGNIFICANCE for each in tests for row in each.sources)


def classification(result: Classification) -> str:
    facts = facts_of(result)
    units = facts.nouns.blocks
    response = facts_of(result.fit).response
    if not facts.quoted.sources:
        return f"The {units} are not yet sorted into classes."
    interaction = quick_interaction(result)
    if interaction is not None:
        is_all_there_is = not facts.fitted.model.has_block_levels
        if stands_out(interaction) or is_all_there_is:
            return class_by_treatment(interaction)
    tested = [row for row in facts.quoted.sources if row.is_tested]
    names = [*facts.classes.covariates, *(each.name for each in facts.classes.attributes)]
    if not tested:
        return sentence(f"these data cannot show whether {response} goes with {listed(names)}")
    clearest = min(tested, key=lambda row: row.p)
    if clearest.p >= SIGNIFICANCE:
        shown = listed((row.name for row in tested if row.name in names), joiner="or") or "class"
        return f"The {units} do not clearly differ in {response} by {shown}."
    if clearest.name in facts.classes.covariates:
        direction = "rises" if result.slopes.loc[clearest.name, "estimate"] > 0 else "falls"
        return sentence(f"{response} {direction} with the {clearest.name} of the {units}")
    if clearest.name not in names:
        return sentence(f"{response} depends on how {clearest.name.replace(':', ' and ')} combine")
    return sentence(_class_difference(result, clearest.name, units))


def _class_difference(result: Classification, name: str, units: str) -> str:
    facts = facts_of(result.fit)
    means = Means(result.means.loc[name], facts.response, facts.model.scale)
    if len(means.values) < 2:
        return f"the {units} differ in {facts.response} by {name}"
    top, bottom = _groups(name, means.top, means.bottom, units)
    gap = to_its_error(means.values.iloc[0] - means.values.iloc[-1], means.se)
    size = "clearly" if means.scale.name else gap
    return f"{facts.response} is {size} higher among {top} than among {bottom}"


def class_by_treatment(result: ClassByTreatment) -> str:
    facts = facts_of(result)
    units = facts.nouns.blocks
    tested = [row for row in facts.quoted.sources if row.is_tested]
    if not tested:
        return f"These data cannot show whether the classes of {units} respond alike."
    clearest = min(tested, key=lambda row: row.p)
    if clearest.p >= SIGNIFICANCE:
        return f"The classes of {units} respond much alike to each {facts.treatment}."
    attributes = facts.attributes[clearest.name]
    changes = f"which {facts.treatment} is highest in {facts.response} may change with"
    if len(attributes) != 1 or attributes[0] not in result.means.index.unique(0):
        return sentence(f"{changes} the {listed(attributes)} of the {units}")
    gaps = facts.gaps(attributes[0]).dropna()
    clear = gaps[gaps["p"] * len(gaps) < SIGNIFICANCE]
    if clear.empty:
        return sentence(f"{changes} the {attributes[0]} of the {units}")
    first, second, _ = clear["p"].idxmin()
    pair = clear.xs((first, second), level=(0, 1))
    groups = _groups(attributes[0], first, second, units)
    every = gaps.xs((first, second), level=(0, 1))["difference"]
    if len(pair) >= len(every) / 2 and (every * pair["difference"].iloc[0] > 0).all():
        most, least = (
            named(facts.treatment, end) for end in (every.abs().idxmax(), every.abs().idxmin())
        )
        return sentence(
            f"{facts.response} is {higher(every.iloc[0])} among {groups[0]} than among "
            f"{groups[1]}, most for {most} and least for {least}"
        )
    return sentence(_who_prefers_what(result, pair, groups))


def _who_prefers_what(result: ClassByTreatment, gaps: pd.DataFrame, groups: list[str]) -> str:
    """`gaps` are the clear differences between two classes, by treatment."""
    facts = facts_of(result)

    def clause(label: Hashable) -> str:
        gap, se = gaps.loc[label, ["difference", "se"]]
        size = "clearly" if facts.scale.name else to_its_error(abs(gap), se)
        return f"{size} {higher(gap)}"

    label = gaps["difference"].abs().idxmax()
    name = named(facts.treatment, label)
    said = clause(label)
    words = f"for {name}, {facts.response} is {said} among {groups[0]} than among {groups[1]}"
    if facts.scale.is_relative:
        words = f"{groups[0]} rank {name} {said} than {groups[1]} do"
    opposite = gaps["difference"][gaps["difference"] * gaps.loc[label, "difference"] < 0]
    if opposite.empty:
        return words
    other = opposite.abs().idxmax()
    if facts.scale.is_relative:
        return f"{words}, and {named(facts.treatment, other)} {clause(other)}"
    return f"{words}; for {named(facts.treatment, other)} it is {clause(other)}"


def permutation_test(result: PermutationTest) -> str:
    gives = "seldom gives" if result.p <= SIGNIFICANCE else "can well give"
    return f"Chance alone {gives} as large a difference by {result.term} as this one."
