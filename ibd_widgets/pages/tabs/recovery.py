"""Intra- and inter-block information combined."""

from __future__ import annotations

from ...analysis.treatments.recovery import MAX_TESTED_TREATMENTS, recover
from ..form import Form
from ..page import Page
from ..study import Study, Tab


def _compose(study: Study, form: Form) -> Page:
    page = study.new_page()
    result = page.script.call("result", recover, study.fit)
    page.conclude(result)
    page.figure(result)
    page.table("Variance components (REML)", result, "variances")
    if result.fit.design.v <= MAX_TESTED_TREATMENTS:
        page.table("Combined test of treatments", result, "test")
    page.table("Combined means, with 95% intervals", result, "means")
    return page


RECOVERY = Tab("Recovery", _compose)
