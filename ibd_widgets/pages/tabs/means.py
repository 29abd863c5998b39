"""Adjusted means and their comparisons."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from ...analysis.treatments.comparisons import Comparisons, compare, verdicts_of
from ...analysis.treatments.controls import called_controls, evident_control
from ...analysis.treatments.margins import treatment_attributes, treatment_factors
from ...analysis.treatments.overview_of_responses import Overview
from ...analysis.treatments.recovery import fit_and_inference, recover
from ...analysis.verdicts.treatments import verdict_of
from ...core.errors import TooLarge
from ...core.factor import Factor
from ...display.comparisons import (
    LSD_CAPTION,
    METHOD_NAMES,
    differences_caption,
    has_several_lsds,
    means_caption,
)
from ...display.tools.means import means_clause
from ..parts.decisions import add_overview
from ..parts.form import Form, named
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..work.study import Study, Tab
from . import decisions
from .many_responses import side_by_side, ticked_responses
from .recovery import chosen_df

_METHODS = {label: method for method, label in METHOD_NAMES.items()}


def _compose(study: Study, form: Form) -> Page:
    responses = ticked_responses(study, form)
    view = decisions.chosen_view(study, form, len(responses))
    if not responses and view == decisions.MEANS:
        return _comparisons(study, form)
    page = study.new_page()
    source = side_by_side(study, form, page, responses) if responses else study.fit
    if view == decisions.SELECT:
        decisions.choose_entries(study, form, page, source)
    elif view == decisions.CONSISTENCY:
        decisions.check_groups(study, form, page, source)
    elif isinstance(source, Overview):
        add_overview(page, source, "biplot" if view == decisions.MAP else None)
    return page


def _comparisons(study: Study, form: Form) -> Page:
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
    decisions.mention_assessors(study, page)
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


MEANS = Tab("Means", _compose)
