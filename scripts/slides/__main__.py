"""Build slides and handouts that need no network and no kernel. Run `npm install` first."""

import argparse
import re
from base64 import b64encode
from functools import cache
from importlib.resources import files
from pathlib import Path

import nbformat
from nbconvert.filters import markdown2html_mistune
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from running import outputs_of

from ibd_widgets.display.tools.live import browser_module, without_imports
from ibd_widgets.display.tools.markup import Markup, document, joined, tag

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PACKAGES = ROOT / "node_modules"


def packaged(path: str) -> str:
    return (PACKAGES / path).read_text("utf-8")


@cache
def maths_style() -> str:
    """KaTeX's style sheet, with its fonts inside it."""

    def embedded(sources: re.Match[str]) -> str:
        font = b64encode((PACKAGES / "katex/dist" / sources[1]).read_bytes()).decode()
        return f'src:url(data:font/woff2;base64,{font}) format("woff2")'

    return re.sub(
        r"src:url\((fonts/[^)]*woff2)\)[^;}]*", embedded, packaged("katex/dist/katex.min.css")
    )


def whole_page(title: str, content: Markup, is_slides: bool) -> str:
    styles = [
        packaged("reveal.js/dist/reveal.css") * is_slides,
        maths_style(),
        HtmlFormatter().get_style_defs(".highlight"),
        files("ibd_widgets.display").joinpath("style.css").read_text("utf-8"),
        (HERE / "style.css").read_text("utf-8"),
    ]
    libraries = ["katex/dist/katex.min.js", "katex/dist/contrib/auto-render.min.js"]
    libraries += ["reveal.js/dist/reveal.js"] * is_slides
    scripts = [tag("script", Markup(packaged(name))) for name in libraries]
    licences = packaged("katex/LICENSE") + packaged("reveal.js/LICENSE") * is_slides
    own = without_imports((HERE / "start.js").read_text("utf-8"))
    scripts.append(tag("script", Markup(browser_module() + own), type="module"))
    credit = Markup(f"<!-- The libraries in this file:\n{licences}-->")
    return document(title, Markup("".join(styles)), tag("body", content, credit, *scripts))


def cell_html(cell: nbformat.NotebookNode, output: Markup, suffix: str, with_code: bool) -> Markup:
    """`suffix` takes the place of .ipynb in links to other notebooks."""
    if cell.cell_type == "markdown":
        text = re.sub(r"\]\((?!http)([^)]*)\.ipynb\)", rf"](\1{suffix})", cell.source)
        return tag("div", Markup(markdown2html_mistune(text)), class_="prose")
    code = Markup(highlight(cell.source, PythonLexer(), HtmlFormatter())) if with_code else ""
    return joined([code, tag("div", output, class_="output") if output else ""])


def slides(notebook: nbformat.NotebookNode, outputs: list[Markup]) -> Markup:
    """A slide shows a cell's output, and its code only if it has none."""
    sheets = [""]
    for cell, output in zip(notebook.cells, outputs, strict=True):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind in ("slide", "subslide") and sheets[-1]:
            sheets.append("")
        if kind not in ("skip", "notes"):
            content = cell_html(cell, output, ".slides.html", with_code=not output)
            if kind == "fragment":
                content = tag("div", content, class_="fragment")
            sheets[-1] += content.replace(
                "<details><summary>Explain", "<details open><summary>Explain"
            )
    sections = (tag("section", tag("div", Markup(sheet), class_="sheet")) for sheet in sheets)
    return tag("div", tag("div", *sections, class_="slides"), class_="reveal")


def handout(notebook: nbformat.NotebookNode, outputs: list[Markup]) -> Markup:
    cells = zip(notebook.cells, outputs, strict=True)
    content = (cell_html(cell, output, ".html", with_code=True) for cell, output in cells)
    return tag("main", *content, class_="sheet")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, the tutorials")
    parser.add_argument("--into", type=Path, default=ROOT / "build", help="by default, build")
    options = parser.parse_args()
    if not all((PACKAGES / name).is_dir() for name in ("katex", "reveal.js")):
        parser.exit(1, "The slides need reveal.js and KaTeX; run `npm install` first.\n")
    for path in options.notebooks or sorted((ROOT / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, 4)
        outputs, title = outputs_of(notebook), path.stem.replace("_", " ")
        pages = {
            f"slides/{path.stem}.slides.html": whole_page(title, slides(notebook, outputs), True),
            f"handouts/{path.stem}.html": whole_page(title, handout(notebook, outputs), False),
        }
        for name, page in pages.items():
            (options.into / name).parent.mkdir(parents=True, exist_ok=True)
            (options.into / name).write_text(page, encoding="utf-8")
            print(options.into / name)


main()
