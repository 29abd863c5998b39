"""What a report may hold. It is sent to others, and a sheet may name its tasters."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace

from ...analysis.classes.block_classes import classifiable
from ...analysis.classes.classify import Classification
from ...analysis.decisions.consistency import Consistency, PanelCheck
from ...core.columns import as_names
from ...designs.books.columns import CHECK
from ...display.classification import matters
from ..parts.page import Outcome, Page
from ..parts.script import Script
from ..tabs import TABS
from ..tabs.arrangements import ARRANGEMENTS
from ..tabs.classification import CLASSIFICATION
from ..tabs.data import DATA, data_with_only
from ..tabs.decisions import CONSISTENCY, SHOW
from ..tabs.many_responses import chosen_responses
from ..tabs.means import MEANS
from ..tabs.sums import first_factors
from ..work.study import Study

_NAMING_COLUMNS = ("means_of", "within", "factors", "trend")  # of the settings


def reported_tabs(study: Study, titles: Collection[Hashable]) -> dict[str, Outcome]:
    """Those of these titles that have something to say."""
    tabs = [tab for tab in TABS if tab.title in titles]
    if {CLASSIFICATION, ARRANGEMENTS} & set(tabs) and not _reports_classes(study):
        tabs = [tab for tab in tabs if tab not in (CLASSIFICATION, ARRANGEMENTS)]
    data = data_with_only(analysed_columns(study))
    outcomes = {tab.title: study.outcome(data if tab is DATA else tab) for tab in tabs}
    if CLASSIFICATION in tabs and not _asked_for_classes(study):
        outcomes[CLASSIFICATION.title] = _without_the_board(outcomes[CLASSIFICATION.title])
    return outcomes


def chosen_pages(study: Study, titles: Collection[Hashable]) -> dict[str, Page]:
    """In brief, the tabs that the user has set, and any check of the sites or the assessors."""
    found = {
        title: outcome.page.brief()
        for title, outcome in reported_tabs(study, titles).items()
        if outcome.page and title != MEANS.title and is_switched_on(study, outcome)
    }
    if study.setting(SHOW, "").value == CONSISTENCY:
        page = study.outcome(MEANS).page
        if page and isinstance(page.value, Consistency | PanelCheck):
            found = {"Consistency": page.brief(), **found}
    return {title: replace(page, script=Script()) for title, page in found.items()}


def _asked_for_classes(study: Study) -> bool:
    """The user chose them, or an example came with them."""
    if not study.choices.classes.by or not classifiable(study.facts.layout):
        return False
    return study.has_own_classes or study.origin.example is not None


def _reports_classes(study: Study) -> bool:
    """A column that was only tried unasked appears if it clearly matters."""
    if not study.choices.classes.by:
        return False
    return _asked_for_classes(study) or is_switched_on(study, study.outcome(CLASSIFICATION))


def _without_the_board(outcome: Outcome) -> Outcome:
    """It would show the class of each taster."""
    if (page := outcome.page) is None:
        return outcome
    drawn = {id(panel) for panel in page.tables if panel.draw is not None}
    panels = [panel for panel in page.panels if id(panel) not in drawn]
    return replace(outcome, page=replace(page, panels=panels))


def analysed_columns(study: Study) -> list[Hashable]:
    settings = study.choices.settings
    used = {*study.roles.columns, *(study.only or ())[:1]}
    used.update(study.choices.classes.by if _asked_for_classes(study) else ())
    used.update(*(study.roles_for(name).columns for name in chosen_responses(study)))
    used.update(*(as_names(settings.get(key)) for key in _NAMING_COLUMNS))
    if settings.get("split") == "factors" and "factors" not in settings:
        used.update(first_factors(study.fit))
    used.update([CHECK] if study.fit.design.checks else [])
    used.update(["position"] if study.facts.layout.places is not None else [])
    return [name for name in dict.fromkeys(study.data.columns) if name in used]


def is_switched_on(study: Study, outcome: Outcome) -> bool:
    """Whether the user has set anything in this tab. A classification that matters counts too."""
    settings = study.choices.settings
    slots = (control.slot for row in outcome.form.rows for control in row)
    if any(settings.get(slot.key) not in (None, False, "whole") for slot in slots):
        return True
    result = outcome.page.value if outcome.page else None
    return isinstance(result, Classification) and (study.has_own_classes or matters(result))
