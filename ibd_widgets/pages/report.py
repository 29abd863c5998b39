"""Every tab as one self-contained HTML document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.resources import files
from itertools import count

from .._version import __version__
from ..display.links import link
from ..display.render import code_html, notes_html
from ..display.report import Report
from ..display.tools.canvas import Canvas
from ..display.tools.live import browser_module
from ..display.tools.markup import Markup, document, joined, tag
from .page import Page
from .study import Study, Tab
from .summary import summaries
from .tabs import TABS
from .tabs.arrangements import ARRANGEMENTS
from .tabs.classification import CLASSIFICATION

_MOST_ROWS = 2000
_STYLE = (
    "body{max-width:1000px;margin:2em auto;padding:0 1em}h2{display:inline;font-size:1.2em}"
    "@media print{.ibd-root .ibd-scroll{max-height:none}body{margin:0}"
    ".ibd-root .ibd-figure{max-height:640px}"
    "details:not([open]),.ibd-tools,.ibd-root a.ibd-download{display:none}}"
    ".ibd-root pre.ibd-code{max-height:none}"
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

    Returns
    -------
    Report
        Its text is `.html`, and `save` writes it to a file.
    """
    return report_of(Study(data, roles))


def report_of(study: Study) -> Report:
    def pages(tabs: Iterable[Tab]) -> dict[str, Page | str]:
        outcomes = {tab.title: study.outcome(tab) for tab in tabs}
        return {title: outcome.page or outcome.problem for title, outcome in outcomes.items()}

    title = f"{study.facts.response} by {study.facts.treatment}"
    unwanted = () if study.choices.classes.by else (CLASSIFICATION, ARRANGEMENTS)
    details = pages(tab for tab in TABS if tab not in unwanted)
    origin = study.origin
    asked = study.doubts if study.open_tab else []  # otherwise every page repeats them
    lines = (f"{origin.title}.", study.structure[0], origin.story, *origin.notes, *asked)
    notes = [line for line in lines if line]
    data_link = link(study.data, "data", "csv", "The data")
    return _document(title, notes, pages(summaries(study)), details, data_link)


def _page_html(page: Page | str, salts: Iterator[int]) -> Markup:
    """A page may be the sentence that says why there is none."""
    if isinstance(page, str):
        return notes_html([page])
    figures = [panel.svg(Canvas(str(next(salts))), page.finding) for panel in page.figures]
    body = page.html(figures, lambda frame: None if len(frame) <= _MOST_ROWS else 0)
    code = tag("details", tag("summary", "Code"), code_html(page.script.source()))
    return joined([page.answer_html, body, code])


def _document(
    title: str,
    notes: Sequence[str],
    opening: Mapping[str, Page | str],
    details: Mapping[str, Page | str],
    data_link: Markup,
) -> Report:
    salts, sections = count(), list[Markup]()
    for heading, page in opening.items():
        if sections:
            sections.append(tag("h1", heading, class_="ibd-next"))
        sections.append(_page_html(page, salts))
    for heading, page in details.items():
        sections.append(tag("details", tag("summary", tag("h2", heading)), _page_html(page, salts)))
    body = tag(
        "body",
        tag("h1", title),
        notes_html(notes),
        tag("p", f"Made with ibd_widgets {__version__}. ", data_link, class_="ibd-note"),
        *sections,
        tag("script", Markup(f"{browser_module()}enhance(document.body);"), type="module"),
        class_="ibd-root",
    )
    style = files("ibd_widgets.display").joinpath("style.css").read_text("utf-8") + _STYLE
    return Report(document(title, Markup(style), body))
