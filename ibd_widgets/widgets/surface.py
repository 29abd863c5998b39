"""The part of a view that answers the hand."""

from __future__ import annotations

import anywidget
import traitlets as t

from ..display.tools.live import browser_module


class Surface(anywidget.AnyWidget):
    """HTML that the browser module brings to life. Gestures come back as custom messages."""

    _esm = browser_module()
    value = t.Unicode("").tag(sync=True)
    page = t.Int(0).tag(sync=True)  # counts the pages, so that a gesture on an old one is ignored
