"""Rank tests for tastings, in which only the order within a block is trusted."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array, ranks_up_to_rounding
from ...core.errors import IbdError
from ...core.result import Result, Table, facts_of
from ...designs.layout import Layout
from ..fit import Fit, fit_of, model_of
from ..fit_facts import read_facts

_UNADJUSTED = "Ranks take no account of covariates or correlation effects."


@dataclass(frozen=True, eq=False, repr=False)
class RankTest(Result):
    method: str  # "Durbin" or "Skillings–Mack"
    statistic: float
    df: int
    p: float
    ranks: Table
    notes: tuple[str, ...]
    _fit: Fit
    _ranks: Array

    @cached_property
    def _facts(self) -> Fit:
        """The ranks as a response, whose means can be compared."""
        facts = facts_of(self._fit).by_plot
        name, layout = f"rank of {facts.response}", facts.roles.of_the_layout
        data = facts.data.assign(**{name: self._ranks})
        return fit_of(read_facts(data, replace(layout, response=name), facts.cautions))

    @property
    def cautions(self) -> tuple[str, ...]:
        """What the ranks leave out."""
        found, possible = list(facts_of(self._fit).doubts), self._fit.design.v - 1
        if self.df < possible:
            found.append(
                f"The test has {self.df:,} of the {possible:,} df, because the design is "
                "disconnected; only further blocks can compare its sets."
            )
        if model_of(self._fit).regressors:
            found.append(f"{_UNADJUSTED} If those matter, use the F test of the fit.")
        return tuple(found)

    @property
    def table(self) -> Table:
        return Table({"chi_squared": self.statistic, "df": self.df, "p": self.p}, [self.method])


def rank_test(fit: Fit) -> RankTest:
    """Durbin's test in a balanced design, and Skillings and Mack's otherwise.

    Responses are ranked within each block, the smallest first, and ties share their mean rank.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.

    Returns
    -------
    RankTest
        `.statistic`, `.df`, `.p`, `.method` and each treatment's `.ranks`. `compare` takes it too.

    Examples
    --------
    >>> from ibd_widgets import analyze, datasets
    >>> fit = analyze(datasets.load("catalyst"), **datasets.info("catalyst").roles)
    >>> rank_test(fit).method
    'Durbin'
    """
    model_of(fit)
    facts = facts_of(fit).by_plot
    model = facts.model
    if model.errors:
        raise IbdError(
            "A rank test takes the blocks as its only units, so it would ignore the variation "
            "among sites or whole plots; use the F tests of the fit."
        )
    layout, block, treatment = model.layout, model.layout.blocks[0], model.layout.treatment
    if not layout.is_simple or layout.incidence.nnz < layout.plots:
        raise IbdError("A rank test needs one block column, and no treatment twice in a block.")
    # 0.1 + 0.2 ties with 0.3.
    order = ranks_up_to_rounding(model.response, 1e-13 * np.abs(model.response).max())
    ranks = pd.Series(order).groupby(block.codes).rank().to_numpy()
    sizes = block.counts[block.codes]
    centred = ranks - (sizes + 1) / 2
    if not centred.any():
        raise IbdError("Every block is one tie, so there is no order to test.")
    notes = ["The p-value is the chi-squared approximation, which is rough with few blocks."]
    if fit.design.is_balanced:
        method, df = "Durbin", treatment.width - 1
        statistic = df * np.sum(treatment.totals(centred) ** 2) / (centred @ centred)
    else:
        method = "Skillings–Mack"
        statistic, df = _skillings_mack(layout, centred * np.sqrt(12 / (sizes + 1)))
    if facts is not facts_of(fit):
        notes.append("Each plot is ranked by the mean of its readings.")
    if model.regressors:
        notes.append(_UNADJUSTED)
    totals = treatment.totals(ranks)
    table = Table({"rank_sum": totals, "mean_rank": totals / treatment.counts}, treatment.levels)
    p = float(special.chdtrc(df, statistic))
    return RankTest(method, float(statistic), df, p, table, tuple(notes), fit, ranks)


def _skillings_mack(layout: Layout, scores: Array) -> tuple[float, int]:
    """The statistic and its df.

    Ties shrink the scores, so the statistic is rescaled to average its df when scores are shuffled
    within blocks. In a balanced design that is Durbin's allowance.
    """
    block, sets = layout.blocks[0], layout.component_codes
    spread = block.totals(scores**2) / np.maximum(block.counts * (block.counts - 1), 1)
    untied = _covariance(layout.concurrence(block))
    tied = _covariance((layout.incidence.multiply(spread) @ layout.incidence.T).toarray())
    # Scores add to zero in each component, so filling in that direction changes nothing.
    inverse = np.linalg.inv(untied + (sets[:, None] == sets))
    totals, df = layout.treatment.totals(scores), len(sets) - 1 - int(sets.max())
    return float(totals @ inverse @ totals * df / np.sum(inverse * tied)), df


def _covariance(meetings: Array) -> Array:
    return np.asarray(np.diag(meetings.sum(axis=1)) - meetings)
