"""Which treatment is the control, where its label or the plan leaves no doubt."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Iterable

from ...core.factor import Factor

_CONTROL_WORDS = frozenset(
    {"control", "ctrl", "untreated", "utc", "placebo", "vehicle", "check", "ck", "standard"}
    | {"none", "nil", "nothing", "kontrolle", "témoin", "temoin", "testigo", "testemunha"}
)
_QUALIFIERS = frozenset({"water", "negative", "treatment"})  # unlike "biological" or "positive"
_NO_DOSE = re.compile(r"0+([.,]0+)?(\s*[^\W\d].*|\s*%)?")  # 0, or 0 and a unit


def evident_control(compared: Factor, checks: Collection[Hashable] = ()) -> Hashable | None:
    """The one level that is called a control; or else the one check, or the one dose of nothing."""
    untreated = _levels_where(compared, all, lambda x: _is_called_a_control(x) or _is_no_dose(x))
    planned = [level for level in compared.levels.tolist() if level in checks]
    found = (each for each in (called_controls(compared), planned, untreated) if len(each) == 1)
    return next((each[0] for each in found), None)


def called_controls(compared: Factor) -> list[Hashable]:
    """With several factors, each combination that holds a control."""
    return _levels_where(compared, any, _is_called_a_control)


def _levels_where(
    compared: Factor, how_many: Callable[[Iterable[bool]], bool], holds: Callable[[Hashable], bool]
) -> list[Hashable]:
    """Those for which something holds of `any`, or of `all`, of the factors that they combine."""
    labels = map(compared.label, range(compared.width))
    marks = [how_many(holds(level) for _, level in label) for label in labels]
    return list(compared.levels[marks].tolist())


def _is_no_dose(level: Hashable) -> bool:
    return _NO_DOSE.fullmatch(str(level)) is not None


def _is_called_a_control(level: Hashable) -> bool:
    """By all its words, or by those in brackets. Codes such as T1 do not count as words."""
    text = str(level).casefold()
    for part in (text, *re.findall(r"\((.*?)\)", text)):
        words = set(re.findall(r"\b[^\W\d_]{2,}\b", part.replace("_", " ")))
        if words & _CONTROL_WORDS and words <= _CONTROL_WORDS | _QUALIFIERS:
            return True
    return False
