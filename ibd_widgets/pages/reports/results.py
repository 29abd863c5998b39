"""Any result of an analysis, as the page of a report."""

from __future__ import annotations

from ...analysis.decisions.consistency import Consistency, PanelCheck
from ...analysis.decisions.selection import Selection
from ...analysis.sources import first_fit
from ...analysis.treatments.comparisons import Comparisons
from ...analysis.treatments.overview_of_responses import Overview
from ...analysis.treatments.recovery import Recovery
from ...core.result import Result, facts_of
from ...display.comparisons import means_caption
from ...display.headlines import answer_of
from ...display.recovery import recovered_means_caption
from ...display.subjects import notes_of, subject_of
from ..parts.decisions import add_consistency, add_overview, add_selection
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..parts.script import Script
from .methods import methods_of


def page_of(result: Result) -> Page:
    facts = facts_of(first_fit(result))
    page = Page(Script(), facts.layout.nouns, treatment=facts.treatment)
    page.script.know(result, "result")
    if isinstance(result, Selection):
        add_selection(page, result)
    elif isinstance(result, Consistency | PanelCheck):
        add_consistency(page, result)
    elif isinstance(result, Overview):
        add_overview(page, result)
    else:
        _add_any(page, result)
    page.headline = answer_of(result)
    page.note([methods_of(result)])
    page.script = Script()  # the call that made the result is not known
    return page


def _add_any(page: Page, result: Result) -> None:
    subject = subject_of(result)
    page.conclude(result)
    page.note(notes_of(result))
    if subject.PICTURES:
        page.figure(result)
    tables = subject.tables(result)
    if isinstance(result, Comparisons | Recovery):
        caption = (
            means_caption(result)
            if isinstance(result, Comparisons)
            else recovered_means_caption(result)
        )
        add_ranked_means(page, caption, result)
        tables = {name: each for name, each in tables.items() if "mean" not in each.columns}
    for caption, table in tables.items():
        page.shown(caption, table, "")
