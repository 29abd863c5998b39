"""A Sphinx extension that makes the parts of the manual which come from running the package."""

from sphinx.application import Sphinx

from . import assets, gallery, reference, tutorials


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("katex", (assets.inline_formula, None), (assets.formula, None))
    app.connect("builder-inited", assets.install)
    app.connect("builder-inited", reference.write_pages)
    app.connect("builder-inited", tutorials.write_pages)
    app.connect("source-read", reference.add_tables)
    app.connect("doctree-resolved", reference.link_calls)
    app.connect("source-read", gallery.add_pictures)
    app.connect("source-read", tutorials.link_to_pages)
