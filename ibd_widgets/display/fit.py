"""A fit: the treatment test, and how the total sum of squares splits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.fit import Fit
from ..core.phrases import listed
from ..core.result import facts_of
from ..engine.anova import Source
from .plots_of_a_fit import points_by_block, residual_map, response_map
from .tools.cascade import cascade, parts_of, shares_of, whole_of
from .tools.digits import p_clause
from .tools.means import means_chart
from .tools.verdicts import SIGNIFICANCE, quoted_clause, treatment_verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(fit: Fit) -> str:
    facts = facts_of(fit)
    test = facts.test
    if test.df == 0:
        cause = facts.confounders
        return (
            f"All differences in {test.name} are confounded with {cause}, so they cannot be tested."
        )
    if facts.split_plot is not None:
        tests = quoted_clause(facts.split_plot.quoted)
        return f"After allowing for {listed(facts.adjusted_for)}, {tests}."
    if np.isnan(test.p):
        return f"The data leave no measure of error, so {test.name} cannot be tested."
    verdict = treatment_verdict(test)
    for row in facts.rows:
        if row.kind == "error" and row.p < SIGNIFICANCE:
            verdict += f"; their differences change from site to site ({p_clause(row.p)})"
    return f"After allowing for {listed(facts.adjusted_for)}, {verdict}."


def block_finding(fit: Fit) -> str:
    return f"After allowing for treatments, {quoted_clause(facts_of(fit).block_tests)}."


def tables(fit: Fit) -> dict[str, pd.DataFrame]:
    found = {f"Analysis of variance of {facts_of(fit).response}": fit.anova}
    if len(fit.slopes):
        found["Slopes of the covariates"] = fit.slopes
    if fit.carry_over is not None:
        found["Carry-over, adjusted for treatments"] = fit.carry_over.test
    return found


def _sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    cascade(
        ax, whole_of(facts.total, shares_of(facts.anova_rows)), "Treatments adjusted for blocks"
    )


def _block_sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    shares = shares_of(facts.rows_with_blocks_last)
    cascade(ax, whole_of(facts.total, shares), "Blocks adjusted for treatments")


def treatment_split(ax: Axes, fit: Fit, rows: Iterable[Source], additive: bool = True) -> None:
    """Parts of the treatment sum of squares, inside the total."""
    facts, parts = facts_of(fit), parts_of(rows, additive)
    shares = [
        replace(
            share, parts=parts, additive=additive, against="" if parts[0].against else share.against
        )
        if row is facts.test
        else share
        for row, share in zip(facts.rows, shares_of(facts.rows), strict=True)
    ]
    title = "Treatments adjusted for blocks" + ("" if additive else "; the contrasts overlap")
    cascade(ax, whole_of(facts.total, shares), title)


def _means(fit: Fit, ax: Axes) -> None:
    means_chart(ax, fit.means, facts_of(fit).estimates)


PICTURES = {
    "sums": _sums,
    "blocks": _block_sums,
    "means": _means,
    "map": response_map,
    "residual_map": residual_map,
    "points": points_by_block,
}
