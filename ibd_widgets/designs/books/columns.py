"""The names of a field book's columns. They are its format, which every later release reads."""

from collections.abc import Hashable, Iterable

import pandas as pd

from ...core.factor import Factor

SHARED_PREFIX = "shared_"
CROSSED_NAMES = ("row", "column", "greek")
FORMAT_1 = {"plot", "replicate", "block", "position", "treatment", "response", *CROSSED_NAMES}

# Format 2 has a column `format`, and every column after it is a response.
FORMAT, SITE, CHECK, CODE, PREVIOUS = "format", "site", "check", "code", "previous"
FORMAT_2 = {*FORMAT_1, FORMAT, SITE, CHECK, CODE, PREVIOUS} - {"response"}


def response_columns(columns: Iterable[Hashable]) -> list[Hashable]:
    names = list(columns)
    return names[names.index(FORMAT) + 1 :] if FORMAT in names else ["response"]


def marked_checks(data: pd.DataFrame, treatment: Factor) -> tuple[Hashable, ...]:
    """The treatments that a book's own column marks in all their plots."""
    if list(data.columns).count(CHECK) != 1:
        return ()
    is_marked = data[CHECK].astype(str).str.strip().str.casefold().isin(["yes", "true"])
    is_check = treatment.totals(is_marked.to_numpy(float)) == treatment.counts
    return () if is_check.all() else tuple(treatment.levels[is_check].tolist())
