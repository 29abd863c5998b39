"""Rank tests for tastings, in which only the order within a block is trusted."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from ...core.advice import is_of_the_values
from ...core.arrays import Array, ranks_up_to_rounding
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import listed
from ...core.result import Cautioned, Result, Table, facts_of
from ...core.significance import is_clear
from ...designs.design import Design, layout_of
from ...designs.layout import Layout
from ..fit import Fit, fit_of, model_of
from ..fit_facts import gather_facts
from ..responses.choices import ChoiceModel
from ..responses.scales import AS_MEASURED
from ..verdicts.means import Measure, Verdict


@dataclass(frozen=True, eq=False, repr=False)
class RankTest(Result):
    """A test of the treatments that uses only the order of the plots: the result of `rank_test`.

    `compare` accepts it, and then compares mean ranks. It has no picture.

    Attributes
    ----------
    method : str
        ``"Durbin"``, ``"Skillings–Mack"`` or ``"Kruskal–Wallis"``.
    statistic : float
        It is about chi-squared if the treatments do not differ.
    df : int
        Its degrees of freedom.
    p : float
        The chance of so large a statistic if the treatments do not differ.
    ranks : DataFrame
        The `rank_sum` and the `mean_rank` of each treatment (row). The smallest response has rank
        1.
    notes : tuple of str
        How rough p may be, and what the ranks take no account of.
    """

    method: str
    statistic: float
    df: int
    p: float
    ranks: Table
    notes: tuple[str, ...]
    _fit: Fit
    _ranks: Array
    _block: Factor  # within which the plots were ranked

    @cached_property
    def _facts(self) -> Fit:
        """The ranks as a response, whose means can be compared."""
        facts = facts_of(self._fit).by_plot
        name = f"rank of {facts.response}"
        better = "lower" if measure_of(self).sign < 0 else None
        roles = replace(facts.roles.of_the_layout, response=name, better=better)
        data = facts.data.assign(**{name: self._ranks})
        return fit_of(gather_facts(data, roles, table_cautions=()))

    def _rests_on(self) -> Cautioned:
        return facts_of(self._fit)

    def _is_subject_to(self, caution: str) -> bool:
        """Ranks assume nothing of the distribution of the values, nor of the fit's model."""
        return not is_of_the_values(caution) and caution not in model_of(self._fit).cautions

    def _own_cautions(self) -> tuple[str, ...]:
        """What the ranks leave out."""
        whole = facts_of(self._fit)
        possible = self._fit.design.v - 1
        found = []
        if isinstance(whole.model, ChoiceModel) and (person := whole.model.people) is not None:
            found.append(
                f"The rank test counts every answer as a new {person.name}, so it finds too much "
                "if tastes differ. Use the test of the fit, which counts each once."
            )
        if self.df < possible:
            found.append(
                f"The test has {self.df:,} of the {possible:,} df, because the design is "
                "disconnected; only further blocks can compare its sets."
            )
        facts = facts_of(self._fit).by_plot
        crossing = _crossing(facts.layout, self._block)
        tests = zip(facts.layout.blocks, facts.rows.block_tests.sources, strict=True)
        ignored = [block.name for block, row in tests if block in crossing and row.is_clear]
        ignored += [term.name for term in facts.model.regressors]
        if ignored:
            found.append(f"{_unadjusted(ignored)} If that matters, use the F test of the fit.")
        return tuple(found)

    @property
    def table(self) -> Table:
        """The test as one row, named after its method, with `chi_squared`, `df` and `p`."""
        return Table({"chi_squared": self.statistic, "df": self.df, "p": self.p}, [self.method])


def rank_test(fit: Fit) -> RankTest:
    """Test whether the treatments differ, using only the order of the plots within each block.

    It is Durbin's test in a balanced design, which in complete blocks is Friedman's. Otherwise it
    is Skillings and Mack's.

    Responses are ranked within each block, the smallest first, and ties share their mean rank.
    With no blocks they are all ranked together, for Kruskal and Wallis's test.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.

    Returns
    -------
    RankTest
        `.statistic`, `.df`, `.p`, `.method` and each treatment's `.ranks`. `compare` takes it too.

    References
    ----------
    Durbin (1951). Incomplete blocks in ranking experiments. British Journal of Statistical
    Psychology 4, 85–90.

    Skillings and Mack (1981). On the use of a Friedman-type statistic in balanced and unbalanced
    block designs. Technometrics 23, 171–177.

    Kruskal and Wallis (1952). Use of ranks in one-criterion variance analysis. Journal of the
    American Statistical Association 47, 583–621.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.rank_test(fit).method
    'Durbin'
    """
    model_of(fit)
    facts = facts_of(fit).by_plot
    model = facts.model
    if model.errors:
        raise IbdError(
            "A rank test takes the blocks as its only units, so it would ignore the variation "
            f"among {listed(error.words for error in model.errors)}; use the F tests of the fit."
        )
    design = _ranked_design(fit)
    layout = layout_of(design)
    block = layout.first_block
    treatment = layout.treatment
    # 0.1 + 0.2 ties with 0.3.
    values = model.response if model.is_normal else model.observed.shown
    order = ranks_up_to_rounding(values, 1e-13 * np.abs(values).max())
    ranks = pd.Series(order).groupby(block.codes).rank().to_numpy()
    sizes = block.counts[block.codes]
    centred = ranks - (sizes + 1) / 2
    if not centred.any():
        raise IbdError("Every block is one tie, so there is no order to test.")
    few = model.layout.nouns.blocks if layout.blocks else "plots"
    notes = [f"The p-value is the chi-squared approximation, which is rough with few {few}."]
    if not layout.blocks:
        method = "Kruskal–Wallis"
        df = treatment.width - 1
        between = np.sum(treatment.totals(centred) ** 2 / treatment.counts)
        statistic = (layout.plots - 1) * between / (centred @ centred)
    elif design.is_balanced:
        method = "Durbin"
        df = treatment.width - 1
        statistic = df * np.sum(treatment.totals(centred) ** 2) / (centred @ centred)
    else:
        method = "Skillings–Mack"
        statistic, df = _skillings_mack(layout, centred * np.sqrt(12 / (sizes + 1)))
    if facts is not facts_of(fit):
        notes.append("Each plot is ranked by the mean of its readings.")
    if ignored := [*_crossing(model.layout, block), *model.regressors]:
        notes.append(_unadjusted([term.name for term in ignored]))
    totals = treatment.totals(ranks)
    table = Table({"rank_sum": totals, "mean_rank": totals / treatment.counts}, treatment.levels)
    p = float(special.chdtrc(df, statistic))
    return RankTest(method, float(statistic), df, p, table, tuple(notes), fit, ranks, block)


def measure_of(test: RankTest) -> Measure:
    """That of the mean ranks, which run the same way as the raw responses."""
    own = facts_of(test._fit).measure
    sign = -1 if facts_of(test._fit).roles.family == "ranks" else own.sign
    return replace(own, scale=AS_MEASURED, sign=sign, is_ordinal=True)


def rank_verdict(test: RankTest) -> Verdict:
    ranked = facts_of(test)
    verdict = facts_of(ranked).verdict(ranked.means)
    return replace(verdict, measure=measure_of(test), overall=test.p)


def _ranked_design(fit: Fit) -> Design:
    """That of the first blocking factor in which no treatment comes twice, such as the tasters."""
    layout = layout_of(fit.design)
    for block in layout.blocks:
        if layout.treatment.crosstab(block).nnz == layout.plots:
            is_whole = block is layout.first_block and layout.is_simple
            return fit.design if is_whole else fit.design.marginal(block.name)
    if layout.blocks:
        raise IbdError("A rank test needs blocks in which no treatment comes twice.")
    return fit.design


def _crossing(layout: Layout, block: Factor) -> list[Factor]:
    return [other for other in layout.blocks if not block.is_nested_in(other)]


def _unadjusted(names: list[str]) -> str:
    return f"Ranks take no account of {listed(names, joiner='or')}."


def unsupported_pairs(test: RankTest, first: Array, second: Array, level: float) -> list[str]:
    """A caution on the pairs that mean ranks separate, and their own meetings do not.

    Treatments that always come first or last hardly vary in rank. That shrinks the pooled error,
    and two others that are just alike then seem to differ far too often.
    """
    treatment = facts_of(test).design.treatments
    chances = _head_to_head(test, first, second)
    weak = np.flatnonzero(~is_clear(chances, 1 - level))
    if not len(weak):
        return []
    names = listed((f"{treatment[first[i]]} against {treatment[second[i]]}" for i in weak), most=4)
    return [
        f"Set against each other alone, these do not clearly differ: {names}. Mean ranks separate "
        "pairs too easily when other treatments lie far apart, so take those as unproven."
    ]


def _head_to_head(test: RankTest, first: Array, second: Array) -> Array:
    """Each pair's p by the sign test; with no blocks, by Mann and Whitney's."""
    layout = facts_of(test._fit).by_plot.layout
    block = test._block
    ranks = test._ranks
    if not layout.blocks:
        from scipy.stats import mannwhitneyu  # slow to import

        own = [ranks[plots] for plots in layout.treatment.members()]
        pairs = zip(first, second, strict=True)
        return np.array([mannwhitneyu(own[i], own[j]).pvalue for i, j in pairs])
    wins = np.zeros((layout.treatment.width,) * 2)
    for plots in block.members():
        codes = layout.treatment.codes[plots]
        wins[np.ix_(codes, codes)] += ranks[plots, None] > ranks[plots]
    won, lost = wins[first, second], wins[second, first]
    return np.asarray(2 * special.bdtr(np.minimum(won, lost), (won + lost).astype(int), 0.5))


def _skillings_mack(layout: Layout, scores: Array) -> tuple[float, int]:
    """The statistic and its df.

    Ties shrink the scores, so the statistic is rescaled to average its df when scores are shuffled
    within blocks. In a balanced design that is Durbin's allowance.
    """
    block = layout.blocks[0]
    sets = layout.component_codes
    spread = block.totals(scores**2) / np.maximum(block.counts * (block.counts - 1), 1)
    untied = _covariance(layout.concurrence(block))
    tied = _covariance((layout.incidence.multiply(spread) @ layout.incidence.T).toarray())
    # Scores add to zero in each component, so filling in that direction changes nothing.
    inverse = np.linalg.inv(untied + (sets[:, None] == sets))
    totals = layout.treatment.totals(scores)
    df = len(sets) - 1 - int(sets.max())
    return float(totals @ inverse @ totals * df / np.sum(inverse * tied)), df


def _covariance(meetings: Array) -> Array:
    return np.asarray(np.diag(meetings.sum(axis=1)) - meetings)
