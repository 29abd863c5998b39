"""The first page of a report: the experiment, its finding, its means and how they were reached."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from ..analysis.fit import Fit, analyze
from ..analysis.fit_facts import FitFacts
from ..analysis.treatments.comparisons import compare
from ..core.errors import TooLarge
from ..core.phrases import listed
from ..core.result import facts_of
from ..display.comparisons import LSD_CAPTION, has_several_lsds, means_caption
from .form import Form
from .page import Page
from .study import Study, Tab
from .tabs.means import add_ranked_means, chosen_responses

_MOST_LISTED = 15  # past this the chart, which names them all, stands for the table


def summaries(study: Study) -> list[Tab]:
    """One for the study's response, and one for each other that is chosen in the Means tab."""
    return [
        Tab("Summary", lambda study, _: _summary(study.new_page(), study.fit)),
        *(
            Tab(f"Summary of {name}", partial(_of_another, name), needs_fit=False)
            for name in chosen_responses(study)
        ),
    ]


def _of_another(response: Hashable, study: Study, form: Form) -> Page:
    page, roles = study.new_page(), study.roles.keywords() | {"response": response}
    _summary(page, page.script.call("other", analyze, study.data, **roles))
    page.treatment = study.facts.treatment
    if study.open_questions:
        page.finding = f"Provisional: {page.finding}"
    if study.choices.left_out:
        page.note([f"The plots that you set aside for {study.facts.response} are kept here."])
    return page


def _summary(page: Page, fit: Fit) -> Page:
    page.conclude(fit)
    try:
        result = page.script.call("result", compare, fit)
    except TooLarge:
        page.figure(fit, "means")
        page.figure(fit, "map")
        page.note([methods(facts_of(fit))])
        return page
    page.figure(result)
    page.figure(fit, "map")
    if len(result.means) <= _MOST_LISTED:
        add_ranked_means(page, means_caption(result), result)
    if has_several_lsds(result):
        page.table(LSD_CAPTION, result, "lsd")
    page.caution(result.cautions)
    pairs = "Pairs were compared by Tukey's method at 5%."
    pairs += " Those that share a letter do not clearly differ." * (result.letters is not None)
    page.note([result.finding, f"{methods(facts_of(fit))} {pairs}"])
    return page


def methods(facts: FitFacts) -> str:
    model = facts.model
    fixed = listed((term.name for term in model.fixed_terms), most=20)
    errors = [units.name for units in model.random]
    further = f" Further errors were allowed for {listed(errors)}." if errors else ""
    adjusted = (
        f" Means are adjusted for {listed(facts.adjusted_for)}." if facts.adjusted_for else ""
    )
    return (
        f"Methods. {facts.response} was fitted by a linear model with fixed effects of {fixed}, "
        f"assuming normal errors of equal variance.{further}{adjusted}"
    )
