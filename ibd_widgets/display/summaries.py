"""What each result shows: a sentence, some tables and its notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

import pandas as pd

from ..analysis.checks.diagnostics import Diagnostics
from ..analysis.classes.classify import Classification
from ..analysis.classes.permutation import PermutationTest
from ..analysis.correlation import CorrelationEffects
from ..analysis.fit import Fit
from ..analysis.planning.power_of_tests import Power
from ..analysis.treatments.comparisons import Comparisons
from ..analysis.treatments.contrasts import Contrasts
from ..analysis.treatments.factorial import Factorial
from ..analysis.treatments.partition import Partition
from ..analysis.treatments.ranks import RankTest
from ..analysis.treatments.recovery import MAX_TESTED_TREATMENTS, Recovery
from ..cells.arrangement import Arrangements
from ..core.phrases import counted
from ..datasets import Dataset
from ..designs.books.randomization import FieldBook
from ..designs.design import Design
from ..designs.efficiency_factors import Efficiency
from ..designs.offers import Candidates
from ..designs.schemes.association import AssociationScheme
from . import findings
from .digits import percent


@dataclass(frozen=True)
class Summary:
    finding: str
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()


@singledispatch
def summarize(result: Any) -> Summary:
    raise TypeError(f"{type(result).__name__} has no summary")


@summarize.register
def _dataset(dataset: Dataset) -> Summary:
    roles = pd.DataFrame({"column": pd.Series(dataset.roles).explode()})
    return Summary(
        f"{dataset.title}. {dataset.story}", {"Roles": roles}, [f"Source: {dataset.source}."]
    )


def plan_table(design: Design) -> pd.DataFrame:
    """One row for each block; a square keeps its columns in order."""
    layout = design._layout
    block, labels = layout.blocks[0], layout.treatment.labels.astype(str)
    across = layout.blocks[1].codes if len(layout.blocks) > 1 else block.codes
    ordered = (plots[across[plots].argsort(kind="stable")] for plots in block.members())
    names = labels.to_numpy()
    return pd.DataFrame({"treatments": [", ".join(names[p]) for p in ordered]}, block.levels)


@summarize.register
def _design(design: Design) -> Summary:
    return Summary(findings.design_finding(design), {"Plan": plan_table(design)}, design.notes)


@summarize.register
def _efficiency(result: Efficiency) -> Summary:
    tables = {"Criteria": result.criteria, "Canonical efficiency factors": result.table}
    return Summary(findings.efficiency_finding(result), tables)


@summarize.register
def _scheme(scheme: AssociationScheme) -> Summary:
    tables = {"Associate classes": scheme.associates, "Components": scheme.table}
    if scheme.groups:
        members = {name: ", ".join(map(str, group)) for name, group in scheme.groups.items()}
        tables["Structure"] = pd.DataFrame({"treatments": members})
    return Summary(findings.scheme_finding(scheme), tables)


@summarize.register
def _fit(fit: Fit) -> Summary:
    tables = {f"Analysis of variance of {fit._model.name}": fit.anova}
    if len(fit.slopes):
        tables["Slopes of the covariates"] = fit.slopes
    return Summary(findings.fit_finding(fit), tables, fit.notes)


@summarize.register
def _correlation(result: CorrelationEffects) -> Summary:
    finding = f"After blocks and treatments, {findings.tests_clause(result.test['p'])}."
    tables = {"Test": result.test, "Gain of the first from the second": result.table}
    return Summary(finding, tables, result.notes)


@summarize.register
def _partition(result: Partition) -> Summary:
    parts = counted(len(result.table), "component")
    finding = f"The treatment sum of squares has {parts}; {findings.quoted_clause(result._quoted)}."
    return Summary(finding, {"Treatments by component": result.table}, result.notes)


@summarize.register
def _factorial(result: Factorial) -> Summary:
    finding = f"Among the treatment factors, {findings.quoted_clause(result._quoted)}."
    return Summary(finding, {"Treatments by factor": result.table}, result.notes)


@summarize.register
def _contrasts(result: Contrasts) -> Summary:
    basis = f"After allowing for {findings.allowed_for(result.fit)}"
    basis += " and using block totals" * result._combined
    finding = f"{basis}, {findings.tests_clause(result.table['p'])}."
    caption = f"Contrasts, with {percent(result.level)} intervals"
    return Summary(finding, {caption: result.table}, result.notes)


@summarize.register
def _classification(result: Classification) -> Summary:
    tables = {
        f"Blocks adjusted for treatments (type {result.ss_type})": result.table,
        "The block model beside the class model": result.reductions,
    }
    return Summary(findings.classification_finding(result), tables, result.notes)


@summarize.register
def _permutation(test: PermutationTest) -> Summary:
    return Summary(findings.permutation_finding(test), {"Permutation test": test.table})


@summarize.register
def _power(result: Power) -> Summary:
    return Summary(findings.power_finding(result), {"Power": result.table}, result.notes)


@summarize.register
def _recovery(result: Recovery) -> Summary:
    tables = {"Variance components (REML)": result.variances.to_frame()}
    if result.fit.design.v <= MAX_TESTED_TREATMENTS:
        tables["Combined test of treatments"] = result.test
    tables["Combined means, with 95% intervals"] = result.means
    return Summary(findings.recovery_finding(result), tables, result.notes)


@summarize.register
def _arrangements(result: Arrangements) -> Summary:
    return Summary(findings.arrangements_finding(result), {"Events": result.events})


def means_caption(result: Comparisons) -> str:
    kind = "Combined" if result._combined else "Adjusted"
    return f"{kind} and raw means, with {percent(result.level)} intervals"


@summarize.register
def _comparisons(result: Comparisons) -> Summary:
    tables = {
        means_caption(result): result.means,
        "Differences, first less second": result.table,
    }
    return Summary(findings.comparisons_finding(result), tables, result.notes)


@summarize.register
def _diagnostics(result: Diagnostics) -> Summary:
    tables = {"The largest residuals": result.largest}
    return Summary(findings.diagnostics_finding(result), tables, result.notes)


@summarize.register
def _ranks(test: RankTest) -> Summary:
    return Summary(findings.rank_finding(test), {"Ranks within blocks": test.ranks}, test.notes)


@summarize.register
def _candidates(result: Candidates) -> Summary:
    return Summary(findings.candidates_finding(result), {"Candidates": result.table}, result.notes)


@summarize.register
def _field_book(book: FieldBook) -> Summary:
    tables = {"Field book": book.table}
    if book.efficiency is not None:
        tables["Efficiency of each effect"] = book.efficiency
    return Summary(f"{book.design.description}, randomized with seed {book.seed}.", tables)
