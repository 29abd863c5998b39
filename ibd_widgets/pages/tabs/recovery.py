"""Intra- and inter-block information combined."""

from __future__ import annotations

from ...analysis.treatments.recovery import MAX_TESTED_TREATMENTS, kenward_roger_work, recover
from ...display.recovery import recovered_means_caption, recovered_test_caption
from ..form import Form, Slot
from ..page import Page
from ..study import Study, Tab

_QUICK_WORK = 3e8  # a tenth of a second or so
_DF_METHODS = {"Kenward–Roger": "kenward-roger", "Satterthwaite": "satterthwaite"}


def chosen_df(study: Study) -> Slot[str]:
    """Kenward and Roger's method, where it is quick."""
    quick = kenward_roger_work(study.fit) <= _QUICK_WORK and study.fit.design.v <= 400
    return study.setting("df", "kenward-roger" if quick else "satterthwaite")


def _compose(study: Study, form: Form) -> Page:
    tip = "Take the treatments as a sample, for BLUPs and heritability"
    options = {"treatments": "random"}
    if not form.toggle(study.setting("random", False), "Random treatments", tip):
        tip = "How tests allow for the variances being estimated"
        options = {"df": form.menu(chosen_df(study), "Degrees of freedom", tip, _DF_METHODS)}
    page = study.new_page()
    result = page.script.call("result", recover, study.fit, **options)
    page.conclude(result)
    page.figure(result)
    page.table("Variance components (REML)", result, "variances")
    if "df" not in options or result.fit.design.v <= MAX_TESTED_TREATMENTS:
        page.table(recovered_test_caption(result), result, "test")
    page.table("Precision", result, "precision")
    page.table(recovered_means_caption(result), result, "means")
    return page


RECOVERY = Tab("Recovery", _compose)
