"""Adjusted means and their comparisons."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ...analysis.treatments.comparisons import Comparisons, compare
from ...analysis.treatments.factorial import treatment_attributes, treatment_factors
from ...analysis.treatments.overview_of_responses import overview
from ...analysis.treatments.recovery import fit_and_inference, recover
from ...core.errors import TooLarge
from ...display.comparisons import METHOD_NAMES, means_caption
from ...display.tools.means import means_finding, ranked
from ..form import Form, Slot, named
from ..page import Page
from ..study import Study, Tab
from .recovery import chosen_df

_METHODS = {label: method for method, label in METHOD_NAMES.items()}


def _compose(study: Study, form: Form) -> Page:
    others = _other_responses(study)
    tip = "Set the other measurements beside this response"
    if others and form.toggle(study.setting("overview", False), "Many responses", tip):
        return _overview(study, form, others)
    factor, levels = None, study.fit.design.treatments
    if factors := treatment_attributes(study.fit):
        tip = "One factor's levels are averaged over the other factors"
        offered = [(study.facts.treatment, None), *named(factors)]
        factor = form.menu(study.setting("means_of", None), "Means of", tip, offered)
    if factor is not None:
        levels = treatment_factors(study.fit, factor)[0].levels.tolist()
    options = adjustment(study, form, levels)
    tip = "Recover inter-block information"
    combined = form.toggle(study.setting("combined", False), "Use block totals", tip)
    page, source = study.new_page(), study.fit
    if combined:
        source = page.script.call("combined", recover, study.fit, df=chosen_df(study).value)
    try:
        result = page.script.call("result", compare, source, **options, factor=factor)
    except TooLarge as refusal:
        page.conclude(source, means_finding(source.means, fit_and_inference(source)[1].means))
        page.figure(source, "means")
        kind = "Combined" if combined else "Adjusted"
        page.table(f"{kind} means, with 95% intervals", source, "means")
        page.table("Precision", source, "precision")
        page.note([str(refusal)])
        return page
    page.conclude(result)
    page.figure(result)
    add_ranked_means(page, means_caption(result), result)
    page.table("Precision", result, "precision")
    page.table("Differences, first less second", result, "table")
    page.note(source.notes)
    return page


def add_ranked_means(page: Page, caption: str, result: Comparisons) -> None:
    code = (
        f'{page.script.literal(result)}.means.sort_values("mean", ascending=False, kind="stable")'
    )
    page.shown(caption, ranked(result.means), code)


def adjustment(study: Study, form: Form, levels: Sequence[Hashable]) -> dict[str, Hashable]:
    """The keywords of `compare` that say how to allow for many comparisons."""
    tip = "How p-values allow for making many comparisons"
    method = form.menu(study.setting("method", "tukey"), "Adjustment", tip, _METHODS)
    if method != "dunnett":
        return {"method": method}
    tip = "The treatment that the others are set against"
    control = form.menu(study.setting("control", None), "Control", tip, named(levels))
    return {"method": method, "control": control}


def _other_responses(study: Study) -> list[Hashable]:
    """Numeric columns with no role, which vary within blocks and within treatments."""
    data = study.data.loc[:, ~study.data.columns.duplicated(keep=False)]
    taken = {*study.roles.columns, *study.attributes, *treatment_attributes(study.fit)}
    return [name for name in data.select_dtypes("number") if name not in taken]


def _responses_slot(study: Study, others: list[Hashable]) -> Slot[tuple[Hashable, ...]]:
    measured = [name for name in others if (study.data[name].dropna() % 1).any()]
    return study.setting("responses", (study.roles.response, *(measured or others)[:11]))


def chosen_responses(study: Study) -> list[Hashable]:
    """The other responses that are ticked under Many responses, while that is on."""
    if not study.setting("overview", False).value:
        return []
    others = _other_responses(study)
    return [name for name in _responses_slot(study, others).value if name in others]


def _overview(study: Study, form: Form, others: list[Hashable]) -> Page:
    roles, slot = study.roles.keywords(), _responses_slot(study, others)
    offered = [roles.pop("response"), *others]
    responses = form.several("toggles", slot, "Responses", "analysed with the same roles", offered)
    page = study.new_page()
    result = page.script.call("result", overview, study.data, responses=list(responses), **roles)
    page.conclude(result)
    page.figure(result)
    page.table("Each response", result, "table")
    page.table("Adjusted means", result, "means")
    return page


MEANS = Tab("Means", _compose)
