"""Residuals and outlying plots, or a rank test."""

from __future__ import annotations

from ...analysis.checks.diagnostics import diagnose
from ...analysis.treatments.ranks import rank_test
from ..form import Form
from ..page import Page
from ..study import Study, Tab


def _compose(study: Study, form: Form) -> Page:
    page, tip = study.new_page(), "Use only the order within each block"
    if form.toggle(study.setting("ranks", False), "Rank test", tip):
        test = page.script.call("result", rank_test, study.fit)
        page.conclude(test)
        page.table("Rank test", test, "table")
        page.table("Ranks within blocks, smallest first", test, "ranks")
        return page
    result = page.script.call("result", diagnose, study.fit)
    page.conclude(result)
    page.figure(result, "residuals")
    page.figure(result, "quantiles")
    if len(result.outliers):
        page.table("Outlying plots", result, "outliers")
    else:
        page.table("The largest residuals", result, "largest")
    return page


DIAGNOSTICS = Tab("Diagnostics", _compose)
