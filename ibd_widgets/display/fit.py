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
from .tools.cascade import cascade, parts_of, shares_of, whole_of
from .tools.means import means_chart
from .tools.verdicts import quoted_clause, treatment_verdict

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
    if test.error is None or np.isnan(test.p):
        return f"The data leave no measure of error, so {test.name} cannot be tested."
    verdict = treatment_verdict(test.name, test.df, test.error.df, test.f, test.p)
    return f"After allowing for {listed(facts.adjusted_for)}, {verdict}."


def block_finding(fit: Fit) -> str:
    return f"After allowing for treatments, {quoted_clause(facts_of(fit).block_tests)}."


def tables(fit: Fit) -> dict[str, pd.DataFrame]:
    found = {f"Analysis of variance of {facts_of(fit).response}": fit.anova}
    if len(fit.slopes):
        found["Slopes of the covariates"] = fit.slopes
    return found


def _sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    cascade(ax, whole_of(facts.total, shares_of(facts.rows)), "Treatments adjusted for blocks")


def _block_sums(fit: Fit, ax: Axes) -> None:
    facts = facts_of(fit)
    shares = shares_of(facts.rows_with_blocks_last)
    cascade(ax, whole_of(facts.total, shares), "Blocks adjusted for treatments")


def treatment_split(
    ax: Axes, fit: Fit, rows: Iterable[tuple[str, float, int]], additive: bool = True
) -> None:
    """Parts of the treatment sum of squares, each a name, an SS and its df, inside the total."""
    facts, parts = facts_of(fit), parts_of(list(rows), additive)
    shares = [
        replace(share, parts=parts, additive=additive) if row is facts.test else share
        for row, share in zip(facts.rows, shares_of(facts.rows), strict=True)
    ]
    title = "Treatments adjusted for blocks" + ("" if additive else "; the contrasts overlap")
    cascade(ax, whole_of(facts.total, shares), title)


def _means(fit: Fit, ax: Axes) -> None:
    means_chart(ax, fit.means, facts_of(fit).estimates)


PICTURES = {"sums": _sums, "blocks": _block_sums, "means": _means}
