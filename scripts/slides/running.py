"""Running a notebook's cells, with each widget turned into stored views."""

import tempfile
from base64 import b64encode
from collections.abc import Mapping
from contextlib import chdir
from itertools import count
from unittest.mock import patch

from IPython.core.interactiveshell import InteractiveShell
from IPython.display import HTML, display
from IPython.utils.capture import capture_output
from matplotlib.axes import Axes
from nbformat import NotebookNode
from stored_views import as_widget, stored_html
from traitlets.config import Config

from ibd_widgets.core.result import Result
from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.markup import Markup, joined, tag
from ibd_widgets.pages.parts.page import Page
from ibd_widgets.pages.parts.panels import FigurePanel
from ibd_widgets.pages.parts.script import Script
from ibd_widgets.widgets.outermost import Outermost

_PLOT, _PLOTTED, _SALTS = Result.plot, dict[Axes, FigurePanel](), count()


def outputs_of(notebook: NotebookNode) -> list[Markup]:
    """Each cell's output as HTML; empty for a cell that has none."""
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.reset()
    shell.display_formatter.active_types = shell.display_formatter.format_types
    formatter = shell.display_formatter.ipython_display_formatter
    formatter.enabled = True
    formatter.for_type(Outermost, lambda widget: display(HTML(stored_html(widget))))
    shell.display_trap.hook = _show
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.object(Result, "plot", _noted_plot),
    ):
        return [
            _run(shell, c.source) if c.cell_type == "code" else Markup() for c in notebook.cells
        ]


def _show(value: object) -> None:
    if isinstance(value, Axes) and value in _PLOTTED:  # drawn again, with marks to point at
        panel = _PLOTTED[value]
        page = Page(Script(), panels=[panel])
        svg = panel.svg(Canvas(f"plot{next(_SALTS)}"), panel.result.finding)
        display(HTML(as_widget([page.html([svg], lambda _: None)])))
    elif value is not None:
        display(value)


def _noted_plot(result: Result, kind: str | None = None, ax: Axes | None = None) -> Axes:
    drawn = _PLOT(result, kind, ax=ax)
    if ax is None:
        _PLOTTED[drawn] = FigurePanel(result, kind)
    return drawn


def _run(shell: InteractiveShell, code: str) -> Markup:
    with capture_output(stderr=False) as captured:
        result = shell.run_cell(code)
    result.raise_error()
    printed = _as_html({"text/plain": captured.stdout}) if captured.stdout else ""
    shown = [_as_html(output.data) for output in captured.outputs]
    if "Traceback" in captured.stdout:  # IPython prints what goes wrong while showing a value
        raise RuntimeError(captured.stdout)
    return joined([printed, *shown])


def _as_html(data: Mapping[str, str | bytes]) -> Markup:
    text = data.get("text/plain", "")
    if "text/html" in data:
        return Markup(data["text/html"])
    if png := data.get("image/png"):
        encoded = png if isinstance(png, str) else b64encode(png).decode()
        return tag("img", alt=text, src=f"data:image/png;base64,{encoded}")
    return tag("pre", text)
