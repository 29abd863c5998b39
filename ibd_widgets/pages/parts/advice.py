"""Advice that code is given as a call is given on the screen as a button."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from .form import Form

if TYPE_CHECKING:
    from ..work.study import Study


@dataclass(frozen=True)
class _Advice:
    call: str  # a pattern for the words that name it
    instead: str = ""  # what stands in their place
    label: str = ""
    action: Callable[[Study, re.Match[str]], None] | None = None


def _show_who_prefers_what(study: Study, found: re.Match[str]) -> None:
    column = next(name for name in study.data if repr(name) == found[1])
    study.open_tab = study.open_tab and "Classification"
    study.choose(
        classes=replace(study.choices.classes, by=(column,), slopes=()),
        settings={**study.choices.settings, "class_detail": "by_treatment"},
    )


def _set(key: str, value: str) -> Callable[[Study, re.Match[str]], None]:
    return lambda study, _: study.setting(key, value).choose(value)


def _test_against_blocks(study: Study, _: re.Match[str]) -> None:
    study.slot("classes", "error").choose("blocks")


def _transform(study: Study, found: re.Match[str]) -> None:
    study.choose(roles=replace(study.choices.roles, family="normal", transform=found[1]))


_ADVICE = (
    _Advice(
        r" classify\(fit, (.+)\)\.by_treatment shows each class\.",
        label="Show each class",
        action=_show_who_prefers_what,
    ),
    _Advice(r' Give error="blocks"\.', label="Test against blocks", action=_test_against_blocks),
    _Advice(
        r"Use permutation_test\(\), which",
        "A permutation test",
        "Run the permutation test",
        _set("class_detail", "permutation"),
    ),
    _Advice(
        r'df="kenward-roger"', "Kenward–Roger", "Use Kenward–Roger", _set("df", "kenward-roger")
    ),
    _Advice(r' \(transform="(sqrt)" or "log"\)', label="Take square roots", action=_transform),
    _Advice(r' \(transform="(logit)"[^)]*\)', label="Take logits", action=_transform),
    _Advice(r'[Gg]ive layout="(?:long|matrix)"', "choose another Layout under Open"),
    _Advice(r'give layout="matrix_transposed" \(.*', "choose that Layout under Open."),
    _Advice(r'give layout="matrix_transposed"', "choose another Layout under Open"),
    _Advice(r', or layout="long" to', ", or to"),
    _Advice(r"compare\(\)", "the Means tab"),
)


def without_calls(sentence: str, study: Study, form: Form) -> str:
    """The sentence with no Python in it. Any button that it now needs is added to the form."""
    for advice in _ADVICE:
        if (found := re.search(advice.call, sentence)) is None:
            continue
        # A view on its own cannot open another, so there the call is the only way.
        if advice.action is _show_who_prefers_what and study.open_tab is None:
            continue
        before = sentence[: found.start()]
        words = (
            advice.instead[:1].upper() + advice.instead[1:]
            if before.endswith(". ")
            else advice.instead
        )
        sentence = before + words + sentence[found.end() :]
        if advice.action is not None and advice.label not in form.labels:
            action = partial(advice.action, study, found)
            form.button(advice.label, "As the caution advises", action, look="advice")
    return sentence
