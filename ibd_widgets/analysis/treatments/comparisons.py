"""Comparing treatments in pairs."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array, all_pairs, require_dense
from ...core.checks import one_of, proportion
from ...core.columns import Names
from ...core.errors import IbdError
from ...core.factor import Factor, combine
from ...core.result import Result, Table, facts_of
from ...designs.design import pair_index
from ...engine.distributions import t_probability, t_quantile
from ...engine.maximum_t import dunnett, tukey
from ..estimates import Estimates, differences_of
from ..fit import Fit, error_notes, model_of, shared_cautions
from .factorial import treatment_factors
from .letters import letter_display
from .ranks import RankTest
from .recovery import Recovery, fit_and_inference

METHODS = ("tukey", "holm", "bonferroni", "none", "dunnett")
MAX_DUNNETT_TREATMENTS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Comparisons(Result):
    fit: Fit
    table: Table
    method: str
    level: float
    notes: tuple[str, ...]
    _facts: Estimates
    _groups: Factor | None  # each treatment's level, if one factor is compared
    _imbalance: list[str]

    @property
    def cautions(self) -> tuple[str, ...]:
        """The means and the pairs that could not be estimated."""
        way_out = "Treatments with no letter in common differ only if they share a component."
        if self.method == "dunnett":
            way_out = "The finding leaves them out; each component needs a control of its own."
        lost = [f"{note} {way_out}" for note in _lost_pairs(self.table["difference"].to_numpy())]
        return (*shared_cautions(self.fit), *self._imbalance, *self._facts.missing_means(), *lost)

    @cached_property
    def letters(self) -> pd.Series | None:
        """Treatments that share a letter do not clearly differ. None for Dunnett's method."""
        if self.method == "dunnett":
            return None
        estimates, p = self._facts, self.table["p"].to_numpy()
        if np.isnan(estimates.variance):
            return pd.Series("", estimates.levels, name="letters")
        alike = np.zeros((len(estimates.levels),) * 2, dtype=bool)
        alike[np.triu_indices(len(alike), 1)] = p >= 1 - self.level
        sets = pd.factorize(estimates.estimator.comparable_sets())[0]
        order = np.lexsort((-estimates.centred.round(10), sets))
        return pd.Series(letter_display(alike | alike.T, order), estimates.levels, name="letters")

    @cached_property
    def precision(self) -> pd.Series:
        """The average standard error of these differences, their LSD, and the CV in percent."""
        return self._facts.summary(facts_of(self.fit).cv, self.level)

    @cached_property
    def means(self) -> Table:
        """The means with their own intervals, and the letters."""
        table = facts_of(self.fit).means_table(self._facts, self._groups, self.level)
        sets = pd.factorize(self._facts.estimator.comparable_sets())[0]
        if sets.any():
            table["component"] = sets + 1
        if self.letters is not None:
            table["letters"] = self.letters
        return table


def compare(
    fit: Fit | Recovery | RankTest,
    method: str = "tukey",
    *,
    control: Hashable = None,
    level: float = 0.95,
    factor: Names | None = None,
) -> Comparisons:
    """Compare treatments in pairs, allowing for the number of comparisons.

    In a disconnected design each component is a family of its own, and pairs from different
    components are not estimable.

    Parameters
    ----------
    fit : Fit, Recovery or RankTest
        The result of `analyze`; of `recover`, to use block totals too; or of `rank_test`, to
        compare mean ranks.
    method : {"tukey", "holm", "bonferroni", "none", "dunnett"}, default "tukey"
        How p-values and intervals are adjusted. Dunnett's method sets each against a control.
    control : label, optional
        The control treatment, for Dunnett's method only.
    level : float, default 0.95
        The confidence level of the intervals.
    factor : str or list of str, optional
        Compare the levels of this treatment factor instead, averaged over the other factors.

    Returns
    -------
    Comparisons
        `.table` of differences, `.means` and `.letters`.

    Examples
    --------
    >>> from ibd_widgets import analyze, datasets
    >>> fit = analyze(datasets.load("catalyst"), **datasets.info("catalyst").roles)
    >>> compare(fit).letters.to_dict()
    {1: 'b', 2: 'b', 3: 'b', 4: 'a'}
    """
    fit, inference = fit_and_inference(facts_of(fit) if isinstance(fit, RankTest) else fit)
    one_of(method, "method", METHODS)
    level = proportion(level, "level")
    groups = None if factor is None else combine(treatment_factors(fit, factor))
    if groups is not None and groups.width < 2:
        raise IbdError(f"'{groups.name}' has one level; comparing needs at least two.")
    estimates = inference.means if groups is None else inference.group_means(groups)
    first, second = _pairs(groups or facts_of(fit).layout.treatment, method, control)
    covariance, sets = estimates.precision.covariance(), estimates.estimator.comparable_sets()
    blank = np.where(sets[first] == sets[second], 1.0, np.nan)
    variance = covariance[first, first] + covariance[second, second] - 2 * covariance[first, second]
    difference = (estimates.centred[first] - estimates.centred[second]) * blank
    se = np.sqrt(variance * blank * estimates.variance)
    weights = differences_of(first, second, len(sets))
    df = estimates.precision.df(weights) * blank
    p, critical = np.full((2, len(first)), np.nan)
    notes = _notes(fit, method, blank)
    for family in np.unique(sets[first][~np.isnan(se)]):
        rows = np.flatnonzero((sets[first] == family) & (sets[second] == family))
        t = difference[rows] / se[rows]
        if method not in ("tukey", "dunnett") or len(rows) == 1:
            p[rows], critical[rows] = _by_single_tests(method, t, df[rows], level)
            continue
        if method == "tukey":
            largest = tukey(int(np.sum(sets == family)))
        else:
            scaled = weights[rows].multiply(variance[rows, None] ** -0.5).tocsr()
            largest, exact = dunnett(scaled @ (scaled @ covariance).T)
            notes += [] if exact else ["These Dunnett p-values are accurate to about 0.001."]
        p[rows], critical[rows] = largest.p(t, df[rows]), largest.critical(level, df[rows])
    columns = {
        "difference": difference,
        "se": se,
        "lower": difference - critical * se,
        "upper": difference + critical * se,
        "p": p,
    }
    table = Table(columns, pair_index(estimates.levels, first, second))
    imbalance = [] if groups is None else _imbalance(fit, groups)
    return Comparisons(fit, table, method, level, tuple(notes), estimates, groups, imbalance)


def _imbalance(fit: Fit, groups: Factor) -> list[str]:
    """A caution if the levels are averaged over different mixes of another treatment column."""
    layout = facts_of(fit).layout
    for name in layout.roles.treatment:
        other = layout.columns[name].take(layout.treatment.first_rows)
        shares = groups.crosstab(other).toarray() / groups.counts[:, None]
        related = groups.is_nested_in(other) or other.is_nested_in(groups)
        if not related and np.ptp(shares, axis=0).max() > 1e-9:
            return [
                f"The levels of {groups.name} do not occur with the same levels of {other.name}, "
                f"so their means also hold its effect. Use contrast() within the {other.name} that "
                "they share."
            ]
    return []


def _pairs(treatment: Factor, method: str, control: Hashable) -> tuple[Array, Array]:
    if (method == "dunnett") != (control is not None):
        raise IbdError("Dunnett's method and a control go together: give both or neither.")
    if control is None:
        return all_pairs(treatment.width)
    require_dense(treatment.width, "Dunnett's method", MAX_DUNNETT_TREATMENTS)
    position = treatment.position(control)
    return np.delete(np.arange(treatment.width), position), np.full(treatment.width - 1, position)


def _by_single_tests(method: str, t: Array, df: Array, level: float) -> tuple[Array, Array]:
    count, p = 1 if method == "none" else len(t), t_probability(t, df)
    if method == "holm":
        order = np.argsort(p)
        p[order] = np.maximum.accumulate(p[order] * np.arange(count, 0, -1))
    else:
        p *= count
    return np.minimum(p, 1), t_quantile(1 - (1 - level) / count, df)


def _notes(fit: Fit, method: str, blank: Array) -> list[str]:
    notes = [*error_notes(model_of(fit)), *_lost_pairs(blank)]
    if method == "holm":
        notes.append("Holm's method has no intervals of its own, so these are Bonferroni's.")
    return notes


def _lost_pairs(differences: Array) -> list[str]:
    lost = int(np.isnan(differences).sum())
    if not lost:
        return []
    return [
        f"{lost:,} of the {len(differences):,} pairs lie in different components and are not "
        "estimable; adjustments and letters apply within each component only."
    ]
