"""Comparing the designs that a number of blocks would buy."""

from __future__ import annotations

import pandas as pd

from ... import designs
from ...core.checks import whole_number
from ...core.errors import IbdError
from ...designs.offers import Candidates, for_power
from ...display.headlines.plans import on_the_budget
from ...display.tools.digits import percent
from ..parts.form import Form, Slot, named
from ..parts.page import Page
from .job import Asker, Build, Plan, require_a_block_size

_POWER = "power"


def budget(asker: Asker, form: Form) -> Build:
    typed = asker.treatments(form, asker.start["treatments"])
    k = asker.number(form, "k", asker.start["k"], "Block size", "How many plots a block holds")
    tip = "Your budget: how many blocks you can afford"
    blocks = asker.number(form, "blocks", asker.start["blocks"], "Max. blocks", tip)
    tip = "The difference between two treatments, in plot standard deviations, for the power"
    slot = asker.setting("difference", 1.5)
    difference = form.slider(slot, "Difference to detect", tip, (0.25, 4, 0.25))
    tip = "The chance that you want of finding that difference, in percent"
    power = form.slider(asker.setting(_POWER, 80.0), "Power wanted, %", tip, (50, 99, 1)) / 100
    beside = Form()  # the menu of designs comes later, but belongs with these
    beside.rows = form.rows[-1:]
    form.new_row()

    def build(page: Page) -> Plan:
        treatments = typed()
        require_a_block_size(k, whole_number(treatments.count, "The number of treatments", 2))
        sizes = treatments.count, k, blocks
        found = asker.slowly(page, "found", designs.candidates, *sizes, power=0.8, shortlist=True)
        if (difference, power) != (found.difference, found.power):  # with no new search
            found = for_power(found, k, power, difference)
            options = {"difference": difference, "power": power, "shortlist": True}
            page.script.lines.pop()
            page.script.assign(
                "found", found, page.script.written(designs.candidates, *sizes, **options)
            )
        number = _chosen(asker, beside, found)
        page.table("Candidates", found, "table")
        page.note(found.notes)
        design = page.script.assign("design", found.designs[number], f"found.designs[{number}]")
        verdict, remark = on_the_budget(found, number), _remark(found.table, number)
        page.figure(found)
        return Plan(design, f"Design {number}", treatments.names, remark=remark, verdict=verdict)

    return build


def _chosen(asker: Asker, form: Form, found: Candidates) -> int:
    """A design that is over the budget must be asked for."""
    table = found.table
    kinds = {n: f"{kind} ({b} blocks)" for n, kind, b in table[["design", "blocks"]].itertuples()}
    numbers = {kind: number for number, kind in reversed(kinds.items())}
    slot = asker.setting("choice", "")
    within = table[table["in_budget"] == "yes"]
    if _POWER not in asker.choices.settings and within["r"].notna().any():
        within = within.dropna(subset="r")  # the same settings must give the book that they gave
    number = numbers.get(slot.value.partition(". ")[2], next(iter(within.index), None))
    labels = {n: f"{n}. {kind}" for n, kind in kinds.items()}
    offered = [*(["…"] if number is None else []), *labels.values()]
    shown = Slot(slot.key, labels.get(number, "…"), slot.choose)
    form.menu(shown, "Design", "One of the candidates", named(offered), "wide")
    if number is None:
        raise IbdError(f"{found.headline} Allow more blocks, or choose it under Design.")
    return int(number)


def _remark(table: pd.DataFrame, number: int) -> str:
    """The bound on a design's efficiency holds only for its own size and kind."""
    efficiency = table["efficiency"].round(4)
    best = efficiency.idxmax()
    if efficiency[best] <= efficiency[number]:
        return ""
    size = f"{table['plots'][best]:,} plots in {table['blocks'][best]:,} blocks"
    return f"Design {best} keeps more ({percent(efficiency[best])}) with {size}."
