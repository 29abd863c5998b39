"""How the treatments differ."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ...analysis.fit import Fit
from ...analysis.treatment_terms import MOST_UNASKED
from ...analysis.treatments.comparisons import (
    Comparisons,
    rank_test_of,
    usual_comparisons,
)
from ...analysis.treatments.contrasts import Contrasts
from ...analysis.treatments.factorial import missed_terms, usual_factorial
from ...analysis.treatments.overview_of_responses import Overview, fits_of
from ...analysis.treatments.partition import Partition
from ...analysis.treatments.ranks import RankTest, ranks_are_given
from ...analysis.treatments.recovery import Recovery
from ...core.phrases import counted, listed
from ...core.result import facts_of
from ..tools.digits import to_its_error
from ..tools.verdicts import SIGNIFICANCE
from .factors import factorial, has_every_combination, if_it_varies_by_site
from .standing import Means, Standing
from .words import MOST_NAMED, all_named, are, higher, named, sentence, whole_percent

_WORTHWHILE_GAIN = 0.01  # less would be worded as 0% or 1%


def fit(result: Fit) -> str:
    by_factor = usual_factorial(result)
    if by_factor is not None and has_every_combination(by_factor):
        return factorial(by_factor)
    return sentence(_overall(result) + if_it_varies_by_site(result))


def _overall(fitted: Fit) -> str:
    """Pairs are named only once the overall test has found a difference."""
    facts = facts_of(fitted)
    if np.isnan(p := facts.test.p) and facts.model.unbounded:
        return _unbounded_first(fitted, None)
    if np.isnan(p):
        return f"these data cannot tell one {facts.treatment} from another"
    means = Means(fitted.means, facts.response, facts.model.scale)
    if p >= SIGNIFICANCE:
        return means.no_difference()
    if facts.model.unbounded:
        return _unbounded_first(
            fitted, usual_comparisons(fitted) if fitted.design.v <= MOST_UNASKED else None
        )
    if fitted.design.v <= MOST_UNASKED:
        standing = Standing(usual_comparisons(fitted))
        if not standing.clear.empty:
            return _with_checks(standing, fitted)
        unsure = ", though no single pair is clearly apart"
    else:
        unsure = ""
    differs = f"{_as_a_cause(facts.roles.treatment)} makes a difference to {facts.response}{unsure}"
    return f"{differs}: {means.extremes}" if len(means.values) > 1 else differs


def _as_a_cause(factors: Sequence[Hashable]) -> str:
    """Not "A:B", which reads as their interaction."""
    return f"the choice of {listed(factors, joiner='or')}" if factors[1:] else str(factors[0])


def _unbounded(fitted: Fit) -> str:
    facts = facts_of(fitted)
    found = facts.model.unbounded.items()
    return ", and ".join(f"{all_named(facts.treatment, who)} {what}" for what, who in found)


def _unbounded_first(fitted: Fit, pairs: Comparisons | None) -> str:
    """A treatment with no counts, or one that always wins, is in no pair that can be tested."""
    facts = facts_of(fitted)
    found = facts.model.unbounded
    said = _unbounded(fitted)
    apart = [label for labels in found.values() for label in labels]
    if pairs is None or fitted.design.v - len(apart) < 2:
        return said
    if pairs.method == "dunnett" and (control := pairs.table.index[0][1]) in apart:
        overall = "clearly" if facts.test.p < SIGNIFICANCE else "do not clearly"
        return (
            f"{said}; the treatments {overall} differ, and no ratio to "
            f"{named(facts.treatment, control)} can be worked out"
        )
    if pairs.method == "dunnett":
        return f"{said}; of the rest, {_against_the_control(pairs)}"
    return f"{said}; of the rest, {Standing(pairs, apart).clause()}"


def _with_checks(standing: Standing, fitted: Fit) -> str:
    checks = standing.against_checks(fitted.design.checks)
    if not checks or standing.clear.empty:
        return standing.clause()
    return f"{standing.means.extremes}; {checks}"


def comparisons(result: Comparisons) -> str:
    # One that is in no pair with a test may be the furthest of all from the rest.
    is_untested = result.table["p"].isna()
    unbounded = _unbounded(result.fit) if is_untested.any() else ""
    is_by_treatment = result.means.index.name == facts_of(result.fit).treatment
    if unbounded and is_untested.all() and not is_by_treatment:
        return sentence(f"{unbounded}, so no ratio can be worked out, however large the gap")
    if result.table.index.nlevels > 2:
        opening = f"{unbounded}; of the rest, " if unbounded else ""
        return sentence(opening + _within_each(result))
    if (test := rank_test_of(result)) is not None:
        p = result.table["p"].dropna()
        clear = int(np.sum(p < 1 - result.level))
        return (
            f"{rank_test(test)} Of {counted(len(p), 'pair')}, {clear:,} {are(clear)} clearly apart."
        )
    if is_by_treatment and facts_of(result.fit).model.unbounded:
        return sentence(_unbounded_first(result.fit, result))
    if result.method == "dunnett":
        return sentence(_against_the_control(result))
    return sentence(_with_checks(Standing(result), result.fit))


def _within_each(result: Comparisons) -> str:
    table = result.table
    outer, inner = result.means.index.names
    response = facts_of(result).response
    is_clear = (table["p"] < 1 - result.level).groupby(level=0, sort=False).any()
    if table["p"].isna().all():
        return f"these data cannot tell one {inner} from another within any {outer}"
    if not is_clear.any():
        untested = _if_tested(result)
        return f"{inner} makes no clear difference to {response} within any {outer}{untested}"
    where = (
        f"every level of {outer}" if is_clear.all() else all_named(outer, is_clear.index[is_clear])
    )
    opening = f"{inner} makes a clear difference to {response} with {where}"
    means = result.means["mean"].dropna()
    tops = {
        own.idxmax()[1] for level, own in means.groupby(level=0, sort=False) if is_clear.get(level)
    }
    if len(tops) != 1:
        return opening
    return f"{opening}, where {named(inner, tops.pop())} comes out highest"


def _if_tested(result: Comparisons) -> str:
    lost = int(result.table["p"].isna().sum())
    return f", but {counted(lost, 'pair')} could not be tested" if lost else ""


def _against_the_control(result: Comparisons) -> str:
    table = result.table
    heading = result.means.index.name
    control = named(heading, table.index[0][1])
    response = facts_of(result).response
    clear = table["difference"][table["p"] < 1 - result.level].droplevel(1)
    if table["p"].isna().all():
        return f"these data cannot tell any {heading} from {control}"
    if clear.empty:
        return f"no {heading} clearly differs from {control} in {response}{_if_tested(result)}"
    sides = clear[clear > 0].sort_values(ascending=False), clear[clear < 0].sort_values()
    said = [
        f"{all_named(heading, side.index)} {are(len(side))} clearly {higher(side.iloc[0])}"
        for side in sides
        if len(side)
    ]
    if facts_of(result).scale.is_relative:
        response = "rank"
    return ", and ".join([f"{said[0]} in {response} than {control}", *said[1:]])


def recovery(result: Recovery) -> str:
    facts = facts_of(result.fit)
    blocks = facts.layout.nouns.blocks
    means = Means(result.means, facts.response, facts.model.scale)
    if facts_of(result).kind == "predicted":
        if result.heritability == 0:
            return sentence(f"nothing shows one {facts.treatment} to differ from another")
        return sentence(
            f"about {whole_percent(result.heritability)} of the spread among the means is real "
            f"(the heritability). Allowing for that, {means.extremes}"
        )
    if np.isnan(result.gain):
        return sentence(f"only the totals of the {blocks} let every pair be compared")
    if result.gain < _WORTHWHILE_GAIN:
        return sentence(f"using the totals of the {blocks} adds next to nothing here")
    return sentence(
        f"using the totals of the {blocks} makes comparisons {whole_percent(result.gain)} more "
        "precise"
    )


def contrasts(result: Contrasts) -> str:
    table = result.table.dropna(subset="p")
    estimates = facts_of(result)
    clear = table[table["p"] < 1 - result.level].sort_values("p")
    if table.empty:
        return "These data cannot test that comparison."
    if len(table) == 1 and (sides := _two_sides(result, table.index[0])):
        row = table.iloc[0]
        if clear.empty:
            return sentence(
                f"{estimates.response} does not clearly differ between {sides[0]} and {sides[1]}"
            )
        size = "clearly" if estimates.scale.name else to_its_error(abs(row["estimate"]), row["se"])
        high, low = sides if row["estimate"] > 0 else sides[::-1]
        if estimates.scale.is_relative:
            return sentence(f"{high} clearly ranks above {low}")
        return sentence(f"{estimates.response} is {size} higher with {high} than with {low}")
    if clear.empty:
        return sentence(f"none of these comparisons shows clearly in {estimates.response}")
    names = listed((f"'{name}'" for name in clear.index), MOST_NAMED)
    show = "shows" if len(clear) == 1 else "show"
    return sentence(
        f"of {counted(len(table), 'comparison')}, {names} {show} clearly in {estimates.response}"
    )


def _two_sides(result: Contrasts, name: Hashable) -> tuple[str, str] | None:
    """If the contrast is one plain average less another."""
    weights = result.weights.loc[name]
    sides = []
    for side in (weights[weights > 0], -weights[weights < 0]):
        if len(side) > MOST_NAMED + 1 or not np.allclose(side, 1 / len(side)):
            return None
        names = all_named(facts_of(result.fit).treatment, side.index)
        sides.append(names if len(side) == 1 else f"the average of {names}")
    return sides[0], sides[1]


def partition(result: Partition) -> str:
    tested = [row for row in facts_of(result).quoted.sources if row.is_tested]
    clear = [row.name.lower() for row in tested if row.p < SIGNIFICANCE]
    response = facts_of(result.fit).response
    if len(tested) < 2 or result.scheme is None:
        return fit(result.fit)
    if not clear:
        return sentence(f"no part of the differences in {response} is clear on its own")
    return sentence(f"the clear differences in {response} lie in: {listed(clear, MOST_NAMED)}")


def rank_test(result: RankTest) -> str:
    facts = facts_of(result)
    order = facts.means["mean"].dropna().sort_values()
    heading = facts_of(facts).treatment
    if result.p >= SIGNIFICANCE:
        return f"Going by the order alone, no {heading} clearly differs from another."
    if len(order) < 2:
        return f"Going by the order alone, {heading} makes a difference."
    low, high = named(heading, order.index[0]), named(heading, order.index[-1])
    response = facts_of(facts).response.removeprefix("rank of ")
    if ranks_are_given(result):
        return f"Going by the order alone, {low} tends to be put first, and {high} last."
    return f"Going by the order alone, {high} tends to be highest in {response}, and {low} lowest."


def overview(result: Overview) -> str:
    p = result.table["p"].dropna()
    heading = _as_a_cause(facts_of(fits_of(result)[0]).roles.treatment)
    by_one_term = [facts_of(each).roles.response for each in fits_of(result) if missed_terms(each)]
    is_clear = (p < SIGNIFICANCE) | p.index.isin(by_one_term)
    clear, quiet = p.index[is_clear], p.index[~is_clear]
    if p.empty:
        return "None of these responses can be tested."
    untested = result.table.index.difference(p.index, sort=False)
    rest = f"; {listed(untested, 4)} could not be tested" if len(untested) else ""
    if clear.empty:
        return sentence(f"{heading} makes no clear difference to {listed(quiet, 4, 'or')}{rest}")
    but = f", but not clearly to {listed(quiet, 4, 'or')}" if len(quiet) else ""
    return sentence(f"{heading} makes a difference to {listed(clear, 4)}{but}{rest}")
