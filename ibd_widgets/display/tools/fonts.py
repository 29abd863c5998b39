"""Fonts for the characters that Matplotlib's own font lacks, such as Chinese."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


@cache
def _installed() -> list[str]:
    """Matplotlib's own list misses fonts that were installed after it was made."""
    paths = sorted(font_manager.findSystemFonts())
    usable = [path for path in paths if "lastresort" not in path.lower()]
    return sorted(usable, key=lambda path: any(w in path.lower() for w in ("bold", "italic")))


@cache
def _family_for(character: str) -> str | None:
    for path in _installed():
        if ord(character) in _characters(path):
            font_manager.fontManager.addfont(path)
            return str(FT2Font(path).family_name)
    return None


def _lacking(drawing: Any) -> Iterator[tuple[Text, list[str]]]:
    for text in drawing.findobj(Text):
        if not text.get_text().isascii():
            own = _characters(font_manager.findfont(text.get_fontproperties()))
            yield text, [c for c in text.get_text() if ord(c) not in own and c.isprintable()]


def add_fallback_fonts(drawing: Any) -> list[str]:
    """Give each text the installed fonts that it needs, and return what none of them can draw."""
    undrawable = []
    for text, characters in _lacking(drawing):
        families = [*text.get_fontfamily(), *filter(None, map(_family_for, characters))]
        text.set_fontfamily(list(dict.fromkeys(families)))
        undrawable += [character for character in characters if _family_for(character) is None]
    return list(dict.fromkeys(undrawable))
