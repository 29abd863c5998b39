"""Running a notebook's cells once, with each widget turned into stored views."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import HTML, display
from IPython.utils.capture import capture_output
from matplotlib.axes import Axes

from ibd_widgets.core.result import Result
from ibd_widgets.display.tools.markup import Markup, joined, tag
from ibd_widgets.pages.parts.panels import FigurePanel
from ibd_widgets.widgets.outermost import Outermost

from .handle import Handle
from .shell import temporary_shell
from .steps import METADATA_KEY, Scene, StepError
from .stored_views import store, stored_figure

EXPLAIN = "<details><summary>Explain"


@dataclass
class Run:
    """A notebook and what came of running it. The mappings are keyed by a cell's position."""

    name: str
    cells: list[nbformat.NotebookNode]
    outputs: list[Markup] = field(default_factory=list)  # of each cell; empty if it has none
    results: dict[int, Markup] = field(default_factory=dict)  # of each Explain after steps
    scenes: dict[int, list[Scene]] = field(default_factory=dict)  # of each widget with steps
    variables: dict[str, object] = field(default_factory=dict)  # as the last cell left them


def run_notebook(path: Path | str) -> Run:
    """Run the cells in this process, and play the steps of each widget."""
    run = Run(Path(path).stem, nbformat.read(path, 4).cells)
    with temporary_shell() as shell:
        runner = _Runner(shell, run)
        with patch.object(Result, "plot", runner.noted_plot):
            for cell in run.cells:
                run.outputs.append(runner.output(cell) if cell.cell_type == "code" else Markup())
        run.variables = dict(shell.user_ns)
    return run


class _Runner:
    def __init__(self, shell: InteractiveShell, run: Run) -> None:
        self._shell, self._run = shell, run
        self._plotted: dict[Axes, FigurePanel] = {}
        self._widgets: list[Outermost] = []  # of the cell that is running
        shell.display_formatter.ipython_display_formatter.for_type(Outermost, self._hold_place)
        shell.display_trap.hook = self._show
        plot = Result.plot

        def noted_plot(result: Result, kind: str | None = None, ax: Axes | None = None) -> Axes:
            drawn = plot(result, kind, ax=ax)
            if ax is None:
                self._plotted[drawn] = FigurePanel(result, kind)
            return drawn

        self.noted_plot = noted_plot

    def _hold_place(self, widget: Outermost) -> None:
        """It is stored once the cell has ended, since IPython would swallow any error now."""
        display({"widget": len(self._widgets)}, raw=True)
        self._widgets.append(widget)

    def _show(self, value: object) -> None:
        if isinstance(value, Axes) and value in self._plotted:  # drawn again, to be pointed at
            name = f"{self._run.name}-{len(self._run.outputs)}"
            display(HTML(stored_figure(self._plotted[value], name)))
        elif value is not None:
            display(value)

    def output(self, cell: nbformat.NotebookNode) -> Markup:
        self._widgets = []
        with capture_output(stderr=False) as captured:
            result = self._shell.run_cell(cell.source)
        result.raise_error()
        if "Traceback" in captured.stdout:  # IPython prints what goes wrong while showing a value
            raise RuntimeError(captured.stdout)
        steps = cell.metadata.get(METADATA_KEY, [])
        if steps and len(self._widgets) != 1:
            raise StepError(f"A cell with {METADATA_KEY} must show one widget.")
        widgets = [self._stored(number, steps) for number in range(len(self._widgets))]
        printed = tag("pre", captured.stdout) if captured.stdout else ""
        shown = [
            widgets[each.data["widget"]] if "widget" in each.data else _as_html(each.data)
            for each in captured.outputs
        ]
        return joined([printed, *shown])

    def _stored(self, number: int, steps: list[Mapping[str, object]]) -> Markup:
        run, position = self._run, len(self._run.outputs)
        stored = store(Handle(self._widgets[number], f"{run.name}-{position}-{number}"), steps)
        if steps:
            run.scenes[position] = stored.scenes
            if any(EXPLAIN in cell.source for cell in run.cells[position + 1 : position + 2]):
                run.results[position + 1] = stored.result
        return stored.html


def _as_html(data: Mapping[str, str | bytes]) -> Markup:
    text = data.get("text/plain", "")
    if "text/html" in data:
        return Markup(data["text/html"])
    if png := data.get("image/png"):
        encoded = png if isinstance(png, str) else b64encode(png).decode()
        return tag("img", alt=text, src=f"data:image/png;base64,{encoded}")
    return tag("pre", text)
