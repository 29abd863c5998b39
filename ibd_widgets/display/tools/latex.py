"""Text as LaTeX that needs no package."""

import re
import unicodedata
import warnings

from ...core.errors import IbdWarning
from ...core.phrases import quoted

_SYMBOLS = {
    "×": "times", "·": "cdot", "÷": "div", "±": "pm", "∓": "mp", "≤": "leq", "≥": "geq",
    "≠": "neq", "≈": "approx", "≡": "equiv", "∼": "sim", "∝": "propto", "∞": "infty", "√": "surd",
    "∑": "sum", "∏": "prod", "∂": "partial", "∈": "in", "∩": "cap", "∪": "cup", "∅": "emptyset",
    "→": "rightarrow", "←": "leftarrow", "↑": "uparrow", "↓": "downarrow", "↔": "leftrightarrow",
    "■": "bullet", "□": "circ", "∆": "Delta", "µ": "mu", "ς": "varsigma", "ϵ": "epsilon",
    "ϕ": "phi", "ℓ": "ell", "«": "ll", "»": "gg",
}  # fmt: skip
# Unicode spells lambda without its b.
_GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_COMMANDS = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
    **{"−": "$-$", "′": "$'$", "″": "$''$", "⁄": "/", "\n": " "},
    **{letter: f"$\\{name}$" for letter, name in (_SYMBOLS | _GREEK).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # LaTeX has no names for these
}
# pdfLaTeX sets these as they are, with its default fonts.
_PLAIN = re.compile(r"[ -~¡-¬®-ÿĀ-žȘ-ț–—‘’“”…†‡•‰€™]")
_NEED_OTHER_FONTS = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"
_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}


def _character(character: str) -> str:
    if character in _COMMANDS:
        return _COMMANDS[character]
    kind = unicodedata.decomposition(character).partition(" ")[0]
    simpler = unicodedata.normalize("NFKC", character)
    if simpler == character or (_PLAIN.match(character) and kind not in _SCRIPTS):
        return character
    return f"\\{_SCRIPTS[kind]}{{{as_latex(simpler)}}}" if kind in _SCRIPTS else as_latex(simpler)


def as_latex(text: str) -> str:
    r"""
    >>> print(as_latex("Δ CO₂ ≥ 5%"))
    $\Delta$ CO\textsubscript{2} $\geq$ 5\%
    """
    return "".join(map(_character, text))


def beyond_pdflatex(source: str) -> list[str]:
    """The characters that need XeLaTeX or LuaLaTeX, with a font that has them."""
    found = dict.fromkeys(source.replace("\n", ""))
    return [c for c in found if not _PLAIN.match(c) or c in _NEED_OTHER_FONTS]


def latex_file(source: str) -> bytes:
    """With a warning if pdfLaTeX will not do."""
    if beyond := beyond_pdflatex(source):
        message = (
            f"pdfLaTeX cannot set {quoted(beyond)} by default; compile the file with XeLaTeX or "
            "LuaLaTeX, and a font that has them."
        )
        warnings.warn(message, IbdWarning, stacklevel=2)
    return source.encode()
