"""Linear functions of a model's coefficients: values, variances, and whether they are estimable."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from ..core.arrays import Array, ranks_up_to_rounding, require_dense
from ..core.factor import Factor
from .field_span import FieldSpan
from .least_squares import Solution, Span, Term, side_by_side

_ESTIMABLE_TOLERANCE = 1e-7  # a smaller defect is taken for rounding


class Estimator:
    """Several linear functions of the coefficients β, in the form

        fᵢ = Σₜ (own[t][i] + common[t]) · βₜ,   summed over the terms t.

    A treatment mean, for one, is its own effect plus an average over the blocks that is common to
    all the means. Keeping the common part apart leaves `own` sparse. With l = own + common split
    into lₐ on the absorbed factor and lᵣ on the rest, and M the rest's level means,

        cov(fᵢ, fⱼ) / σ² = lₐᵢ′ diag(1/nₐ) lₐⱼ + (lᵣᵢ − M′lₐᵢ)′ G (lᵣⱼ − M′lₐⱼ),

    where nₐ is `span.divisors` and G inverts `span.equations`. Expanding l leaves a product of own
    parts, and a term sᵢ + sⱼ that holds everything with a common part in it. All variances here are
    in units of σ².

    Parameters
    ----------
    span : Span
        The terms of the model.
    own : mapping
        For some terms, a matrix of weights: functions × the term's coefficients.
    common : mapping, optional
        For some terms, a vector of weights that every function has.
    fixed : Span, optional
        In a mixed model, the span of the fixed terms, which alone decide what is estimable.
    """

    def __init__(
        self,
        span: Span,
        own: Mapping[Term, sparse.csr_array],
        common: Mapping[Term, Array] | None = None,
        fixed: Span | None = None,
    ) -> None:
        self._fixed = fixed or span
        self._span = span
        self._own = own
        self._common = common or {}
        self.count = int(next(iter(own.values())).shape[0])

    def on(self, span: Span) -> Estimator:
        """The same functions, under other ridges."""
        return Estimator(span, self._own, self._common, self._fixed)

    def values(self, solution: Solution) -> Array:
        """The estimate of each function. It is meaningless where that is not estimable."""
        return self._apply(solution.coefficients)

    def _apply(self, coefficients: Mapping[Term, Array]) -> Array:
        """The functions of these coefficients. A term that has none is random, and counts as 0."""
        values = np.zeros(self.count)
        for term, weights in (*self._common.items(), *self._own.items()):
            if term in coefficients:
                values += weights @ coefficients[term]
        return values

    @cached_property
    def defects(self) -> Array:
        """The error made on noise-free data from random coefficients, in two trials.

        It is linear in the function, and zero just when the function is estimable.
        """
        span = self._fixed
        random = np.random.default_rng(0)
        trials = []
        for _ in range(2):
            # The absorbed levels are always estimable, unless their rows have no weight.
            truth: dict[Term, Array] = {span.absorbed: np.zeros(span.absorbed.width)}
            is_empty = span.sizes == 0
            if is_empty.any():
                truth[span.absorbed][is_empty] = random.normal(size=is_empty.sum())
            response = np.zeros(len(span.absorbed.codes))
            for term in (*span.others, *span.spanned):
                truth[term] = random.normal(size=term.width) / _magnitude(term)
                response += term.matrix @ truth[term]
            trials.append(self.values(span.solve(response)) - self._apply(truth))
        size = max((1 / _magnitude(term) for term in self._own), default=1.0)
        return np.column_stack(trials) / size

    @property
    def estimable(self) -> Array:
        return is_estimable(self.defects)

    def comparable_sets(self) -> Array:
        """A number for each function, shared by those whose difference is estimable."""
        first, second = (ranks_up_to_rounding(t, _ESTIMABLE_TOLERANCE) for t in self.defects.T)
        return np.asarray(first * self.count + second)

    def _weights(self, term: Term) -> tuple[sparse.csr_array, Array]:
        """The own and the common weights on one term, with zeros where none were given."""
        rows = self._own.get(term)
        if rows is None:
            rows = sparse.csr_array((self.count, term.width))
        return rows, self._common.get(term, np.zeros(term.width))

    @cached_property
    def _reduced(self) -> tuple[sparse.csr_array, Array]:
        """lᵣ − M′lₐ, as its own part and its common part."""
        span = self._span
        rows, common = self._weights(span.absorbed)
        others = [self._weights(term) for term in span.others]
        return (
            side_by_side([other[0] for other in others]) - span.carried(rows),
            np.concatenate([other[1] for other in others]) - span.carried_row(common),
        )

    @cached_property
    def _shared_variance(self) -> Array:
        """The vector s: each function's share of what the common part adds to a covariance."""
        span = self._span
        rows, common = self._weights(span.absorbed)
        spread = span.divided(common)
        shared = rows @ spread + common @ spread / 2
        if span.width:
            rows, common = self._reduced
            spread = span.equations.solve(common)
            shared += rows @ spread + common @ spread / 2
        return np.asarray(shared)

    @cached_property
    def variances(self) -> Array:
        span = self._span
        variances = self._absorbed_forms(self._weights(span.absorbed)[0])
        if span.width:
            variances += span.equations.quadratic_forms(self._reduced[0])
        return np.asarray(np.maximum(variances + 2 * self._shared_variance, 0))

    def _absorbed_forms(self, rows: sparse.csr_array) -> Array:
        return np.asarray(self._span.divided_rows(rows).multiply(rows).sum(axis=1), dtype=float)

    def row_weights(self, weights: sparse.csr_array) -> Array:
        """The weight that the estimate of each combination (column) gives each row's response."""
        span = self._span
        totals = np.asarray(weights.sum(axis=1))

        def combined(rows: sparse.csr_array, common: Array) -> Array:
            return np.asarray((weights @ rows).T.toarray() + np.outer(common, totals))

        found = span.divided(combined(*self._weights(span.absorbed)))[span.absorbed.codes]
        if span.width:
            slopes = span.equations.solve(combined(*self._reduced))
            found += span.less_absorbed(span.columns @ slopes)
        return span.times_weights(found)

    def loads(self, factor: Factor, weights: sparse.csr_array) -> Array:
        """Z′w for each combination: the total weight that its estimate gives each level's plots.

        A variance σ²(factor) among those levels adds σ²(factor) |Z′w|² to the estimate's variance.
        """
        span = self._span
        totals = np.asarray(weights.sum(axis=1))
        if span.width:
            rows, common = self._reduced
            slopes = span.equations.times_inverse(weights @ rows)
            slopes += np.outer(totals, span.equations.solve(common))
        if factor in span.ridge and factor is not span.absorbed and factor not in self._own:
            # The factor's own rows of the mixed-model equations give Z′w without a product.
            return np.asarray(-span.ridge[factor] * span.by_term(slopes)[factor])
        rows, common = self._weights(span.absorbed)
        shares = span.absorbed.crosstab(factor).multiply(1 / span.divisors[:, None]).tocsr()
        loads = (weights @ rows @ shares).toarray() + np.outer(totals, common @ shares)
        if span.width:
            loads += (span.adjusted_products(factor.matrix.T.tocsr()) @ slopes.T).T
        return np.asarray(loads)

    def influences(self, scores: sparse.csr_array) -> Array:
        """How far each cluster moves each function, from its scores on the unabsorbed columns."""
        return np.asarray((scores @ self._span.equations.times_inverse(self._reduced[0]).T).T)

    def combined_variances(self, weights: sparse.csr_array) -> Array:
        """The diagonal of `combined_covariance`."""
        span = self._span
        variances = self._absorbed_forms(weights @ self._weights(span.absorbed)[0])
        if span.width:
            variances += span.equations.quadratic_forms(weights @ self._reduced[0])
        return np.maximum(variances + 2 * (weights @ self._shared_variance) * weights.sum(1), 0)

    def covariance(self) -> Array:
        require_dense(self.count, "The covariance of the estimates")
        return self.combined_covariance(identity(self.count))

    def combined_covariance(self, weights: sparse.csr_array) -> Array:
        """The covariance of weights · functions, without that of all the functions."""
        span = self._span
        rows = weights @ self._weights(span.absorbed)[0]
        covariance = (span.divided_rows(rows) @ rows.T).toarray()
        if span.width:
            rows = weights @ self._reduced[0]
            covariance += rows @ span.equations.times_inverse(rows).T
        shared = np.outer(weights @ self._shared_variance, weights.sum(axis=1))
        return np.asarray(covariance + shared + shared.T)


def leverages(span: Span) -> Array:
    """How much each row's fitted value follows its own response."""
    if isinstance(span, FieldSpan):
        return span.times_weights(span.fitted_variances())
    own = {term: term.matrix for term in (span.absorbed, *span.others)}
    return span.times_weights(Estimator(span, own).variances)


def is_estimable(defects: Array) -> Array:
    return np.asarray(np.abs(defects).max(axis=-1) < _ESTIMABLE_TOLERANCE)


def each_level(term: Term) -> dict[Term, sparse.csr_array]:
    """The weights that pick out each of a term's coefficients."""
    return {term: identity(term.width)}


def averaging(groups: Factor) -> sparse.csr_array:
    """The weights that give the average of each group's entries."""
    return sparse.csr_array(groups.transposed.multiply(1 / groups.counts[:, None]))


def identity(order: int) -> sparse.csr_array:
    diagonal = (np.ones(order), np.arange(order), np.arange(order + 1))
    return sparse.csr_array(diagonal, shape=(order, order))


def _magnitude(term: Term) -> float:
    return float(np.abs(term.matrix.data).max(initial=0)) or 1.0
