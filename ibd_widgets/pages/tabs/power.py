"""Power against effect size."""

from __future__ import annotations

from ...analysis.planning.power_of_tests import power
from ..form import Form
from ..page import Page
from ..study import Study, Tab

_LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.1}


def _compose(study: Study, form: Form) -> Page:
    tip = "The root mean square of the treatment effects, over the plot standard deviation"
    size = form.slider(study.setting("effect_size", 0.5), "Effect size", tip, (0, 2.5, 0.05))
    tip = "The chance of a false alarm"
    alpha = form.menu(study.setting("alpha", 0.05), "Level", tip, _LEVELS, "narrow")
    page = study.new_page()
    result = page.script.call("result", power, study.fit.design, effect_size=size, alpha=alpha)
    page.conclude(result)
    page.figure(result)
    page.table("Power of each F test", result, "table")
    return page


POWER = Tab("Power", _compose, uses_responses=False)
