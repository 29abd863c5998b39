"""What each treatment does to the plot that follows it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...core.result import Result, Table
from ...engine.anova import anova_table
from ..fit_facts import FitFacts
from ..sequence import Predecessors


@dataclass(frozen=True, eq=False, repr=False)
class CarryOver(Result):
    """What each treatment does to the plot that follows it: `fit.carry_over`.

    Its picture is ``"effects"``, each effect with its standard error.
    """

    _facts: FitFacts
    _before: Predecessors

    @cached_property
    def test(self) -> Table:
        """One test of all the effects, adjusted for blocks and treatments.

        Its one row has the columns of `Fit.anova`.
        """
        return anova_table([self._facts.inference.of_regressors(self._before.columns)])

    @cached_property
    def table(self) -> Table:
        """What a plot gains from following each treatment (row), against the average treatment.

        The columns are the `estimate`, its standard error `se`, and the `p` of a test that it is
        zero.
        """
        levels = self._before.levels
        centring = sparse.csr_array(np.eye(len(levels)) - 1 / len(levels))
        return self._facts.inference.effects(
            {self._before.columns: centring}, levels
        ).effects_table()

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for any NaN."""
        if self.table["estimate"].notna().all():
            return ()
        treatment = self._facts.layout.treatment
        follows = (self._before.columns.matrix.T @ treatment.matrix).toarray()
        if follows.shape[0] == treatment.width and (follows + np.eye(treatment.width)).all():
            return (
                "Carry-over cannot be told from the treatments in so few periods. Leave it out if "
                "the wash-out was long enough; a further period that repeats the last treatment, "
                "as in ABB and BAA, would measure it.",
            )
        return (
            "Some carry-over effects are confounded with blocks or treatments; a serving order in "
            "which each treatment follows every other separates them.",
        )

    def _rests_on(self) -> FitFacts:
        return self._facts

    def _own_cautions(self) -> tuple[str, ...]:
        """The effects that the test leaves out."""
        return self.notes
