"""A response with its terms, and the fits of any subset of those terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array
from ..core.factor import Factor, constant
from ..core.phrases import listed
from ..designs.layout import Layout
from ..designs.units import Unit, outermost
from ..engine.anova import RESIDUAL, Kind, Source, Stratum
from ..engine.estimator import Estimator
from ..engine.least_squares import Regressors, Span, Submodel, Term
from ..engine.parts import Part
from ..engine.precision import Precision
from ..engine.reml import Likelihood, Point
from .responses.response import Response, measured
from .responses.scales import Scale
from .sequence import Predecessors
from .variation import PLAIN, Variation

Weights = TypeVar("Weights")
Parts = tuple[Response, Layout, list[Regressors], Regressors | None, Predecessors | None, Variation]


class Model:
    """One response on a layout, with any covariates, correlation effects and carry-over.

    It fits any subset of its terms by least squares, and knows which of the layout's errors these
    data can measure. It settles no variances: `Inference` does that.

    Attributes
    ----------
    observed : Response
        What was observed. `name`, `scale` and `response` are its name, scale and values.
    layout : Layout
        The treatment and the units of each row.
    covariates : list of Regressors
        One term for each covariate.
    correlation : Regressors or None
        The columns of the correlation effects.
    predecessors : Predecessors or None
        What came before each plot, if carry-over is fitted.
    variation : Variation
        How the plots vary, beyond what the layout says.
    regressors : list of terms
        The numeric terms: the covariates, the correlation effects and the carry-over.
    mean : float
        The average response.
    centred : array
        The response less that average, which is what least squares fits.
    is_normal : bool
        Whether the response is a measurement.
    is_weighted : bool
        Whether its sums of squares allow for weights or a field.
    """

    is_normal = True
    is_weighted = False
    has_block_levels = True  # whether a whole block can be high or low, as a ranking cannot

    def __init__(
        self,
        observed: Response,
        layout: Layout,
        covariates: Sequence[Regressors] = (),
        correlation: Regressors | None = None,
        predecessors: Predecessors | None = None,
        variation: Variation = PLAIN,
    ) -> None:
        self.variation = variation
        self.observed = observed
        self.layout = layout
        self.name = observed.name
        self.scale = observed.scale
        response = observed.values
        self.response = response
        self.covariates = list(covariates)
        self.correlation = correlation
        self.predecessors = predecessors
        self.regressors: list[Term] = list(covariates)
        if correlation is not None:
            self.regressors.append(correlation)
        if predecessors is not None:
            self.regressors.append(predecessors.columns)
        # Everything is fitted to the centred response, so an offset costs no precision.
        shifted = response - response[0]
        self.centred = shifted - shifted.mean()
        self.mean = float(response[0] + shifted.mean())
        spacing = np.finfo(float).eps * np.abs(response).max()
        self._rounding = layout.plots * spacing**2 / 4 + 1e-26 * _squared(self.centred)
        self._fitted: dict[frozenset[Term], Submodel] = {}

    @property
    def linear(self) -> Model:
        """The same terms in ordinary least squares, which alone decides df and efficiencies."""
        return self

    @property
    def is_plain(self) -> bool:
        """Whether it is fitted by ordinary least squares."""
        return self.is_normal and not self.is_weighted

    @property
    def unweighted(self) -> Model:
        """What decides ranks and estimability. For a weighted model that is `linear`."""
        return self

    @property
    def offset(self) -> float:
        """What was taken off the response before it was fitted."""
        return self.mean

    @cached_property
    def total(self) -> Source:
        return Source("Total", self.layout.plots - 1, _squared(self.centred))

    @cached_property
    def notes(self) -> list[str]:
        """Sentences on what this kind of response leaves out. Measurements need none."""
        return []

    @cached_property
    def cautions(self) -> list[str]:
        return [*self.beyond_reach, *self.rough_tests]

    @cached_property
    def rough_tests(self) -> list[str]:
        """Cautions on tests that hold only for many counts or choices."""
        return []

    @property
    def unbounded(self) -> dict[str, pd.Index]:
        """The treatments whose estimates are infinite, under what happened to them."""
        return {}

    @cached_property
    def rough_means(self) -> Array:
        """A finite stand-in for each treatment's mean, by which one that is infinite is placed."""
        treatment = self.layout.treatment
        return np.asarray(treatment.totals(self.observed.shown) / treatment.counts)

    @cached_property
    def beyond_reach(self) -> list[str]:
        """A caution on the treatments whose estimates are infinite."""
        return []

    @property
    def nuisance(self) -> list[Term]:
        """Everything that treatments are adjusted for."""
        return [*self.layout.blocking, *self.regressors]

    @property
    def fixed_terms(self) -> list[Term]:
        return [*self.nuisance, self.layout.treatment]

    @property
    def parts(self) -> Parts:
        """What it was made from."""
        rest = self.correlation, self.predecessors, self.variation
        return self.observed, self.layout, self.covariates, *rest

    def widened(self, *terms: Regressors, layout: Layout | None = None) -> Model:
        """The same with further covariates, or on the same plots with further units."""
        covariates = [*self.covariates, *terms]
        layout = layout or self.layout
        rest = self.correlation, self.predecessors, self.variation
        return type(self)(self.observed, layout, covariates, *rest)

    @property
    def site_cells(self) -> list[Factor]:
        """Treatment × site as a list of one, if it is a fixed term."""
        return [self.layout.interactions[-1].factor] if self.variation.fixed_sites else []

    @cached_property
    def random_errors(self) -> list[Unit]:
        """Those of `upper_errors` that inference takes as random: at fixed sites, not all."""
        return [unit for unit in self.upper_errors if not (unit.sites and self.site_cells)]

    def reml(self, fixed: Sequence[Term], random: Sequence[Factor]) -> Point:
        """The variances of some random terms, and of any noise, at their best."""
        return Likelihood(self.centred, fixed, random).maximise()

    @cached_property
    def errors(self) -> list[Unit]:
        """The layout's errors, less any that have no df after the fixed terms and those before."""
        terms = self.fixed_terms
        fit = self.unweighted.submodel
        kept = []
        for unit in self.layout.errors:
            if fit([*terms, unit.factor]).span.rank > fit(terms).span.rank:
                terms.append(unit.factor)
                kept.append(unit)
        return kept

    @cached_property
    def residual(self) -> Stratum:
        """An error that leaves no df below it is itself the residual."""
        if not self.errors:
            return RESIDUAL
        errors = (unit.factor for unit in self.errors)
        everything = self.unweighted.submodel([*self.fixed_terms, *errors])
        return self.errors[-1] if everything.span.rank == self.layout.plots else RESIDUAL

    @cached_property
    def upper_errors(self) -> list[Unit]:
        """The errors above the residual."""
        return [unit for unit in self.errors if unit is not self.residual]

    @cached_property
    def random(self) -> list[Factor]:
        """The factors of `upper_errors`, which are the random terms of the model."""
        return [unit.factor for unit in self.upper_errors]

    def errors_of(self, cells: Factor | None) -> tuple[Stratum, ...]:
        """The errors that test a treatment term: the largest units within one of its cells.

        `cells` has an entry for each treatment. None stands for all the treatments together, and so
        for every term.
        """
        if cells is None:
            used = {error for errors in self.errors_of_terms for error in errors}
            return tuple(error for error in (*self.errors, RESIDUAL) if error in used)
        return self.errors_within(cells.spread(self.layout.treatment))

    def errors_within(self, cells: Factor) -> tuple[Stratum, ...]:
        """As `errors_of`, for cells that have an entry for each plot."""
        errors = (unit for unit in self.errors if not (unit.sites and self.site_cells))
        within = [unit for unit in errors if unit.factor.is_nested_in(cells)]
        return tuple(outermost(within)) or (self.residual,)

    @cached_property
    def errors_of_terms(self) -> list[tuple[Stratum, ...]]:
        """The errors that test each main effect and interaction of the treatment columns."""
        if not self.errors:
            return [(RESIDUAL,)]
        return [self.errors_of(cells) for cells in self.layout.terms.values()]

    @property
    def terms_differ_in_error(self) -> bool:
        """Whether the treatment terms do not all have the same error, as in a split plot."""
        return len(set(self.errors_of_terms)) > 1

    def own_row(self, error: Unit) -> Source:
        """The row of an error, adjusted for every other error but those inside it."""
        before = self.terms_before(error)
        return self.sequential([*before, error.factor], start=len(before))[0]

    def terms_before(self, error: Unit) -> list[Term]:
        others = [u.factor for u in self.upper_errors if u is not error and not u.lies_in(error)]
        return [*self.fixed_terms, *others]

    @property
    def full(self) -> Submodel:
        """The fit of every term, with the random ones taken as fixed."""
        return self.submodel([*self.fixed_terms, *self.random])

    @cached_property
    def strata(self) -> list[Source]:
        """A row for each error in `random`, after the fixed terms and the larger units."""
        return self.sequential([*self.fixed_terms, *self.random], start=len(self.fixed_terms))

    def averages(self, factors: Iterable[Factor]) -> dict[Term, Array]:
        """The weights with which a mean averages over some blocking factors, and any carry-over.

        A block with no counts would pull every mean to zero, so it is left out here.
        `scale_of_means` counts it again.
        """
        is_used = ~self.is_certain if self.is_certain.any() else None
        weights: dict[Term, Array] = {f: self.layout.level_weights(f, is_used) for f in factors}
        if self.predecessors is not None:
            weights[self.predecessors.columns] = self.predecessors.average(self.layout)
        return weights

    def scale_of_means(self, weights: Array | None = None) -> Scale:
        """The way back for means of all the plots, or for those with each row of `weights`.

        A taster who says yes to everything separates no products, but raises every share.
        """
        is_unanimous = self._is_unanimous
        if not is_unanimous.any():
            return self.scale
        if weights is None:
            weights = np.full(self.layout.plots, 1 / self.layout.plots)
        floor = weights @ (is_unanimous * self.observed.shown)
        return self.scale.stretched(floor, 1 - weights @ is_unanimous)

    @cached_property
    def _is_unanimous(self) -> Array:
        """For each plot of counts, whether it lies in a block that is wholly at one limit."""
        found = np.zeros(self.layout.plots, dtype=bool)
        for block, limit in product(
            self.layout.blocking, () if self.is_normal else self.scale.limits
        ):
            found |= (block.totals(self.observed.shown != limit) == 0)[block.codes]
        return found

    def submodel(self, terms: Sequence[Term]) -> Submodel:
        """The fit of these terms. It is kept, since many tables need the same ones."""
        key = frozenset(terms)
        if key not in self._fitted:
            self._fitted[key] = self._fit(terms)
        return self._fitted[key]

    def _fit(self, terms: Sequence[Term]) -> Submodel:
        span = self._span(terms)
        return Submodel(span, span.solve(self.centred))

    def as_fitted(self, weights: Mapping[Term, Weights]) -> dict[Term, Weights]:
        """Weights on some terms, keyed as the coefficients of a fit are."""
        return dict(weights)

    def precision_of(self, fitted: Submodel) -> Callable[[Estimator], Precision]:
        """How to find the precision of estimates, if what this fit leaves is the only error."""
        spread = self.left_by(fitted).spread
        return partial(Precision, variance=spread.value, df=spread.df)

    @cached_property
    def is_certain(self) -> Array:
        """For each plot, whether it is fitted exactly, by an estimate that is not finite."""
        return np.zeros(self.layout.plots, dtype=bool)

    @property
    def residuals(self) -> Array:
        return self.full.residuals

    @property
    def standardized(self) -> Array:
        """The residuals, each as if its plot had the usual variance."""
        return self.full.residuals

    @property
    def fitted_values(self) -> Array:
        return self.response - self.full.residuals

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
        """A row of an analysis. A sum of squares that is only rounding becomes exactly zero."""
        return Source(name, int(df), float(ss) if df and ss > self._rounding else 0.0, error)

    @cached_property
    def error(self) -> Source:
        """The row of the residual."""
        row = self.left_by(self.full)
        return replace(row, name=self.residual.name, kind="error", stratum=self.residual)

    def left_by(self, fitted: Submodel) -> Source:
        """The residual of any fit, as a row."""
        df = self.layout.plots - fitted.rank
        return self.source(RESIDUAL.name, df, _squared(fitted.residuals))

    @property
    def variance(self) -> float:
        """The residual mean square; NaN if the data leave no error to measure."""
        return self.error.spread.value

    @property
    def plot_variance(self) -> float:
        """That of the error of an average plot, which a CV quotes."""
        return self.variance

    def gain(
        self, name: str, smaller: Submodel, larger: Submodel, error: Source | None = None
    ) -> Source:
        """The row for what the larger fit adds to the smaller, tested against `error`."""
        df = larger.span.rank - smaller.span.rank
        return self.source(name, df, _squared(smaller.residuals - larger.residuals), error)

    def part_row(
        self,
        name: str,
        part: Part,
        columns: sparse.csr_array,
        base: Sequence[Term],
        totals: Array,
        error: Source | None,
    ) -> Source:
        """The row for what a part of some columns adds to the `base` terms.

        `totals` are the products of the columns with the residuals of `base`. They are all that
        least squares needs; the other families fit the columns again.
        """
        return self.source(name, part.df, part.sum_of_squares(totals), error)

    def sequential(self, terms: Sequence[Term], start: int = 0) -> list[Source]:
        """A row with no test for each term from `start` on, adjusted for those before it."""
        rows = []
        for i, term in enumerate(terms[start:], start):
            smaller, larger = self.submodel(terms[:i]), self.submodel(terms[: i + 1])
            row = self.gain(term.name, smaller, larger)
            error = next((unit for unit in self.layout.errors if unit.factor is term), None)
            rows.append(replace(row, kind="error" if error else self._kind(term), stratum=error))
        return rows

    def _kind(self, term: Term) -> Kind:
        if term is self.layout.treatment:
            return "treatments"
        return "blocks" if term in self.layout.blocking else "other"

    def last(self, term: Term) -> Source:
        """A fixed term adjusted for all the others."""
        rest = self.submodel([t for t in self.fixed_terms if t is not term])
        return self.gain(term.name, rest, self.submodel(self.fixed_terms), self.error)

    def confounders(self, by_blocks: bool, by_regressors: bool) -> str:
        """In words, what took some df from the treatments."""
        causes = [self.layout.nouns.blocks] if by_blocks else []
        if by_regressors:
            causes.append(listed((term.name for term in self.regressors), joiner="or"))
        return " and ".join(causes)

    @cached_property
    def adjusted_totals(self) -> Array:
        """Q: the treatment totals, adjusted for everything else."""
        return self.surplus(self.submodel(self.nuisance))

    def surplus(self, fitted: Submodel) -> Array:
        """Each treatment's total, less what some fit expects of it."""
        return self.layout.treatment.totals(fitted.scores)

    @cached_property
    def treatment_information(self) -> Array:
        """C: the information matrix of the treatments, adjusted for everything else."""
        if not self.regressors:
            return self.layout.information
        return self.submodel(self.nuisance).span.information(self.layout.treatment.matrix)


def model_of_layout(layout: Layout) -> Model:
    """For a design that has no responses yet."""
    return Model(measured("", np.zeros(layout.plots)), layout)


def _squared(values: Array) -> float:
    return float(values @ values)
