"""A response with its terms, and the fits of any subset of those terms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor, constant
from ..core.phrases import listed
from ..designs.layout import Layout
from ..engine.anova import Kind, Source
from ..engine.least_squares import Regressors, Span, Submodel, Term
from .error_terms import Errors
from .sequence import Predecessors


class Model:
    def __init__(
        self,
        name: str,
        response: Array,
        layout: Layout,
        covariates: Sequence[Regressors],
        correlation: Regressors | None = None,
        predecessors: Predecessors | None = None,
        errors: Errors | None = None,
    ) -> None:
        self.name, self.response, self.layout = name, response, layout
        self.covariates, self.correlation = list(covariates), correlation
        self.predecessors, self.errors = predecessors, errors or Errors()
        company = [correlation, predecessors.columns if predecessors else None]
        self.regressors: list[Term] = [*covariates, *filter(None, company)]
        # Everything is fitted to the centred response, so an offset costs no precision.
        shifted = response - response[0]
        self.centred = shifted - shifted.mean()
        self.mean = float(response[0] + shifted.mean())
        self.total = Source("Total", layout.plots - 1, float(self.centred @ self.centred))
        spacing = np.finfo(float).eps * np.abs(response).max()
        self._rounding = layout.plots * spacing**2 / 4 + 1e-26 * self.total.ss
        self._fitted: dict[frozenset[Term], Submodel] = {}

    @property
    def nuisance(self) -> list[Term]:
        """Everything that treatments are adjusted for."""
        return [*self.layout.blocking, *self.regressors]

    @property
    def fixed_terms(self) -> list[Term]:
        return [*self.nuisance, self.layout.treatment]

    @cached_property
    def random(self) -> list[Factor]:
        """The errors above the residual. One that leaves no df below it is itself the residual."""
        errors = list(self.errors)
        is_last = (
            errors and self.submodel([*self.fixed_terms, *errors]).span.rank == self.layout.plots
        )
        return errors[:-1] if is_last else errors

    @property
    def full(self) -> Submodel:
        return self.submodel([*self.fixed_terms, *self.random])

    @cached_property
    def strata(self) -> list[Source]:
        """A row for each error in `random`, after the fixed terms and the larger units."""
        return self.sequential([*self.fixed_terms, *self.random], [], len(self.fixed_terms))

    def averages(self, factors: Iterable[Factor]) -> dict[Term, Array]:
        """The weights with which a mean averages over some blocking factors, and any carry-over."""
        weights: dict[Term, Array] = {f: self.layout.level_weights(f) for f in factors}
        if self.predecessors is not None:
            weights[self.predecessors.columns] = self.predecessors.average(self.layout)
        return weights

    def submodel(self, terms: Sequence[Term]) -> Submodel:
        key = frozenset(terms)
        if key not in self._fitted:
            span = self._span(terms)
            self._fitted[key] = Submodel(span, span.solve(self.centred))
        return self._fitted[key]

    def _span(self, terms: Sequence[Term]) -> Span:
        layout = self.layout
        if set(terms) == set(layout.blocking):
            return layout.blocks_span
        if set(terms) == {*layout.blocking, layout.treatment}:
            return layout.full_span
        if all(isinstance(term, Regressors) for term in terms):
            return Span([constant(layout.plots), *terms])
        return Span(terms)

    def source(self, name: str, df: int, ss: float, error: Source | None = None) -> Source:
        """A row in which what is only rounding is exactly zero."""
        return Source(name, int(df), float(ss) if df and ss > self._rounding else 0.0, error)

    @cached_property
    def error(self) -> Source:
        full = self.full
        df = self.layout.plots - full.span.rank
        name = next((units.name for units in self.errors if units not in self.random), "Residual")
        return replace(self.source(name, df, _squared(full.residuals)), kind="error")

    @property
    def variance(self) -> float:
        """The residual mean square; NaN if the data leave no error to measure."""
        return self.error.ms if self.error.ss > 0 else np.nan

    def gain(
        self, name: str, smaller: Submodel, larger: Submodel, error: Source | None = None
    ) -> Source:
        """What the larger model adds."""
        df = larger.span.rank - smaller.span.rank
        return self.source(name, df, _squared(smaller.residuals - larger.residuals), error)

    def sequential(
        self, terms: Sequence[Term], tested: Sequence[Term], start: int = 0
    ) -> list[Source]:
        """Each term from `start` on, adjusted for those before it."""
        rows = []
        for i, term in enumerate(terms[start:], start):
            smaller, larger = self.submodel(terms[:i]), self.submodel(terms[: i + 1])
            row = self.gain(term.name, smaller, larger, self.error if term in tested else None)
            rows.append(replace(row, kind=self._kind(term)))
        return rows

    def _kind(self, term: Term) -> Kind:
        if term is self.layout.treatment:
            return "treatments"
        if term in list(self.errors):
            return "error"
        return "blocks" if term in self.layout.blocking else "other"

    def last(self, term: Term) -> Source:
        """A fixed term adjusted for all the others."""
        rest = self.submodel([t for t in self.fixed_terms if t is not term])
        return self.gain(term.name, rest, self.submodel(self.fixed_terms), self.error)

    def confounders(self, by_blocks: bool, by_regressors: bool) -> str:
        """In words, what took some df from the treatments."""
        regressors = listed((term.name for term in self.regressors), joiner="or")
        return " and ".join(["blocks"] * by_blocks + [regressors] * by_regressors)

    @cached_property
    def adjusted_totals(self) -> Array:
        """Q: the treatment totals, adjusted for everything else."""
        return self.layout.treatment.totals(self.submodel(self.nuisance).residuals)

    @cached_property
    def treatment_information(self) -> Array:
        """C, adjusted in the same way."""
        if not self.regressors:
            return self.layout.information
        return self.submodel(self.nuisance).span.information(self.layout.treatment.matrix)


def _squared(values: Array) -> float:
    return float(values @ values)
