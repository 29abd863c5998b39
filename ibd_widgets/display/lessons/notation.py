"""The notation of `Formula.general`, set as HTML and as LaTeX's mathematics."""

from __future__ import annotations

import re
from functools import lru_cache

from ...analysis.lessons.arithmetic import Quantity
from ..tools.latex import as_latex
from ..tools.markup import Markup, joined, tag

_TOKEN = re.compile(
    r"([_^])(\{[^{}]*\}|.)"  # a script and what it holds
    r"|([A-Za-z]+|[α-ωΩ])([′*]*)"  # a word and its marks
    r"|([^A-Za-zα-ωΩ_^]+)"
)
_SIGNS = {"−": "-", "Σ": r"\sum ", "Π": r"\prod ", "×": r"\times ", "≈": r"\approx "}
_SIGNS |= {"√": r"\surd ", "∈": r"\in "}


@lru_cache(maxsize=512)
def notation_html(text: str) -> Markup:
    """A single letter is in italics, and a longer word is upright."""
    parts: list[str] = []
    for script, held, word, marks, other in _TOKEN.findall(text):
        if script:
            inner = map(notation_html, held.strip("{}").split())
            parts.append(tag("sub" if script == "_" else "sup", *inner))
        else:
            parts += [tag("i", word) if len(word) == 1 else word, marks, other]
    return joined(parts)


@lru_cache(maxsize=512)
def notation_latex(text: str) -> str:
    r"""
    >>> print(notation_latex("t′_i = Σ_j MS^2"))
    {t'}_{i } = \sum _{j } \operatorname{MS} ^{2}
    """
    parts = []
    for script, held, word, marks, other in _TOKEN.findall(text):
        if script:
            parts.append(f"{script}{{{notation_latex(held.strip('{}'))}}}")
        elif word:
            letters = rf"\operatorname{{{word}}}" if word[1:] else as_latex(word).strip("$")
            marks = marks.replace("′", "'").replace("*", "^*")
            # Braces keep a prime or a star apart from any script that follows.
            parts.append(f"{{{letters}{marks}}}" if marks else f"{letters} ")
        else:
            parts.append("".join(_SIGNS.get(sign, sign) for sign in other))
    return "".join(parts)


def symbol_html(quantity: Quantity) -> Markup:
    labels = tag("sub", ", ".join(quantity.labels)) if quantity.labels else ""
    return joined([notation_html(quantity.symbol), labels])


def symbol_latex(quantity: Quantity) -> str:
    labels = rf"_{{\text{{{as_latex(', '.join(quantity.labels))}}}}}" if quantity.labels else ""
    return notation_latex(quantity.symbol) + labels
