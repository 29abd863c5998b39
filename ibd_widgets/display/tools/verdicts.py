"""The wording of significance tests."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core.phrases import listed
from ...engine.anova import QuotedTests, Source
from .digits import number, p_clause

SIGNIFICANCE = 0.05


_FEW_DF = 6  # below this, a 5% t is over a quarter larger than with a known variance


def against_clause(rows: Sequence[Source]) -> str:
    """The errors that some rows share, and a word if they have few df."""
    if not rows[0].against:
        return ""
    words = f"against {listed(error.words for error in rows[0].against)}"
    df = min(row.error_df for row in rows)
    return f"{words}, with only {df:.2g} df" if round(df, 6) < _FEW_DF else words


def treatment_verdict(test: Source, factors: Sequence[Hashable]) -> str:
    verdict = "differ" if test.p < SIGNIFICANCE else "do not clearly differ"
    figures = f"F = {number(test.f)} on {test.df} and {number(test.error_df)} df"
    if test.error_df == np.inf:
        figures = f"χ² = {number(test.ss)} on {test.df} df"
    figures += f", {p_clause(test.p)}"
    against = f", {against_clause([test])}" if test.against else ""
    tested = f"combinations of {listed(factors)}" if len(factors) > 1 else f"levels of {test.name}"
    return f"the {tested} {verdict} ({figures}{against})"


def quoted_clause(tests: QuotedTests) -> str:
    """With several errors, each error's tests have a clause of their own."""
    by_error = defaultdict(list)
    for row in tests.sources:
        if row.df:
            by_error[row.against].append(row)
    clauses = []
    for rows in by_error.values():
        p = pd.Series([row.p for row in rows], [row.name for row in rows], float)
        clauses.append(f"{tests_clause(p)} {against_clause(rows)}".rstrip())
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


def after_allowing(for_what: Sequence[str], clause: str) -> str:
    """A finding, with what it was adjusted for if there is anything."""
    if for_what:
        return f"After allowing for {listed(for_what)}, {clause}."
    return f"With no blocks to allow for, {clause}."
