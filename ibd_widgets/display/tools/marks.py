"""The palette, and labels and legends for any axes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, YELLOW, GREY = "#56b4e9", "#cc79a7", "#f0e442", "#999999"
SERIES = (RED, GREEN, PURPLE, SKY, YELLOW, BLUE, ORANGE)
CLASS_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY)
INK = "#30343b"  # becomes the theme's text colour in a widget
AMOUNTS = ("#f1f6fa", SKY, BLUE)
SIGNS = (BLUE, "#f4f4f4", RED)

FONT_SIZE = 9
_MOST_TICKS = 26


def without_axes(ax: Axes, title: str) -> None:
    """A picture that places all its own text. On our own figure it needs no layout pass."""
    ax.set_axis_off()
    ax.set_title(title, loc="left", y=1)
    from .canvas import NotebookAxes

    if isinstance(ax, NotebookAxes):
        ax.figure.set_layout_engine(None)  # type: ignore[union-attr]
        ax.set_position((0.01, 0.01, 0.98, 0.91))


def make_room(ax: Axes, rows: int) -> None:
    """Our own figure grows to give each row a legible label, and narrows to sit by its table."""
    from .canvas import SIZE, NotebookAxes

    if isinstance(ax, NotebookAxes):
        ax.figure.set_size_inches(4.3, max(SIZE[1], 1.1 + 0.125 * rows))  # type: ignore[union-attr]


def resize(ax: Axes, height: float) -> None:
    """Of our own figure, in inches."""
    from .canvas import SIZE, NotebookAxes

    if isinstance(ax, NotebookAxes):
        ax.figure.set_size_inches(SIZE[0], height)  # type: ignore[union-attr]


def shortened(label: object, most: int) -> str:
    text = " ".join(str(label).split())
    if len(text) > most:
        text = f"{text[: most - most // 3 - 1]}…{text[len(text) - most // 3 :]}"
    return text


def plain(label: object, most: int = 26) -> str:
    """A user's label, shortened in the middle and safe from mathtext."""
    return shortened(label, most).replace("$", r"\$")


def label_axis(ax: Axes, axis: str, labels: Sequence[object], most: int = _MOST_TICKS) -> None:
    """Labels at 0, 1, 2, …, thinned so that they do not overlap."""
    places = list(range(0, len(labels), -(-len(labels) // most)))
    texts = [plain(labels[i], 16 if axis == "y" else 12) for i in places]
    size = FONT_SIZE if len(places) <= 14 else FONT_SIZE - 2
    if axis == "y":
        ax.set_yticks(places, texts, fontsize=size)
    else:
        crowded = len(texts) * (max(map(len, texts)) + 1) > 48
        ax.set_xticks(places, texts, fontsize=size, rotation=90 if crowded else 0)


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

    below = ax.transAxes + ScaledTranslation(0, -0.48, ax.figure.dpi_scale_trans)
    ax.legend(
        handles,
        labels,
        loc="upper right",
        bbox_to_anchor=(1, 0),
        bbox_transform=below,
        ncols=columns,
        borderaxespad=0,
        columnspacing=1.2,
        fontsize=FONT_SIZE - 1,
    )
