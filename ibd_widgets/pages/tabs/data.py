"""The table itself, its plots by block, and a map in which a plot can be set aside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...core.errors import IbdError
from ...display.plots_of_a_fit import SET_ASIDE
from ...display.tools.live import row_key
from ...display.tools.live_tables import is_sent_whole
from ..form import Form
from ..page import Page
from ..study import Study, Tab

_MAPS = {"Response": "map", "Residuals": "residual_map"}


def _compose(study: Study, form: Form) -> Page:
    kind = form.menu(study.setting("mapped", "map"), "Map of", "What the colours show", _MAPS)
    page, data = study.new_page(), study.data
    page.conclude(study.fit)
    page.figure(study.fit, kind)
    page.figure(study.fit, "points")
    page.shown("The table", data, "data", wide=True)
    if is_sent_whole(data) and study.facts.readings is None:
        page.panels[-1] = replace(page.tables[-1], keys=[[row_key(i)] for i in range(len(data))])
    page.gestures[SET_ASIDE] = partial(_set_aside, study)
    page.note(["In the widget, click a plot to set it aside, and its cross to bring it back."])
    return page


def _set_aside(study: Study, keys: Sequence[str]) -> None:
    index, aside = study.data.index, study.choices.left_out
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


DATA = Tab("Data", _compose)
