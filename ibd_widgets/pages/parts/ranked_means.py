"""The table of means, in the order of their chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...analysis.fit import Fit, model_of
from ...analysis.treatments.comparisons import Comparisons, listing_of, verdicts_of
from ...analysis.treatments.recovery import Recovery
from ...core.result import facts_of
from ...display.tools.means import beside_the_checks, checks_among
from .page import Page


def add_ranked_means(
    page: Page, caption: str, result: Fit | Recovery | Comparisons, columns: Sequence[str] = ()
) -> None:
    """All the columns unless some are named. On the screen, any checks are marked."""
    code = f"{page.script.literal(result)}.means"
    fit = result if isinstance(result, Fit) else result.fit
    means = result.means
    if isinstance(result, Comparisons):
        rows, sign = listing_of(result), verdicts_of(result)[0].measure.sign
    else:
        rows, sign = facts_of(fit).verdict(means).listing, facts_of(fit).measure.sign
    sorted_by_mean = means.sort_values("mean", ascending=sign < 0, kind="stable")
    means = means.iloc[rows]
    if means.index.equals(sorted_by_mean.index):
        code += f'.sort_values("mean", ascending={sign < 0}, kind="stable")'
    else:
        code += f".iloc[{page.script.literal(rows.tolist())}]"
    if columns:
        code += f"[{page.script.literal(list(columns))}]"
        means = means[list(columns)]
    page.shown(caption, means, code)
    checks = checks_among(result) if isinstance(result, Comparisons) else fit.design.checks
    if checks:
        marked = beside_the_checks(means, checks, model_of(fit).scale)
        page.panels[-1] = replace(page.tables[-1], on_screen=marked)
