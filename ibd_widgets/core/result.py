"""How results reach the screen. This is the numeric core's only link to `display`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar, cast

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _display(module: str) -> Any:
    return import_module(f"ibd_widgets.display.{module}")


class Shown:
    """Shows as a table in a notebook and as plain text in a terminal."""

    def __repr__(self) -> str:
        return str(_display("render").as_text(self))

    def _repr_html_(self) -> str:
        return str(_display("render").as_html(self))


class Cautioned(Protocol):
    """Anything that a result can rest on."""

    @property
    def cautions(self) -> tuple[str, ...]: ...


class Result(Shown):
    """The answer to one question.

    It shows as tables in a notebook and as text in a terminal. Where anything can be missing, it
    has `notes` with the reason for each NaN. Its tables are DataFrames at full precision, and each
    is a copy, so editing one changes no answer. Only the `table` of a field book keeps what you
    enter.
    """

    # Tables that are there to be filled in. Every other table is handed out as a copy.
    _editable: ClassVar[tuple[str, ...]] = ()

    if not TYPE_CHECKING:  # a type checker would take this to allow any attribute

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            if name.startswith("_") or not isinstance(value, pd.DataFrame | pd.Series):
                return value
            if name in self._editable:
                return value
            return Table(value.copy()) if isinstance(value, Table) else value.copy()

    @property
    def headline(self) -> str:
        """The practical answer in your own names, which says so if there are cautions."""
        return str(_display("headlines").headline_of(self))

    @property
    def finding(self) -> str:
        """The evidence for the headline, in one sentence."""
        return str(_display("subjects").subject_of(self).finding(self))

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why the finding may be wrong or incomplete, each with the way out.

        They show directly under the finding. Those of whatever the result rests on come first.
        """
        basis = self._rests_on()
        inherited = filter(self._is_subject_to, basis.cautions if basis else ())
        return tuple(dict.fromkeys((*inherited, *self._own_cautions())))

    def _rests_on(self) -> Cautioned | None:
        """By default, the model and table behind its `fit`, if it has one."""
        fit = getattr(self, "fit", None)
        return None if fit is None else cast(Cautioned, facts_of(fit))

    def _is_subject_to(self, caution: str) -> bool:
        return True

    def _own_cautions(self) -> Iterable[str]:
        return ()

    def plot(self, kind: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the result.

        Parameters
        ----------
        kind : str, optional
            Which of its pictures; by default the first. A wrong name gets the list of them.
        ax : matplotlib Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        Axes
            As the value of a notebook cell, it shows its figure.
        """
        axes: Axes = _display("subjects").plot(self, kind, ax)
        return axes


def rests_on(result: Result) -> Cautioned | None:
    """What the result was worked out from."""
    return result._rests_on()


Facts = TypeVar("Facts", covariant=True)


class HasFacts(Protocol[Facts]):
    """A result that `facts_of` can look into."""

    @property
    def _facts(self) -> Facts: ...


def facts_of(result: HasFacts[Facts]) -> Facts:
    """What a result holds for its display and for later questions, out of the user's sight."""
    return result._facts


class Table(Shown, pd.DataFrame):
    """A DataFrame that prints with sensible digits and blank cells. It holds full precision."""
