"""The one place where HTML and SVG are written, so that a user's label always stays text.

>>> print(tag("p", "a < b: ", tag("b", "yes"), class_="ibd-note", aria_label='say "hi"'))
<p class="ibd-note" aria-label="say &quot;hi&quot;">a &lt; b: <b>yes</b></p>
"""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterable, Mapping

_NO_END_TAG = {"img": ">", "input": ">", "meta": ">", "path": "/>", "rect": "/>"}
# A span inside these would end the drawing or show as it is written. None of them is typeset.
_TEXT_ONLY = {"text", "title", "option", "pre"}


class Markup(str):
    """HTML or SVG that is ready. Any other string is text, and is escaped where it is used.

    Make one directly only from the package's own files, such as a style sheet. An f-string or `+`
    gives plain text again, so put pieces together with `joined`.
    """

    __slots__ = ()


def tag(name: str, /, *content: object, **attributes: object) -> Markup:
    """An element.

    The keywords `class_` and `aria_label` give the attributes `class` and `aria-label`. One that is
    True stands alone, one that is None or False is left out, and a list or a dict becomes JSON.
    """
    start = _start(name, attributes)
    if name in _NO_END_TAG:
        return Markup(f"<{start}{_NO_END_TAG[name]}")
    escaped = _text if name in _TEXT_ONLY else _text_without_formulas
    return Markup(f"<{start}>{''.join(map(escaped, content))}</{name}>")


def tag_each(name: str, contents: Iterable[object], /, **attributes: object) -> list[Markup]:
    """An HTML element round each of many contents. It is quicker than a `tag` for each."""
    start = _start(name, attributes)
    return [Markup(f"<{start}>{_text_without_formulas(each)}</{name}>") for each in contents]


def joined(parts: Iterable[object]) -> Markup:
    """Elements and text, one after another."""
    return Markup("".join(map(_text_without_formulas, parts)))


def caption(text: str) -> Markup:
    """For the description of a control, whose sanitizer looks for formulas even across tags."""
    return Markup(joined([text]).replace("$", "&#36;").replace("\\", "&#92;"))


def document(title: str, style: Markup, body: Markup) -> str:
    """A whole page, from its style sheet and its body element."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width"),
        tag("title", title),
        tag("style", style),
    )
    return "<!doctype html>" + tag("html", head, body, lang="en")


def _start(name: str, attributes: Mapping[str, object]) -> str:
    return name + "".join([_attribute(key, value) for key, value in attributes.items()])


def _attribute(key: str, value: object) -> str:
    if value is None or value is False:
        return ""
    name = key.rstrip("_").replace("_", "-")
    if value is True:
        return f" {name}"
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return f' {name}="{html.escape(str(value))}"'


def _text(part: object) -> str:
    return part if isinstance(part, Markup) else html.escape(str(part), quote=False)


def _text_without_formulas(part: object) -> str:
    """Jupyter typesets an output, but a dollar sign or backslash alone in a tag opens nothing."""
    if isinstance(part, Markup):
        return part
    return _text(part).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def printable(text: str) -> str:
    """Without the control characters, which the XML of Word and Excel cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
