"""The notation of `Formula.general`, set as HTML and as LaTeX's mathematics."""

from __future__ import annotations

import re
from functools import lru_cache

from ...analysis.lessons.arithmetic import Quantity
from ..tools.latex import as_latex
from ..tools.markup import Markup, joined, tag

_TOKEN = re.compile(
    r"(?P<script>[_^])(?:\{(?P<group>[^{}]*)\}|(?P<one>.))"
    r"|(?P<word>[A-Za-z]+|[α-ωΩ])(?P<marks>[′*]*)"
    r"|(?P<other>[^A-Za-zα-ωΩ_^]+)"
)
_SIGNS = {"−": "-", "Σ": r"\sum ", "Π": r"\prod ", "×": r"\times ", "≈": r"\approx "}
_SIGNS |= {"√": r"\surd ", "∈": r"\in "}


@lru_cache(maxsize=512)
def notation_html(text: str) -> Markup:
    """
    >>> print(notation_html("SS_{i j}"))
    SS<sub><i>i</i><i>j</i></sub>
    """
    parts: list[str] = []
    for token in _TOKEN.finditer(text):
        if token["script"]:
            inner = map(notation_html, (token["group"] or token["one"] or "").split())
            parts.append(tag("sub" if token["script"] == "_" else "sup", *inner))
        elif word := token["word"]:
            parts += [word if word[1:] else tag("i", word), token["marks"]]
        else:
            parts.append(token["other"])
    return joined(parts)


@lru_cache(maxsize=512)
def notation_latex(text: str) -> str:
    r"""
    >>> print(notation_latex("t′_i = Σ_j MS^2"))
    {t'}_{i } = \sum _{j } \operatorname{MS} ^{2}
    """
    parts = []
    for token in _TOKEN.finditer(text):
        if token["script"]:
            inner = notation_latex(token["group"] or token["one"] or "")
            parts.append(f"{token['script']}{{{inner}}}")
        elif word := token["word"]:
            marks = token["marks"].replace("′", "'").replace("*", "^*")
            letters = rf"\operatorname{{{word}}}" if word[1:] else as_latex(word)
            # Braces keep a prime or a star apart from any script that follows.
            parts.append(f"{{{letters.strip('$')}{marks}}}" if marks else f"{letters.strip('$')} ")
        else:
            parts.append("".join(_SIGNS.get(sign, sign) for sign in token["other"]))
    return "".join(parts)


def symbol_html(quantity: Quantity) -> Markup:
    labels = tag("sub", ", ".join(quantity.labels)) if quantity.labels else ""
    return joined([notation_html(quantity.symbol), labels])


def symbol_latex(quantity: Quantity) -> str:
    labels = rf"_{{\text{{{as_latex(', '.join(quantity.labels))}}}}}" if quantity.labels else ""
    return notation_latex(quantity.symbol) + labels
