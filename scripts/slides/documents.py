"""A run as a deck of slides or as a handout, each a whole page with its libraries inside it."""

import re
from pathlib import Path

from pygments.formatters import HtmlFormatter

from ibd_widgets.display.tools.markup import Markup, document, joined, tag

from .assets import maths_style, own, packaged, stored_views_script, stored_views_style
from .cells import cell_html, cell_on_slide
from .running import Run

_HEADING = re.compile(r"(?s)<h([1-3])\b[^>]*>(.*?)</h\1>")


def deck(run: Run) -> str:
    sections = (tag("section", tag("div", sheet, class_="sheet")) for sheet in _sheets(run))
    content = tag("div", tag("div", *sections, class_="slides"), class_="reveal")
    return _whole_page(run, content, with_reveal=True)


def handout(run: Run) -> str:
    cells = (cell_html(run, position) for position in range(len(run.cells)))
    return _whole_page(run, tag("main", *cells, class_="sheet"), with_reveal=False)


def write(run: Run, folder: Path) -> tuple[Path, Path]:
    """Save the deck and the handout, and say where they are."""
    slides, notes = folder / f"slides/{run.name}.slides.html", folder / f"handouts/{run.name}.html"
    for path, page in ((slides, deck(run)), (notes, handout(run))):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    return slides, notes


def _title(run: Run) -> str:
    return run.name.replace("_", " ")


def _sheets(run: Run) -> list[Markup]:
    groups: list[list[Markup]] = [[]]
    for position, cell in enumerate(run.cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind in ("slide", "subslide") and groups[-1]:
            groups.append([])
        if kind not in ("skip", "notes"):
            content = cell_on_slide(run, position)
            is_fragment = kind == "fragment"
            groups[-1].append(tag("div", content, class_="fragment") if is_fragment else content)
    sheets, title = [], _title(run)
    for sheet in map(joined, groups):
        if headings := _HEADING.findall(sheet):
            title = Markup(headings[-1][1])
        else:  # it carries on from the slide before
            sheet = joined([tag("h2", title), sheet])
        sheets.append(sheet)
    return sheets


def _whole_page(run: Run, content: Markup, with_reveal: bool) -> str:
    styles = [maths_style(), HtmlFormatter().get_style_defs(".highlight")]
    styles += [stored_views_style(), own("style.css")]
    libraries = ["katex/dist/katex.min.js", "katex/dist/contrib/auto-render.min.js"]
    licences, module = packaged("katex/LICENSE"), own("maths.js") + stored_views_script()
    if with_reveal:
        styles.insert(0, packaged("reveal.js/dist/reveal.css"))
        libraries.append("reveal.js/dist/reveal.js")
        licences += packaged("reveal.js/LICENSE")
        module += own("deck.js")
    scripts = [tag("script", Markup(packaged(name))) for name in libraries]
    scripts.append(tag("script", Markup(module), type="module"))
    credit = Markup(f"<!-- The libraries in this file:\n{licences}-->")
    return document(_title(run), Markup("".join(styles)), tag("body", content, credit, *scripts))
