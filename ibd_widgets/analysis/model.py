"""A response with its terms, and the fits of any subset of those terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.factor import constant
from ..core.phrases import listed
from ..designs.layout import Layout
from ..engine.anova import Kind, Source
from ..engine.least_squares import Regressors, Solution, Span, Term


@dataclass(frozen=True, eq=False)
class Submodel:
    span: Span
    solution: Solution

    @property
    def residuals(self) -> Array:
        return self.solution.residuals


class Model:
    def __init__(
        self,
        name: str,
        response: Array,
        layout: Layout,
        covariates: Sequence[Regressors],
        correlation: Regressors | None,
    ) -> None:
        self.name, self.response, self.layout = name, response, layout
        self.covariates, self.correlation = list(covariates), correlation
        self.regressors: list[Term] = [*covariates, *([correlation] if correlation else [])]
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
    def full(self) -> Submodel:
        return self.submodel([*self.nuisance, self.layout.treatment])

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
        return replace(self.source("Residual", df, _squared(full.residuals)), kind="error")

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

    def sequential(self, terms: Sequence[Term], tested: Sequence[Term]) -> list[Source]:
        """Each term adjusted for those before it."""
        rows = []
        for i, term in enumerate(terms):
            smaller, larger = self.submodel(terms[:i]), self.submodel(terms[: i + 1])
            row = self.gain(term.name, smaller, larger, self.error if term in tested else None)
            rows.append(replace(row, kind=self._kind(term)))
        return rows

    def _kind(self, term: Term) -> Kind:
        if term is self.layout.treatment:
            return "treatments"
        return "blocks" if term in self.layout.blocking else "other"

    def last(self, term: Term) -> Source:
        """A term adjusted for all the others."""
        rest = [t for t in (*self.nuisance, self.layout.treatment) if t is not term]
        return self.gain(term.name, self.submodel(rest), self.full, self.error)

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
