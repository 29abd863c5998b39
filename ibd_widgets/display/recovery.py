"""Intra- and inter-block information combined."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis.treatments.recovery import MAX_TESTED_TREATMENTS, Recovery
from ..core.result import facts_of
from .tools.digits import p_clause, percent
from .tools.means_chart import means_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: Recovery) -> str:
    facts = facts_of(result)
    if facts.kind == "predicted":
        treatment = result.test.index[0]
        test = result.test.iloc[0]
        if result.heritability == 0:
            return f"The variance of {treatment} is estimated as zero, so its heritability is 0."
        return (
            f"The heritability of the {treatment} means is {result.heritability:.3f} "
            f"(likelihood ratio test of their variance, {p_clause(test['p'])})."
        )
    blocks = facts.model.layout.nouns.blocks
    if not result.variances.iloc[: len(facts.model.layout.blocks)].any():
        return f"The variance of the {blocks} is estimated as zero, so this analysis ignores them."
    if np.isnan(result.gain):
        return f"The totals of the {blocks} supply the comparisons that cannot be made within them."
    gain = f"{percent(result.gain)} more" if result.gain > 1e-9 else "no more"
    return (
        f"Differences between treatments are {gain} precise than within {blocks}, and "
        f"{result.relative_efficiency:.2f} times as precise as if {blocks} were ignored."
    )


def tables(result: Recovery) -> dict[str, pd.DataFrame]:
    found = {"Variance components (REML)": result.variances.to_frame()}
    predicts = facts_of(result).kind == "predicted"
    if predicts or result.fit.design.v <= MAX_TESTED_TREATMENTS:
        found[recovered_test_caption(result)] = result.test
    return found | {recovered_means_caption(result): result.means}


def recovered_test_caption(result: Recovery) -> str:
    predicts = facts_of(result).kind == "predicted"
    return "Test of the treatment variance" if predicts else "Combined test of treatments"


def recovered_means_caption(result: Recovery) -> str:
    return f"{facts_of(result).kind.capitalize()} means, with 95% intervals"


def _means(result: Recovery, ax: Axes) -> None:
    verdict = facts_of(result.fit).verdict(result.means)
    ranked = result.means.iloc[verdict.listing]
    means_chart(ax, ranked, [verdict], facts_of(result).means, result.fit.design.checks)


PICTURES = {"means": _means}
