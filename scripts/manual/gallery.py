"""Runs each example of the gallery, and puts its headline and picture above its code."""

import ast
import re

from slides.stored_views import stored_figure
from sphinx.application import Sphinx

from ibd_widgets.display.render import answer_html
from ibd_widgets.display.tools.markup import Markup, tag
from ibd_widgets.pages.parts.panels import FigurePanel

from .markdown import raw_html


def add_pictures(app: Sphinx, name: str, source: list[str]) -> None:
    def with_picture(example: re.Match[str]) -> str:
        return raw_html(_picture(example[1], f"gallery{example.start()}")) + example[0]

    if name == "gallery":
        source[0] = re.sub(r"(?s)```python\n(.*?)```", with_picture, source[0])


def _picture(code: str, unique_name: str) -> Markup:
    """The code's last line is `result.plot(kind)`. It is drawn with marks to point at."""
    *steps, last = code.splitlines()
    call = ast.parse(last, mode="eval").body
    variables: dict[str, object] = {}
    exec("\n".join(steps), variables)
    result = eval(ast.unparse(call.func.value), variables)
    panel = FigurePanel(result, call.args[0].value if call.args else None)
    answer = answer_html(result.headline, "", result.cautions)
    return tag("div", answer, stored_figure(panel, unique_name), class_="ibd-root gallery-picture")
