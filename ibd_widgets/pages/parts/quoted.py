"""The tests and the means that a headline and its finding quote, as panels of a page."""

from __future__ import annotations

from ...analysis.classes.classify import Classification
from ...analysis.fit import Fit
from ...analysis.treatments.comparisons import Comparisons, compare, usual_comparisons, verdicts_of
from ...analysis.treatments.factorial import factorial
from ...analysis.verdicts.treatments import verdict_of
from ...core.result import facts_of
from ...display.classification import quick_interaction
from ...display.fit import BY_FACTOR, anova_caption, further_tests
from .page import Page


def add_tests(page: Page, fit: Fit) -> None:
    if (tests := further_tests(fit)) is not None:
        code = page.script.written(factorial, fit, list(facts_of(fit).roles.treatment))
        page.table(BY_FACTOR, page.script.assign("terms", tests, code), "table")
    page.table(anova_caption(fit), fit, "anova")


def quoted_comparisons(page: Page, fit: Fit) -> list[Comparisons]:
    """Those of each factor that the headline describes, or else of all the treatments."""
    found = verdict_of(fit).quoted or [usual_comparisons(fit)]
    for name, pairs in zip(("pairs", "more_pairs"), found, strict=False):
        factors = verdicts_of(pairs)[0].factors
        columns = [each for each in facts_of(fit).roles.treatment if str(each) in factors]
        is_all = len(columns) == len(facts_of(fit).roles.treatment)
        code = page.script.written(compare, fit, factor=None if is_all else columns)
        page.script.assign(name, pairs, code)
    return found


def add_interaction_tests(page: Page, classes: Classification) -> None:
    if (interaction := quick_interaction(classes)) is not None:
        page.script.know(interaction, "classes.by_treatment")
        page.table("Class × treatment", interaction, "table")
        page.note(interaction.notes)
