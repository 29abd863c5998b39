"""A report: the decision first, and then the sections that are asked for."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from ...analysis.fit import Fit
from ...analysis.sources import first_fit, lineage
from ...analysis.treatments.overview_of_responses import Overview, analysed_in, fit_for
from ...core.advice import sign_of
from ...core.checks import instance_of, one_of
from ...core.columns import Names, as_names
from ...core.errors import IbdError
from ...core.phrases import listed
from ...core.result import Result
from ...designs.design import Design
from ...display.report import Report
from ..parts.page import Page
from ..roles.roles_form import reading_notes, table_notes
from ..tabs import TABS
from ..tabs.data import DATA
from ..tabs.working import WORKING
from ..work.study import Study, Tab
from .chapters import Chapter, written
from .contents import analysed_columns, chosen_pages, reported_tabs
from .first_page import opening
from .results import page_of
from .summary import decisive_tabs, summaries

EACH_RESPONSE, CODE = "Each response", "Code"
SECTIONS = (EACH_RESPONSE, *(tab.title for tab in TABS if tab is not WORKING), CODE)


def report(
    data: object, *, title: str | None = None, sections: Names | None = None, **roles: object
) -> Report:
    """A document to send: the conclusion, its cautions, one picture, one table and the methods.

    Parameters
    ----------
    data : result, DataFrame, Design or str
        The result of any analysis, such as `select`, `overview` or `recover`. Or a table, a design
        to simulate responses on, or the name of an example.
    title : str, optional
        By default it names the responses and the treatments.
    sections : list of str, optional
        What follows: any of "Each response", the titles of the Explorer's tabs, and "Code". By
        default a table, a fit or a design gets them all, and any other result none.
    **roles
        Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.
        `better` may also be a mapping from responses. Columns that are not analysed stay out.

    Returns
    -------
    Report
        Its text is `.html`. `save` writes it as html, docx or xlsx.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> "Four catalysts" in ibd.report("catalyst", title="Four catalysts", sections=[]).html
    True
    """
    if not isinstance(data, Result) or isinstance(data, Fit | Design):
        return report_of(Study(data, roles), title, sections)
    if roles:
        raise IbdError(f"A result has its roles already; leave out {listed(roles)}.")
    wanted = _checked(title, sections or ())
    *_, root = lineage(data)
    study = Study(first_fit(data))
    chapters = opening(page_of(data))
    responses = [study.roles.response]
    if isinstance(root, Overview):
        responses = [each.response for each in analysed_in(root)]
    for name in responses if EACH_RESPONSE in wanted else ():
        own = Study(fit_for(root, name)) if isinstance(root, Overview) else study
        chapters.append(Chapter(_page(own, summaries(own)[0]), f"Summary of {name}", "anew"))
    return _finished(study, title or _title(study, responses), chapters, wanted)


def report_of(study: Study, title: str | None = None, sections: Names | None = None) -> Report:
    wanted = _checked(title, SECTIONS if sections is None else sections)
    first, *others = [*decisive_tabs(study), *summaries(study)]
    page = _page(study, first)
    responses = [study.roles.response]
    if isinstance(page, Page):
        responses = page.responses or responses
        if study.open_tab:  # the questions that an Explorer asks become cautions
            page = replace(page, cautions=[*map(sign_of, study.unsettled), *page.cautions])
    chapters = opening(page)
    # In an Explorer the notes on the table stand above the tabs, and so are on no page.
    on_the_table = table_notes(study) if study.open_tab else reading_notes(study)
    chapters += (Chapter(line) for line in (study.origin.story, *on_the_table) if line)
    chapters += (Chapter(own, name, "below") for name, own in chosen_pages(study, wanted).items())
    if EACH_RESPONSE in wanted or len(responses) == 1:
        chapters += (Chapter(_page(study, tab), tab.title, "anew") for tab in others)
    return _finished(study, title or _title(study, responses), chapters, wanted)


def _checked(title: object, sections: Names) -> Sequence[Hashable]:
    if title is not None:
        instance_of(title, str, "a title as text")
    for name in as_names(sections):
        one_of(name, "Each section", SECTIONS)
    return as_names(sections)


def _page(study: Study, tab: Tab) -> Page | str:
    outcome = study.outcome(tab)
    return outcome.page or outcome.problem


def _finished(
    study: Study, title: str, chapters: list[Chapter], wanted: Sequence[Hashable]
) -> Report:
    today = date.today()
    is_named = study.origin.example or study.origin.design or study.origin.upload
    source = f"{study.origin.title}, " if is_named else ""
    dated = Chapter(f"{source}{today.day} {today:%B %Y}.")
    data = study.data[analysed_columns(study)] if DATA.title in wanted else None
    return written(title, [dated, *chapters, *_tabs(study, wanted)], CODE in wanted, data)


def _tabs(study: Study, wanted: Sequence[Hashable]) -> Iterator[Chapter]:
    for title, outcome in reported_tabs(study, wanted).items():
        yield Chapter(outcome.page or outcome.problem, title, "folded")


def _title(study: Study, responses: Sequence[Hashable]) -> str:
    words = listed(responses, 3) if responses[1:] else str(responses[0])
    if only := study.only:
        words = f"{only[1]} ({words})"
    return f"{words} by {study.facts.treatment}"
