"""Pages under their headings, written out as HTML and as the parts of a Word or Excel file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import count
from typing import Literal

import pandas as pd

from ...display.links import link
from ...display.render import code_html, not_yet_said, notes_html
from ...display.report import Grid, Part, Picture, Report, Text
from ...display.tools.canvas import Canvas
from ...display.tools.live import browser_module
from ...display.tools.markup import Markup, document, joined, tag
from ..parts.page import Page
from ..parts.panels import FigurePanel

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


@dataclass(frozen=True)
class Chapter:
    """A page, or the sentence that says why there is none.

    It runs `on` with no heading, or stands `below` one, or starts `anew`, or is `folded` away.
    """

    page: Page | str
    title: str = ""
    place: Literal["on", "below", "anew", "folded"] = "on"


def written(
    title: str, chapters: Sequence[Chapter], has_code: bool, data: pd.DataFrame | None
) -> Report:
    salts = count()
    sections = [_chapter_html(each, salts, has_code) for each in chapters]
    parts: list[Part] = [Text(title, "title")]
    parts += (part for each in chapters for part in _chapter_parts(each, has_code))
    if data is not None:
        sections.append(tag("p", link(data, "data", "csv", "The data"), class_="ibd-note"))
        parts.append(Grid("The data", data, data, {}))
    script = tag("script", Markup(f"{browser_module()}enhance(document.body);"), type="module")
    body = tag("body", tag("h1", title), *sections, script, class_="ibd-root")
    style = files("ibd_widgets.display").joinpath("style.css").read_text("utf-8") + _STYLE
    return Report(document(title, Markup(style), body), tuple(parts))


def _chapter_html(chapter: Chapter, salts: Iterator[int], has_code: bool) -> Markup:
    html = _page_html(chapter.page, salts, has_code)
    if chapter.place == "folded":
        return tag("details", tag("summary", tag("h2", chapter.title)), html)
    headings = {
        "on": "",
        "below": tag("h2", chapter.title, class_="ibd-chosen"),
        "anew": tag("h1", chapter.title, class_="ibd-next"),
    }
    return joined([headings[chapter.place], html])


def _page_html(page: Page | str, salts: Iterator[int], has_code: bool) -> Markup:
    if isinstance(page, str):
        return notes_html([page])
    figures = [panel.svg(Canvas(str(next(salts))), page.finding) for panel in page.figures]
    parts = [page.answer_html] if page.headline else []
    parts.append(page.html(figures, lambda frame: None if len(frame) <= _MOST_ROWS else 0))
    if has_code and page.script.lines:
        parts.append(tag("details", tag("summary", "Code"), code_html(page.script.source())))
    return joined(parts)


def _chapter_parts(chapter: Chapter, has_code: bool) -> Iterator[Part]:
    page = chapter.page
    if chapter.place != "on":
        yield Text(chapter.title, "section" if chapter.place == "below" else "chapter")
    if isinstance(page, str):
        yield Text(page, "note")
        return
    if page.headline:
        yield Text(page.headline, "conclusion")
        yield Text(page.finding, "body")
    yield from (Text(f"Caution. {each}", "caution") for each in page.cautions)
    for panel in page.panels:
        if isinstance(panel, FigurePanel):
            yield Picture(panel.result, panel.kind)
        elif panel.draw is None:  # the others are there to be handled
            yield Grid(panel.caption, panel.frame, panel.shown, panel.decimals, panel.is_an_extract)
    yield from (Text(note, "note") for note in not_yet_said(page.notes, page.cautions))
    if has_code and page.script.lines:
        yield Text(page.script.source(), "code")
