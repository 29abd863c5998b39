"""What the jobs of the picker share."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, cast

from ...core.checks import whole_number
from ...core.errors import IbdWarning
from ...designs.design import Design
from ..parts.entries import parse_names, parse_pairs
from ..parts.form import Form, T
from ..parts.page import Page
from ..work.chooser import Chooser

_MOST_KEPT = 4  # results of searches, so that going back to one is instant


@dataclass(frozen=True)
class Plan:
    """A design, and what its field book needs to know."""

    design: Design
    title: str = ""  # in the user's words, if the description does not say it
    names: list[Hashable] | dict[int, Hashable] | None = None
    checks: list[Hashable] | None = None
    source: object = None  # what `field_book` is given, if not the design
    family: str = "normal"  # of the responses that will be asked for
    remark: str = ""  # on how it stands among the other designs that the page shows


# A job declares its fields and returns this, so that they all show even if the building fails.
Build = Callable[[Page], Plan]


class Asker(Chooser):
    """What a job asks for its sizes through, and runs its searches through.

    Fields with the same meaning share a setting, so that what was typed is kept from one job to
    the next. `start` holds the values that the picker was made with.
    """

    def __init__(self, start: dict[str, Any]) -> None:
        super().__init__()
        self.start = start
        self._kept: dict[str, tuple[Any, list[str]]] = {}
        # Called with the share of a search that is done, and with None at its end.
        self.on_progress: Callable[[float | None], None] = lambda _: None

    def treatments(self, form: Form, default: object, label: str = "Treatments") -> str:
        tip = "How many, or their names: paste a column, or put commas between them"
        return form.lines(self.setting("treatments", str(default)), label, tip)

    def number(self, form: Form, key: str, default: int, label: str, tip: str) -> int:
        return form.integer(self.setting(key, default), label, tip)

    def slowly(
        self, page: Page, name: str, function: Callable[..., T], *args: object, **options: object
    ) -> T:
        """A call that may search: it shows its progress, and is not repeated for a new seed."""
        written = page.script.written(function, *args, **options)
        key = f"{page.script.lines} {written}"
        if key not in self._kept:
            if "progress" in inspect.signature(function).parameters:
                options["progress"] = lambda share, _: self.on_progress(share)
            try:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always", IbdWarning)
                    result = function(*args, **options)
            finally:
                self.on_progress(None)
            said = [str(each.message) for each in caught if each.category is IbdWarning]
            self._kept = dict([*self._kept.items(), (key, (result, said))][-_MOST_KEPT:])
        page.note(self._kept[key][1])
        return cast(T, page.script.assign(name, self._kept[key][0], written))


def count_and_names(typed: str) -> tuple[int, list[Hashable] | None]:
    given = parse_names(typed)
    if isinstance(given, list):
        return len(given), list(given)
    return whole_number(given, "The number of treatments", 2), None


def factors_and_levels(typed: str) -> dict[str, object]:
    pairs = parse_pairs(typed, "N=3 or sown=early, late")
    return {name: parse_names(levels) for name, levels in pairs.items()}
