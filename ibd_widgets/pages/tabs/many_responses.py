"""Choosing the responses that stand side by side, and analysing them together."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import pandas as pd

from ...analysis.treatments.margins import treatment_attributes
from ...analysis.treatments.overview_of_responses import Overview, analysed_in, overview
from ...core.advice import remedies_in
from ...core.errors import IbdError
from ...core.roles import OF_THE_KIND, Roles
from ...data.roles.columns import inspect_column
from ...data.roles.outcomes import choice_family
from ...data.roles.stored import stated_roles
from ...designs.books.columns import has_places, is_own_column, response_columns
from ..parts.form import Form, Slot
from ..parts.page import Page
from ..work.choices import Handling
from ..work.study import Study

_MOST_TICKED = 11  # other responses at first, since each takes a fit
_ONE_AT_A_TIME = (
    "To act on a caution about one response, choose that one as the Response. What you choose for "
    "it there holds here too."
)


def other_responses(study: Study) -> list[Hashable]:
    """Numeric columns with no role that were measured, and do not describe or number the plots."""
    data = study.data.loc[:, ~study.data.columns.duplicated(keep=False)]
    taken = {*study.roles.columns, *study.attributes, *treatment_attributes(study.fit)}
    if stated_roles(data) is not None:  # a field book
        taken |= {name for name in data if is_own_column(name, 4 if has_places(data) else 3)}
    # One bad cell makes a column text. It is still offered, so that its refusal is seen.
    free = (inspect_column(name, values) for name, values in data.items() if name not in taken)
    return [
        column.name
        for column in free
        if column.is_numeric
        and column.kind not in ("identifier", "constant")
        and (column.kind == "measurement" or data[column.name].dtype.kind in "iuf")
    ]


def _responses_slot(study: Study, others: list[Hashable]) -> Slot[tuple[Hashable, ...]]:
    """Numbers that look like labels, such as a plot's row, are offered but not ticked."""
    columns = [inspect_column(name, study.data[name]) for name in others]
    planned = response_columns(study.data.columns) if stated_roles(study.data) else ()
    measured = [c.name for c in columns if c.kind == "measurement" or c.name in planned]
    if not study.facts.model.has_block_levels:  # the others must be answers of the same kind
        block = study.facts.layout.first_block
        values = study.facts.data[others].apply(pd.to_numeric, errors="coerce")
        families = {name: choice_family(values[name].to_numpy(float), block) for name in others}
        measured = [name for name in others if families[name] == study.roles.family]
    first = measured[:_MOST_TICKED]
    totals = [study.roles_for(name).trials for name in first]
    ticked = [name for name in first if name not in totals]
    return study.setting("responses", (study.roles.response, *ticked))


def chosen_responses(study: Study) -> list[Hashable]:
    """The other responses that are ticked under Many responses, while that is on."""
    if not study.setting("overview", False).value:
        return []
    others = other_responses(study)
    return [name for name in _responses_slot(study, others).value if name in others]


def _kind_of(roles: Roles) -> dict[str, object]:
    return {role: value for role, value in roles.keywords().items() if role in OF_THE_KIND}


def _lower_is_better(study: Study, form: Form, responses: Sequence[Hashable]) -> Sequence[Hashable]:
    offered = [name for name in responses if study.roles_for(name).takes_better]

    def choose(lower: tuple[Hashable, ...]) -> None:
        study.choose_ways({name: "lower" if name in lower else None for name in offered})

    lower = tuple(name for name in offered if study.roles_for(name).better == "lower")
    slot = Slot("lower is better", lower, choose)
    return form.several("toggles", slot, "Lower is better", "its lowest mean is the best", offered)


def ticked_responses(study: Study, form: Form) -> Sequence[Hashable]:
    """All that stand side by side; none unless Many responses is on."""
    others = other_responses(study)
    tip = "Set the other measurements beside this response"
    if not others or not form.toggle(study.setting("overview", False), "Many responses", tip):
        return ()
    slot = _responses_slot(study, others)
    offered = [study.roles.response, *others]
    responses = form.several("toggles", slot, "Responses", "analysed with the same layout", offered)
    if not responses:
        raise IbdError("Tick at least one response.")
    return responses


def side_by_side(study: Study, form: Form, page: Page, responses: Sequence[Hashable]) -> Overview:
    better = dict.fromkeys(_lower_is_better(study, form, responses), "lower")
    data = study.data_for(responses, page.script)
    options = {
        "responses": list(responses),
        **Handling().applied_to(replace(study.roles, response=None)).keywords(),
        "kinds": {name: kind for name in responses if (kind := _kind_of(study.roles_for(name)))},
        "better": better or None,
    }
    code = page.script.written(overview, data, **options)
    result = study.remembered(f"{page.script.lines} {code}", lambda: overview(data, **options))
    page.script.assign("result", result, code)
    page.responses = [each.response for each in analysed_in(result)]
    if any(remedy.changes_the_fit for remedy in remedies_in(result.cautions)):
        page.note([_ONE_AT_A_TIME])
    return result
