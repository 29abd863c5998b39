"""Every view of one experiment, in tabs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, cast

import ipywidgets as w
import traitlets as t

from ..core.checks import one_of
from ..core.columns import Names
from ..display.links import link
from ..display.render import code_html, notes_html
from ..display.report import Report
from ..display.tools.markup import joined
from ..pages.jobs.picker import FIELD_TRIAL, Picker
from ..pages.parts.form import Form
from ..pages.parts.problems import problem_html
from ..pages.reports.report import report_of
from ..pages.reports.report_form import TITLE, report_form
from ..pages.roles.model_sentence import model_sentence
from ..pages.roles.questions_form import answers_form, questions_form
from ..pages.roles.response_form import response_form
from ..pages.roles.roles_form import data_menu, folded_notes, simulation_form, table_notes
from ..pages.roles.variation_form import variation_form
from ..pages.tabs import TAB_NAMED
from ..pages.work.advice import without_calls
from ..pages.work.keeping import history_buttons, may_use_server_files, restoring_cell, save_upload
from ..pages.work.last_view import last_view
from ..pages.work.plot_identity import identities
from ..pages.work.state import StateReader, written
from ..pages.work.state_format import FORMAT, checked
from ..pages.work.study import Study
from .forms import FormBox
from .layout_views import LayoutCards, LayoutTrays
from .links import Links
from .loader import Loader
from .outermost import Outermost
from .picker import DesignPicker
from .tab_views import VIEWS, View

_FIRST_TAB = "Sums of squares"
_NO_PLAN = "There is no plan to show until the form under Plan is put right."
OPEN, PLAN, EDIT_LAYOUT = "Open", "Plan", "Edit layout"


class Explorer(Outermost):
    """Explore a table, a fit, a design, or an example given by name.

    Parameters
    ----------
    data : DataFrame, Fit, Design or str, optional
        A table, a fit, a design to simulate responses on, or the name of an example.
    tab : str, default "Sums of squares"
        The title of the tab to open.
    state : dict, optional
        The `.state` of an earlier Explorer on the same table, to start from.
    **roles
        Keywords of `analyze`. A layout is guessed only if the treatment or the block is not given.

    Attributes
    ----------
    value : Fit
        The fit, or None while a choice is bad.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> explorer = ibd.Explorer("catalyst", tab="Efficiency")
    >>> round(explorer.view.value.a, 4)
    0.8889
    >>> explorer.close()
    """

    value = t.Any(None, read_only=True)

    def __init__(
        self,
        data: object = None,
        *,
        tab: str = _FIRST_TAB,
        state: Mapping[str, Any] | None = None,
        **roles: object,
    ) -> None:
        stored = {} if state is None else checked(state)
        tab = stored.get("tab", tab) if tab == _FIRST_TAB else tab
        one_of(tab, "tab", VIEWS)
        self._study = study = Study(stored.get("example") if data is None else data, roles)
        if stored:
            study.restore(stored)
        study.open_tab = tab
        super().__init__(study)
        self._picker = Picker(job=FIELD_TRIAL)
        self._picker.restore(StateReader(None).mapping(stored.get("picker", ())))
        drawers = {
            OPEN: self._new_loader,
            PLAN: self._new_picker,
            EDIT_LAYOUT: lambda: LayoutTrays(study),
        }
        self._bar = FormBox(self._act, drawers).add_class("ibd-frame")
        self._cards: LayoutCards | None = None  # made when a table first allows several layouts
        self._offered = Links(lambda: self._act(self._offer_report))
        self._report_form: FormBox | None = None  # made when a report is first asked for
        study.plan_with = self._plan_with
        self._story = w.HTML()
        self._tabs = w.Tab([w.VBox() for _ in VIEWS], titles=list(VIEWS))
        self.tab = tab
        self._fill_tab()
        self._tabs.observe(lambda _: self._act(self._switched), "selected_index")
        self._questions = FormBox(self._act).add_class("ibd-questions")
        top = [self._bar, self._offered, self._story, self._message, self._questions]
        self.children = [*self._stand_alone(), *top, self._tabs]
        self._revised()

    @property
    def tab(self) -> str:
        """The title of the open tab. Set it to open another."""
        return str(self._tabs.titles[self._tabs.selected_index or 0])

    @tab.setter
    def tab(self, title: str) -> None:
        one_of(title, "tab", self._tabs.titles)
        self._tabs.selected_index = self._tabs.titles.index(title)

    @property
    def view(self) -> View:
        """The widget of the open tab, with its own `value` and `code`."""
        return self._fill_tab()

    def _fill_tab(self) -> View:
        """A tab's view is made when the tab is first opened."""
        holder = self._tabs.children[self._tabs.selected_index or 0]
        if not holder.children:
            holder.children = [VIEWS[self.tab](self._study)]
        view: View = holder.children[0]
        return view

    @property
    def state(self) -> dict[str, Any]:
        """Every choice about the open table, as JSON-ready values to start another from."""
        study = self._study
        picked = self._picker.stored()
        state: dict[str, Any] = {"format": FORMAT, "example": study.origin.example, "tab": self.tab}
        if picked:
            state["picker"] = written(picked)
        if given := study.origin.not_guessed:
            state["given"] = {role: written(value) for role, value in given.items()}
        if plots := identities(study.origin.data, study.choices):
            state["plots"] = written(plots)
        return state | cast(dict[str, Any], written(study.choices))

    def report(self, *, title: str | None = None, sections: Names | None = None) -> Report:
        """The decision as it now stands, and then the tabs as they are set.

        Parameters
        ----------
        title : str, optional
            By default, any that was typed under Report.
        sections : list of str, optional
            As for `ibd.report`. By default there are all of them, with the data and the code.

        Returns
        -------
        Report
            Its text is `.html`. `save` writes it as html, docx or xlsx.
        """
        typed = self._study.setting(TITLE, "").value
        return report_of(self._study, title or typed or None, sections)

    def _offer_report(self) -> None:
        form = Form()
        title, sections = report_form(self._study, form, self._offer_report)
        if self._report_form is None:
            self._report_form = FormBox(self._act).add_class("ibd-controls")
            self._put_before(self._offered, self._report_form)
        self._report_form.show(form)
        document = self.report(title=title, sections=sections)
        links = (link(document, "report", extension) for extension in ("docx", "xlsx", "html"))
        self._offered.value = " ".join(links)

    def _plan_with(self, entries: list[Hashable], checks: list[Hashable]) -> None:
        self._picker.take(entries, checks)
        self._bar.unfold(PLAN)

    def _offer_cell(self) -> None:
        origin = self._study.origin
        notes = ["Put this in place of the Explorer's call, and Run All will bring back this view."]
        if origin.upload is not None:
            notes.append(save_upload(origin))
        cell = code_html(restoring_cell(origin, self.state))
        self._offered.value = joined([notes_html(notes), cell])

    def _save_upload(self) -> None:
        self._offered.value = notes_html([save_upload(self._study.origin)])

    def _new_loader(self) -> Loader:
        return Loader(self._study, self._loaded)

    def _loaded(self) -> None:
        """A plan that stayed open would seem to be of the new table."""
        self._bar.shut(OPEN)
        self._bar.shut(PLAN)

    def _new_picker(self) -> DesignPicker:
        view = DesignPicker(self._picker)
        self._picker.observers.append(self._picked)
        return view

    def _picked(self) -> None:
        if (origin := self._picker.origin()) is not None:
            self._study.open(origin)
        elif self._study.origin.design is not None:  # or the tabs would show the plan before
            self._study.open(replace(self._study.origin, refusal=_NO_PLAN))

    def _switched(self) -> None:
        self._study.open_tab = self.tab
        self._study.notify()
        self._fill_tab()

    def _bar_form(self) -> Form:
        """One line for the table, the model and the actions, and below it what only some need."""
        study = self._study
        form = Form()
        data_menu(study, form)
        model_sentence(study, form)
        tip = "Say what each column was: sites, blocks, large plots and more"
        form.drawer(EDIT_LAYOUT, tip)
        form.new_row()  # the style sheet sets it at the end of the first line
        form.drawer(OPEN, "Upload, name or paste your own data")
        form.drawer(PLAN, "Plan an experiment and get its field book", self._picked)
        tip = "Put the answer in a Word file, a workbook or a web page"
        form.button("Report", tip, self._offer_report)
        tip = "Show the cell that restores every choice, and save any upload that it reads"
        form.button("Keep", tip, self._offer_cell)
        history_buttons(study, form)
        form.new_row()
        response_form(study, form)
        variation_form(study, form)
        simulation_form(study, form)
        answers_form(study, form)
        if study.origin.upload is not None and may_use_server_files():
            tip = "Write the file beside the notebook, so that Show code runs"
            form.button("Save upload", tip, self._save_upload)
        return form

    def _revised(self) -> None:
        study = self._study
        questions = Form()
        if study.open_tab not in (None, self.tab):  # a button has asked for another
            self.tab = str(study.open_tab)
        problem = without_calls(study.problem, study, questions)
        notes = [(each, without_calls(each, study, questions)) for each in table_notes(study)]
        questions_form(study, questions)
        self._questions.show(questions)
        if study.open_layouts and self._cards is None:
            self._cards = LayoutCards(study)
            self._put_before(self._tabs, self._cards)
        self._bar.show(self._bar_form())
        self._story.value = folded_notes(notes)
        if self._report_form is not None:
            self._report_form.show(Form())
        self._offered.value = ""
        self._message.value = problem_html(problem)
        self.set_trait("value", study.fit if study.has_fit else None)
        self._view_changed()

    def _put_before(self, child: w.Widget, new: w.Widget) -> None:
        place = self.children.index(child)
        self.children = [*self.children[:place], new, *self.children[place:]]

    def _last_view(self, limit: str = "") -> dict[str, str]:
        study = self._study
        outcome = study.outcome(TAB_NAMED[self.tab])
        page = outcome.page  # what is unsettled stands above the tabs, which are not stored
        page = page and replace(page, cautions=[*page.cautions, *study.unsettled])
        return last_view(page, problem_html(outcome.problem), limit)
