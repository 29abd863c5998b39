"""Rank tests for tastings, in which only the order within a block is trusted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special
from scipy.sparse import csgraph

from ..core.arrays import Array, ranks_up_to_rounding, require_dense
from ..core.errors import IbdError
from ..core.result import Result, Table
from ..designs.layout import Layout
from .fit import Fit, model_of


@dataclass(frozen=True, eq=False, repr=False)
class RankTest(Result):
    method: str  # "Durbin" or "Skillings–Mack"
    statistic: float
    df: int
    p: float
    ranks: Table
    notes: tuple[str, ...]

    @property
    def table(self) -> Table:
        return Table({"chi_squared": self.statistic, "df": self.df, "p": self.p}, [self.method])


def rank_test(fit: Fit) -> RankTest:
    """Durbin's test in a balanced design, and Skillings and Mack's otherwise.

    Responses are ranked within each block, the smallest first, and ties share their mean rank.

    >>> from ibd_widgets import analyze, datasets
    >>> fit = analyze(datasets.load("catalyst"), **datasets.info("catalyst").roles)
    >>> rank_test(fit).method
    'Durbin'
    """
    model = model_of(fit)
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
    if model.regressors:
        notes.append("Ranks take no account of covariates or correlation effects.")
    totals = treatment.totals(ranks)
    table = Table({"rank_sum": totals, "mean_rank": totals / treatment.counts}, treatment.levels)
    p = float(special.chdtrc(df, statistic))
    return RankTest(method, float(statistic), df, p, table, tuple(notes))


def _skillings_mack(layout: Layout, scores: Array) -> tuple[float, int]:
    """The statistic and its df, from the scores' exact covariance when shuffled within blocks.

    Without ties that covariance is Skillings and Mack's.
    """
    block, treatment = layout.blocks[0], layout.treatment
    require_dense(treatment.width, "A rank test")
    weights = block.totals(scores**2) / np.maximum(block.counts * (block.counts - 1), 1)
    meetings = (layout.incidence.multiply(weights) @ layout.incidence.T).toarray()
    covariance = np.diag(meetings.sum(axis=1)) - meetings
    # Scores add to zero in each linked set, so filling in that direction changes nothing.
    count, sets = csgraph.connected_components(meetings > 0, directed=False)
    totals = treatment.totals(scores)
    statistic = totals @ np.linalg.solve(covariance + (sets[:, None] == sets), totals)
    return float(statistic), int(treatment.width - count)
