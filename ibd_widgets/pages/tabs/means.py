"""Adjusted means and their comparisons."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import pandas as pd

from ...analysis.treatments.comparisons import Comparisons, compare, verdicts_of
from ...analysis.treatments.controls import called_controls, evident_control
from ...analysis.treatments.margins import treatment_attributes, treatment_factors
from ...analysis.treatments.overview_of_responses import analysed_in, overview
from ...analysis.treatments.recovery import fit_and_inference, recover
from ...analysis.verdicts.treatments import verdict_of
from ...core.advice import remedies_in
from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor
from ...core.roles import OF_THE_KIND, Roles
from ...data.roles.columns import inspect_column
from ...data.roles.outcomes import choice_family
from ...data.roles.stored import stated_roles
from ...designs.books.columns import is_own_column, response_columns
from ...display.comparisons import (
    LSD_CAPTION,
    METHOD_NAMES,
    differences_caption,
    has_several_lsds,
    means_caption,
)
from ...display.overview import best_first
from ...display.tools.means import means_clause
from ..parts.form import Form, Slot, named
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..work.choices import Handling
from ..work.study import Study, Tab
from .recovery import chosen_df

_MOST_TICKED = 11  # other responses at first, since each takes a fit
_ONE_AT_A_TIME = (
    "To act on a caution about one response, choose that one as the Response. What you choose for "
    "it there holds here too."
)
_METHODS = {label: method for method, label in METHOD_NAMES.items()}


def _compose(study: Study, form: Form) -> Page:
    others = _other_responses(study)
    tip = "Set the other measurements beside this response"
    if others and form.toggle(study.setting("overview", False), "Many responses", tip):
        return _overview(study, form, others)
    options = comparison_options(study, form)
    tip = "Recover inter-block information"
    slot = study.setting("combined", False)
    can_recover = bool(study.facts.layout.blocks) and study.facts.model.has_block_levels
    combined = can_recover and form.toggle(slot, "Use block totals", tip)
    page = study.new_page()
    source = study.fit
    if combined:
        source = page.script.call("combined", recover, study.fit, df=chosen_df(study).value)
    try:
        result = page.script.call("result", compare, source, **options)
    except TooLarge as refusal:
        verdict = study.facts.verdict(source.means)
        page.conclude(source, f"{means_clause([verdict], fit_and_inference(source)[1].kind)}.")
        page.figure(source, "means")
        kind = "Combined" if combined else "Adjusted"
        add_ranked_means(page, f"{kind} means, with 95% intervals", source)
        page.table("Precision, averaged over all pairs", source, "precision")
        page.note([str(refusal)])
        return page
    page.conclude(result)
    page.figure(result)
    add_ranked_means(page, means_caption(result), result)
    if has_several_lsds(result):
        page.table(LSD_CAPTION, result, "lsd")
    elif study.facts.model.is_normal:
        page.table("Precision", result, "precision")
    _add_differences(page, result)
    page.note(source.notes)
    return page


def _add_differences(page: Page, result: Comparisons) -> None:
    """As ratios where the scale has them, since their logarithms are hard to read."""
    ratios = [
        name for name in ("ratio", "ratio_lower", "ratio_upper", "chance") if name in result.table
    ]
    if not ratios:
        page.table(differences_caption(result), result, "table")
        return
    columns = [*ratios, "p"]
    script = page.script
    code = f"{script.literal(result)}.table[{script.literal(columns)}]"
    page.shown(differences_caption(result), result.table[columns], code)


def comparison_options(study: Study, form: Form) -> dict[str, Hashable]:
    """The keywords of `compare`."""
    factor = None
    by = None
    compared, checks = study.facts.layout.treatment, study.fit.design.checks
    if factors := treatment_attributes(study.fit):
        tip = "One factor's levels are averaged over the other factors"
        offered = [(study.facts.treatment, None), *named(factors)]
        factor = form.menu(
            study.setting("means_of", _first_factor(study)), "Means of", tip, offered
        )
    if factor is not None:
        compared, checks = treatment_factors(study.fit, factor)[0], ()
    others = [name for name in factors if name != factor] if factor is not None else []
    if study.facts.layout.site is not None:
        others += study.roles.site
    if others:
        tip = "Compare separately at each site, or at each level of another factor"
        offered = [("all together", None), *named(others)]
        by = form.menu(study.setting("within", None), "Within each", tip, offered)
    return adjustment(study, form, compared, checks) | {"factor": factor, "by": by}


def _first_factor(study: Study) -> Hashable | None:
    """In a split plot, the factor that the headline describes first."""
    quoted = verdict_of(study.fit).quoted if study.facts.rows.by_term else []
    names = verdicts_of(quoted[0])[0].factors if quoted else []
    return next((each for each in study.roles.treatment if [str(each)] == names), None)


def adjustment(
    study: Study, form: Form, compared: Factor, checks: Sequence[Hashable]
) -> dict[str, Hashable]:
    """Those that say how to allow for many comparisons."""
    tip = "How p-values allow for making many comparisons"
    method = form.menu(study.setting("method", "tukey"), "Adjustment", tip, _METHODS)
    if method != "dunnett":
        return {"method": method}
    tip = "The treatment that the others are set against"
    levels = compared.levels.tolist()
    evident = evident_control(compared, checks)
    slot = study.setting("control", evident)
    if slot.value not in levels:  # none is chosen, or one of another factor
        likely = [evident] if evident is not None else called_controls(compared) or levels
        slot = replace(slot, value=likely[0])
        if evident is None:
            form.remark("No level is evidently the control, so check this one")
    control = form.menu(slot, "Control", tip, named(levels))
    return {"method": method, "control": control}


def _other_responses(study: Study) -> list[Hashable]:
    """Numeric columns with no role that were measured, and do not describe or number the plots."""
    data = study.data.loc[:, ~study.data.columns.duplicated(keep=False)]
    taken = {*study.roles.columns, *study.attributes, *treatment_attributes(study.fit)}
    if stated_roles(data) is not None:  # a field book
        taken |= {name for name in data if is_own_column(name, 3)}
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
    others = _other_responses(study)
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


def _overview(study: Study, form: Form, others: list[Hashable]) -> Page:
    slot = _responses_slot(study, others)
    offered = [study.roles.response, *others]
    responses = form.several("toggles", slot, "Responses", "analysed with the same layout", offered)
    if not responses:
        raise IbdError("Tick at least one response.")
    better = dict.fromkeys(_lower_is_better(study, form, responses), "lower")
    page = study.new_page()
    data = study.data_for(responses, page.script)
    roles = Handling().applied_to(replace(study.roles, response=None)).keywords()
    kinds = {name: kind for name in responses if (kind := _kind_of(study.roles_for(name)))}
    result = page.script.call(
        "result",
        overview,
        data,
        responses=list(responses),
        **roles,
        kinds=kinds,
        better=better or None,
    )
    page.conclude(result)
    page.responses = [each.response for each in analysed_in(result)]
    if any(remedy.changes_the_fit for remedy in remedies_in(result.cautions)):
        page.note([_ONE_AT_A_TIME])
    page.figure(result)
    page.table("Each response", result, "table")
    rows = best_first(result)
    code = f"result.means.iloc[{page.script.literal(rows)}]"
    page.shown("Adjusted means", result.means.iloc[rows], code)
    return page


MEANS = Tab("Means", _compose)
