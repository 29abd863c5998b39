"""The model of counts or proportions: the same terms, with deviances for sums of squares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import TooLarge
from ...core.factor import Factor, constant
from ...core.phrases import quoted
from ...engine.anova import RESIDUAL, Dispersion, Source
from ...engine.iteration import Binomial, Converged, Distribution, Poisson, converge
from ...engine.least_squares import Regressors, Submodel, Term
from ...engine.parts import Part
from ..model import Model
from .response import measured

_MOST_PRODUCTS = 2e9  # in one step of a fit; a few seconds
_ROUNDING = 1e-9  # a deviance or a Pearson statistic this small counts as zero


class Counted(Model):
    """What the models of counts, proportions and choices share."""

    is_normal = False

    @cached_property
    def linear(self) -> Model:
        shown = measured(self.name, self.observed.shown)
        return Model(shown, *self.parts[1:-1], self.variation.of_the_layout)

    @cached_property
    def distribution(self) -> Distribution:
        sizes = self.observed.sizes
        if self.observed.family == "proportions" and sizes is not None:
            return Binomial(self.response, sizes)
        return Poisson(self.response, 0.0 if sizes is None else np.log(sizes))

    @property
    def is_yes_or_no(self) -> bool:
        sizes = self.observed.sizes
        return self.observed.family == "proportions" and sizes is not None and sizes.max() == 1

    @property
    def offset(self) -> float:
        return 0.0

    @property
    def treatment_information(self) -> Array:
        return self.linear.treatment_information

    @cached_property
    def at_limits(self) -> dict[str, pd.Index]:
        """The treatments that had none or all in every plot, under what happened to them."""
        treatment = self.layout.treatment
        shown = self.observed.shown
        found = {}
        for limit in self.scale.limits:
            names = treatment.levels[treatment.totals(shown != limit) == 0]
            if len(names):
                is_share = self.scale.is_share
                outcome = f"{limit:.0%} {self.name}" if is_share else f"no {self.name} at all"
                found[f"had {outcome}"] = names
        return found

    @property
    def _notes_on_unanimous_blocks(self) -> list[str]:
        notes = []
        for block in self.layout.blocks:
            empty = block.levels[block.totals(~self.is_certain) == 0]
            if len(empty):
                notes.append(
                    f"The outcome is the same throughout {block.name} {quoted(empty)}, which says "
                    "nothing of the treatments; it counts only in the means."
                )
        return notes

    def _too_few(self) -> list[str]:
        plots = self.layout.nouns.count_plots(self.layout.plots)
        return [
            f"The {plots} have so few counts, for how much they vary, that the tests and intervals "
            "are rough. Do not lean on a p near 0.05."
        ]


class GeneralizedModel(Counted):
    """Counts or proportions by quasi-likelihood (Wedderburn 1974, Biometrika 61).

    The terms add up to the log or the logit of the mean. The variance is that of the Poisson or
    binomial distribution, times a dispersion that is estimated.
    """

    @cached_property
    def total(self) -> Source:
        return replace(self.left_by(self.submodel([])), name="Total", dispersion=None)

    def _fit(self, terms: Sequence[Term]) -> Submodel:
        if not any(isinstance(term, Factor) for term in terms):
            terms = [constant(self.layout.plots), *terms]
        return converge(terms, self.distribution)

    def source(self, name: str, df: int, ss: float, error: Source | None = None) -> Source:
        deviance = float(ss) if df and ss > _ROUNDING else 0.0
        return Source(name, int(df), deviance, error, is_deviance=True)

    def gain(
        self, name: str, smaller: Submodel, larger: Submodel, error: Source | None = None
    ) -> Source:
        drop = smaller.residuals @ smaller.residuals - larger.residuals @ larger.residuals
        return self.source(name, larger.rank - smaller.rank, drop, error)

    def left_by(self, fitted: Submodel) -> Source:
        residuals = fitted.residuals
        row = self.source(RESIDUAL.name, len(residuals) - fitted.rank, float(residuals @ residuals))
        return replace(row, dispersion=self._dispersion(converged(fitted)))

    def _dispersion(self, fitted: Converged) -> Dispersion:
        """Pearson's. Plots that are fitted exactly, as those with no counts are, take no part."""
        weights = fitted.span.weights
        assert weights is not None
        used = weights > 0
        df = int(used.sum()) - fitted.span.rank
        misses = (self.distribution.observed - fitted.means)[used]
        pearson = float(np.sum(misses**2 / weights[used]))
        return Dispersion(pearson / df if df and pearson > _ROUNDING else np.nan, df)

    def part_row(
        self,
        name: str,
        part: Part,
        columns: sparse.csr_array,
        base: Sequence[Term],
        totals: Array,
        error: Source | None,
    ) -> Source:
        """Deviances do not follow from totals, so the model is fitted with and without the part."""
        if not part.df:
            return self.source(name, 0, 0.0, error)
        *earlier, own = (_as_term(columns @ sparse.csr_array(basis)) for basis in part.bases)
        smaller, larger = self._fit([*base, *earlier]), self._fit([*base, *earlier, own])
        return self.gain(name, smaller, larger, error)

    @cached_property
    def is_certain(self) -> Array:
        return np.asarray(self.full.span.weights == 0)

    @property
    def fitted_values(self) -> Array:
        means = converged(self.full).means
        sizes = self.observed.sizes
        return means if sizes is None else means / sizes

    def surplus(self, fitted: Submodel) -> Array:
        return self.layout.treatment.totals(self.response - converged(fitted).means)

    @cached_property
    def notes(self) -> list[str]:
        notes = self._notes_on_unanimous_blocks
        df = self.error.spread.df
        if df < self.error.df:
            notes.append(
                f"The dispersion, and so each F test, has {df:,} df and not {self.error.df:,}, "
                "since plots that are fitted exactly say nothing of it."
            )
        return notes

    @property
    def unbounded(self) -> dict[str, pd.Index]:
        return self.at_limits

    @cached_property
    def beyond_reach(self) -> list[str]:
        return [
            f"{quoted(names)} {outcome}, so can have no interval and no {self.scale.ratio} to the "
            "others."
            for outcome, names in self.unbounded.items()
        ]

    @cached_property
    def rough_tests(self) -> list[str]:
        spread = self.error.spread.value
        weights = self.full.span.weights
        assert weights is not None
        needed = _least_information(spread, self.layout.treatment.width - 1)
        are_few = np.isfinite(spread) and np.median(weights[weights > 0]) <= needed
        return self._too_few() if are_few else []


def _least_information(dispersion: float, df: int) -> float:
    """The variance that the family must give a typical plot, for 5% tests to reject 3% to 7%.

    A deviance of small counts runs high for each df, and more df make that plainer. The constants
    were fitted to simulated true nulls of 7 to 1,000 treatments.
    """
    return float(max(1.5 * max(dispersion, 1), 0.87 * np.sqrt(df) * (dispersion - 0.75)))


def converged(fitted: Submodel) -> Converged:
    """A fit of a generalized model, under the type that it always has."""
    assert isinstance(fitted, Converged)
    return fitted


def _as_term(columns: sparse.csr_array) -> Regressors:
    products = np.sum(np.diff(columns.indptr).astype(float) ** 2)
    if products > _MOST_PRODUCTS:
        raise TooLarge(
            f"This split of the deviance takes {products:,.0f} products in each step, and the "
            f"limit is {_MOST_PRODUCTS:,.0f}; split it by factors instead."
        )
    return Regressors("part", sparse.csr_array(columns))
