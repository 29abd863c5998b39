"""Sphinx's settings for the manual. `make docs` builds it in build/docs."""

import sys
from pathlib import Path

import ibd_widgets

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))

project = html_title = "ibd_widgets"
release = ibd_widgets.__version__
copyright = "2026, the ibd_widgets developers"

extensions = [
    "manual",  # scripts/manual: the reference, the gallery's pictures and the tutorials
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only, since quotes in a docstring are often code

default_role = "code"  # docstrings put `names` in single backticks
add_module_names = False  # a result's module is private
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
strip_signature_backslash = True  # or `lambda_` is taken for a link
napoleon_google_docstring = False
napoleon_use_rtype = False
napoleon_use_param = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_copy_source = False
html_math_renderer = "katex"
html_theme_options = {
    "light_css_variables": {"color-brand-primary": "#0072b2", "color-brand-content": "#0072b2"},
    "dark_css_variables": {"color-brand-primary": "#56b4e9", "color-brand-content": "#56b4e9"},
}
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
