"""The canonical efficiency factors against the bound."""

from __future__ import annotations

from ...analysis.anatomy import Anatomy, anatomy
from ...core.errors import TooLarge
from ...core.phrases import listed
from ...designs.design import layout_of
from ...designs.efficiency_factors import efficiency
from ...display.anatomy import CAPTION
from ...display.efficiency import GROUPS, has_groups
from ...display.meanings import efficiency_meanings
from ..parts.form import Form
from ..parts.page import Page
from ..work.study import Study, Tab


def _compose(study: Study, form: Form) -> Page:
    tip = "The efficiency of every comparison of two"
    pairs = form.toggle(study.setting("pair_efficiencies", False), "Each pair", tip)
    page = study.new_page()
    result = page.script.call("result", efficiency, study.fit.design)
    page.conclude(result)
    layout = layout_of(result.design)
    page.meanings = efficiency_meanings(layout, result.table.index)
    strata = _anatomy(study, page)
    if strata and layout.randomized_units:  # what blocks cost is then the lesser part of the story
        page.answer(strata)
        _add_anatomy(page, strata)
    if layout.blocks:
        page.figure(result, None if len(result.table) > 1 else "block_size")  # not a single bar
    if has_groups(result):
        page.table(GROUPS, result, "groups")
    page.table("Canonical efficiency factors", result, "table")
    page.table("Criteria", result, "criteria")
    if strata and not layout.randomized_units:
        _add_anatomy(page, strata)
    if regressors := study.facts.model.regressors:
        adjusters = listed(term.name for term in regressors)
        page.note([f"These figures are those of the layout, before allowing for {adjusters}."])
    if pairs:
        page.figure(result, "pairs")
        page.table("Each pair (variance in units of σ²)", result, "pairs")
    return page


def _anatomy(study: Study, page: Page) -> Anatomy | None:
    try:
        strata: Anatomy = page.script.call("strata", anatomy, study.fit.design)
    except TooLarge as refusal:
        page.note([str(refusal)])
        return None
    return strata


def _add_anatomy(page: Page, strata: Anatomy) -> None:
    page.figure(strata)
    page.table(CAPTION, strata, "table")
    page.note(strata.notes)


EFFICIENCY = Tab("Efficiency", _compose, uses_responses=False)
