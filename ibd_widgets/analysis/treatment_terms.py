"""The treatments split into factorial terms, each with its own test."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.errors import TooLarge
from ..designs.layout import Layout
from ..designs.schemes.components import treatment_parts, unblocked_information
from ..engine.anova import QuotedTests, Source, order_free
from .crossed_terms import CrossedTerm, TermPart, TermSplit
from .inference import Inference
from .treatments.at_limits import NO_LOSS

REMAINDER = "Other treatment contrasts"
MOST_UNASKED = 300  # treatments that are compared or split unasked; more would be slow
_MOST_FACTORS_UNASKED = 6  # more have too many interactions
_MAX_COLUMNS = 6000


def is_split_unasked(layout: Layout) -> bool:
    """Whether a fit's conclusion is drawn factor by factor."""
    is_quick = layout.treatment.width <= MOST_UNASKED
    return is_quick and 1 < len(layout.factors) <= _MOST_FACTORS_UNASKED


class TreatmentTerms:
    """The sum of squares of the treatments, shared out among factorial terms.

    Attributes
    ----------
    parts : list of Part
        Each term's share, under the chosen `ss_type`.
    remainder : list of Part
        What the terms leave of the treatments, as a list of one or none.
    pooled : Source or None
        With `pool`, the error that the remainder and the residual make together.
    """

    def __init__(
        self,
        inference: Inference,
        terms: Sequence[CrossedTerm],
        ss_type: int = 1,
        pool: bool = False,
    ) -> None:
        if sum(term.basis.shape[1] for term in terms) > _MAX_COLUMNS:
            raise TooLarge(f"These terms need over {_MAX_COLUMNS:,} columns; fit a lower order.")
        self._inference = inference
        self.ss_type = ss_type
        layout = inference.model.layout
        information = inference.information
        self.split = TermSplit(terms, information, unblocked_information(layout))
        bases = [*(term.basis for term in terms), np.eye(layout.treatment.width)]
        *self.split.sequential, remainder = treatment_parts(layout, information, bases)
        self.parts = self.split.parts(ss_type)
        self.remainder = [remainder] if remainder.df and not pool else []
        self.pooled: Source | None = None
        if pool:
            rest = inference.source(REMAINDER, remainder)
            error = inference.model.error
            self.pooled = Source(
                "Pooled error", rest.df + error.df, rest.ss + error.ss, kind="error"
            )

    def _sources(self, parts: Iterable[TermPart]) -> list[Source]:
        source = self._inference.source
        rows = [each.claim(source(each.name, each.part, each.terms[0].cells)) for each in parts]
        if self.ss_type == 3 and self._inference.model.unbounded:
            # An average over a cell at its limit can take any value at no cost.
            rows = [
                replace(row, error=None, wald=None) if row.ss < NO_LOSS else row for row in rows
            ]
        rows += [source(REMAINDER, part) for part in self.remainder]
        return [replace(row, error=self.pooled, wald=None) for row in rows] if self.pooled else rows

    @cached_property
    def rows(self) -> list[Source]:
        return self._sources(self.split.of_terms(self.parts))

    @cached_property
    def sequential(self) -> list[Source]:
        """Only these add up, whatever the type of `rows`."""
        return (
            self.rows
            if self.ss_type == 1
            else self._sources(self.split.of_terms(self.split.sequential))
        )

    @cached_property
    def quoted(self) -> QuotedTests:
        if self.ss_type > 1:
            return QuotedTests(self.rows)
        return order_free(self.rows, self._sources(self.split.order_free()))
