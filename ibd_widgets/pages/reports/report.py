"""Every tab as one self-contained HTML document."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from importlib.resources import files
from itertools import count

from ...analysis.classes.block_classes import classifiable
from ...analysis.classes.classify import Classification
from ...core.advice import sign_of
from ...core.columns import as_names
from ...designs.books.columns import CHECK
from ...display.classification import matters
from ...display.links import link
from ...display.render import code_html, notes_html
from ...display.report import Report
from ...display.tools.canvas import Canvas
from ...display.tools.live import browser_module
from ...display.tools.markup import Markup, document, joined, tag
from ..parts.page import Outcome, Page
from ..roles.roles_form import reading_notes, table_notes
from ..tabs import TABS
from ..tabs.arrangements import ARRANGEMENTS
from ..tabs.classification import CLASSIFICATION
from ..tabs.data import DATA, data_with_only
from ..tabs.means import MEANS, chosen_responses
from ..tabs.sums import first_factors
from ..work.study import Study
from .summary import summaries

_MOST_ROWS = 2000  # of a list that is drawn whole; a longer one shows its first page
_NAMING_COLUMNS = ("means_of", "within", "factors", "trend")  # of the settings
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
    unwanted = () if _reports_classes(study) else (CLASSIFICATION, ARRANGEMENTS)
    columns = _analysed_columns(study)
    outcomes = {
        tab.title: study.outcome(data_with_only(columns) if tab is DATA else tab)
        for tab in TABS
        if tab not in unwanted
    }
    if not _asked_for_classes(study) and CLASSIFICATION.title in outcomes:
        outcomes[CLASSIFICATION.title] = _without_the_board(outcomes[CLASSIFICATION.title])
    opening = {tab.title: study.outcome(tab) for tab in summaries(study)}
    chosen = {
        title: outcome.page.brief()
        for title, outcome in outcomes.items()
        if outcome.page and title != MEANS.title and _is_switched_on(study, outcome)
    }
    origin = study.origin
    # In an Explorer these stand above the tabs, and so are on no page.
    notes = list(
        filter(None, [origin.story, *(table_notes if study.open_tab else reading_notes)(study)])
    )
    asked = list(map(sign_of, study.unsettled)) if study.open_tab else []
    if (first := next(iter(opening.values()))).page is not None:
        page = replace(first.page, cautions=[*asked, *first.page.cautions])
        opening[next(iter(opening))] = replace(first, page=page)
    today = date.today()
    dated = tag("p", f"{origin.title}, {today.day} {today:%B %Y}. ", class_="ibd-note")
    salts = count()
    pages = [_page_html(each.page or each.problem, salts) for each in opening.values()]
    sections = [dated, pages[0], notes_html(notes)]
    for title, page in chosen.items():
        sections += [tag("h2", title, class_="ibd-chosen"), _page_html(page, salts)]
    for title, html in zip(list(opening)[1:], pages[1:], strict=True):
        sections += [tag("h1", title, class_="ibd-next"), html]
    for title, outcome in outcomes.items():
        html = _page_html(outcome.page or outcome.problem, salts)
        sections.append(tag("details", tag("summary", tag("h2", title)), html))
    sections.append(
        tag("p", link(study.data[columns], "data", "csv", "The data"), class_="ibd-note")
    )
    return _document(_title(study), sections)


def _asked_for_classes(study: Study) -> bool:
    """The user chose them, or an example came with them."""
    if not study.choices.classes.by or not classifiable(study.facts.layout):
        return False
    return study.has_own_classes or study.origin.example is not None


def _reports_classes(study: Study) -> bool:
    """A column that was only tried unasked appears if it clearly matters."""
    if not study.choices.classes.by:
        return False
    return _asked_for_classes(study) or _is_switched_on(study, study.outcome(CLASSIFICATION))


def _without_the_board(outcome: Outcome) -> Outcome:
    """It would show the class of each taster."""
    if (page := outcome.page) is None:
        return outcome
    drawn = {id(panel) for panel in page.tables if panel.draw is not None}
    panels = [panel for panel in page.panels if id(panel) not in drawn]
    return replace(outcome, page=replace(page, panels=panels))


def _analysed_columns(study: Study) -> list[Hashable]:
    """A report is sent to others, and a sheet may hold the names and addresses of its tasters."""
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


def _title(study: Study) -> str:
    response = study.facts.response
    if only := study.only:
        response = f"{only[1]} ({response})"
    return f"{response} by {study.facts.treatment}"


def _is_switched_on(study: Study, outcome: Outcome) -> bool:
    """Whether the user has set anything in this tab. A classification that matters counts too."""
    settings = study.choices.settings
    slots = (control.slot for row in outcome.form.rows for control in row)
    if any(settings.get(slot.key) not in (None, False, "whole") for slot in slots):
        return True
    result = outcome.page.value if outcome.page else None
    return isinstance(result, Classification) and (study.has_own_classes or matters(result))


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
