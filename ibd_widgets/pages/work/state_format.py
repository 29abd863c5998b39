"""What each part of a stored state must hold. A state is text that anyone may have edited."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from fnmatch import fnmatchcase
from typing import Any, TypeGuard

from ...core.errors import IbdError
from ...core.roles import Roles

FORMAT = 1
# Far more than the controls can make, and each one becomes a control of its own.
_MOST_CLASSES = 100
_DEEPEST_LIST = 4

Check = Callable[[Any], bool]


def checked(state: object) -> Mapping[str, Any]:
    if not isinstance(state, Mapping) or not _count(state.get("format")) or not state["format"]:
        raise IbdError("state must be what an Explorer's .state gave.")
    if state["format"] > FORMAT:
        raise IbdError(
            f"This state has format {state['format']}, from a later release; upgrade ibd_widgets."
        )
    for part, check in _PARTS.items():
        if part in state and not check(state[part]):
            raise damaged(part)
    return state


def damaged(part: str) -> IbdError:
    return IbdError(f"The state is damaged in '{part}'; give it exactly as .state gave it.")


def _text(value: object) -> bool:
    return isinstance(value, str)


def _flag(value: object) -> bool:
    return isinstance(value, bool)


def _whole(value: object) -> TypeGuard[int]:
    return isinstance(value, int) and not isinstance(value, bool)


def _count(value: object) -> bool:
    return _whole(value) and value >= 0


def _number(value: object) -> bool:
    # A larger whole number could not be made a float.
    return (_whole(value) or isinstance(value, float)) and abs(value) < 1e300


def _label(value: object, depth: int = 0) -> bool:
    """Whatever `written` makes of a heading, a level or a row's label, or of a list of them."""
    if isinstance(value, list | tuple):
        return depth < _DEEPEST_LIST and all(_label(item, depth + 1) for item in value)
    if isinstance(value, Mapping):
        return list(value) == ["label"] and _text(value["label"])
    return isinstance(value, str | int | float | None)


def _optional(check: Check) -> Check:
    return lambda value: value is None or check(value)


def _list_of(check: Check, most: float = math.inf) -> Check:
    return lambda value: (
        isinstance(value, list | tuple) and len(value) <= most and all(map(check, value))
    )


def _pair(first: Check, second: Check) -> Check:
    return lambda value: (
        isinstance(value, list | tuple) and len(value) == 2 and first(value[0]) and second(value[1])
    )


def _record(**checks: Check) -> Check:
    return lambda value: (
        isinstance(value, Mapping)
        and all(name in checks and checks[name](item) for name, item in value.items())
    )


def _handmade(value: Any) -> bool:
    is_record = _record(levels=_list_of(_text, _MOST_CLASSES), classes=_list_of(_text))
    return is_record(value) and len(value) == 2 and set(value["classes"]) <= set(value["levels"])


# The keys of the settings of each kind. A * stands for any text.
_TAB_SETTINGS: dict[Check, str] = {
    _flag: "algebra, combined, hide_answers, lab, overview, pair_efficiencies, pool, random, "
    "ranks, unbalanced, untried in *",
    _text: "cell_probabilities, class_detail, class_names, df, event, listed, mapped, method, "
    "new_name, order of *, split, step, subclasses, least of *, most of *, report title",
    _whole: "arranged_blocks, degree, factor_ss, new_count",
    _optional(_whole): "order",
    _number: "alpha, effect_size, keep, target, weight of *",
    _list_of(_label): "checks, factors, minus, plus, responses, report sections",
    _list_of(_list_of(_pair(_label, _label))): "without",
    _list_of(_count): "chosen in *",
    _list_of(_pair(_count, _count)): "edits of *",
    _list_of(_list_of(_pair(_text, _text))): "cells of the probabilities",
    _pair(_text, _count): "dealt",
}
_PICKER_SETTINGS: dict[Check, str] = {
    _flag: "codes, listing, serpentine",
    _text: "checks, choice, classes, factors, family, initial, job, layout, names, responses, "
    "sites, split factors, treatments, variant, width",
    _whole: "augmented blocks, blocks, check plots, k, questions, replicates, rows, seed, "
    "twice, *: *",
    _number: "difference, power",
}


def _settings(kinds: Mapping[Check, str]) -> Check:
    """One that is not listed is a menu of labels, which passes over what it does not offer."""

    def is_setting(pair: Any) -> bool:
        if not _pair(_text, _label)(pair):
            return False
        key, value = pair
        return all(
            check(value)
            for check, patterns in kinds.items()
            if any(fnmatchcase(key, pattern) for pattern in patterns.split(", "))
        )

    return _list_of(is_setting)


_ROLES = {role.name: _label for role in fields(Roles)} | {
    "correlation_effects": _flag,
    "units": _optional(_text),
    "better": _optional(_text),
    "overdispersion": _optional(_text),
    "fixed_sites": _flag,
}
_HANDLING = _record(
    family=_text,
    transform=_optional(_text),
    trials=_label,
    left_out=_list_of(_label),
    better=_optional(_text),
    overdispersion=_optional(_text),
)
_CLASSES = _record(
    made_for=_text,
    block=_optional(_text),
    by=_list_of(_label, _MOST_CLASSES),
    interactions=_flag,
    slopes=_list_of(_label, _MOST_CLASSES),
    cuts=_list_of(_pair(_label, _text)),
    handmade=_list_of(_pair(_label, _handmade), _MOST_CLASSES),
    ss_type=_whole,
    error=_text,
)
_PARTS: dict[str, Check] = {
    "example": _optional(_text),
    "tab": _text,
    "picker": _settings(_PICKER_SETTINGS),
    "given": _record(**_ROLES),
    "roles": _record(**_ROLES),
    "answers": _list_of(_pair(_text, _label)),
    "left_out": _list_of(_label),
    "plots": _list_of(_pair(_label, _list_of(_pair(_text, _text)))),
    "responses": _list_of(_pair(_label, _HANDLING)),
    "simulation": _record(treatment_sd=_number, block_sd=_number, class_sd=_number, seed=_whole),
    "classes": _CLASSES,
    "shelved": _list_of(_pair(_text, _CLASSES)),
    "settings": _settings(_TAB_SETTINGS),
}
