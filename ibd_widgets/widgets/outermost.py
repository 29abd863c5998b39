"""What a cell's outermost widget adds: the style sheet, and a view that outlives the kernel."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import anywidget
import ipywidgets as w
import traitlets as t
from IPython.display import display, update_display

from ..display.tools.live import without_imports
from ..display.tools.markup import Markup, tag
from ..pages.work.workspace import Workspace
from .panel import Panel
from .sources import source

_UNTIL_RELOADED = "It could not follow any choice that was made after the page was reloaded."


class _Keeper(anywidget.AnyWidget):
    """A hidden widget whose script stores the last view, pins the first line and takes Ctrl+Z."""

    _esm = without_imports(source("widgets/frame.js", "widgets/keeper.js"))
    changes = t.Int(0).tag(sync=True)  # since the last view was stored


class Outermost(Panel):
    """It makes two outputs: itself, and its last view, which is hidden while it is there."""

    _keeper: _Keeper | None = None

    def _stand_alone(self) -> list[w.Widget]:
        """Two hidden children, for a widget that is not inside another of ours."""
        self.add_class("ibd-root")
        self._keeper = _Keeper(layout={"display": "none"})
        self._keeper.on_msg(lambda _, message, __: self._hear(message))
        style = tag(
            "style",
            Markup(source("display/style.css", "widgets/controls.css", "widgets/frame.css")),
        )
        return [w.HTML(style, layout={"display": "none"}), self._keeper]

    def _hear(self, message: Mapping[str, Any]) -> None:
        if "step" not in message:
            self._act(lambda: self._store(message), busy=False)
        elif isinstance(self._model, Workspace):
            self._act(self._model.redo if message["step"] == "redo" else self._model.undo)

    def _last_view(self, limit: str = "") -> dict[str, str]:
        raise NotImplementedError

    def _view_changed(self) -> None:
        if self._keeper is not None:
            self._keeper.changes += 1

    def _store(self, asked: Mapping[str, bool]) -> None:
        assert self._keeper is not None
        self._keeper.changes = 0
        if asked["reaches_notebook"]:
            self._keeper.send({"view": self.model_id, "data": self._last_view()})
        else:
            update_display(self._last_view(_UNTIL_RELOADED), display_id=self.model_id, raw=True)

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        return {**super()._repr_mimebundle_(**options), "text/html": self._last_view()["text/html"]}

    def _ipython_display_(self) -> None:
        display(super()._repr_mimebundle_(), raw=True)
        display(self._last_view(), display_id=self.model_id, raw=True)
