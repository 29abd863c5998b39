"""The rows of a fit's analysis of variance, each with the error that tests it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.factor import Factor
from ..core.interactions import Axes
from ..designs.units import Unit
from ..engine.anova import RESIDUAL, QuotedTests, Source, order_free
from ..engine.least_squares import Submodel, Term
from ..engine.precision import Wald
from .crossed_terms import crossed_term, crossed_terms
from .inference import Inference
from .model import Model
from .treatment_terms import TreatmentTerms, is_split_unasked


class AnovaRows:
    """The rows of one fit, in each order that a table or a finding needs."""

    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._model = inference.model

    @cached_property
    def _nuisance(self) -> list[Source]:
        return self._model.sequential(self._model.nuisance)

    @cached_property
    def errors(self) -> list[Source]:
        """The errors down to the residual. An interaction with sites also has a test."""
        model = self._model
        rows = [
            _interaction_tested(model, unit, row) if unit.sites else row
            for unit, row in zip(model.upper_errors, model.strata, strict=True)
        ]
        rows.append(model.error)
        if model.residual is not RESIDUAL:
            rows.append(Source(RESIDUAL.name, 0, 0.0, kind="error", stratum=RESIDUAL))
        return rows

    @cached_property
    def whole(self) -> list[Source]:
        """All the rows, with the treatments as one."""
        return [*self._nuisance, self._inference.treatments, *self.errors]

    @cached_property
    def by_term(self) -> TreatmentTerms | None:
        """The treatments by factor, if the factors do not all have the same error."""
        if not self._model.terms_differ_in_error:
            return None
        factors = self._model.layout.factors
        terms = [crossed_term(factors, axes) for axes in ordered_cells(self._model)]
        return TreatmentTerms(self._inference, terms)

    @property
    def by_factor(self) -> TreatmentTerms | None:
        """As `by_term`, but also if one error serves for all."""
        layout = self._model.layout
        if self.by_term is not None or not is_split_unasked(layout):
            return self.by_term
        return TreatmentTerms(self._inference, crossed_terms(layout.factors, None))

    @property
    def treatment_tests(self) -> Sequence[Source]:
        """The tests of the treatments that a finding quotes."""
        return self.by_term.quoted.sources if self.by_term else [self._inference.treatments]

    @cached_property
    def listed(self) -> list[Source]:
        """As the table shows them: each treatment term stands above its own error."""
        if self.by_term is None:
            return self.whole
        rows = list(self._nuisance)
        waiting = list(self.by_term.rows)
        for error in self.errors:
            due = [i for i, row in enumerate(waiting, 1) if row.against[0] is error.stratum]
            count = len(waiting) if error is self.errors[-1] else max(due, default=0)
            rows += [*waiting[:count], error]
            del waiting[:count]
        return rows

    @cached_property
    def _inside_blocks(self) -> list[Factor]:
        blocks = self._model.layout.blocks
        return [units for units in self._model.random if any(map(units.is_nested_in, blocks))]

    @property
    def _before_blocks(self) -> list[Term]:
        model = self._model
        across = [units for units in model.random if units not in self._inside_blocks]
        return [*model.layout.outer, *model.regressors, model.layout.treatment, *across]

    @cached_property
    def blocks_last(self) -> list[Source]:
        """The rows with the blocks after the treatments, and then what lies inside the blocks."""
        model = self._model
        before = self._before_blocks
        blocks = self._model.layout.blocks
        rows = model.sequential(before)
        for count, block in enumerate(blocks, 1):
            smaller, larger = (model.submodel([*before, *blocks[:n]]) for n in (count - 1, count))
            rows.append(units_tested(model, block, smaller, larger))
        inside = [*before, *blocks, *self._inside_blocks]
        rows += model.sequential(inside, start=len(before) + len(blocks))
        return [*rows, model.error]

    @cached_property
    def block_tests(self) -> QuotedTests:
        """Each blocking factor after everything but the blocks inside it."""
        model = self._model
        before = self._before_blocks
        blocks = self._model.layout.blocks
        adjusted = []
        for block in blocks:
            others = [other for other in blocks if other is not block and not other.lies_in(block)]
            smaller = model.submodel([*before, *others])
            larger = model.submodel([*before, *others, block])
            adjusted.append(units_tested(model, block, smaller, larger))
        start = len(model.sequential(before))
        return order_free(self.blocks_last[start : start + len(blocks)], adjusted)


def ordered_cells(model: Model) -> dict[Axes, Factor]:
    """The treatment terms, those of the largest units first and each after its margins."""
    terms = model.layout.terms
    strata = [*model.errors, RESIDUAL]
    own = {axes: strata.index(model.errors_of(cells)[0]) for axes, cells in terms.items()}

    def latest_margin(term: Axes) -> int:
        return max(place for axes, place in own.items() if set(axes) <= set(term))

    return {axes: terms[axes] for axes in sorted(terms, key=latest_margin)}


def units_tested(model: Model, units: Factor, smaller: Submodel, larger: Submodel) -> Source:
    """What some units add to a fit, tested against the variation within them."""
    parts = error_within(model, units)
    row = replace(model.gain(units.name, smaller, larger, parts[0][1]), kind="blocks")
    return row if len(parts) == 1 else _with_quasi_f(replace(row, error=None), row.ms, parts)


def _interaction_tested(model: Model, unit: Unit, row: Source) -> Source:
    own = model.own_row(unit)
    mean_square = own.ms if own.df == row.df else np.nan
    return _with_quasi_f(row, mean_square, error_within(model, unit.factor))


def error_within(model: Model, units: Factor) -> list[tuple[int, Source]]:
    """The mean squares, with their signs, whose sum holds all that varies within some units.

    Two errors that cross both hold the one where they meet, so that one is taken off again.
    """
    signs: dict[Unit, int] = {}
    for error in model.upper_errors:
        if error.factor is not units and error.factor.is_nested_in(units):
            signs[error] = 1 - sum(sign for above, sign in signs.items() if error.lies_in(above))
    parts = [(sign, model.own_row(error)) for error, sign in signs.items() if sign]
    left = 1 - sum(signs.values())
    return [*parts, (left, model.error)] if left else parts


def synthesized(parts: Sequence[tuple[int, Source]]) -> tuple[float, float]:
    """A sum of mean squares and its df (Satterthwaite 1946); NaN unless it is above zero."""
    total = sum(sign * row.ms for sign, row in parts)
    if not total > 0:
        return np.nan, np.nan
    return total, total**2 / sum((sign * row.ms) ** 2 / row.df for sign, row in parts)


def _with_quasi_f(row: Source, mean_square: float, parts: Sequence[tuple[int, Source]]) -> Source:
    error, df = synthesized(parts)
    against = tuple(part.stratum for sign, part in parts if sign > 0 and part.stratum)
    return replace(row, wald=Wald(mean_square / error, df), against=against)
