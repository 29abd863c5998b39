"""The design picker."""

from __future__ import annotations

from typing import cast

import ipywidgets as w

from ..pages.jobs.picker import Picker
from ..pages.parts.page import Outcome
from . import controls
from .view import PageView


class DesignPicker(PageView):
    """Plan a field trial or a tasting, compare designs for a budget, or browse the families.

    Its `code` is the Python that makes the design and its field book, and `brief` cuts it down
    for a lesson.

    Parameters
    ----------
    treatments : int or list, default 7
        How many treatments there are, or their names.
    block_size : int, default 3
        How many plots a block holds.
    blocks : int, default 14
        About how many blocks can be afforded.

    Attributes
    ----------
    value : Design
        The randomized design, or None while a choice is bad.
    """

    def __init__(self, treatments: object = 7, block_size: int = 3, blocks: int = 14) -> None:
        embedded = isinstance(treatments, Picker)
        self._picker = (
            cast(Picker, treatments) if embedded else Picker(treatments, block_size, blocks)
        )
        self._progress = w.FloatProgress(min=0, max=1, description="Searching")
        self._picker.on_progress = self._report
        self._report(None)
        super().__init__(self._picker, not embedded, self._progress)
        self._form.remove_class("ibd-controls")  # its many labels read better above their boxes
        form = self._form.add_class("ibd-plan-form")
        start = self.children.index(form)
        plan = w.VBox(self.children[start + 1 :]).add_class("ibd-plan")
        self.children = [*self.children[:start], w.HBox([form, plan]).add_class("ibd-planner")]

    def _current(self) -> Outcome:
        return self._picker.outcome()

    def _report(self, share: float | None) -> None:
        controls.show(self._progress, share is not None)
        self._progress.value = share or 0
