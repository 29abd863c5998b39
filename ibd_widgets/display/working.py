"""The analysis by hand, with every step."""

from __future__ import annotations

import pandas as pd

from ..analysis.lessons.steps import Grid, parts_of
from ..analysis.lessons.working import Working
from ..analysis.lessons.writing import as_text, name_of, numbers_put_in, printed
from ..core.phrases import listed
from ..core.result import facts_of
from .lessons.in_latex import paper_latex
from .lessons.on_paper import paper_html, sections_html
from .lessons.printed import Paper, Section
from .tools.latex import latex_file
from .tools.markup import Markup


def finding(result: Working) -> str:
    titles = (step.title.lower() for step in facts_of(result).lesson.steps)
    return f"The steps are: {listed(titles, most=10)}."


def tables(result: Working) -> dict[str, pd.DataFrame]:
    """Its body holds them."""
    return {}


def _paper(result: Working) -> Paper:
    worked = facts_of(result)
    kind = "The working" if worked.shows_answers else "Questions"
    title = f"{kind}: {worked.lesson.title}"
    return Paper(title, result.cautions, worked.lesson.steps, result.notes, worked.shows_answers)


def body_html(result: Working) -> Markup:
    return sections_html(_paper(result))


def body_text(result: Working) -> list[str]:
    return [part for section in _paper(result).sections for part in _section_text(section)]


def _section_text(section: Section) -> list[str]:
    lines = []
    for formula in section.step.formulas:
        lines.append(f"{formula.words}: {as_text([formula.general])}")
        for answer in section.worked(formula):
            lines.append(f"  {name_of(answer)}{as_text(numbers_put_in(answer))}{printed(answer)}")
    opening = f"{section.heading}\n{section.lead} {section.step.remark}".strip()
    return [opening, *map(_grid_text, section.grids), "\n".join([*lines, section.outcome]).strip()]


def _grid_text(grid: Grid) -> str:
    rows = [
        [" ".join(x if isinstance(x, str) else printed(x) for x in parts_of(c)) for c in row]
        for row in grid.rows
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
    return "\n".join([grid.caption, *lines])


PICTURES: dict[str, object] = {}
FILES = {
    "html": lambda result: paper_html(_paper(result)).encode(),
    "tex": lambda result: latex_file(paper_latex(_paper(result))),
}
