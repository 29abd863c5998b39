"""Residuals and outlying plots, or a rank test."""

from __future__ import annotations

from contextlib import suppress

from ...analysis.checks.diagnostics import diagnose
from ...analysis.treatments.comparisons import compare
from ...analysis.treatments.ranks import rank_test
from ...core.errors import TooLarge
from ...display.rank_test import within
from ..parts.form import Form
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..work.study import Study, Tab
from .means import adjustment


def _compose(study: Study, form: Form) -> Page:
    page = study.new_page()
    tip = "Use only the order within each block"
    if form.toggle(study.setting("ranks", False), "Rank test", tip):
        options = adjustment(study, form, study.facts.layout.treatment, study.fit.design.checks)
        test = page.script.call("result", rank_test, study.fit)
        page.conclude(test)
        page.table("Rank test", test, "table")
        page.table(f"Ranks{within(test)}, smallest first", test, "ranks")
        with suppress(TooLarge):
            pairs = page.script.call("pairs", compare, test, **options)
            add_ranked_means(page, "Adjusted mean ranks", pairs)
            page.table("Differences in mean rank, first less second", pairs, "table")
        return page
    result = page.script.call("result", diagnose, study.fit)
    page.conclude(result)
    page.figure(result, "residuals")
    page.figure(result, "quantiles")
    if len(result.outliers):
        page.table(f"Outlying {page.nouns.plots}", result, "outliers")
    else:
        page.table("The largest residuals", result, "largest")
    return page


DIAGNOSTICS = Tab("Diagnostics", _compose)
