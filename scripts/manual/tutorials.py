"""Runs each tutorial once, and makes it a page of the manual and a deck of slides."""

import re
from pathlib import Path

import slides
from slides.assets import ROOT
from sphinx.application import Sphinx

from .markdown import raw_html, write_page

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def write_pages(app: Sphinx) -> None:
    decks = Path(app.outdir) / "slides"
    decks.mkdir(parents=True, exist_ok=True)
    for notebook in NOTEBOOKS:
        run = slides.run_notebook(notebook)
        write_page(Path(app.srcdir) / "tutorials" / f"{run.name}.md", _page(run))
        (decks / f"{run.name}.slides.html").write_text(slides.deck(run), "utf-8")


def link_to_pages(app: Sphinx, page: str, source: list[str]) -> None:
    """In the repository the list of tutorials links to the notebooks; here, to their pages."""
    if page == "tutorials":
        source[0] = re.sub(r"\.\./notebooks/(\w+)\.ipynb", r"tutorials/\1.md", source[0])
        contents = [f"tutorials/{notebook.stem}" for notebook in NOTEBOOKS]
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *contents, "```"])


def _page(run: slides.Run) -> str:
    cells = "\n\n".join(_cell(run, position) for position in range(len(run.cells)))
    title, _, rest = cells.partition("\n")
    other_forms = (
        f"[Download the notebook](../../notebooks/{run.name}.ipynb) to try each step yourself, or "
        f'open the <a href="../slides/{run.name}.slides.html">slides</a>. '
        "On this page, *Show me* takes the steps for you."
    )
    return "\n".join([title, "", "```{container} other-forms", other_forms, "```", rest])


def _cell(run: slides.Run, position: int) -> str:
    cell = run.cells[position]
    if cell.cell_type == "code":
        return f"```python\n{cell.source}\n```\n{_output(run.outputs[position])}"
    prose = re.sub(r"\]\((\w+)\.ipynb\)", r"](\1.md)", cell.source)
    if position in run.results:
        prose = prose.replace("</details>", f"{raw_html(run.results[position])}\n</details>", 1)
    return prose


def _output(html: str) -> str:
    return raw_html(f'<div class="output">{html}</div>') if html else ""
