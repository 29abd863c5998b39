"""Canonical efficiency factors, and the efficiency of each comparison."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.linalg import eigvalsh

from ..core.arrays import (
    Array,
    all_pairs,
    harmonic_mean,
    read_only,
    require_dense,
    runs_of_equal,
)
from ..core.phrases import counted
from ..core.result import Result, Table
from ..engine.factorization import RANK_TOLERANCE
from .bounds import layout_bound
from .design import Design, as_design, layout_of, pair_index
from .layout import Layout
from .schemes.components import component_names


@dataclass(frozen=True, eq=False, repr=False)
class Efficiency(Result):
    """How much information on the treatments a design keeps: the result of `efficiency`.

    An efficiency of 1 is that of complete blocks with as many plots and the same plot error. At
    0.8, a comparison needs 1/0.8 times the plots to be as precise.

    Its pictures are ``"factors"``, the efficiency factors from the worst up; ``"pairs"``, a heat
    map of the efficiency of each pair; and ``"block_size"``, what balanced blocks of other sizes
    would keep.

    Attributes
    ----------
    design : Design
        The design that was measured.
    factors : ndarray
        The efficiency of each of v − 1 independent contrasts, the smallest first. A contrast that
        cannot be estimated has 0.
    bound : float
        An upper bound on `a` for designs of the same sizes. It need not be attainable.
    """

    design: Design
    factors: Array
    bound: float

    @property
    def a(self) -> float:
        """The A-efficiency, which is the harmonic mean of the factors and the usual summary."""
        return harmonic_mean(self.factors)

    @property
    def d(self) -> float:
        """The D-efficiency, which is the geometric mean of the factors."""
        return float(np.exp(np.log(self.factors).mean())) if self.e else 0.0

    @property
    def e(self) -> float:
        """The E-efficiency, which is the smallest factor."""
        return float(self.factors[0])

    @property
    def criteria(self) -> Table:
        """A table of `a`, `d`, `e` and `bound` (rows), in the one column `efficiency`."""
        names = ["A (harmonic mean)", "D (geometric mean)", "E (smallest)", "Upper bound on A"]
        return Table({"efficiency": [self.a, self.d, self.e, self.bound]}, names)

    @cached_property
    def table(self) -> Table:
        """A row for each distinct factor, named after the `component` that it belongs to.

        The columns are its `efficiency`, and its `multiplicity`: how many contrasts have it.
        """
        runs = runs_of_equal(self.factors)
        values = [float(self.factors[run].mean()) for run in runs]
        names = pd.Index(component_names(layout_of(self.design), values), name="component")
        return Table({"efficiency": values, "multiplicity": [len(run) for run in runs]}, names)

    @cached_property
    def groups(self) -> Table:
        """How well treatments are compared within and between groups, with a row for each case.

        The groups are the entries and the checks, split further by their number of plots. The
        columns are the number of `pairs`, the average `variance` of their differences in units of
        the plot variance, and their `efficiency`.
        """
        layout = layout_of(self.design)
        treatment = layout.treatment
        is_check = layout.is_check
        keys, codes = np.unique(
            np.column_stack([is_check, treatment.counts]), axis=0, return_inverse=True
        )
        codes = codes.ravel()
        covariance = layout.effects.covariance()
        sets = layout.component_codes
        nouns = ("entries", "checks") if layout.checks else ("treatments",)
        names = [f"{nouns[check]} in {counted(int(plots), 'plot')}" for check, plots in keys]
        rows = {}
        for i, j in combinations_with_replacement(range(len(keys)), 2):
            first, second = np.flatnonzero(codes == i), np.flatnonzero(codes == j)
            own = covariance.diagonal()
            variance = own[first, None] + own[second] - 2 * covariance[np.ix_(first, second)]
            variance[sets[first, None] != sets[second]] = np.nan
            # Within one group, the matrix holds each pair twice and a diagonal of zeros.
            count = len(first) * (len(first) - 1 if i == j else len(second))
            if count:
                mean = variance.sum() / count
                unblocked = 1 / keys[i, 1] + 1 / keys[j, 1]
                other = "each other" if i == j else names[j]
                pairs = count // 2 if i == j else count
                rows[f"{names[i]}, with {other}"] = pairs, mean, unblocked / mean
        index = pd.Index(list(rows), name="comparing")
        return Table(list(rows.values()), index, ["pairs", "variance", "efficiency"])

    @cached_property
    def pairs(self) -> Table:
        """How well each pair of treatments is compared, by `first` and `second`.

        The columns are how often they are `together` in a block, the `variance` of their difference
        in units of the plot variance, and its `efficiency`. A pair that cannot be compared has a
        variance of NaN and an efficiency of 0.
        """
        layout = layout_of(self.design)
        first, second = all_pairs(layout.treatment.width)
        covariance = layout.effects.covariance()
        sets = layout.component_codes
        variance = covariance[first, first] + covariance[second, second]
        variance -= 2 * covariance[first, second]
        variance[sets[first] != sets[second]] = np.nan
        unblocked = 1 / layout.treatment.counts[first] + 1 / layout.treatment.counts[second]
        columns = {
            "together": layout.concurrence(layout.first_block)[first, second],
            "variance": variance,
            "efficiency": np.nan_to_num(unblocked / variance),
        }
        return Table(columns, pair_index(layout.treatment.levels, first, second))


def efficiency(design: Design) -> Efficiency:
    """Measure how much of the information on treatments a design keeps within its blocks.

    Parameters
    ----------
    design : Design or Fit
        The design, or a fit whose design is meant.

    Returns
    -------
    Efficiency
        The v − 1 canonical efficiency `.factors`, their summaries `.a`, `.d` and `.e`, an upper
        `.bound` on A, and `.pairs`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> result = ibd.efficiency(ibd.Design([[1, 3, 4], [1, 2, 3], [2, 3, 4], [1, 2, 4]]))
    >>> round(result.a, 4), round(result.bound, 4)
    (0.8889, 0.8889)
    """
    design = as_design(design)
    return Efficiency(
        design, read_only(_factors(layout_of(design))), layout_bound(layout_of(design))
    )


def _factors(layout: Layout) -> Array:
    """The eigenvalues of R^-½ C R^-½, less the zero that belongs to the mean."""
    treatment = layout.treatment
    block = layout.first_block
    if layout.is_simple and block.width < treatment.width:
        # The dual design has the same factors but for some ones, and a smaller matrix.
        require_dense(block.width, "Finding the efficiency factors")
        scaled = layout.incidence.multiply(1 / treatment.counts[:, None])
        information = np.diag(block.counts) - (layout.incidence.T @ scaled).toarray()
        counts = block.counts
    else:
        information = layout.information
        counts = treatment.counts
    values = eigvalsh(information / np.sqrt(np.outer(counts, counts)), overwrite_a=True)[1:]
    values[values < RANK_TOLERANCE] = 0
    values[values > 1 - 1e-12] = 1
    return np.concatenate([values, np.ones(treatment.width - len(counts))])
