"""Advice that code is given as a call is given on the screen as a button."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import assert_never

from ...core.advice import Advice, Remedy
from ..parts.form import Form
from .workspace import Workspace


def without_calls(sentence: str, work: Workspace, form: Form) -> str:
    """The sentence as the screen words it. Any button that it then needs is added to the form.

    Remedies that change the fit get none here, since they are asked about above the tabs.
    """
    if not isinstance(sentence, Advice):
        return sentence
    # A view on its own cannot open another, so there the call is the only way.
    if work.open_tab is None and any(each.change == "by_treatment" for each in sentence.remedies):
        return sentence
    for remedy in sentence.remedies:
        if not remedy.changes_the_fit and remedy.words not in form.labels:
            action = partial(take_remedy, work, remedy)
            form.button(remedy.words, "As the caution advises", action, look="advice")
    return sentence.on_screen


def take_remedy(work: Workspace, remedy: Remedy) -> None:
    choices = work.choices
    match remedy.change:
        case "roles" | "model":
            work.choose(roles=remedy.value)
        case "set_aside":
            work.choose(left_out=(*choices.left_out, *remedy.value))
        case "untried":
            work.choose(settings={**choices.settings, f"untried in {choices.roles.response}": True})
        case "by_treatment":
            work.open_tab = "Classification"
            work.choose(
                classes=replace(choices.classes, by=(remedy.value,), slopes=()),
                settings={**choices.settings, "class_detail": "by_treatment"},
            )
        case "error":
            work.choose(classes=replace(choices.classes, error=remedy.value))
        case "permutation":
            work.choose(settings={**choices.settings, "class_detail": "permutation"})
        case "combined":
            work.open_tab = work.open_tab and "Means"
            work.choose(settings={**choices.settings, "combined": True})
        case "df":
            work.choose(settings={**choices.settings, "df": remedy.value})
        case unknown:
            assert_never(unknown)
