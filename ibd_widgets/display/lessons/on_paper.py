"""A working as HTML that needs no script, for a notebook's output or a file."""

from __future__ import annotations

from collections.abc import Callable

from ...analysis.lessons.arithmetic import Quantity
from ...analysis.lessons.steps import Cell, Grid, Notation, parts_of
from ...analysis.lessons.writing import Figure, numbers_put_in, printed
from ..tools.markup import Markup, document, joined, tag, tag_each
from .notation import notation_html, symbol_html
from .printed import Paper, Section

_STYLE = Markup(
    "body{font:15px/1.45 Georgia,serif;margin:2em auto;max-width:60em;padding:0 1em}"
    "h1{font-size:1.5em}h3{break-after:avoid;margin:1.6em 0 .3em}p{margin:.5em 0}"
    "table{border-collapse:collapse;break-inside:avoid;display:block;font:13px sans-serif;"
    "margin:.8em 0;overflow-x:auto}caption{font-weight:bold;text-align:left;white-space:nowrap}"
    "td,th{border-bottom:1px solid #ccc;padding:2px 8px;text-align:right;white-space:nowrap}"
    "ul{list-style:none;margin:0}@media print{body{margin:0}table{font-size:10px}}"
)


def grid_html(grid: Grid, number: Callable[[Quantity], str] = printed) -> Markup:
    def part(each: str | Quantity) -> str:
        if isinstance(each, Quantity):
            return number(each)
        return notation_html(each) if isinstance(each, Notation) else each

    def cell(content: Cell) -> str:
        first, *others = map(part, parts_of(content))
        return joined([first, *(x for each in others for x in (" ", each))]) if others else first

    head, *rows = ([cell(each) for each in row] for row in grid.rows)
    body = (tag("tr", tag("th", row[0]), *tag_each("td", row[1:])) for row in rows)
    parts = tag("thead", tag("tr", *tag_each("th", head))), tag("tbody", *body)
    return tag("table", tag("caption", grid.caption), *parts, class_="ibd-table")


def sum_html(answer: Quantity, number: Callable[[Figure], str] = lambda each: each.text) -> Markup:
    """From the first equals sign to the last."""
    pieces = numbers_put_in(answer)
    return joined(number(x) if isinstance(x, Figure) else notation_html(x) for x in pieces)


def section_html(section: Section) -> Markup:
    """All but its heading, its lead and its outcome."""
    parts = [tag("p", section.step.remark), *map(grid_html, section.grids)]
    for formula in section.step.formulas:
        parts.append(tag("p", f"{formula.words}: ", notation_html(formula.general)))
        if worked := section.worked(formula):
            lines = (tag("li", symbol_html(x), sum_html(x), printed(x)) for x in worked)
            parts.append(tag("ul", *lines))
    return joined(parts)


def sections_html(paper: Paper) -> Markup:
    return joined(
        joined([tag("h3", x.heading), tag("p", x.lead), section_html(x), tag("p", x.outcome)])
        for x in paper.sections
    )


def paper_html(paper: Paper) -> str:
    cautions = (tag("p", tag("b", "Caution."), " ", each) for each in paper.cautions)
    parts = [tag("h1", paper.title), *cautions, sections_html(paper), *tag_each("p", paper.notes)]
    return document(paper.title, _STYLE, tag("body", *parts))
