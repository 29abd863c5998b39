"""The practical answer of each result, in the user's own names and with no symbol or jargon.

A headline claims no more than the tests allow, and does not assume that higher is better.
"""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from ...core.advice import is_provisional
from ...core.result import Result
from ..subjects import subject_name

# Each module has a function for each of these subjects. It is imported when it is first needed.
_SUBJECTS = {
    "treatments": "fit comparisons recovery contrasts partition rank_test overview",
    "factors": "factorial",
    "conditions": "sites field_trend carry_over correlation_effects diagnostics",
    "classes": "classification class_by_treatment permutation_test",
    "designs": "design efficiency anatomy association_scheme power",
    "plans": "candidates field_book class_assignment arrangements dataset guess",
    "decisions": "selection consistency panel_check",
    "lessons": "working homework",
}


def bare_answer(result: Result) -> str:
    name = subject_name(result)
    module = next(module for module, names in _SUBJECTS.items() if name in names.split())
    answer = str(getattr(import_module(f"{__name__}.{module}"), name)(result))
    return answer + _scope(result) if module in ("treatments", "factors") else answer


def _scope(result: Result) -> str:
    """Which sites an answer holds for, if not for sites in general."""
    fit = getattr(result, "fit", result)
    return str(import_module(f"{__name__}.conditions").scope(fit))


def marked(answer: str, cautions: Iterable[str]) -> str:
    """The answer as it stands in bold, directly above its cautions."""
    return f"Provisional: {answer}" if is_provisional(cautions) else answer


def answer_of(result: Result) -> str:
    return marked(bare_answer(result), result.cautions)


def headline_of(result: Result) -> str:
    """The headline for quoting on its own, which therefore says if there are cautions."""
    count = len(result.cautions)
    pointer = f" Read the caution{'s' if count > 1 else ''}." if count else ""
    return answer_of(result) + pointer
