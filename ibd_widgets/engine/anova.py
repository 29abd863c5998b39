"""Rows of an analysis of variance, and the table they make."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from ..core.result import Table
from ..core.significance import is_clear
from .precision import Wald

Kind = Literal["blocks", "treatments", "error", "other"]
P_AFTER_OTHERS = "p_after_others"
Factors = tuple[str, ...]  # a main effect or an interaction, by the names of its factors


@dataclass(frozen=True, eq=False)
class Stratum:
    """A level at which the data vary, such as whole plots. Rows refer to it, not to its name."""

    name: str  # of its row
    words: str  # the same for the middle of a sentence


RESIDUAL = Stratum("Residual", "the residual")


@dataclass(frozen=True)
class Dispersion:
    """How many times the variance is that of the model. If it is known, its df are infinite."""

    value: float
    df: float


@dataclass(frozen=True)
class Source:
    """One row of an analysis of variance: a source of variation, and what tests it.

    F is its mean square over that of `error`, unless `wald` holds a test of another kind. A row
    with neither has no test, and its F and p are NaN.
    """

    name: str
    df: int
    ss: float
    error: Source | None = None
    kind: Kind = "other"  # what the row is about, by which a picture colours it
    wald: Wald | None = None  # in place of the ratio of mean squares
    against: tuple[Stratum, ...] = ()  # the errors that test it, where there are several
    stratum: Stratum | None = None  # if the row is itself an error
    is_deviance: bool = False  # whether `ss` is a deviance, and no sum of squares
    dispersion: Dispersion | None = None  # of a residual deviance, in place of its mean
    terms: tuple[Factors, ...] = ()  # what it tests; several if they cannot be told apart

    @property
    def ms(self) -> float:
        return self.ss / self.df if self.df else np.nan

    @property
    def spread(self) -> Dispersion:
        """The variance that this row gives as an error; NaN if it measures none."""
        return self.dispersion or Dispersion(self.ms if self.ss > 0 else np.nan, self.df)

    @property
    def f(self) -> float:
        if self.wald:
            return self.wald.f
        return self.ms / self.error.spread.value if self.error else np.nan

    @property
    def error_df(self) -> float:
        if self.wald:
            return self.wald.error_df
        return self.error.spread.df if self.error else np.nan

    @property
    def error_name(self) -> str:
        if self.against:
            return " and ".join(error.name for error in self.against)
        return self.error.name if self.error else ""

    @property
    def p(self) -> float:
        if self.error_df == np.inf:
            return float(special.chdtrc(self.df, self.df * self.f))
        return float(special.fdtrc(self.df, self.error_df, self.f))

    @property
    def is_tested(self) -> bool:
        """Whether it has a p."""
        return not np.isnan(self.p)

    @property
    def is_clear(self) -> bool:
        return is_clear(self.p)


@dataclass(frozen=True)
class QuotedTests:
    """The tests that a finding quotes, which must not depend on the order of the terms."""

    sources: Sequence[Source]
    replaced: Sequence[Source] = ()  # the table's sequential rows, if these type 2 tests differ


def order_free(sequential: Sequence[Source], adjusted: Sequence[Source]) -> QuotedTests:
    """The adjusted tests, and the sequential ones if adjusting changes any."""
    same = all(
        a.df == b.df and np.isclose(a.f, b.f, rtol=1e-7, atol=1e-9, equal_nan=True)
        for a, b in zip(sequential, adjusted, strict=True)
    )
    return QuotedTests(adjusted, () if same else sequential)


def anova_table(
    sources: Sequence[Source],
    total: Source | None = None,
    quoted: QuotedTests | None = None,
    **extra: Any,
) -> Table:
    """The rows as a table, with only the columns that they need and then any `extra` ones."""
    rows = [*sources, total] if total else sources
    columns = {
        "df": np.array([row.df for row in rows], dtype=np.int64),
        "ss": np.array([row.ss for row in rows], dtype=float),
        "ms": np.array([np.nan if row is total else row.ms for row in rows]),
        "F": np.array([row.f for row in rows]),
        "p": np.array([row.p for row in rows]),
    }
    if any(row.is_deviance for row in rows):
        columns = {"deviance" if name == "ss" else name: each for name, each in columns.items()}
        del columns["ms"]
        if any(row.error_df == np.inf for row in rows):  # the deviance is itself the statistic
            del columns["F"]
    if any(row.wald for row in rows):
        columns["error_df"] = np.array([row.error_df for row in rows])
    if any(row.against for row in rows):
        columns["error"] = np.array([row.error_name for row in rows], dtype=object)
    if quoted and quoted.replaced:
        after = {id(row): own.p for row, own in zip(quoted.replaced, quoted.sources, strict=True)}
        extra[P_AFTER_OTHERS] = np.array([after.get(id(row), np.nan) for row in rows])
    return Table({**columns, **extra}, index=source_index(row.name for row in rows))


def source_index(names: Iterable[str]) -> pd.Index:
    """Row labels. A user's column called "Total" gives way to the table's own later row."""
    labels: list[str] = []
    for name in reversed(list(names)):
        while name in labels:
            name += " (column)"
        labels.append(name)
    return pd.Index(labels[::-1], name="source")
