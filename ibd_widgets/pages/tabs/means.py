"""Adjusted means and their comparisons."""

from __future__ import annotations

from ...analysis.treatments.comparisons import compare
from ...analysis.treatments.recovery import fit_and_estimates, recover
from ...core.errors import TooLarge
from ...display.comparisons import METHOD_NAMES, means_caption
from ...display.tools.means import means_finding
from ..form import Form, named
from ..page import Page
from ..study import Study, Tab

_METHODS = {label: method for method, label in METHOD_NAMES.items()}


def _compose(study: Study, form: Form) -> Page:
    tip = "How p-values allow for making many comparisons"
    method, control = form.menu(study.setting("method", "tukey"), "Adjustment", tip, _METHODS), None
    if method == "dunnett":
        tip, treatments = (
            "The treatment that the others are set against",
            study.fit.design.treatments,
        )
        control = form.menu(study.setting("control", None), "Control", tip, named(treatments))
    tip = "Recover inter-block information"
    combined = form.toggle(study.setting("combined", False), "Use block totals", tip)
    page = study.new_page()
    source = page.script.call("combined", recover, study.fit) if combined else study.fit
    try:
        result = page.script.call("result", compare, source, method=method, control=control)
    except TooLarge as refusal:
        page.conclude(source, means_finding(source.means, fit_and_estimates(source)[1]))
        page.figure(source, "means")
        kind = "Combined" if combined else "Adjusted"
        page.table(f"{kind} means, with 95% intervals", source, "means")
        page.note([str(refusal)])
        return page
    page.conclude(result)
    page.figure(result)
    page.table(means_caption(result), result, "means")
    page.table("Differences, first less second", result, "table")
    page.note(source.notes)
    return page


MEANS = Tab("Means", _compose)
