"""Each tab of the Explorer as a widget of its own."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import ClassVar

from ..display.render import notes_html
from ..pages import tabs
from ..pages.gestures.lab import LAB
from ..pages.parts.page import Outcome
from ..pages.parts.problems import problem_html
from ..pages.tabs.arrangements import suppose
from ..pages.tabs.working import open_at
from ..pages.work.study import Study, Tab
from .view import PageView

_SHARED_DOCSTRING = """
Like every view, it has the `code` behind what is on screen, and `brief` cuts it down for a lesson.

Parameters
----------
data : DataFrame, Fit, Design or str, optional
    A table, a fit, a design to simulate responses on, or the name of an example.
**roles
    Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.

Attributes
----------
value : object
    The result on screen, or None while a choice is bad.
"""


class View(PageView):
    """One tab, inside an Explorer or alone in a cell. Each subclass names its tab."""

    _tab: ClassVar[Tab]

    __signature__: ClassVar[inspect.Signature]

    def __init_subclass__(cls) -> None:
        # Early releases of Python 3.11 would show Shift+Tab the *args of traitlets' `__new__`.
        own = inspect.signature(cls.__init__)
        cls.__signature__ = own.replace(parameters=list(own.parameters.values())[1:])
        if "Parameters" not in (cls.__doc__ or ""):
            cls.__doc__ = f"{cls.__doc__}\n{_SHARED_DOCSTRING}"

    def __init__(self, data: object = None, **roles: object) -> None:
        self._study = data if isinstance(data, Study) else Study(data, roles)
        super().__init__(self._study, alone=self._study.open_tab is None)

    def _current(self) -> Outcome | None:
        study = self._study
        if study.open_tab in (None, self._tab.title):
            return study.outcome(self._tab)
        return study.kept(self._tab.title) if self._outcome else None

    def _problem_html(self, sentence: str) -> str:
        if self._study.open_tab is not None and sentence == self._study.problem:
            return notes_html(["Nothing is analysed until the choice above is mended."])
        return problem_html(sentence)


class DesignView(View):
    """The layout, the concurrences and the association scheme. `value` is the Design."""

    _tab = tabs.DESIGN


class DesignLab(View):
    """Swap plots or knock them out, and watch the efficiency. `value` is the edited Design."""

    _tab = LAB


class EfficiencyView(View):
    """The canonical efficiency factors against the bound. `value` is the `efficiency` result."""

    _tab = tabs.EFFICIENCY


class SumsOfSquaresView(View):
    """The total sum of squares and its parts. `value` is the fit, or the split that is chosen."""

    _tab = tabs.SUMS


class ClassificationView(View):
    """The block sum of squares, split by classes. `value` is the `classify` result."""

    _tab = tabs.CLASSIFICATION


class MeansView(View):
    """Adjusted means and their comparisons. `value` is the `compare` result."""

    _tab = tabs.MEANS


class RecoveryView(View):
    """Intra- and inter-block information combined. `value` is the `recover` result."""

    _tab = tabs.RECOVERY


class DiagnosticsView(View):
    """Residuals and outlying plots, or a rank test. `value` is the result shown."""

    _tab = tabs.DIAGNOSTICS


class WorkingView(View):
    """The analysis by hand, a step at a time. `value` is the `working` result.

    Like every view, it has the `code` behind what is on screen, and `brief` cuts it down for a
    lesson.

    Parameters
    ----------
    data : DataFrame, Fit, Design or str, optional
        A table, a fit, a design to simulate responses on, or the name of an example.
    step : str, optional
        The title of the step to open, such as "Adjust"; by default the first.
    answers : bool, default True
        If false, each answer is a box that checks what is typed in it.
    **roles
        Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.

    Attributes
    ----------
    value : Working
        The whole working, or None if it does not cover this fit.
    """

    _tab = tabs.WORKING

    def __init__(
        self, data: object = None, *, step: str | None = None, answers: bool = True, **roles: object
    ) -> None:
        if not isinstance(data, Study):
            data = Study(data, roles)
            open_at(data, step, answers)
        super().__init__(data)


class PowerView(View):
    """Power against effect size. `value` is the `power` result."""

    _tab = tabs.POWER


class DataView(View):
    """The table, its plots by block, and a map to set plots aside in. `value` is the fit."""

    _tab = tabs.DATA


class ArrangementsView(View):
    """Types and patterns of filled cells. `value` is the `arrangements` result.

    Like every view, it has the `code` behind what is on screen, and `brief` cuts it down for a
    lesson.

    Parameters
    ----------
    data : DataFrame, Fit, Design or str, optional
        What supplies the blocks and the classification, until they are given or changed.
    blocks : int, optional
        How many blocks fall into the cells.
    levels : sequence of int, optional
        The number of subclasses of each classification.
    **roles
        Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.

    Attributes
    ----------
    value : Arrangements
        The result on screen, or None while a choice is bad.
    """

    _tab = tabs.ARRANGEMENTS

    def __init__(
        self,
        data: object = None,
        *,
        blocks: int | None = None,
        levels: Sequence[int] | None = None,
        **roles: object,
    ) -> None:
        if not isinstance(data, Study):
            data = Study(data, roles)
            suppose(data, blocks, levels)
        super().__init__(data)


VIEWS: dict[str, type[View]] = {
    tab.title: next(view for view in View.__subclasses__() if view._tab is tab) for tab in tabs.TABS
}
