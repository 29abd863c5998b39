"""What stands behind a fit: the user's table, the model, and the rows of its analysis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..core.arrays import Array
from ..core.roles import Roles
from ..designs.layout import Layout
from ..engine.anova import QuotedTests, Source, order_free
from .estimates import Estimates, fixed_df, treatment_means
from .model import Model


@dataclass(frozen=True, eq=False)
class FitFacts:
    model: Model
    roles: Roles
    all_rows: pd.DataFrame
    present: Array  # whether each row has a response
    left_out: tuple[str, ...]
    doubts: tuple[str, ...]  # signs that the model is wrong, which every later result repeats

    @cached_property
    def data(self) -> pd.DataFrame:
        """The analysed rows."""
        return self.all_rows if self.present.all() else self.all_rows[self.present]

    @property
    def layout(self) -> Layout:
        return self.model.layout

    @property
    def response(self) -> str:
        return self.model.name

    @property
    def treatment(self) -> str:
        return self.layout.treatment.name

    @property
    def adjusted_for(self) -> list[str]:
        return ["blocks", *(term.name for term in self.model.regressors)]

    @cached_property
    def estimates(self) -> Estimates:
        model = self.model
        df = fixed_df(model.error.df)
        return treatment_means(model, model.full, self.layout.blocking, model.variance, df)

    @property
    def total(self) -> Source:
        return self.model.total

    @cached_property
    def rows(self) -> list[Source]:
        """The analysis of variance, down to the residual."""
        model, treatment = self.model, self.layout.treatment
        return [*model.sequential([*model.nuisance, treatment], tested=[treatment]), model.error]

    @cached_property
    def rows_with_blocks_last(self) -> list[Source]:
        model, layout = self.model, self.layout
        outer = [layout.replicate] if layout.replicate else []
        terms = [*outer, *model.regressors, layout.treatment, *layout.blocks]
        return [*model.sequential(terms, layout.blocks), model.error]

    @property
    def test(self) -> Source:
        """Of the treatments."""
        return next(row for row in self.rows if row.kind == "treatments")

    @property
    def confounders(self) -> str:
        """In words, what took df from the treatments."""
        sets = self.layout.component_codes
        within_blocks = len(sets) - 1 - int(sets.max())
        return self.model.confounders(bool(sets.any()), self.test.df < within_blocks)

    @cached_property
    def block_tests(self) -> QuotedTests:
        """Each blocking factor after everything but the blocks inside it."""
        model, layout, adjusted = self.model, self.layout, []
        for block in layout.blocks:
            inner = [f for f in layout.blocks if f.width > block.width and f.is_nested_in(block)]
            terms = [t for t in (*model.nuisance, layout.treatment) if t not in (block, *inner)]
            smaller, larger = model.submodel(terms), model.submodel([*terms, block])
            adjusted.append(model.gain(block.name, smaller, larger, model.error))
        return order_free([row for row in self.rows_with_blocks_last if row.error], adjusted)
