"""Links whose files are always of what the controls say."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import traitlets as t

from .sources import source


class Links(anywidget.AnyWidget):
    """HTML in which a download waits for the kernel to deal with every change before it.

    `refresh` writes the links again, for an owner that does not keep them up to date.
    """

    _esm = source("widgets/links.js")
    value = t.Unicode("").tag(sync=True)
    answered = t.Float(0).tag(sync=True)  # the latest request; it travels behind the new value

    def __init__(self, refresh: Callable[[], None] = lambda: None) -> None:
        super().__init__()
        self._refresh = refresh
        self.add_class("ibd-links")
        self.on_msg(lambda _, message, __: self._answer(message))

    def _answer(self, message: Mapping[str, Any]) -> None:
        if message["refresh"]:
            self._refresh()
        self.answered = message["request"]
