"""The covariance σ²R of what the terms of a model leave, where R is more than the identity.

R has up to three parts: known weights, as counts have; a variance for each group of rows; and the
soil of a field. The last two have parameters, whose `place` is where the search for them stands.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor
from .estimator import leverages
from .field import Slope, Soil
from .field_span import FieldSpan
from .least_squares import Span, Term

_REACH = 9.0  # a group's variance stays within 8,000 times its first estimate


@dataclass(frozen=True, eq=False)
class Groups:
    """A variance for each level of a factor. `place` is the log of its ratio to a first estimate.

    Some are held at that estimate: one that sets the scale, and any with no variation to measure.
    """

    factor: Factor
    is_held: Array
    place: Array

    @property
    def lowest(self) -> Array:
        return -self.highest

    @property
    def highest(self) -> Array:
        return np.where(self.is_held, 0, _REACH)


@dataclass(frozen=True, eq=False)
class Noise:
    """R at one place.

    Attributes
    ----------
    known : array
        The weight of each row, before its group's variance.
    groups : Groups or None
    soil : Soil or None
    idle_df : int
        Those of rows that cannot vary, and so say nothing of σ².
    least_variance : float
        That σ² may have.
    """

    known: Array
    groups: Groups | None = None
    soil: Soil | None = None
    idle_df: int = 0
    least_variance: float = 0.0

    @property
    def _parts(self) -> list[Groups | Soil]:
        return [part for part in (self.groups, self.soil) if part is not None]

    @property
    def place(self) -> Array:
        return np.concatenate([[], *(part.place for part in self._parts)])

    @property
    def lowest(self) -> Array:
        return np.concatenate([[], *(part.lowest for part in self._parts)])

    @property
    def highest(self) -> Array:
        return np.concatenate([[], *(part.highest for part in self._parts)])

    def at(self, place: Array) -> Noise:
        count = self.groups.factor.width if self.groups else 0
        groups = self.groups and replace(self.groups, place=place[:count])
        return replace(
            self, groups=groups, soil=self.soil and replace(self.soil, place=place[count:])
        )

    def beside(self, terms: Sequence[Term]) -> Noise:
        """Without any part of the soil that these terms already hold."""
        return replace(self, soil=self.soil and self.soil.beside(terms))

    @cached_property
    def weights(self) -> Array:
        if self.groups is None:
            return self.known
        return np.asarray(self.known * np.exp(-self.groups.place)[self.groups.factor.codes])

    def span(self, terms: Sequence[Term], ridge: Mapping[Term, float] | None = None) -> Span:
        if self.soil is None:
            return Span(terms, ridge, self.weights)
        return FieldSpan(terms, ridge or {}, self.weights, self.soil)

    def span_like(self, span: Span, ridge: Mapping[Term, float]) -> Span:
        """As `span`, with the terms of one that was made at another place."""
        if self.soil is None:
            return span.with_ridge(ridge, self.weights)
        assert isinstance(span, FieldSpan)
        return span.on(ridge, self.weights, self.soil)

    @property
    def log_determinant(self) -> float:
        """What R adds to the deviance, besides its share in the equations."""
        soil = self.soil.log_determinant if self.soil else 0.0
        return soil - float(np.log(self.weights).sum())

    def slopes(self) -> list[Slope]:
        """∂R for each entry of `place`."""
        members = self.groups.factor.members() if self.groups else []
        groups = [
            Slope(rows, partial(np.multiply, 1 / self.weights[rows, None])) for rows in members
        ]
        return [*groups, *(self.soil.slopes() if self.soil else [])]

    def traces(self, span: Span) -> Array:
        """tr P ∂R. A group's is the df that its rows have for error."""
        groups = self.groups.factor.totals(1 - leverages(span)) if self.groups else np.zeros(0)
        return np.concatenate([groups, span.soil_traces() if isinstance(span, FieldSpan) else []])
