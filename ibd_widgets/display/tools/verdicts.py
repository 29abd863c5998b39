"""The wording of significance tests."""

import pandas as pd

from ...core.phrases import listed
from ...engine.anova import QuotedTests
from .digits import number, p_clause

SIGNIFICANCE = 0.05


def treatment_verdict(name: str, df: int, error_df: float, f: float, p: float) -> str:
    verdict = "differ" if p < SIGNIFICANCE else "do not clearly differ"
    test = f"F = {number(f)} on {df} and {number(error_df)} df, {p_clause(p)}"
    return f"the levels of {name} {verdict} ({test})"


def quoted_clause(tests: QuotedTests) -> str:
    p = pd.Series([row.p for row in tests.sources], [row.name for row in tests.sources], float)
    why = "by type 2 tests, since the table's sequential ones depend on the order of terms"
    return f"{tests_clause(p)}, {why}" if tests.replace_the_table else tests_clause(p)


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
