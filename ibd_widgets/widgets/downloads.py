"""The controls that offer any table or figure of a page as a file."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as w

from ..core.errors import TooLarge
from ..display.exports import FIGURE_FORMATS, TABLE_FORMATS
from ..display.links import link
from ..pages.parts.page import Page
from ..pages.parts.panels import TablePanel
from . import controls
from .links import Links

_MOST_CELLS = 1_000_000
_NAMES = {"xlsx": "Excel", "md": "Markdown", "tex": "LaTeX"}


class Downloads(w.HBox):
    """Any table or figure of a page. The file is made only while the toggle is on."""

    def __init__(self, act: Callable[[Callable[[], None]], None]) -> None:
        self._open = controls.toggle("Download", "Save a table or a figure of this view")
        self._item = controls.dropdown("What", "The table or figure to save", size="wide")
        self._format = controls.dropdown("Format", "The kind of file", size="narrow")
        self._link = Links()
        self._page: Page | None = None
        self._drawing = False
        super().__init__([self._open, self._item, self._format, self._link])
        self.add_class("ibd-row")
        for control in self.children[:3]:
            control.observe(lambda _: act(self._draw), "value")

    def follow(self, page: Page | None) -> None:
        self._page = page
        self._draw()

    def _draw(self) -> None:
        if self._drawing:
            return
        with self._link.hold_sync():  # a link that vanished for a moment would lose the focus
            self._link.value = ""
            self._offer()

    def _offer(self) -> None:
        panels = self._page.panels if self._page and self._open.value else []
        controls.show(self._item, panels)
        controls.show(self._format, panels)
        if not panels:
            return
        self._drawing = True
        try:
            self._list([panel.caption for panel in panels])
            panel = panels[self._item.index]
            formats = TABLE_FORMATS if isinstance(panel, TablePanel) else FIGURE_FORMATS
            controls.offer(
                self._format, [(_NAMES.get(name, name.upper()), name) for name in formats]
            )
            self._format.index = self._format.index or 0
        finally:
            self._drawing = False
        if isinstance(panel, TablePanel) and panel.frame.size > _MOST_CELLS:
            raise TooLarge(
                f"A link holds up to {_MOST_CELLS:,} cells; write this table with ibd.save instead."
            )
        thing = panel.frame if isinstance(panel, TablePanel) else panel.result.plot(panel.kind)
        self._link.value = link(thing, panel.caption, self._format.value)

    def _list(self, captions: list[str]) -> None:
        """What was chosen stays chosen: by its caption, or by its place if that has changed."""
        caption = self._item.label
        place = self._item.index or 0
        controls.offer(self._item, [(caption, i) for i, caption in enumerate(captions)])
        if caption in captions and captions[place : place + 1] != [caption]:
            place = captions.index(caption)
        self._item.index = place if place < len(captions) else 0
