"""A tasting: who gets which products, in which order."""

from __future__ import annotations

from collections.abc import Hashable

from ... import designs
from ...core.errors import IbdError
from ..parts.entries import parse_numbers, parse_pairs
from ..parts.form import Form
from ..parts.page import Page
from .job import Asker, Build, Plan

_ANSWERS = {"Scores": "normal", "Ranks": "ranks", "Best and worst": "best-worst"}


def tasting(asker: Asker, form: Form) -> Build:
    typed = asker.treatments(form, 6, "Products")
    k = asker.number(form, "k", 3, "Samples each", "How many products a taster gets at a time")
    tasters = asker.number(form, "blocks", 30, "Tasters", "How many people take part")
    tip = "How many sets of samples each taster gets, one after another"
    questions = asker.number(form, "questions", 1, "Questions", tip)
    tip = "What a taster says about each set of samples"
    family = form.menu(asker.setting("answers", "normal"), "Ask for", tip, _ANSWERS)
    tip = "Tasters in each class, one class on each line. Commas cross classes: women, young = 8"
    classes = form.lines(
        asker.setting("classes", ""), "Classes of tasters", tip, "women = 16\nmen = 14"
    )

    def build(page: Page) -> Plan:
        v, names = typed().count, typed().names
        if v > 1 and not 2 <= k <= v:
            raise IbdError(
                f"With {v:,} products, each taster can get from 2 to {v:,} samples at a time."
            )
        counts = _class_counts(classes)
        design = asker.slowly(
            page, "design", designs.serving_order, v, k, tasters, questions=questions
        )
        if not counts:
            return Plan(design, names=names, family=family)
        assigned = asker.slowly(page, "assigned", designs.assign_classes, design, counts)
        page.table("Balance over the classes", assigned, "efficiency")
        page.caution(assigned.cautions)
        page.note(assigned.notes)
        return Plan(design, names=names, source=assigned, family=family)

    return build


def _class_counts(typed: str) -> dict[Hashable, object]:
    counts: dict[Hashable, object] = {}
    for name, count in parse_pairs(typed.replace("\n", ";"), "women = 16").items():
        labels = tuple(label.strip() for label in name.split(","))
        numbers = parse_numbers(count, "counts")
        counts[labels if len(labels) > 1 else name] = numbers[0] if len(numbers) == 1 else count
    return counts
