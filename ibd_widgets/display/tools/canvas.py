"""The figure that plots are drawn on, and its conversion to files and to SVG."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation
from PIL import Image

from ...core.errors import IbdWarning
from ...core.phrases import quoted
from .fonts import add_fallback_fonts
from .live import collect_marks, marks_svg
from .marks import INK, PAPER, fitted
from .markup import Markup, tag
from .room import FONT_SIZE, HEIGHT, OUR_FIGURE, WIDTH, resize

# Matplotlib's own values, whatever the user's style: a dark one would hide our ink, and a tight box
# would shift the drawing under its marks.
_AS_SHIPPED = re.compile(
    r"savefig\..*|.*(color|style|size|width)|axes\.(grid|prop_cycle)|font\.weight"
)
_RC: Any = {
    **{name: usual for name, usual in mpl.rcParamsDefault.items() if _AS_SHIPPED.fullmatch(name)},
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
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
_PALETTE = 128
_RASTER_DPI = 100  # for what has too many points to be drawn one by one
# A kernel may run widget callbacks beside a cell, and Matplotlib's settings are global.
_DRAWING = threading.RLock()
# Matplotlib escapes the brackets in a label, so only within a tag is the next one a closing one.
_WITHIN_A_TAG = "(?=[^<>]*>)"


@contextmanager
def house_style(salt: str = "ibd") -> Iterator[None]:
    """Only our own settings are saved and restored: `rc_context` copies hundreds on each click."""
    with _DRAWING, warnings.catch_warnings():
        # In SVG the browser supplies missing glyphs; `figure_bytes` warns for other formats.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        ours = {**_RC, "svg.hashsalt": salt}
        wanted: Any = {name: value for name, value in ours.items() if mpl.rcParams[name] != value}
        before: Any = {name: mpl.rcParams[name] for name in wanted}
        mpl.rcParams.update(wanted)
        try:
            yield
        finally:
            mpl.rcParams.update(before)


class NotebookAxes(Axes):
    """Axes that show their figure when they are the value of a notebook cell."""

    _heading: Text | None = None

    def set_title(self, label: str, *args: Any, **options: Any) -> Text:
        lines = label.replace("\\$", "$").split("\n")
        label = "\n".join(fitted(line, WIDTH - 4, bold=True) for line in lines)
        self._heading = super().set_title(label, *args, **options)
        return self._heading

    def draw(self, renderer: RendererBase) -> None:
        """The title stands in the figure's corner, like a table's caption, once all is laid out."""
        heading = self._heading
        if heading is None:
            return super().draw(renderer)
        usual = heading.get_transform(), heading.get_position(), heading.get_verticalalignment()
        corner = self.figure.transFigure + ScaledTranslation(
            0.01, -0.04, self.figure.dpi_scale_trans
        )
        heading.set(transform=corner, position=(0, 1), va="top")
        try:
            return super().draw(renderer)
        finally:
            heading.set(transform=usual[0], position=usual[1], va=usual[2])

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return small_png(self), {"width": 520, "alt": title_of(self)}

    def __repr__(self) -> str:
        return f"<Plot: {self.get_title('left')}>"


def title_of(ax: Axes) -> str:
    """As it is drawn, without the backslashes that keep dollar signs from mathtext."""
    return ax.get_title("left").replace("\\$", "$")


def new_axes() -> Axes:
    figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72), layout="constrained")
    figure.set_label(OUR_FIGURE)
    return figure.add_subplot(axes_class=NotebookAxes)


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


def small_png(ax: Axes, dpi: int = 130) -> bytes:
    """In a palette of colours, which takes a third of the room in a notebook."""
    picture = Image.open(io.BytesIO(figure_bytes(ax, "png", dpi=dpi))).convert("RGB")
    stream = io.BytesIO()
    picture.quantize(_PALETTE, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        stream, "png"
    )
    return stream.getvalue()


class Canvas:
    """One figure, redrawn in place, whose text follows the colour of the page."""

    def __init__(self, salt: str) -> None:
        # Ids must differ between canvases: a clip path in a hidden tab does not apply.
        self._salt = salt
        with house_style():
            self.ax = new_axes()
        self._figure = cast(Figure, self.ax.figure)
        self._figure.set_dpi(72)  # SVG is in points
        FigureCanvasSVG(self._figure)
        self._is_blank = True

    def _wipe(self) -> None:
        ax = self.ax
        if ax.axison:
            if not self._is_blank:
                ax.clear()
                ax.relim()  # or a reference line would keep the last figure's range
            ax.grid(False)
            ax.tick_params(length=3.5, labelrotation=0)
            ax.spines[["left", "bottom"]].set_visible(True)
        else:  # no ticks were used, and rebuilding them is the slow part of clearing
            for artist in (*ax.texts, *ax.collections):
                artist.remove()
            ax.set_axis_on()
            ax.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True)
            ax.relim()
        self._is_blank = False
        ax.set_in_layout(True)
        resize(ax, HEIGHT)
        self._figure.set_layout_engine("constrained")

    def _lay_out(self) -> None:
        """Left to `savefig`, this would cost a whole trial drawing."""
        if engine := self._figure.get_layout_engine():
            engine.execute(self._figure)
            self._figure.set_layout_engine(None)

    def svg(self, draw: Callable[[Axes], Any], description: str) -> Markup:
        stream = io.StringIO()
        ax = self.ax
        with house_style(self._salt):
            self._wipe()
            collect_marks(ax)
            draw(ax)
            self._lay_out()
            self._figure.savefig(stream, format="svg", transparent=True, dpi=_RASTER_DPI)
            marks = marks_svg(ax)
        width, height = self._figure.bbox.size
        return tag(
            "svg",
            _in_the_theme(stream.getvalue()),
            marks,
            class_="ibd-figure",
            viewBox=f"0 0 {width:g} {height:g}",
            role="img",
            aria_label=f"{title_of(ax)}. {description}",
            stroke_linejoin="round",
        )


def _in_the_theme(file: str) -> Markup:
    """The content of Matplotlib's SVG, in the font and the ink of the page."""
    drawing = file.partition("</defs>")[2].rpartition("</svg>")[0]
    drawing = re.sub(f'font-family: [^;"<]*{_WITHIN_A_TAG}', "font-family: inherit", drawing)
    drawing = re.sub(PAPER + _WITHIN_A_TAG, "var(--jp-layout-color0, #fff)", drawing)
    return Markup(re.sub(INK + _WITHIN_A_TAG, "currentColor", drawing))


def size_of(svg: str) -> tuple[float, float]:
    """The width and height of what `Canvas.svg` drew."""
    width, height = svg.split('viewBox="0 0 ', 1)[1].split('"', 1)[0].split()
    return float(width), float(height)
