"""One cell of a run as HTML, for a handout or for a slide."""

import re

from nbconvert.filters import markdown2html_mistune
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ibd_widgets.display.tools.markup import Markup, joined, tag

from .running import EXPLAIN, Run

_TRY = re.compile(r"(?ms)^\*\*Try\.\*\*.*?(?:\n\n|\Z)")


def cell_html(run: Run, position: int) -> Markup:
    """Prose, with the result inside an Explain; or code, and then its output."""
    cell = run.cells[position]
    if cell.cell_type == "markdown":
        return _prose(cell.source, ".html", run.results.get(position, ""))
    return joined([_code(cell.source), _output(run.outputs[position])])


def cell_on_slide(run: Run, position: int) -> Markup:
    """A slide shows a cell's output, and its code only if it has none."""
    cell, source = run.cells[position], run.cells[position].source
    if cell.cell_type == "markdown":
        if position + 1 in run.scenes:  # the captions of the steps take the place of Try
            source = _TRY.sub("", source)
        source = source.replace(EXPLAIN, EXPLAIN.replace("<details>", "<details open>"))
        return _prose(source, ".slides.html", run.results.get(position, ""))
    # An empty fragment for each step, so that the keys that work a deck also play the steps.
    steps = [tag("span", class_="fragment step") for _ in run.scenes.get(position, [])[1:]]
    return _output(joined([run.outputs[position], *steps])) or _code(source)


def _prose(source: str, suffix: str, result: str) -> Markup:
    """`suffix` takes the place of .ipynb in links to other notebooks."""
    source = re.sub(r"\]\((?!http)([^)]*)\.ipynb\)", rf"](\1{suffix})", source)
    html = markdown2html_mistune(source).replace("</details>", f"{result}</details>", 1)
    return tag("div", Markup(html), class_="prose")


def _code(source: str) -> Markup:
    return Markup(highlight(source, PythonLexer(), HtmlFormatter()))


def _output(output: Markup) -> Markup:
    return tag("div", output, class_="output") if output else Markup()
