"""The pages that a report can open on: a response and its means, or what matters more."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import cast

from ...analysis.fit import Fit, analyze
from ...analysis.treatments.comparisons import Comparisons, compare
from ...analysis.treatments.overview_of_responses import Overview
from ...analysis.treatments.recovery import Recovery, fit_and_inference, recover
from ...core.advice import sign_of
from ...core.errors import IbdError, TooLarge
from ...core.result import Result, facts_of
from ...display.class_by_treatment import stands_out
from ...display.classification import quick_interaction
from ...display.comparisons import LSD_CAPTION, has_several_lsds
from ...display.tools.digits import to_its_error
from ..parts.decisions import add_overview
from ..parts.form import Form
from ..parts.page import Page
from ..parts.quoted import add_tests, quoted_comparisons
from ..parts.ranked_means import add_ranked_means
from ..tabs import decisions
from ..tabs.classification import add_by_treatment
from ..tabs.many_responses import chosen_responses, side_by_side, ticked_responses
from ..tabs.means import comparison_options
from ..tabs.recovery import chosen_df
from ..work.study import Study, Tab
from .methods import methods, methods_of

_MOST_CHARTED = 40  # past this the chart would push the analysis off the page


def decisive_tabs(study: Study) -> list[Tab]:
    """What goes before the summary: a selection, many responses, or classes that disagree."""
    if not study.has_fit:
        return []
    if decisions.has_chosen_entries(study) or chosen_responses(study):
        return [Tab("Decision", _decision)]
    return [Tab("In each class", _in_each_class)] if _classes_disagree(study) else []


def _decision(study: Study, _: Form) -> Page:
    form = Form()  # its buttons would be of no use
    page = study.new_page()
    responses = ticked_responses(study, form)
    source = side_by_side(study, form, page, responses) if responses else study.fit
    if decisions.has_chosen_entries(study):
        decisions.choose_entries(study, form, page, source)
    elif isinstance(source, Overview):
        is_a_map = decisions.chosen_view(study, form, len(responses)) == decisions.MAP
        add_overview(page, source, "biplot" if is_a_map else None)
    page.note([methods_of(cast(Result, page.value))])
    return _with_what_was_kept(study, page)


def _classes_disagree(study: Study) -> bool:
    """A column that was only tried unasked must pass the stricter test of a caution."""
    by = study.choices.classes.by
    if not by or not (study.has_own_classes or set(by) & set(study.dividing)):
        return False
    try:
        interaction = quick_interaction(study.classification()[0])
    except IbdError:  # its own tab gives the reason
        return False
    return interaction is not None and stands_out(interaction)


def _in_each_class(study: Study, form: Form) -> Page:
    classes, page = study.classification()
    add_by_treatment(page, classes)
    page.panels[-2:] = reversed(page.panels[-2:])  # the means go before their test
    page.note([methods_of(classes)])
    return _with_what_was_kept(study, page)


def summaries(study: Study) -> list[Tab]:
    """One for the study's response, and one for each other that is chosen in the Means tab."""
    return [
        Tab(f"Summary of {study.roles.response}", _of_the_open_one),
        *(
            Tab(f"Summary of {name}", partial(_of_another, name), needs_fit=False)
            for name in chosen_responses(study)
        ),
    ]


def _of_the_open_one(study: Study, form: Form) -> Page:
    return _with_what_was_kept(study, _summary(study, study.new_page(), study.fit))


def _with_what_was_kept(study: Study, page: Page) -> Page:
    """Whoever reads the report has not seen the questions that its author answered."""
    page.caution(f"{each.sign} The analysis was kept as it is." for each in study.kept_cautions)
    return page


def _of_another(response: Hashable, study: Study, form: Form) -> Page:
    page = study.new_page()
    data = study.data_for([response], page.script)
    fit = page.script.call("other", analyze, data, **study.roles_for(response).keywords())
    _summary(study, page, fit)
    page.cautions = list(map(sign_of, page.cautions))
    page.treatment = study.facts.treatment
    page.responses = [response]
    return page


def _summary(study: Study, page: Page, fit: Fit) -> Page:
    """The means are compared as the Means tab is set to compare them."""
    facts = facts_of(fit)
    df = chosen_df(study).value
    page.conclude(fit)
    source: Fit | Recovery = fit
    if (
        study.setting("combined", False).value
        and facts.layout.blocks
        and facts.model.has_block_levels
    ):
        source = page.script.call("combined", recover, fit, df=df)
    shown: list[Comparisons] = []
    options = comparison_options(study, Form())
    is_chosen = options["method"] != "tukey" or "means_of" in study.choices.settings
    try:
        if source is fit and not is_chosen:
            shown = quoted_comparisons(page, fit)
        else:  # its own answer, or the letters could belie the headline
            shown = [page.script.call("result", compare, source, **options)]
            page.answer(shown[0], f"{shown[0].finding} {fit.finding}")
    except TooLarge:
        add_ranked_means(page, "Means", source)
    for pairs in shown:
        _add_means(page, pairs)
    add_tests(page, fit)
    page.figure(fit, "map")
    page.note([methods(facts, fit_and_inference(source)[1], next(iter(shown), None))])
    return page


def _add_means(page: Page, pairs: Comparisons) -> None:
    means = pairs.means
    if len(means) <= _MOST_CHARTED:
        page.figure(pairs)
    columns = [name for name in ("mean", "se", "letters") if name in means]
    add_ranked_means(page, _caption(pairs), pairs, columns)
    if has_several_lsds(pairs):
        page.table(f"{LSD_CAPTION}{_of_factor(pairs)}", pairs, "lsd")
    page.caution(pairs.cautions)


def _of_factor(pairs: Comparisons) -> str:
    compared = facts_of(pairs).levels.name
    return "" if compared == facts_of(pairs.fit).treatment else f", by {compared}"


def _caption(pairs: Comparisons) -> str:
    estimates = facts_of(pairs)
    precision = pairs.precision
    caption = f"{estimates.scale.noun.capitalize()} of {estimates.response}"
    caption += _of_factor(pairs)
    if estimates.scale.name or has_several_lsds(pairs) or not precision["LSD"] > 0:
        return caption
    return f"{caption} (unadjusted 5% LSD {to_its_error(precision['LSD'], precision['SED'])})"
