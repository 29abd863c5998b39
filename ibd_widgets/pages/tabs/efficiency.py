"""The canonical efficiency factors against the bound."""

from __future__ import annotations

from ...designs.design import layout_of
from ...designs.efficiency_factors import efficiency
from ...display.efficiency import GROUPS, has_groups
from ...display.meanings import efficiency_meanings
from ..form import Form
from ..page import Page
from ..study import Study, Tab


def _compose(study: Study, form: Form) -> Page:
    tip = "The efficiency of every comparison of two"
    pairs = form.toggle(study.setting("pair_efficiencies", False), "Each pair", tip)
    page = study.new_page()
    result = page.script.call("result", efficiency, study.fit.design)
    page.conclude(result)
    layout = layout_of(result.design)
    page.meanings = efficiency_meanings(layout, result.table.index)
    page.figure(result, None if len(result.table) > 1 else "block_size")  # not a single bar
    if has_groups(result):
        page.table(GROUPS, result, "groups")
    page.table("Canonical efficiency factors", result, "table")
    page.table("Criteria", result, "criteria")
    if pairs:
        page.figure(result, "pairs")
        page.table("Each pair (variance in units of σ²)", result, "pairs")
    return page


EFFICIENCY = Tab("Efficiency", _compose, uses_responses=False)
