"""The styles and scripts of the site. All are copied into it, so that it needs no network."""

import shutil
from pathlib import Path

from docutils import nodes
from slides import stored_views_script, stored_views_style
from slides.assets import PACKAGES
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from ibd_widgets.display.tools.markup import tag

HERE = Path(__file__).parent
KATEX = PACKAGES / "katex"


def install(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    _copy_katex(static / "katex")
    app.add_css_file("katex/katex.min.css")
    app.add_js_file("katex/katex.min.js", loading_method="defer")

    style = stored_views_style() + (HERE / "site.css").read_text("utf-8")
    (static / "ibd.css").write_text(style, "utf-8")
    app.add_css_file("ibd.css")

    # A browser refuses to fetch a module for a page that was opened from disk, so it is inline.
    script = (HERE / "maths.js").read_text("utf-8") + stored_views_script()
    app.add_js_file(None, body=script, type="module")


def _copy_katex(folder: Path) -> None:
    (folder / "fonts").mkdir(parents=True, exist_ok=True)
    for name in ("LICENSE", "dist/katex.min.css", "dist/katex.min.js"):
        shutil.copy(KATEX / name, folder)
    for font in (KATEX / "dist" / "fonts").glob("*.woff2"):
        shutil.copy(font, folder / "fonts")


def inline_formula(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(tag("span", node.astext(), class_="math"))
    raise nodes.SkipNode


def formula(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(tag("div", node.astext(), class_="math"))
    raise nodes.SkipNode
