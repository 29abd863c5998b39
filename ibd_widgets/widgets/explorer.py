"""Every view of one experiment, in tabs."""

from __future__ import annotations

from typing import Any

import ipywidgets as w
import traitlets as t

from ..core.checks import one_of
from ..core.errors import IbdError
from ..core.result import facts_of
from ..display.page import Page
from ..display.report import Report, write_report
from . import controls
from .arrangements_view import ArrangementsView
from .classification_view import ClassificationView
from .conclusion_views import DiagnosticsView, MeansView, RecoveryView
from .design_views import DesignView, EfficiencyView, PowerView
from .downloads import link
from .loader import Loader
from .panel import Panel, style_sheet
from .picker import DesignPicker
from .problems import quietly
from .roles_bar import RolesBar
from .sources import design_source
from .study import Study
from .sums_view import SumsOfSquaresView
from .view import View

_VIEWS = (
    DesignView,
    EfficiencyView,
    SumsOfSquaresView,
    ClassificationView,
    ArrangementsView,
    MeansView,
    RecoveryView,
    DiagnosticsView,
    PowerView,
)


class Explorer(Panel):
    """Explore a table, a fit, a design, or an example given by name.

    Keywords are the roles of `analyze`; those not given are guessed. `value` is the fit, or None
    while a choice is bad. `tab` is the title of the open tab, and `view` is that tab's widget.

    >>> explorer = Explorer("catalyst", tab="Efficiency")
    >>> round(explorer.view.value.a, 4)
    0.8889
    >>> explorer.close()
    """

    value = t.Any(None, read_only=True)

    def __init__(self, data: Any = None, *, tab: str = "Sums of squares", **roles: Any) -> None:
        one_of(tab, "tab", [view._title for view in _VIEWS])
        super().__init__(Study(data, roles))
        self._picker, self._report_link = DesignPicker(Study()), w.HTML()
        self._picker.observe(lambda _: self._act(self._picked), "value")
        load = controls.toggle("Load a table", "Upload, name or paste your own data")
        pick = controls.toggle("Pick a design", "Plan an experiment and get its field book")
        pick.observe(lambda change: self._picker._reveal(change.new), "value")
        write = controls.button("Report", "Put every tab, as it is now set, in one HTML file")
        openers = [load, pick, self._on_click(write, self._offer_report), self._report_link]
        drawers = [controls.drawer(load, Loader(self._study)), controls.drawer(pick, self._picker)]
        self._bar = RolesBar(self._study, openers, drawers)
        views = [view(self._study) for view in _VIEWS]
        self._tabs = w.Tab(views, titles=[view._title for view in views])
        self.tab = tab
        self._tabs.observe(self._switched, "selected_index")
        self.children = [style_sheet(), self._bar, self._message, self._tabs]
        self.add_class("ibd-root")
        self._switched()
        self._revised()

    @property
    def tab(self) -> str:
        return self.view._title

    @tab.setter
    def tab(self, title: str) -> None:
        one_of(title, "tab", self._tabs.titles)
        self._tabs.selected_index = self._tabs.titles.index(title)

    @property
    def view(self) -> View:
        view: View = self._tabs.children[self._tabs.selected_index or 0]
        return view

    def report(self) -> Report:
        """Every tab as it is now set, with the data and the code, as one HTML document."""
        study, pages = self._study, dict[str, Page | str]()
        title = f"{facts_of(study.fit).response} by {facts_of(study.fit).treatment}"
        for view in self._tabs.children:
            if isinstance(view, ClassificationView | ArrangementsView) and not study.by:
                continue
            try:
                with quietly():
                    pages[view._title] = view._page or view._current_page()
            except IbdError as refusal:
                pages[view._title] = str(refusal)
        notes = filter(None, [f"{study.source.title}.", study.source.story, *study.source.notes])
        return write_report(title, list(notes), pages, link(study.data, "data", "csv", "The data"))

    def _offer_report(self) -> None:
        self._report_link.value = link(self.report(), "report", "html")

    def _picked(self) -> None:
        page = self._picker._page
        if page is not None:
            script = page.script.copy()
            script.lines = [line for line in script.lines if not line.startswith("display(")]
            self._study.update(source=design_source(page.value, script))

    def _switched(self, _: Any = None) -> None:
        for view in self._tabs.children:
            view._reveal(view is self.view)

    def _revised(self, _: Any = None) -> None:
        self._report_link.value = self._message.value = ""
        self.set_trait("value", self._study.fit if self._study.has_fit else None)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        static = self.view._repr_mimebundle_()["text/html"]
        return {**super()._repr_mimebundle_(**options), "text/html": static}


def report(data: Any, **roles: Any) -> Report:
    """The Explorer's report on a table or a fit, with every tab at its defaults."""
    explorer = Explorer(data, **roles)
    try:
        return explorer.report()
    finally:
        explorer.close()
