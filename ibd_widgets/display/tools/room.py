"""How much room a picture and its text take, in points. A user's own figure is never resized."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT = 360.0, 205.0  # every figure is as wide, so that all show their type at one size
FONT_SIZE = 9
LINE = 11.5  # the least distance between two lines of text
TITLE = 20.0
OUR_FIGURE = "ibd_widgets"
_BOLDER = 1.15


@cache
def _advance(character: str) -> float:
    """In ems of Matplotlib's font, which is as wide as any that a browser is likely to use."""
    from matplotlib import font_manager

    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100


def text_width(text: str, bold: bool = False) -> float:
    ems = max(sum(map(_advance, line)) for line in text.split("\n"))
    return FONT_SIZE * ems * (_BOLDER if bold else 1)


def widest(texts: Iterable[str], bold: bool = False) -> float:
    return max((text_width(text, bold) for text in set(texts)), default=0)


def row_height(rows: int) -> float:
    """Airy for a few rows, and no less than a line for many."""
    return min(max(170 / max(rows, 1), LINE), 24)


def is_ours(ax: Axes) -> bool:
    return ax.figure.get_label() == OUR_FIGURE


def resize(ax: Axes, height: float) -> None:
    if is_ours(ax):
        figure: Any = ax.figure
        figure.set_size_inches(WIDTH / 72, height / 72)


def place(
    ax: Axes, height: float, left: float, right: float, bottom: float, top: float = TITLE
) -> None:
    """Axes of this height within these margins. It saves the layout pass, which is slow."""
    if not is_ours(ax):
        return
    whole = top + height + bottom
    resize(ax, whole)
    figure: Any = ax.figure
    figure.set_layout_engine(None)
    ax.set_position((left / WIDTH, bottom / whole, 1 - (left + right) / WIDTH, height / whole))
