"""What bears on the comparisons: sites, neighbours in time or space, and outlying records."""

from __future__ import annotations

from collections.abc import Hashable
from typing import cast

import numpy as np

from ...analysis.checks.diagnostics import Diagnostics
from ...analysis.fit import Fit
from ...analysis.fit_facts import FitFacts
from ...analysis.treatments.carry_over import CarryOver
from ...analysis.treatments.correlation import CorrelationEffects
from ...analysis.treatments.field_trend import FieldTrend, leaders_move
from ...analysis.treatments.sites import Sites, site_wins
from ...analysis.verdicts.effects import clear_among
from ...core.factor import Factor
from ...core.phrases import counted, listed, rows_named, times
from ...core.result import facts_of
from ...core.significance import is_clear
from ..tools.digits import number, percent, to_its_error
from ..tools.means import way_of
from .standing import name
from .words import MOST_NAMED, kind_of, named, say, sentence

_WORTHWHILE = 1.05  # less would be worded as 1.0


def sites(result: Sites) -> str:
    facts = facts_of(result)
    if not any(row.is_tested for row in facts.rows.errors):
        return "These data cannot show whether the differences hold from site to site."
    if not clear_among(facts.rows.errors):
        return (
            f"The differences in {facts.response} do not clearly change from one site to another."
        )
    changes = f"The differences in {facts.response} change from site to site"
    verdict, wins, grown = site_wins(result)
    if not len(verdict.order) or wins.max() < 2:
        return f"{changes}."
    most = max(verdict.listing, key=lambda each: wins[each])
    return (
        f"{changes}; {name(verdict, most)} comes out {way_of(verdict.measure).best} at "
        f"{wins[most]:,} of the {grown[most]:,} where it has a mean."
    )


def scope(fit: object) -> str:
    is_narrow = isinstance(fit, Fit) and facts_of(fit).roles.fixed_sites
    return sites_only(facts_of(cast(Fit, fit)).layout.site if is_narrow else None)


def sites_only(site: Factor | None) -> str:
    if site is None:
        return ""
    if site.width > MOST_NAMED:
        return f" This holds for these {site.width:,} sites only."
    return f" This holds for {named([site.label(i) for i in range(site.width)], True)} only."


def field_trend(result: FieldTrend) -> str:
    worth = result.worth
    said = "Allowing for the trend gains next to nothing here."
    if np.isnan(worth):
        said = "What the trend is worth cannot be said, since some pairs cannot be compared."
    elif worth >= _WORTHWHILE:
        said = f"Allowing for the trend is worth {times(worth)} the plots."
    move = leaders_move(result)
    if move is None or move.earlier_rank == 1 or not facts_of(result).test.is_clear:
        return said
    who, place = name(move.verdict, move.verdict.leader), move.earlier_rank
    template = "{who} rises to first from place {place}"
    if move.lay_badly:
        template = "{who} lay on worse ground than average, and rises to first from place {place}"
    return f"{said} {sentence(say(template, who=who, place=place))}"


def carry_over(result: CarryOver) -> str:
    facts = facts_of(result)
    p, kind = result.test["p"].iloc[0], kind_of(facts.roles.treatment)
    effects = result.table.dropna()
    if np.isnan(p):
        return f"These data cannot show whether one {kind} affects the next."
    if not is_clear(p):
        return f"No {kind} clearly affects the {facts.response} of the next."
    if effects.empty or facts.model.scale.name:
        return f"Which {kind} came before makes a difference to {facts.response}."
    level = effects["p"].idxmin()
    size, se = effects.loc[level, ["estimate", "se"]]
    return (
        f"What came before matters: {facts.response} is {to_its_error(abs(size), se)} "
        f"{'higher' if size > 0 else 'lower'} than usual after {_treatment(facts, level)}."
    )


def _treatment(facts: FitFacts, level: Hashable) -> str:
    treatment = facts.layout.treatment
    return named([treatment.label(treatment.levels.get_loc(level))], is_whole=True)


def correlation_effects(result: CorrelationEffects) -> str:
    p, kind = result.test["p"].iloc[0], kind_of(facts_of(result).roles.treatment)
    if np.isnan(p):
        return f"These data cannot show whether one {kind} affects those beside it."
    if not is_clear(p):
        return f"No {kind} clearly affects those that it is beside."
    return f"How a {kind} does depends on which others it is beside."


def diagnostics(result: Diagnostics) -> str:
    facts = facts_of(result.fit)
    outliers = result.outliers
    record = "reading" if facts.layout.plot_unit else facts.layout.nouns.plot
    rows = rows_named(outliers.index)
    if units := facts_of(result):
        whole = listed(f"the {unit.kind} of {unit.name}" for unit in units)
        also = f", and also {rows}" if len(outliers) else ""
        return f"What is out of line is {whole}{also}."
    if result.table["studentized"].isna().all():
        return f"There are too few data to tell whether any {record} is out of line."
    if outliers.empty:
        return f"No single {record} is out of line with the rest."
    if len(outliers) > 1:
        return f"{counted(len(outliers), record)} are out of line; check {rows}."
    value = outliers.iloc[0, -5]  # the response, before fitted, residual, studentized and p
    has = f"{facts.response} {number(value)}"
    if facts.roles.trials is not None:
        has = f"{facts.response} at {percent(value)} of {facts.roles.trials}"
    who = _treatment(facts, outliers.iloc[0, 0])
    return f"One {record} is out of line: {who} has {has} in {rows}, so check that record."


def blocks_headline(fit: Fit) -> str:
    facts = facts_of(fit)
    tested = [row for row in facts.rows.block_tests.sources if row.is_tested]
    if clear := [row.name for row in tested if row.is_clear]:
        return (
            f"There is a clear difference in {facts.response} from one {listed(clear)} to another."
        )
    if not tested:
        return f"These data cannot show whether the {facts.layout.nouns.blocks} differ."
    names = listed((row.name for row in tested), joiner="or")
    return f"There is no clear difference in {facts.response} from one {names} to another."
