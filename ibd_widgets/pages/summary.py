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
_MODELS = {
    "counts": "a quasi-Poisson model with a log link",
    "proportions": "a quasi-binomial model with a logit link",
    "ranks": "the Plackett–Luce model",
    "best-worst": "a model that chooses the best of all, and then the worst of the rest",
}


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
    if not model.is_normal:
        terms = listed((row.name for row in facts.rows.whole if row.kind != "error"), most=20)
        return (
            f"Methods. {facts.response} was fitted by {_MODELS[facts.roles.family]}, with {terms}."
        )
    fixed = listed((term.name for term in model.fixed_terms), most=20)
    errors = [units.name for units in model.random]
    on_scale = f" on the {model.scale.name} scale" if model.scale.name else ""
    further = f" Further errors were allowed for {listed(errors)}." if errors else ""
    adjusted = (
        f" Means are adjusted for {listed(facts.adjusted_for)}." if facts.adjusted_for else ""
    )
    return (
        f"Methods. {facts.response} was fitted{on_scale} by a linear model with fixed effects of "
        f"{fixed}, assuming normal errors of equal variance.{further}{adjusted}"
    )
