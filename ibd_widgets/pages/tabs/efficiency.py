"""The canonical efficiency factors against the bound."""

from __future__ import annotations

from ...designs.efficiency_factors import efficiency
from ...display.efficiency import GROUPS, has_groups
from ..form import Form
from ..page import Page
from ..study import Study, Tab


def _compose(study: Study, form: Form) -> Page:
    tip = "The efficiency of every comparison of two"
    pairs = form.toggle(study.setting("pair_efficiencies", False), "Each pair", tip)
    page = study.new_page()
    result = page.script.call("result", efficiency, study.fit.design)
    page.conclude(result)
    page.figure(result)
    if has_groups(result):
        page.table(GROUPS, result, "groups")
    page.table("Criteria", result, "criteria")
    page.table("Canonical efficiency factors", result, "table")
    if pairs:
        page.figure(result, "pairs")
        page.table("Each pair (variance in units of σ²)", result, "pairs")
    return page


EFFICIENCY = Tab("Efficiency", _compose, uses_responses=False)
