"""Power against effect size."""

from __future__ import annotations

from ...analysis.planning.power_of_tests import power
from ...display.power import EFFECT_STEP, LARGEST_EFFECT
from ...display.tools.sliding import SLIDE, stop_of
from ..parts.form import Form
from ..parts.page import Page
from ..work.study import Study, Tab

_LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.1}


def _compose(study: Study, form: Form) -> Page:
    tip = "The root mean square of the treatment effects, over the plot standard deviation"
    slot = study.setting("effect_size", 0.5)
    size = form.slider(slot, "Effect size", tip, (0, LARGEST_EFFECT, EFFECT_STEP))
    tip = "The chance of a false alarm"
    alpha = form.menu(study.setting("alpha", 0.05), "Level", tip, _LEVELS, "narrow")
    page = study.new_page()
    result = page.script.call("result", power, study.fit, effect_size=size, alpha=alpha)
    page.conclude(result)
    page.figure(result)
    page.gestures[SLIDE] = lambda keys: slot.choose(stop_of(keys))
    page.table("Power of each F test", result, "table")
    return page


POWER = Tab("Power", _compose, uses_responses=False)
