"""Every tab as one self-contained HTML document."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from importlib.resources import files
from itertools import count

from ...core.advice import sign_of
from ...display.links import link
from ...display.render import code_html, notes_html
from ...display.report import Report
from ...display.tools.canvas import Canvas
from ...display.tools.live import browser_module
from ...display.tools.markup import Markup, document, joined, tag
from ..parts.page import Page
from ..roles.roles_form import reading_notes, table_notes
from ..tabs.means import MEANS
from ..work.study import Study
from .contents import analysed_columns, is_switched_on, reported_tabs
from .summary import summaries

_MOST_ROWS = 2000  # of a list that is drawn whole; a longer one shows its first page
_STYLE = (
    "body{max-width:1000px;margin:2em auto;padding:0 1em}h2{display:inline;font-size:1.2em}"
    "@media print{.ibd-root .ibd-scroll{max-height:none}body{margin:0}"
    ".ibd-root .ibd-figure{max-height:640px}"
    "details:not([open]),.ibd-tools,.ibd-root a.ibd-download{display:none}}"
    ".ibd-root pre.ibd-code{max-height:none}"
    "h1{font-size:1.6em;margin:0}h2.ibd-chosen{display:block;margin:1em 0 0}"
    "summary{cursor:pointer;margin-top:8px}.ibd-next{break-before:page}"
)


def report(data: object, **roles: object) -> Report:
    """Every tab of the Explorer, at its defaults, as one HTML document.

    Parameters
    ----------
    data : DataFrame, Fit, Design or str
        A table, a fit, a design to simulate responses on, or the name of an example.
    **roles
        Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.
        `better` may also be a mapping from responses. Columns that are not analysed stay out.

    Returns
    -------
    Report
        Its text is `.html`, and `save` writes it to a file.
    """
    return report_of(Study(data, roles))


def report_of(study: Study) -> Report:
    outcomes = reported_tabs(study)
    opening = _openings(study)
    chosen = {
        title: outcome.page.brief()
        for title, outcome in outcomes.items()
        if outcome.page and title != MEANS.title and is_switched_on(study, outcome)
    }
    origin = study.origin
    # In an Explorer the notes on the table stand above the tabs, and so are on no page.
    on_the_table = table_notes(study) if study.open_tab else reading_notes(study)
    notes = [line for line in (origin.story, *on_the_table) if line]
    today = date.today()
    dated = tag("p", f"{origin.title}, {today.day} {today:%B %Y}. ", class_="ibd-note")
    salts = count()
    pages = [_page_html(each, salts) for each in opening.values()]
    sections = [dated, pages[0], notes_html(notes)]
    for title, page in chosen.items():
        sections += [tag("h2", title, class_="ibd-chosen"), _page_html(page, salts)]
    for title, html in zip(list(opening)[1:], pages[1:], strict=True):
        sections += [tag("h1", title, class_="ibd-next"), html]
    for title, outcome in outcomes.items():
        html = _page_html(outcome.page or outcome.problem, salts)
        sections.append(tag("details", tag("summary", tag("h2", title)), html))
    data = link(study.data[analysed_columns(study)], "data", "csv", "The data")
    sections.append(tag("p", data, class_="ibd-note"))
    return _document(_title(study), sections)


def _openings(study: Study) -> dict[str, Page | str]:
    """The first page for each response. The questions that an Explorer asks become cautions."""
    outcomes = {tab.title: study.outcome(tab) for tab in summaries(study)}
    pages = {title: each.page or each.problem for title, each in outcomes.items()}
    title, first = next(iter(pages.items()))
    if study.open_tab and isinstance(first, Page):
        pages[title] = replace(first, cautions=[*map(sign_of, study.unsettled), *first.cautions])
    return pages


def _title(study: Study) -> str:
    response = study.facts.response
    if only := study.only:
        response = f"{only[1]} ({response})"
    return f"{response} by {study.facts.treatment}"


def _page_html(page: Page | str, salts: Iterator[int]) -> Markup:
    """A page may be the sentence that says why there is none."""
    if isinstance(page, str):
        return notes_html([page])
    figures = [panel.svg(Canvas(str(next(salts))), page.finding) for panel in page.figures]
    body = page.html(figures, lambda frame: None if len(frame) <= _MOST_ROWS else 0)
    code = tag("details", tag("summary", "Code"), code_html(page.script.source()))
    return joined([page.answer_html, body, code])


def _document(title: str, sections: Sequence[Markup]) -> Report:
    script = tag("script", Markup(f"{browser_module()}enhance(document.body);"), type="module")
    body = tag("body", tag("h1", title), *sections, script, class_="ibd-root")
    style = files("ibd_widgets.display").joinpath("style.css").read_text("utf-8") + _STYLE
    return Report(document(title, Markup(style), body))
