"""A working as a whole LaTeX document, which needs only the base packages."""

from __future__ import annotations

from ...analysis.lessons.arithmetic import Quantity
from ...analysis.lessons.steps import Cell, Grid, Notation, parts_of
from ...analysis.lessons.writing import Figure, numbers_put_in, printed
from ..tools.latex import as_latex
from .notation import notation_latex, symbol_latex
from .printed import Paper, Section

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
% A table, shrunk only if it is wider than the page.
\newcommand{\fitted}[1]{\sbox0{#1}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}
% A sum, which may run over several lines.
\newcommand{\worked}[1]{{\leftskip=3em\parindent=-1.5em\parskip=1pt $#1$\par}}
\begin{document}
\raggedright"""


def _cell(content: Cell) -> str:
    def part(each: str | Quantity) -> str:
        if isinstance(each, Quantity):
            return f"${notation_latex(printed(each))}$"
        return f"${notation_latex(each)}$" if isinstance(each, Notation) else as_latex(each)

    return " ".join(map(part, parts_of(content)))


def _grid(grid: Grid) -> str:
    head, *rows = (" & ".join(map(_cell, row)) + r" \\" for row in grid.rows)
    opening = r"\fitted{\begin{tabular}{l" + "r" * (len(grid.rows[0]) - 1) + "}"
    caption = rf"\textbf{{{as_latex(grid.caption)}}}\\*"
    rule = r"\hline"
    return "\n".join([caption, opening, rule, head, rule, *rows, rule, r"\end{tabular}}"])


def _sum(answer: Quantity) -> str:
    pieces = (each.text if isinstance(each, Figure) else each for each in numbers_put_in(answer))
    numbers = notation_latex("".join(pieces) + printed(answer))
    return rf"\worked{{{symbol_latex(answer)}{numbers}}}"


def _section(section: Section) -> list[str]:
    parts = [rf"\subsection*{{{as_latex(section.heading)}}}"]
    parts += [as_latex(f"{section.lead} {section.step.remark}"), *map(_grid, section.grids)]
    for formula in section.step.formulas:
        parts.append(rf"{as_latex(formula.words)}: \quad ${notation_latex(formula.general)}$")
        parts.append("\n".join(map(_sum, section.worked(formula))))
    return [*parts, as_latex(section.outcome)]


def paper_latex(paper: Paper) -> str:
    parts = [_PREAMBLE, rf"\section*{{{as_latex(paper.title)}}}"]
    parts += [rf"\textbf{{Caution.}} {as_latex(each)}" for each in paper.cautions]
    parts += [part for section in paper.sections for part in _section(section)]
    parts += [*map(as_latex, paper.notes), r"\end{document}"]
    return "\n\n".join(filter(None, parts)) + "\n"
