"""The palette, the figure that plots are drawn on, and its conversion to SVG."""

from __future__ import annotations

import html
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure

from ..core.errors import IbdWarning
from ..core.phrases import quoted
from .fonts import add_fallback_fonts

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, YELLOW, GREY = "#56b4e9", "#cc79a7", "#f0e442", "#999999"
SERIES = (RED, GREEN, PURPLE, SKY, YELLOW, BLUE, ORANGE)
INK = "#30343b"  # becomes the theme's text colour in a widget
AMOUNTS = LinearSegmentedColormap.from_list("amounts", ["#f1f6fa", SKY, BLUE])
SIGNS = LinearSegmentedColormap.from_list("signs", [BLUE, "#f4f4f4", RED])

FONT_SIZE = 9
SIZE = (5.0, 3.4)
_MOST_TICKS = 26

_RC: Any = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE + 1,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "legend.frameon": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK
    ),
}


# A kernel may run widget callbacks beside a cell, and Matplotlib's settings are global.
_DRAWING = threading.RLock()


@contextmanager
def house_style(salt: str = "ibd") -> Iterator[None]:
    with _DRAWING, mpl.rc_context({**_RC, "svg.hashsalt": salt}), warnings.catch_warnings():
        # In SVG the browser supplies missing glyphs; `figure_bytes` warns for other formats.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class NotebookAxes(Axes):
    """Axes that show their figure when they are the value of a notebook cell."""

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return figure_bytes(self, "png"), {"width": 520, "alt": self.get_title("left")}

    def __repr__(self) -> str:
        return f"<Plot: {self.get_title('left')}>"


def new_axes() -> Axes:
    figure = Figure(figsize=SIZE, layout="constrained")
    return figure.add_subplot(axes_class=NotebookAxes)


def without_axes(ax: Axes, title: str) -> None:
    """A picture that places all its own text. On our own figure it needs no layout pass."""
    ax.set_axis_off()
    ax.set_title(title, loc="left", y=1)
    if isinstance(ax, NotebookAxes):
        ax.figure.set_layout_engine(None)  # type: ignore[union-attr]
        ax.set_position((0.01, 0.01, 0.98, 0.91))


def figure_bytes(ax: Axes, kind: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    boxes = add_fallback_fonts(ax.figure)
    if boxes and kind != "svg":
        message = (
            f"No installed font has {quoted(boxes)}, so the {kind.upper()} shows boxes; install a "
            "font such as Noto Sans CJK, or save the figure as SVG."
        )
        warnings.warn(message, IbdWarning, stacklevel=2)
    with house_style():
        ax.figure.savefig(stream, format=kind, dpi=options.pop("dpi", 130), **options)  # type: ignore[union-attr]
    return stream.getvalue()


class Canvas:
    """One figure, redrawn in place, whose text follows the colour of the page."""

    def __init__(self, salt: str) -> None:
        # Ids must differ between canvases: a clip path in a hidden tab does not apply.
        self._salt = salt
        with house_style():
            self.ax = new_axes()

    def _wipe(self) -> None:
        ax = self.ax
        if ax.axison:
            ax.clear()
            ax.tick_params(length=3.5, labelrotation=0)
            ax.spines[["left", "bottom"]].set_visible(True)
        else:  # no ticks were used, and rebuilding them is the slow part of clearing
            for artist in (*ax.texts, *ax.collections):
                artist.remove()
            ax.set_axis_on()
            ax.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True)
            ax.relim()
        ax.set_in_layout(True)
        ax.figure.set_layout_engine("constrained")  # type: ignore[union-attr]

    def svg(self, draw: Callable[[Axes], Any], description: str) -> str:
        stream, ax = io.StringIO(), self.ax
        with house_style(self._salt):
            self._wipe()
            draw(ax)
            ax.figure.savefig(stream, format="svg", transparent=True)  # type: ignore[union-attr]
        drawing = stream.getvalue()
        drawing = drawing[drawing.index("</defs>") + len("</defs>") :]
        drawing = re.sub(r"font-family: [^;\"]*", "font-family: inherit", drawing)
        label = html.escape(f"{ax.get_title('left')}. {description}".replace("\\$", "$"))
        return (
            f'<svg class="ibd-figure" viewBox="0 0 {SIZE[0] * 72:g} {SIZE[1] * 72:g}" role="img" '
            f'aria-label="{label}" stroke-linejoin="round">{drawing.replace(INK, "currentColor")}'
        )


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


def tint(colour: str, strength: float = 0.45) -> tuple[float, ...]:
    return tuple(1 - strength * (1 - channel) for channel in to_rgb(colour))


def series_colour(position: int) -> str:
    return SERIES[position % len(SERIES)]


def legend_below(ax: Axes, handles: Sequence[Any], labels: Sequence[str], columns: int = 3) -> None:
    below = ax.transAxes + mpl.transforms.ScaledTranslation(0, -0.48, ax.figure.dpi_scale_trans)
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
