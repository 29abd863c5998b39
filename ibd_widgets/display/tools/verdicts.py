"""The wording of significance tests."""

from collections import defaultdict

import pandas as pd

from ...core.phrases import listed
from ...engine.anova import QuotedTests, Source
from .digits import number, p_clause

SIGNIFICANCE = 0.05


def error_words(name: str) -> str:
    """An error's row label, for the middle of a sentence."""
    words = {"Residual": "the residual", "Whole plots": "whole plots", "Plots": "plots"}
    return " and ".join(words.get(part, part) for part in name.split(" and "))


def treatment_verdict(test: Source) -> str:
    verdict = "differ" if test.p < SIGNIFICANCE else "do not clearly differ"
    figures = (
        f"F = {number(test.f)} on {test.df} and {number(test.error_df)} df, {p_clause(test.p)}"
    )
    against = f", against {error_words(test.against)}" if test.against else ""
    return f"the levels of {test.name} {verdict} ({figures}{against})"


def quoted_clause(tests: QuotedTests) -> str:
    """With several errors, each error's tests have a clause of their own."""
    by_error = defaultdict(list)
    for row in tests.sources:
        if row.df:
            by_error[row.against].append(row)
    clauses = []
    for error, rows in by_error.items():
        p = pd.Series([row.p for row in rows], [row.name for row in rows], float)
        clauses.append(tests_clause(p) + f" against {error_words(error)}" * bool(error))
    said = "; ".join(clauses) or "nothing can be tested"
    why = "by type 2 tests, since the table's sequential ones depend on the order of terms"
    return f"{said}, {why}" if tests.replace_the_table else said


def tests_clause(p: pd.Series) -> str:
    """Which of some named p-values stand out at 5%."""
    p = p.dropna()
    if p.empty:
        return "nothing can be tested"
    clear = p[p < SIGNIFICANCE]
    if len(clear):
        found = listed((f"{name} ({p_clause(value)})" for name, value in clear.items()), most=3)
        return f"{found} {'is' if len(clear) == 1 else 'are'} significant at 5%"
    if len(p) == 1:
        return f"{p.index[0]} is not significant at 5% ({p_clause(p.iloc[0])})"
    return f"nothing is significant at 5% (the nearest is {p.idxmin()}, {p_clause(p.min())})"
