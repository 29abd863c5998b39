"""What kind of thing the response is: one menu, and what some kinds need besides."""

from __future__ import annotations

from collections.abc import Hashable

from ..parts.form import Form, Slot, named
from ..parts.lists import names_in, write_names
from ..work.study import Study
from .words import words_of

_KINDS: dict[str, tuple[str, str | None]] = {
    "Measurements": ("normal", None),
    "Counts": ("counts", None),
    "Counts out of a total": ("proportions", None),
    "Ranks (1 is best)": ("ranks", None),
    "Best (1) and worst (−1)": ("best-worst", None),
    "Logarithms": ("normal", "log"),
    "Square roots": ("normal", "sqrt"),
    "Logits": ("normal", "logit"),
}


def kind_menu(study: Study, form: Form) -> None:
    roles = study.roles

    def choose(kind: tuple[str, str | None]) -> None:
        study.choose(roles=study.choices.roles.as_kind(*kind))

    slot = Slot("kind", (roles.family, roles.transform), choose)
    form.menu(
        slot, "Analyse as", "What kind of thing the response is, or its scale", _KINDS, "aside"
    )


def better_menu(study: Study, form: Form) -> None:
    if study.roles.takes_better:
        slot = study.slot("roles", "better")
        ways = {"higher": None, "lower": "lower"}
        form.menu(slot, "Better", "Which end of the response is the good one", ways, "way")


def response_form(study: Study, form: Form) -> None:
    roles = study.roles
    if roles.takes_trials:
        numeric = dict.fromkeys(study.data.select_dtypes("number").columns)
        offered: list[tuple[str, Hashable]] = [("none", None), *named(numeric)]
        tip = "The column that says how many each count is out of"
        form.menu(study.slot("roles", "trials"), "Out of", tip, offered)
    if words := words_of(study.origin.data, roles.response):
        order = study.setting(f"order of {roles.response}", "")
        tip = "The words from the lowest or worst to the highest or best, with commas between"
        form.text(order, "Order of the words", tip, write_names(words), "wide")
        form.words("which end is best", _best_end(names_in(order.value), roles.sign))


def _best_end(order: list[str], sign: int) -> str:
    if not order:
        return "from the worst to the best" if sign > 0 else "from the best to the worst"
    best, worst = (order[-1], order[0])[::sign]
    return f"so '{best}' is the best, and '{worst}' the worst"
