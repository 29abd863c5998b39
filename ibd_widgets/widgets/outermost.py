"""What a cell's outermost widget adds: the style sheet, and a view that outlives the kernel."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import anywidget
import ipywidgets as w
import traitlets as t
from IPython.display import display

from ..display.tools.markup import Markup, tag
from .panel import Panel


@cache
def _source(*names: str) -> str:
    return "".join(files("ibd_widgets").joinpath(name).read_text("utf-8") for name in names)


class _Keeper(anywidget.AnyWidget):
    _esm = _source("widgets/keeper.js")
    changes = t.Int(0).tag(sync=True)  # since the last view was stored


class Outermost(Panel):
    """It makes two outputs: itself, and its last view, which is hidden while it is there."""

    _keeper: _Keeper | None = None

    def _stand_alone(self) -> list[w.Widget]:
        """Two hidden children, for a widget that is not inside another of ours."""
        self.add_class("ibd-root")
        self._keeper = _Keeper(layout={"display": "none"})
        self._keeper.on_msg(lambda *_: self._act(self._store, busy=False))
        style = tag("style", Markup(_source("display/style.css", "widgets/controls.css")))
        return [w.HTML(style, layout={"display": "none"}), self._keeper]

    def _last_view(self) -> dict[str, str]:
        raise NotImplementedError

    def _view_changed(self) -> None:
        if self._keeper is not None:
            self._keeper.changes += 1

    def _store(self) -> None:
        assert self._keeper is not None
        self._keeper.changes = 0
        self._keeper.send({"view": self.model_id, "data": self._last_view()})

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        return {**super()._repr_mimebundle_(**options), "text/html": self._last_view()["text/html"]}

    def _ipython_display_(self) -> None:
        display(super()._repr_mimebundle_(), raw=True)
        display(self._last_view(), raw=True)
