"""Which factors change the response."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ...analysis.fit import Fit
from ...analysis.treatment_terms import MOST_UNASKED
from ...analysis.treatments.comparisons import Comparisons, compare
from ...analysis.treatments.factorial import (
    Factorial,
    established_terms,
    leaves_differences,
    tested_terms,
)
from ...core.errors import IbdError
from ...core.phrases import from_to, listed
from ...core.result import facts_of
from ...engine.anova import Source
from ..tools.digits import to_its_error
from ..tools.verdicts import SIGNIFICANCE
from .standing import Means
from .words import sentence

_MOST_DESCRIBED = 2  # effects; the factors of the rest are only named


def factorial(result: Factorial) -> str:
    if not tested_terms(result):
        return sentence(f"these data cannot show which factors change {_response(result)}")
    effects = [factors for factors in _effects(result) if _is_borne_out(result, factors)]
    said = _what_counts(result, effects) if effects else _nothing_counts(result)
    return sentence(said + if_it_varies_by_site(result.fit))


def if_it_varies_by_site(fit: Fit) -> str:
    varies = any(row.p < SIGNIFICANCE for row in facts_of(fit).rows.errors)
    return ". The differences change from site to site" if varies else ""


def has_every_combination(result: Factorial) -> bool:
    """If not, the levels of one factor are averaged over different levels of another."""
    columns = facts_of(result.fit).data[_columns(result, _factor_names(result))]
    return bool(len(columns.drop_duplicates()) == columns.nunique().prod())


def _factor_names(result: Factorial) -> list[str]:
    return [term.name for term in facts_of(result).split.terms if len(term.axes) == 1]


def _response(result: Factorial) -> str:
    return facts_of(result.fit).response


def _effects(result: Factorial) -> list[list[str]]:
    """The factors of each effect, the clearest first. An interaction stands for the terms in it."""
    terms = [_factors_of(result, row.name) for row in established_terms(result)]
    widest = [term for term in terms if not any(set(term) < set(other) for other in terms)]
    effects = []
    for term in terms:
        holder = next(each for each in widest if set(term) <= set(each))
        if holder not in effects:
            effects.append(holder)
    return effects


def _is_borne_out(result: Factorial, factors: list[str]) -> bool:
    """What the terms leave can pass for one of them, so then the means must differ too."""
    pairs = _pairs_of(result, factors) if leaves_differences(result) else None
    return pairs is None or bool((pairs.table["p"] < SIGNIFICANCE).any())


def _what_counts(result: Factorial, effects: list[list[str]]) -> str:
    described, others = effects[:_MOST_DESCRIBED], effects[_MOST_DESCRIBED:]
    said = [_effect_of(result, factors) for factors in described]
    is_all = not leaves_differences(result)
    if is_all and len(effects) == 1 and len(effects[0]) > 1:
        return said[0] + _range_of_combinations(result, effects[0])
    already = {name for factors in described for name in factors}
    if more := list(dict.fromkeys(n for factors in others for n in factors if n not in already)):
        said.append(f"{listed(more)} also {'counts' if len(more) == 1 else 'count'}")
    if not is_all:
        said.append("the treatments differ in other ways too")
    if not has_every_combination(result):
        return f"among the combinations that were tried, {'; '.join(said)}"
    return "; ".join([*said, *_other_factors(result, effects)] if is_all else said)


def _other_factors(result: Factorial, effects: list[list[str]]) -> list[str]:
    said = []
    rest = [row for row in _main_effects(result) if not any(row.name in each for each in effects)]
    if hinted := [row.name for row in rest if row.p < SIGNIFICANCE]:
        said.append(f"{listed(hinted)} may count too")
    if quiet := [row.name for row in rest if row.p >= SIGNIFICANCE]:
        said.append(f"{listed(quiet)} {'makes' if len(quiet) == 1 else 'make'} no clear difference")
    return said


def _nothing_counts(result: Factorial) -> str:
    response = _response(result)
    tested = tested_terms(result)
    nearest = min(tested, key=lambda row: row.p)
    is_left = leaves_differences(result)
    if nearest.p < SIGNIFICANCE and not is_left:
        factors = _factors_of(result, nearest.name)
        cause = factors[0] if len(factors) == 1 else f"{listed(factors)} together"
        return (
            f"there is a hint that {response} depends on {cause}, but among {len(tested)} tests "
            "that could be chance"
        )
    if is_left or facts_of(result.fit).test.p < SIGNIFICANCE:
        names = listed(_factor_names(result), joiner="or")
        return f"the treatments differ in {response}, but that cannot be put down to {names} alone"
    names = listed((row.name for row in _main_effects(result)), joiner="or") or "any factor"
    return f"no clear difference in {response} comes from {names}"


def _main_effects(result: Factorial) -> list[Source]:
    return [row for row in tested_terms(result) if len(_factors_of(result, row.name)) == 1]


def _factors_of(result: Factorial, name: str) -> list[str]:
    terms = facts_of(result).split.terms
    mains = {term.axes[0]: term.name for term in terms if len(term.axes) == 1}
    return [mains[axis] for axis in next(term.axes for term in terms if term.name == name)]


def _columns(result: Factorial, names: list[str]) -> list[Hashable]:
    columns = {str(column): column for column in facts_of(result.fit).data.columns}
    return [columns[name] for name in names]


def _pairs_of(result: Factorial, names: list[str]) -> Comparisons | None:
    """None unless every level has a mean, from the same analysis as the tests."""
    is_combined = np.isnan(facts_of(result).rows[0].ss)
    if is_combined or result.fit.design.v > MOST_UNASKED or not has_every_combination(result):
        return None
    try:
        pairs = compare(result.fit, "none", factor=_columns(result, names))
    except IbdError:
        return None
    return None if pairs.means["mean"].isna().any() else pairs


def _means_of(result: Factorial, names: list[str]) -> Means | None:
    facts = facts_of(result.fit)
    pairs = _pairs_of(result, names)
    return None if pairs is None else Means(pairs.means, facts.response, facts.model.scale)


def _range_of_combinations(result: Factorial, names: list[str]) -> str:
    means = _means_of(result, names)
    if means is None or means.scale.is_relative:
        return ""
    low, high = (f"{means.amount(end)} ({end})" for end in (means.bottom, means.top))
    return f"; {means.response} runs from {from_to(low, high)}"


def _effect_of(result: Factorial, factors: list[str]) -> str:
    name, *others = factors
    if others:
        return f"the effect of {name} on {_response(result)} depends on {listed(others)}"
    means = _means_of(result, factors)
    if means is None:
        return f"{name} makes a difference to {_response(result)}"
    if means.scale.name:
        return means.extremes
    gap = to_its_error(means.values.iloc[0] - means.values.iloc[-1], means.se)
    return f"{means.response} is {gap} higher with {name} {means.top} than with {means.bottom}"
