"""The table of means, in the order of their chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...analysis.fit import Fit, model_of
from ...analysis.treatments.comparisons import Comparisons
from ...analysis.treatments.recovery import Recovery
from ...display.comparisons import checks_among
from ...display.tools.means import beside_the_checks, ranked
from .page import Page


def add_ranked_means(
    page: Page, caption: str, result: Fit | Recovery | Comparisons, columns: Sequence[str] = ()
) -> None:
    """All the columns unless some are named. On the screen, any checks are marked."""
    code = f"{page.script.literal(result)}.means"
    means = ranked(result.means)
    if means.index.nlevels == 1:
        code += '.sort_values("mean", ascending=False, kind="stable")'
    if columns:
        code += f"[{page.script.literal(list(columns))}]"
        means = means[list(columns)]
    page.shown(caption, means, code)
    fit = result if isinstance(result, Fit) else result.fit
    checks = checks_among(result) if isinstance(result, Comparisons) else fit.design.checks
    if checks:
        marked = beside_the_checks(means, checks, model_of(fit).scale)
        page.panels[-1] = replace(page.tables[-1], on_screen=marked)
