"""What bears on the comparisons: sites, neighbours in time or space, and outlying records."""

from __future__ import annotations

from ...analysis.checks.diagnostics import Diagnostics
from ...analysis.fit import Fit
from ...analysis.treatments.carry_over import CarryOver
from ...analysis.treatments.correlation import CorrelationEffects
from ...analysis.treatments.sites import Sites
from ...core.phrases import counted, listed, rows_named
from ...core.result import facts_of
from ..tools.digits import number, percent, to_its_error
from ..tools.verdicts import SIGNIFICANCE
from .words import are, higher, named, sentence


def sites(result: Sites) -> str:
    facts = facts_of(result)
    means = result.means.dropna(axis=1, how="all")
    tests = [row.p for row in facts.rows.errors if row.is_tested]
    if not tests or means.empty:
        return "These data cannot show whether the differences hold from site to site."
    if min(tests) >= SIGNIFICANCE:
        return sentence(f"the differences in {facts.response} are much the same from site to site")
    wins = means.idxmax().value_counts()
    return sentence(
        f"the differences in {facts.response} change from site to site; "
        f"{named(facts.treatment, wins.index[0])} comes out highest at {wins.iloc[0]:,} of the "
        f"{means.shape[1]:,}"
    )


def carry_over(result: CarryOver) -> str:
    facts = facts_of(result)
    p = result.test["p"].iloc[0]
    effects = result.table.dropna()
    if not p >= 0:
        return sentence(f"these data cannot show whether one {facts.treatment} affects the next")
    if p >= SIGNIFICANCE:
        return sentence(f"no {facts.treatment} clearly affects the {facts.response} of the next")
    if effects.empty or facts.model.scale.name:
        return sentence(f"{facts.response} depends on which {facts.treatment} came before")
    label = effects["p"].idxmin()
    size, se = effects.loc[label, ["estimate", "se"]]
    return sentence(
        f"what came before matters: {facts.response} is {to_its_error(abs(size), se)} "
        f"{higher(size)} than usual after {named(facts.treatment, label)}"
    )


def correlation_effects(result: CorrelationEffects) -> str:
    p = result.test["p"].iloc[0]
    heading = result.matrix.index.name
    if not p >= 0:
        return sentence(f"these data cannot show whether one {heading} affects those beside it")
    if p >= SIGNIFICANCE:
        return sentence(f"no {heading} clearly affects those that it is beside")
    return sentence(f"how a {heading} does depends on which others it is beside")


def diagnostics(result: Diagnostics) -> str:
    facts = facts_of(result.fit)
    outliers = result.outliers
    record = "reading" if facts.layout.plot_unit else facts.layout.nouns.plot
    if units := facts_of(result):
        whole = listed(f"that of {unit.name}" for unit in units)
        also = (
            f", and so {are(len(outliers))} {rows_named(outliers.index)}" if len(outliers) else ""
        )
        return f"A whole unit is out of line: {whole}{also}."
    if result.table["studentized"].isna().all():
        return f"There are too few data to tell whether any {record} is out of line."
    if outliers.empty:
        return f"No single {record} is out of line with the rest."
    if len(outliers) > 1:
        return sentence(
            f"{counted(len(outliers), record)} are out of line; check {rows_named(outliers.index)}"
        )
    label = outliers.iloc[0, 0]
    value = outliers.iloc[0, -5]  # the response, before fitted, residual, studentized and p
    has = f"{facts.response} {number(value)}"
    if facts.roles.trials is not None:
        has = f"{facts.response} at {percent(value)} of {facts.roles.trials}"
    return sentence(
        f"one {record} is out of line: {named(facts.treatment, label)} has {has} "
        f"in {rows_named(outliers.index)}, so check that record"
    )


def blocks_headline(fit: Fit) -> str:
    facts = facts_of(fit)
    tested = [row for row in facts.rows.block_tests.sources if row.is_tested]
    if clear := [row.name for row in tested if row.p < SIGNIFICANCE]:
        return sentence(f"{facts.response} differs from one {listed(clear)} to another")
    if not tested:
        return f"These data cannot show whether the {facts.layout.nouns.blocks} differ."
    names = listed((row.name for row in tested), joiner="or")
    return sentence(f"{facts.response} does not clearly differ from one {names} to another")
