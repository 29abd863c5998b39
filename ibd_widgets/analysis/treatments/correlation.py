"""Correlation effects: a plot of treatment i gains α(i, i′) for each i′ in its block."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.result import Result, Table
from ...designs.design import pair_index
from ...engine.anova import anova_table
from ...engine.distributions import t_probability
from ...engine.estimator import Estimator
from ..correlation_terms import triangles
from ..fit_facts import FitFacts
from ..model import Model


@dataclass(frozen=True, eq=False, repr=False)
class CorrelationEffects(Result):
    """What treatments gain from sharing a block with each other: `fit.correlation`.

    A plot of treatment i gains α(i, j) for each treatment j in its block. What i gains from j, j
    loses to i, and the gains of each treatment add to zero (Calvin 1954).

    Its picture is ``"effects"``, a heat map of `matrix`.
    """

    _facts: FitFacts

    @property
    def _model(self) -> Model:
        return self._facts.model

    @cached_property
    def test(self) -> Table:
        """One test of all the effects, adjusted for blocks and treatments.

        It has a row for them and one for the residual, with the columns of `Fit.anova`.
        """
        assert self._model.correlation is not None
        return anova_table([self._model.last(self._model.correlation), self._model.error])

    @cached_property
    def table(self) -> Table:
        """What the `first` treatment of each pair (row) gains from a block with the `second`.

        The columns are the `estimate`, its standard error `se`, and the `p` of a test that it is
        zero.
        """
        model = self._model
        treatment = self._model.layout.treatment
        assert model.correlation is not None
        first, second = np.triu_indices(treatment.width, 1)
        weights = triangles(treatment.width)[first * treatment.width + second]
        estimator = Estimator(model.full.span, {model.correlation: weights})
        blank = np.where(estimator.estimable, 1.0, np.nan)
        estimate = estimator.values(model.full.solution) * blank
        se = np.sqrt(estimator.variances * model.variance) * blank
        p = t_probability(estimate / se, np.array(model.error.spread.df))
        index = pair_index(treatment.levels, first, second)
        return Table({"estimate": estimate, "se": se, "p": p}, index)

    @property
    def matrix(self) -> Table:
        """The estimates of α, which is what each treatment (row) gains from each other (column)."""
        levels: pd.Index = self._model.layout.treatment.levels
        upper = np.zeros((len(levels), len(levels)))
        upper[np.triu_indices(len(levels), 1)] = self.table["estimate"]
        return Table(upper - upper.T, levels, levels)

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for any NaN."""
        lost = int(self.table["estimate"].isna().sum())
        if not lost:
            return ()
        return (
            f"{lost} of the {len(self.table)} effects are not estimable in this design; a doubly "
            "balanced design with k ≤ v − 2 estimates them all.",
        )

    def _rests_on(self) -> FitFacts:
        return self._facts

    def _own_cautions(self) -> tuple[str, ...]:
        """The effects that the test leaves out."""
        return self.notes
