"""Finding the module that shows a result."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

import pandas as pd

from ..core.checks import instance_of, one_of
from ..core.errors import IbdError
from ..core.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Picture = Callable[[Any, "Axes"], None]


class Subject(Protocol):
    """What the module that shows one kind of result must hold.

    It may also hold `notes`; `body_html` and `body_text`, for what is no table; and `FILES`, which
    maps an extension to the function that writes such a file.
    """

    PICTURES: Mapping[str, Picture]

    def finding(self, result: Result) -> str: ...

    def tables(self, result: Result) -> dict[str, pd.DataFrame]: ...


def subject_of(result: Result) -> Subject:
    """A `RankTest` is shown by `rank_test.py`, and so on."""
    return cast(Subject, import_module(f"{__package__}.{subject_name(result)}"))


def subject_name(result: Result) -> str:
    own = next(kind for kind in type(result).__mro__ if kind.__module__.startswith("ibd_widgets."))
    return re.sub("(?<=.)(?=[A-Z])", "_", own.__name__).lower()


def notes_of(result: Result) -> Sequence[str]:
    """The result's own notes, unless its subject writes them."""
    written = getattr(subject_of(result), "notes", None)
    return list(written(result)) if written else getattr(result, "notes", ())


def files_of(thing: object) -> Mapping[str, Callable[[Any], bytes]]:
    """The writers of a result that is saved as a document, and not as a table or a picture."""
    return getattr(subject_of(thing), "FILES", {}) if isinstance(thing, Result) else {}


def plot(result: Result, kind: str | None, ax: Axes | None) -> Axes:
    from matplotlib.axes import Axes

    from .tools.canvas import NotebookAxes, house_style, new_axes
    from .tools.fonts import add_fallback_fonts

    pictures = subject_of(result).PICTURES
    if not pictures:
        raise IbdError(f"A {type(result).__name__} has no picture.")
    kind = next(iter(pictures)) if kind is None else kind
    one_of(kind, "kind", pictures)
    with house_style():
        ax = new_axes() if ax is None else ax
        instance_of(ax, Axes, "Matplotlib axes")
        pictures[kind](result, ax)
    if not isinstance(ax, NotebookAxes):  # the user will save this figure without us
        add_fallback_fonts(ax)
    return ax
