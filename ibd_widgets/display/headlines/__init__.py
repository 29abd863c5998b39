"""The practical answer of each result, in the user's own names and with no symbol or jargon.

A headline claims no more than the tests allow, and does not assume that higher is better.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ...core.result import Result, facts_of
from ..subjects import subject_name

# Each module has a function for each of these subjects. It is imported when it is first needed.
_SUBJECTS = {
    "treatments": "fit comparisons recovery contrasts partition rank_test overview",
    "factors": "factorial",
    "conditions": "sites carry_over correlation_effects diagnostics",
    "classes": "classification class_by_treatment permutation_test",
    "designs": "design efficiency anatomy association_scheme power",
    "plans": "candidates field_book class_assignment arrangements dataset guess",
}


def answer_of(result: Result) -> str:
    """The bare headline, for where the cautions stand directly below it."""
    name = subject_name(result)
    module = next(module for module, names in _SUBJECTS.items() if name in names.split())
    return str(getattr(import_module(f"{__name__}.{module}"), name)(result))


def headline_of(result: Result) -> str:
    """The headline for quoting on its own, which therefore says if there are cautions."""
    answer = answer_of(result)
    cautions = result.cautions
    if not cautions:
        return answer
    opening = "Provisional: " if set(cautions) & set(_decisive_cautions(result)) else ""
    return f"{opening}{answer} Read the caution{'s' if len(cautions) > 1 else ''}."


def _decisive_cautions(result: Result) -> list[str]:
    """Those of the fit behind a result on which its verdict may depend."""
    fit: Any = result if subject_name(result) == "fit" else getattr(result, "fit", None)
    if fit is None:
        return []
    return [each for each in facts_of(fit).further_cautions if each.decisive]
