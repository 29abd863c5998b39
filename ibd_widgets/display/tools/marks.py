"""The palette, and labels and legends for any axes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import ceil_div
from .room import FONT_SIZE, LINE, WIDTH, is_ours, text_width, widest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, YELLOW, GREY = "#56b4e9", "#cc79a7", "#f0e442", "#999999"
SERIES = (RED, GREEN, PURPLE, SKY, YELLOW, BLUE, ORANGE)
CLASS_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY)
INK = "#30343b"  # becomes the theme's text colour in a widget
PAPER = "#fffffe"  # becomes its background
SLATE = "#848b95"  # for what is not singled out; it shows on light and on dark
AMOUNTS = ("#f1f6fa", SKY, BLUE)
SIGNS = (BLUE, "#f4f4f4", RED)

_MOST_TICKS = 24
_WIDEST_LABEL = 120  # in points


def shortened(label: object, most: int) -> str:
    text = " ".join(str(label).split())
    if len(text) > most:
        text = f"{text[: most - most // 3 - 1]}…{text[len(text) - most // 3 :]}"
    return text


def plain(label: object, most: int = 26) -> str:
    """A user's label, shortened in the middle and safe from mathtext."""
    return shortened(label, most).replace("$", r"\$")


def fitted(label: object, room: float, bold: bool = False) -> str:
    """As `plain`, but shortened only as far as so many points of room need."""
    most = min(len(str(label)), int(room))
    while most > 3 and text_width(shortened(label, most), bold) > room:
        most -= 1
    return plain(label, max(most, 3))


def label_rows(ax: Axes, labels: Sequence[object], height: float) -> float:
    """Labels at 0, 1, 2, …, thinned so that they do not overlap. Returns the width they take."""
    places = range(0, len(labels), ceil_div(len(labels), max(int(height / LINE + 0.01), 1)))
    texts = [fitted(labels[i], _WIDEST_LABEL) for i in places]
    ax.set_yticks(places, texts)
    return widest(texts)


def label_columns(ax: Axes, labels: Sequence[object], width: float = WIDTH - 70) -> float:
    """Short labels are thinned and long ones are turned. Returns the height they take."""
    step = ceil_div(len(labels), min(_MOST_TICKS, int(width / LINE)))
    texts = [fitted(label, _WIDEST_LABEL * 0.6) for label in labels[::step]]
    room = width / len(labels)
    needed = widest(texts) + 4
    if needed > room * step and needed > 2.5 * LINE:
        ax.set_xticks(range(0, len(labels), step), texts, rotation=90)
        return needed
    places = range(0, len(labels), max(step, int(np.ceil(needed / room))))
    ax.set_xticks(places, [fitted(labels[i], _WIDEST_LABEL * 0.6) for i in places], rotation=0)
    return LINE


def bare(ax: Axes) -> None:
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


@cache
def colour_map(colours: tuple[str, ...]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("ibd", colours)


def tint(colour: str, strength: float = 0.45) -> tuple[float, ...]:
    from matplotlib.colors import to_rgb

    return tuple(1 - strength * (1 - channel) for channel in to_rgb(colour))


def series_colour(position: int) -> str:
    return SERIES[position % len(SERIES)]


def legend_below(ax: Axes, handles: Sequence[Any], labels: Sequence[str], columns: int = 3) -> None:
    from matplotlib.transforms import ScaledTranslation

    where: dict[str, Any]
    if is_ours(ax) and not ax.get_in_layout():  # it was placed, with room for this at the foot
        where = {"loc": "lower left", "bbox_to_anchor": (0, 0)}
        where["bbox_transform"] = ax.figure.transFigure
    else:
        where = {"loc": "upper right", "bbox_to_anchor": (1, 0)}
        where["bbox_transform"] = ax.transAxes + ScaledTranslation(
            0, -0.45, ax.figure.dpi_scale_trans
        )
    spacing: dict[str, Any] = {"borderaxespad": 0, "columnspacing": 1.2, "handletextpad": 0.5}
    ax.legend(handles, labels, ncols=columns, fontsize=FONT_SIZE - 1, **where, **spacing)
