"""A split plot or a strip plot: factors that need plots of different sizes."""

from __future__ import annotations

from ... import designs
from ...core.errors import IbdError
from ..parts.form import Form, named
from ..parts.page import Page
from .job import Asker, Build, Plan, factors_and_levels

_SPLIT, _STRIPS = "Split plots", "Strips"
_EXAMPLE = "water=dry, wet\nvariety=A, B, C"


def split_plot(asker: Asker, form: Form) -> Build:
    tip = "Whether each factor splits the plots of the one before, or the first two cross"
    layout = form.menu(asker.setting("layout", _SPLIT), "Layout", tip, named([_SPLIT, _STRIPS]))
    tip = "A line for each factor, from the largest plots down, with its levels or their number"
    typed = form.lines(asker.setting("split factors", _EXAMPLE), "Factors", tip, _EXAMPLE)
    replicates = asker.number(form, "replicates", 6, "Replicates", "Plots of each combination")
    first = (
        "The first two factors cross"
        if layout == _STRIPS
        else "The first factor goes on large plots"
    )
    form.words("which factor is first", f"{first}.")

    def build(page: Page) -> Plan:
        factors = factors_and_levels(str(typed).replace("\n", ";"))
        if len(factors) < 2:
            raise IbdError("Give two or more factors, each on a line such as water=dry, wet.")
        options = {"strips": True} if layout == _STRIPS else {}
        return Plan(page.script.call("design", designs.split_plot, factors, replicates, **options))

    return build
