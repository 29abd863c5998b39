"""What the jobs of the picker share."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from ...core.errors import IbdError, IbdWarning
from ...core.nouns import plural
from ...designs.design import Design
from ..parts.entries import parse_pairs
from ..parts.form import Form, T
from ..parts.lists import Listed, read_list
from ..parts.page import Page
from ..work.chooser import Chooser

WIDTH = "Plots wide"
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
    verdict: str = ""  # the headline, if the job has a question of its own to answer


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

    def names(
        self,
        form: Form,
        key: str,
        default: str,
        label: str,
        noun: str,
        tip: str,
        empty: str = "none",
    ) -> Callable[[], Listed]:
        """A box for a list, with what was read under it.

        A bad list is refused only when it is asked for, so that the rest of the form still shows.
        """
        text = form.lines(self.setting(key, default), label, tip, empty)
        read = partial(read_list, text, plural(noun))
        with suppress(IbdError):
            if text.strip():
                form.words(f"read in {key}", read().echo(noun))
        return read

    def treatments(
        self, form: Form, default: object, label: str = "Treatments"
    ) -> Callable[[], Listed]:
        tip = "How many, or their names: paste a column, or put commas between them"
        noun = label.lower().removesuffix("s")
        read = self.names(form, "treatments", str(default), label, noun, tip, "")

        def at_least_two() -> Listed:
            """A lone name with no comma is likely a list with only spaces in it."""
            found = read()
            if found.names and found.count < 2 and "," not in self.setting("treatments", "").value:
                raise IbdError(
                    f"Give the number of {label.lower()}, or their names: one on each line, or "
                    "with commas between them."
                )
            return found

        return at_least_two

    def width(self, form: Form) -> Callable[[], int | None]:
        tip = "How many plots lie side by side in the field; fillers complete the last row"
        text = form.text(self.setting("width", ""), WIDTH, tip, "any", "narrow").strip()

        def read() -> int | None:
            if text.casefold() in ("", "any"):
                return None
            if not text.isdecimal() or not int(text):
                raise IbdError(f"{WIDTH} must be a whole number, such as 14, or be left empty.")
            return int(text)

        return read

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


def require_a_block_size(size: int, treatments: int) -> None:
    if not 2 <= size <= treatments:
        raise IbdError(
            f"With {treatments:,} treatments, the block size must be from 2 to {treatments:,}."
        )


def factors_and_levels(typed: str) -> dict[str, object]:
    pairs = parse_pairs(typed, "N=3 or sown=early, late")
    levels = {name: read_list(text, f"levels of {name}") for name, text in pairs.items()}
    return {name: found.names or found.count for name, found in levels.items()}
