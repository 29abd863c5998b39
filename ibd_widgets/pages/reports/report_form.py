"""What the Explorer asks about a report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..parts.form import Form, Slot, T
from ..work.study import Study
from .report import SECTIONS

TITLE = "report title"


def report_form(study: Study, form: Form, offer: Callable[[], None]) -> tuple[str, tuple[str, ...]]:
    """The title and the sections. Any choice withdraws a report, so these `offer` it afresh."""

    def offering(slot: Slot[T]) -> Slot[T]:
        def choose(value: T) -> None:
            slot.choose(value)
            offer()

        return replace(slot, choose=choose)

    tip = "What stands at the top of the first page"
    title = form.text(offering(study.setting(TITLE, "")), "Title", tip, size="wide")
    slot = offering(study.setting("report sections", ()))
    return title, form.several("toggles", slot, "Add", "follows the first page", SECTIONS)
