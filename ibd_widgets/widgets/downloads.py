"""The controls that offer any table or figure of a page as a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import ipywidgets as w

from ..core.errors import TooLarge
from ..core.result import Result
from ..display.exports import FIGURE_FORMATS, TABLE_FORMATS
from ..display.links import link
from ..display.subjects import files_of
from ..pages.parts.page import Page
from ..pages.parts.panels import FigurePanel, TablePanel
from . import controls
from .links import Links

_MOST_CELLS = 1_000_000
_NAMES = {"xlsx": "Excel", "md": "Markdown", "tex": "LaTeX"}


def _formats(item: Result | TablePanel | FigurePanel) -> Iterable[str]:
    return files_of(item) or (TABLE_FORMATS if isinstance(item, TablePanel) else FIGURE_FORMATS)


def _content(item: Result | TablePanel | FigurePanel) -> object:
    if not isinstance(item, TablePanel):
        return item.result.plot(item.kind) if isinstance(item, FigurePanel) else item
    if item.frame.size > _MOST_CELLS:
        raise TooLarge(
            f"A link holds up to {_MOST_CELLS:,} cells; write this table with ibd.save instead."
        )
    return item.frame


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
        page = self._page if self._open.value else None
        items: list[tuple[str, Result | TablePanel | FigurePanel]] = []
        if page is not None:
            items = [*page.documents.items(), *((x.caption, x) for x in page.panels if x.caption)]
        controls.show(self._item, items)
        controls.show(self._format, items)
        if not items:
            return
        self._drawing = True
        try:
            self._list([caption for caption, _ in items])
            caption, item = items[self._item.index]
            formats = [(_NAMES.get(name, name.upper()), name) for name in _formats(item)]
            controls.offer(self._format, formats)
            self._format.index = self._format.index or 0
        finally:
            self._drawing = False
        self._link.value = link(_content(item), caption, self._format.value)

    def _list(self, captions: list[str]) -> None:
        """What was chosen stays chosen: by its caption, or by its place if that has changed."""
        caption = self._item.label
        place = self._item.index or 0
        controls.offer(self._item, [(caption, i) for i, caption in enumerate(captions)])
        if caption in captions and captions[place : place + 1] != [caption]:
            place = captions.index(caption)
        self._item.index = place if place < len(captions) else 0
