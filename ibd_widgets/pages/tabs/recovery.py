"""Intra- and inter-block information combined."""

from __future__ import annotations

from collections.abc import Hashable

from ...analysis.least_differences import has_several_kinds
from ...analysis.treatments.recovery import MAX_TESTED_TREATMENTS, kenward_roger_work, recover
from ...core.errors import IbdError
from ...display.comparisons import LSD_CAPTION
from ...display.recovery import recovered_means_caption, recovered_test_caption
from ..parts.form import Form, Slot
from ..parts.page import Page
from ..parts.ranked_means import add_ranked_means
from ..work.study import Study, Tab

_QUICK_WORK = 3e8  # a tenth of a second or so
_FEWEST_ENTRIES, _MOST_ENTRIES = 8, 300  # fewer say next to nothing about their variance
_MOST_PAIRED = 1000  # treatments; the LSD of each kind goes through every pair
_DF_METHODS = {"Kenward–Roger": "kenward-roger", "Satterthwaite": "satterthwaite"}
_MOST_QUICK_TREATMENTS = 400  # for Kenward and Roger's df


def chosen_df(study: Study) -> Slot[str]:
    """The user's method for the df. By default it is Kenward and Roger's, where that is quick."""
    fit = study.fit
    quick = kenward_roger_work(fit) <= _QUICK_WORK and fit.design.v <= _MOST_QUICK_TREATMENTS
    return study.setting("df", "kenward-roger" if quick else "satterthwaite")


def _compose(study: Study, form: Form) -> Page:
    tip = "Take the treatments as a sample, for BLUPs and heritability"
    options: dict[str, object] = {"treatments": "random"}
    if form.toggle(study.setting("random", False), "Random treatments", tip):
        options["checks"] = chosen_checks(study, form, study.fit.design.checks)
    elif not study.facts.model.is_plain:  # it has only the one method
        options = {"df": "satterthwaite"}
    else:
        tip = "How tests allow for the variances being estimated"
        options = {"df": form.menu(chosen_df(study), "Degrees of freedom", tip, _DF_METHODS)}
    page = study.new_page()
    result = page.script.call("result", recover, study.fit, **options)
    page.conclude(result)
    if "df" in options:
        _add_heritability(page, study)
    page.figure(result)
    page.table("Variance components (REML)", result, "variances")
    if "df" not in options or result.fit.design.v <= MAX_TESTED_TREATMENTS:
        page.table(recovered_test_caption(result), result, "test")
    if has_several_kinds(study.facts.by_plot.model) and result.fit.design.v <= _MOST_PAIRED:
        page.table(LSD_CAPTION, result, "lsd")
    else:
        page.table("Precision", result, "precision")
    add_ranked_means(page, recovered_means_caption(result), result)
    return page


def _add_heritability(page: Page, study: Study) -> None:
    """Unasked, where the treatments could be a sample of entries and a second fit is quick."""
    design = study.fit.design
    is_quick = design.v <= _MOST_ENTRIES and design.b <= _MOST_ENTRIES
    if len(study.roles.treatment) > 1 or design.v < _FEWEST_ENTRIES or not is_quick:
        return
    if page.nouns.are_of_a_tasting:  # products are no sample of anything
        return
    try:
        sample = recover(study.fit, treatments="random")
    except IbdError:  # the toggle gives the reason
        return
    page.script.lines.append('heritability = ibd.recover(fit, treatments="random").heritability')
    is_rough = set(sample.cautions) - set(page.cautions)
    page.headline += (
        f" The heritability is {'roughly ' if is_rough else ''}{sample.heritability:.2f}."
    )
    page.note(["The heritability takes the treatments as a sample; Random treatments has more."])


def chosen_checks(study: Study, form: Form, usual: tuple[Hashable, ...]) -> list[Hashable] | None:
    """None until the user has chosen, so that the `usual` ones are used."""
    design = study.fit.design
    tip = "They stay fixed. Hold Ctrl or Shift to choose several"
    slot = study.setting("checks", usual)
    chosen = form.several("list", slot, "Checks", tip, design.treatments)
    return list(chosen) if slot.key in study.choices.settings else None


RECOVERY = Tab("Recovery", _compose)
