"""Which treatment is the control, where its label or the plan leaves no doubt."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable

from ...core.factor import Factor

_CONTROL_WORDS = frozenset(
    {"control", "ctrl", "untreated", "utc", "placebo", "none", "nil", "check", "ck", "standard"}
    | {"kontrolle", "témoin", "temoin", "testigo", "testemunha", "controle"}
)
_NO_DOSE = re.compile(r"0+([.,]0+)?(\s*[^\W\d].*|\s*%)?")  # 0, or 0 and a unit


def evident_control(compared: Factor, checks: Collection[Hashable] = ()) -> Hashable | None:
    """The one level that is called a control; or else the one check, or the one dose of nothing."""
    labels = [compared.label(position) for position in range(compared.width)]
    is_called = [any(_is_called_a_control(level) for _, level in label) for label in labels]
    is_nothing = [
        all(_is_called_a_control(level) or _NO_DOSE.fullmatch(str(level)) for _, level in label)
        for label in labels
    ]
    for marks in (is_called, compared.levels.isin(list(checks)), is_nothing):
        if len(found := compared.levels[marks].tolist()) == 1:
            control: Hashable = found[0]
            return control
    return None


def _is_called_a_control(level: Hashable) -> bool:
    return not _CONTROL_WORDS.isdisjoint(re.findall(r"[^\W\d_]+", str(level).casefold()))
