"""Build slides and handouts that need no network and no kernel. Run `npm install` first."""

import argparse
import html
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


def document(title: str, body: str, is_slides: bool) -> str:
    styles = [
        packaged("reveal.js/dist/reveal.css") * is_slides,
        maths_style(),
        HtmlFormatter().get_style_defs(".highlight"),
        files("ibd_widgets.display").joinpath("style.css").read_text("utf-8"),
        (HERE / "style.css").read_text("utf-8"),
    ]
    libraries = ["katex/dist/katex.min.js", "katex/dist/contrib/auto-render.min.js"]
    libraries += ["reveal.js/dist/reveal.js"] * is_slides
    scripts = "".join(f"<script>{packaged(name)}</script>" for name in libraries)
    licences = packaged("katex/LICENSE") + packaged("reveal.js/LICENSE") * is_slides
    own = without_imports((HERE / "start.js").read_text("utf-8"))
    return (
        f'<!doctype html><!-- The libraries in this file:\n{licences}--><html lang="en"><head>'
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{html.escape(title)}</title><style>{''.join(styles)}</style></head><body>{body}"
        f'{scripts}<script type="module">{browser_module()}{own}</script></body></html>'
    )


def cell_html(cell: nbformat.NotebookNode, output: str, suffix: str, with_code: bool) -> str:
    """`suffix` takes the place of .ipynb in links to other notebooks."""
    if cell.cell_type == "markdown":
        text = re.sub(r"\]\((?!http)([^)]*)\.ipynb\)", rf"](\1{suffix})", cell.source)
        return f'<div class="prose">{markdown2html_mistune(text)}</div>'
    code = highlight(cell.source, PythonLexer(), HtmlFormatter()) if with_code else ""
    return code + f'<div class="output">{output}</div>' * bool(output)


def slides(notebook: nbformat.NotebookNode, outputs: list[str]) -> str:
    """A slide shows a cell's output, and its code only if it has none."""
    sheets = [""]
    for cell, output in zip(notebook.cells, outputs, strict=True):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind in ("slide", "subslide") and sheets[-1]:
            sheets.append("")
        if kind not in ("skip", "notes"):
            content = cell_html(cell, output, ".slides.html", with_code=not output)
            if kind == "fragment":
                content = f'<div class="fragment">{content}</div>'
            sheets[-1] += content.replace(
                "<details><summary>Explain", "<details open><summary>Explain"
            )
    sections = "".join(f'<section><div class="sheet">{sheet}</div></section>' for sheet in sheets)
    return f'<div class="reveal"><div class="slides">{sections}</div></div>'


def handout(notebook: nbformat.NotebookNode, outputs: list[str]) -> str:
    cells = zip(notebook.cells, outputs, strict=True)
    content = "".join(cell_html(cell, output, ".html", with_code=True) for cell, output in cells)
    return f'<main class="sheet">{content}</main>'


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
            f"slides/{path.stem}.slides.html": document(title, slides(notebook, outputs), True),
            f"handouts/{path.stem}.html": document(title, handout(notebook, outputs), False),
        }
        for name, page in pages.items():
            (options.into / name).parent.mkdir(parents=True, exist_ok=True)
            (options.into / name).write_text(page, encoding="utf-8")
            print(options.into / name)


main()
