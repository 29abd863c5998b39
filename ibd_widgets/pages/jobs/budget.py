"""Comparing the designs that a number of blocks would buy."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ... import designs
from ...display.tools.digits import percent
from ..parts.form import Form, named
from ..parts.page import Page
from .job import Asker, Build, Plan, count_and_names


def budget(asker: Asker, form: Form) -> Build:
    typed = asker.treatments(form, asker.start["treatments"])
    k = asker.number(form, "k", asker.start["k"], "Block size", "How many plots a block holds")
    tip = "Your budget: about how many blocks you can afford"
    blocks = asker.number(form, "blocks", asker.start["blocks"], "Max. blocks", tip)
    tip = "The difference between two treatments, in plot standard deviations, for the power"
    slot = asker.setting("difference", 1.5)
    difference = form.slider(slot, "Difference to detect", tip, (0.25, 4, 0.25))

    def build(page: Page) -> Plan:
        v, names = count_and_names(typed)
        found = asker.slowly(page, "found", designs.candidates, v, k, blocks, shortlist=True)
        if difference != found.difference:
            found = replace(found, difference=difference)
            options = {"difference": difference, "shortlist": True}
            written = page.script.written(designs.candidates, v, k, blocks, **options)
            page.script.lines.pop()
            page.script.assign("found", found, written)
        rows = found.table[["design", "blocks"]].itertuples()
        labels = [f"{n}. {kind} ({b} blocks)" for n, kind, b in rows]
        slot = asker.setting("choice", labels[0])
        label = form.menu(slot, "Design", "One of the candidates", named(labels), "wide")
        number = labels.index(label) + 1
        page.table("Candidates", found, "table")
        page.figure(found)
        page.note(found.notes)
        design = page.script.assign("design", found.designs[number], f"found.designs[{number}]")
        return Plan(design, f"Design {number}", names, remark=_remark(found.table, number))

    return build


def _remark(table: pd.DataFrame, number: int) -> str:
    """The bound on a design's efficiency holds only for its own size and kind."""
    efficiency = table["efficiency"].round(4)
    best = efficiency.idxmax()
    if efficiency[best] <= efficiency[number]:
        return ""
    size = f"{table['plots'][best]:,} plots in {table['blocks'][best]:,} blocks"
    return f"Design {best} keeps more ({percent(efficiency[best])}) with {size}."
