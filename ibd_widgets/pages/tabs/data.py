"""The table itself, a map in which a plot can be set aside, and the means."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

from ...analysis.fit import Fit
from ...analysis.verdicts.treatments import verdict_of
from ...core.errors import IbdError
from ...display.plots_of_a_fit import SET_ASIDE
from ...display.tools.intervals import MOST_LABELLED
from ...display.tools.live import row_key
from ...display.tools.live_tables import is_sent_whole
from ..parts.form import Form
from ..parts.page import Page
from ..parts.quoted import add_tests, quoted_comparisons
from ..work.study import Study, Tab

_MAPS = {"Response": "map", "Residuals": "residual_map", "Response, as points": "points"}


def _compose(study: Study, form: Form, columns: Sequence[Hashable] | None = None) -> Page:
    kind = form.menu(study.setting("mapped", "map"), "Map of", "What the colours show", _MAPS)
    page = study.new_page()
    data, code = study.data, "data"
    if columns is not None:
        data, code = data[list(columns)], f"data[{page.script.literal(list(columns))}]"
    page.conclude(study.fit)
    page.figure(study.fit, kind)
    _add_means(page, study.fit)
    add_tests(page, study.fit)
    page.shown("The table", data, code, wide=True)
    has_keys = is_sent_whole(data) and study.facts.readings is None
    keys = [[row_key(i)] for i in range(len(data))] if has_keys else None
    page.panels[-1] = replace(page.tables[-1], keys=keys, is_data=True)
    page.gestures[SET_ASIDE] = partial(_set_aside, study)
    page.note(filter(None, [study.structure[0], study.origin.story]))
    plot = page.nouns.plot
    page.note([f"In the widget, click a {plot} to set it aside, and its cross to bring it back."])
    return page


def _add_means(page: Page, fit: Fit) -> None:
    """With their letters, if there is room to write them."""
    if verdict_of(fit).quoted or fit.design.v <= MOST_LABELLED:
        for pairs in quoted_comparisons(page, fit):
            page.figure(pairs)
    else:
        page.figure(fit, "means")


def _set_aside(study: Study, keys: Sequence[str]) -> None:
    index = study.data.index
    aside = study.choices.left_out
    whole = study.data if study.origin.data is None else study.origin.data
    if study.facts.readings is not None:
        raise IbdError("This plot is the sum of several rows; empty those in your table instead.")
    if not whole.index.is_unique:
        raise IbdError("The table's rows share labels; give data.reset_index() to set plots aside.")
    position = [row_key(i) for i in range(len(index))].index(keys[0])
    (row,) = index[position : position + 1].tolist()
    if row in aside:
        study.choose(left_out=tuple(other for other in aside if other != row))
    elif study.facts.present[position]:
        study.choose(left_out=(*aside, row))


def data_with_only(columns: Sequence[Hashable]) -> Tab:
    """The tab for a report, which must not give away the table's other columns."""
    return Tab("Analysed data", partial(_compose, columns=columns))


DATA = Tab("Data", _compose)
