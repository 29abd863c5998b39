"""The first page of a report: the experiment, its finding, its means and how they were reached."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from ...analysis.fit import Fit, analyze
from ...analysis.treatments.comparisons import Comparisons, compare, usual_comparisons
from ...analysis.treatments.recovery import Recovery, fit_and_inference, recover
from ...core.advice import Caution
from ...core.errors import TooLarge
from ...core.result import facts_of
from ...display.comparisons import LSD_CAPTION, has_several_lsds
from ...display.fit import anova_caption
from ...display.tools.digits import to_its_error
from ..parts.form import Form
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..tabs.means import adjustment, chosen_responses
from ..tabs.recovery import chosen_df
from ..work.study import Study, Tab
from .methods import methods

_MOST_CHARTED = 40  # past this the chart would push the analysis off the page
METHODS = "Methods. "


def summaries(study: Study) -> list[Tab]:
    """One for the study's response, and one for each other that is chosen in the Means tab."""
    return [
        Tab("Summary", _of_the_open_one),
        *(
            Tab(f"Summary of {name}", partial(_of_another, name), needs_fit=False)
            for name in chosen_responses(study)
        ),
    ]


def _of_the_open_one(study: Study, form: Form) -> Page:
    """Whoever reads the report has not seen the questions that its author answered."""
    page = _summary(study, study.new_page(), study.fit)
    page.caution(f"{each.sign} The analysis was kept as it is." for each in study.kept_cautions)
    return page


def _of_another(response: Hashable, study: Study, form: Form) -> Page:
    page = study.new_page()
    data = study.data_for([response], page.script)
    fit = page.script.call("other", analyze, data, **study.roles_for(response).keywords())
    _summary(study, page, fit)
    page.cautions = [
        each.as_sign() if isinstance(each, Caution) else each for each in page.cautions
    ]
    page.treatment = study.facts.treatment
    page.responses = [facts_of(fit)]
    return page


def _summary(study: Study, page: Page, fit: Fit) -> Page:
    """The means are compared as the Means tab is set to compare them."""
    facts = facts_of(fit)
    df = chosen_df(study).value
    page.conclude(fit)
    source: Fit | Recovery = fit
    if study.setting("combined", False).value and facts.layout.blocks and facts.model.is_normal:
        source = page.script.call("combined", recover, fit, df=df)
    pairs: Comparisons | None = None
    try:
        options = adjustment(study, Form(), fit.design.treatments)
        is_usual = source is fit and options["method"] == "tukey"
        if is_usual:
            code = page.script.written(compare, fit)
            pairs = page.script.assign("result", usual_comparisons(fit), code)
        else:
            pairs = page.script.call("result", compare, source, **options)
    except TooLarge:
        page.table("Means", source, "means")
    else:
        _add_means(page, pairs)
        if not is_usual:  # or the letters could belie the headline
            page.answer(pairs, f"{pairs.finding} {fit.finding}")
    page.table(anova_caption(fit), fit, "anova")
    page.figure(fit, "map")
    page.note([METHODS + methods(facts, fit_and_inference(source)[1], df, pairs)])
    return page


def _add_means(page: Page, pairs: Comparisons) -> None:
    means = pairs.means
    if len(means) <= _MOST_CHARTED:
        page.figure(pairs)
    columns = [name for name in ("mean", "se", "letters") if name in means]
    add_ranked_means(page, _caption(pairs), pairs, columns)
    if has_several_lsds(pairs):
        page.table(LSD_CAPTION, pairs, "lsd")
    page.caution(pairs.cautions)


def _caption(pairs: Comparisons) -> str:
    estimates = facts_of(pairs)
    precision = pairs.precision
    caption = f"{estimates.scale.noun.capitalize()} of {estimates.response}"
    if estimates.scale.name or has_several_lsds(pairs) or not precision["LSD"] > 0:
        return caption
    return f"{caption} (unadjusted 5% LSD {to_its_error(precision['LSD'], precision['SED'])})"
