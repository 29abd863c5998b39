"""The tests behind a headline, as a finding quotes them. Each p is also in a table."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core.phrases import listed
from ...core.significance import SIGNIFICANCE, is_clear
from ...engine.anova import QuotedTests, Source
from .digits import number, p_clause, percent

_FEW_DF = 6  # below this, a 5% t is over a quarter larger than with a known variance


def _against(rows: Sequence[Source]) -> str:
    """The errors that some rows share, and a word if they have few df."""
    if not rows[0].against:
        return ""
    words = f" against {listed(error.words for error in rows[0].against)}"
    df = min(row.error_df for row in rows)
    return f"{words}, with only {df:.2g} df" if round(df, 6) < _FEW_DF else words


def differ(p: float) -> str:
    return "differ" if is_clear(p) else "do not clearly differ"


def treatment_clause(test: Source, factors: Sequence[Hashable]) -> str:
    figures = f"F = {number(test.f)} on {test.df} and {number(test.error_df)} df"
    if test.error_df == np.inf:
        figures = f"χ² = {number(test.ss)} on {test.df} df"
    figures += f", {p_clause(test.p)}{',' if test.against else ''}{_against([test])}"
    tested = f"combinations of {listed(factors)}" if len(factors) > 1 else f"levels of {test.name}"
    return f"the {tested} {differ(test.p)} ({figures})"


def quoted_clause(tests: QuotedTests) -> str:
    """With several errors, each error's tests have a clause of their own."""
    by_error = defaultdict(list)
    for row in tests.sources:
        if row.is_tested:
            by_error[row.against].append(row)
    clauses = [
        significant_clause(pd.Series([row.p for row in rows], [row.name for row in rows]))
        + _against(rows)
        for rows in by_error.values()
    ]
    return "; ".join(clauses) or "nothing can be tested"


def significant_clause(p: pd.Series, alpha: float = SIGNIFICANCE) -> str:
    """Which of some named p-values stand out."""
    p = p.dropna()
    if p.empty:
        return "nothing can be tested"
    significant = f"significant at {percent(alpha)}"
    clear = p[is_clear(p.to_numpy(), alpha)]
    if len(clear):
        found = listed((f"{name} ({p_clause(value)})" for name, value in clear.items()), most=3)
        return f"{found} {'is' if len(clear) == 1 else 'are'} {significant}"
    if len(p) == 1:
        return f"{p.index[0]} is not {significant} ({p_clause(p.iloc[0])})"
    return f"nothing is {significant} (the nearest is {p.idxmin()}, {p_clause(p.min())})"


def after_allowing(for_what: Sequence[str], clause: str) -> str:
    """A finding, with what it was adjusted for if there is anything."""
    if for_what:
        return f"After allowing for {listed(for_what)}, {clause}."
    return f"With no blocks to allow for, {clause}."
