"""The least-squares engine.

The model is y = Aa + Xb + e. A holds the indicators of the factor with the most levels, X all the
other columns, and a and b are their effects. With D = A′A, which is diagonal, and M = D⁻¹A′X, the
means of the columns of X at each level of A,

    (X′X − X′A M) b = X′(y − A D⁻¹A′y),
    a = D⁻¹A′(y − Xb).

So A is absorbed: its effects are level means, and it never enters a matrix. X stays sparse, and
only the reduced equations for b are dense: as one matrix, or as one for each site if the absorbed
factor lies within sites.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy import sparse

from ..core.arrays import MAX_DENSE_ORDER, Array
from ..core.errors import TooLarge
from ..core.factor import Factor
from .factorization import BORDER, Bordered, Cholesky

_FEWEST_GROUPED = 150  # up to this many columns always make one dense matrix
_GROUP_COLUMNS = 32  # small groups are joined until they have about this many
_LEVELS_AT_ONCE = 25_000  # their means stay in the processor's cache
_MOST_GROUPED_ENTRIES = 30_000_000  # 240 MB


@dataclass(frozen=True, eq=False)
class Regressors:
    """Numeric columns that enter a model together."""

    name: str
    matrix: sparse.csr_array

    @property
    def width(self) -> int:
        return int(self.matrix.shape[1])


Term = Factor | Regressors


def covariate(name: str, values: Array) -> Regressors:
    """One numeric column as a term.

    It is centred, so that a large offset costs no precision and means are at its average.
    """
    centred = values - values[0]
    return Regressors(name, sparse.csr_array((centred - centred.mean())[:, None]))


class Span:
    """The column space of some terms, at least one of them a factor.

    `ridge` adds a constant to a term's diagonal in the normal equations, which makes them
    Henderson's mixed-model equations with that term random. `weights` are those of the rows, and
    a row with none takes no part.

    Attributes
    ----------
    absorbed : Factor
        A, the factor with the most levels.
    others : list of terms
        Those that make X. `columns` is X itself, and `width` its number of columns.
    spanned : list of Factor
        The factors that A already spans. Their coefficients are zero.
    sizes : array
        The number of rows, or their total weight, at each level of A.
    divisors : array
        The diagonal of D: `sizes` plus any ridge, with 1 for a level that has no weight.
    level_means : sparse array
        M. Like `columns` and `equations`, it exists only if `width` is above zero.
    equations : Cholesky or Bordered
        The reduced equations, factorized.
    rank : int
        The number of independent columns in all.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        ridge: Mapping[Term, float] | None = None,
        weights: Array | None = None,
    ) -> None:
        self.ridge = dict(ridge or {})
        factors = [term for term in terms if isinstance(term, Factor)]
        self.absorbed = absorbed = max(factors, key=lambda factor: factor.width)
        coarser = [f for f in factors if f is not absorbed and absorbed.is_nested_in(f)]
        # A fixed factor already spans any fixed factor that it is nested in.
        self.spanned = [f for f in coarser if f not in self.ridge and absorbed not in self.ridge]
        self.others = [term for term in terms if term is not absorbed and term not in self.spanned]
        self.width = sum(term.width for term in self.others)
        self._groups = groups_of_columns(absorbed, self.others, coarser)
        if self.width:
            self.columns = side_by_side([term.matrix for term in self.others])
            self._unweighted = self.columns.T.tocsr()
            self._are_disjoint = weights is not None and np.diff(self.columns.indptr).max() <= 1
            self._single_levels = None if weights is None else self._level_of_each_entry()
        self._weigh(weights)

    def with_weights(self, weights: Array) -> Span:
        other = copy(self)
        other._weigh(weights)
        return other

    def _weigh(self, weights: Array | None, kept: Array | None = None) -> None:
        """Form and factorize the equations for these weights, with the `kept` columns if known."""
        self.weights = weights
        absorbed = self.absorbed
        self.sizes = absorbed.counts if weights is None else absorbed.totals(weights)
        self._kept = kept
        self._reduced: Array | sparse.csr_array | None = None
        if self.width:
            self._transposed = self._weighted(self._unweighted)
            self._products = self._cross_products(self._transposed)
            self._totals = self._totals_in_levels(self._transposed)
        self._factorize()
        others = 0 if self._kept is None else int(self._kept.sum())
        self.rank = int(np.count_nonzero(self.sizes)) + others

    def _cross_products(self, transposed: sparse.csr_array) -> sparse.csr_array:
        """X′X. If no two columns share a row, as in one factor, it is just their squares."""
        if not self._are_disjoint:
            return transposed @ self.columns
        entries = transposed.data * self._unweighted.data, transposed.indices, transposed.indptr
        squares = sparse.csr_array(entries, transposed.shape).sum(axis=1)
        return sparse.diags_array(squares, format="csr")

    def _level_of_each_entry(self) -> Array | None:
        """The level of A for each entry of X′; None if some column has several in one level."""
        columns = self._unweighted
        levels = self.absorbed.codes[columns.indices].astype(columns.indices.dtype)
        placed = sparse.csr_array((columns.data, levels, columns.indptr), self._totals_shape)
        return levels if placed.has_canonical_format else None

    @property
    def _totals_shape(self) -> tuple[int, int]:
        return self.width, self.absorbed.width

    def _totals_in_levels(self, transposed: sparse.csr_array) -> sparse.csr_array:
        """X′A. If there is nothing to add up, as among the items of a choice, it is only placed."""
        if self._single_levels is None:
            return transposed @ self.absorbed.matrix
        entries = transposed.data, self._single_levels, transposed.indptr
        return sparse.csr_array(entries, self._totals_shape)

    def _weighted(self, transposed: sparse.csr_array) -> sparse.csr_array:
        if self.weights is None:
            return transposed
        entries = transposed.data * self.weights[transposed.indices]
        return sparse.csr_array((entries, transposed.indices, transposed.indptr), transposed.shape)

    def with_ridge(self, ridge: Mapping[Term, float], weights: Array | None = None) -> Span:
        """Other ridges on the same columns. Only other weights make their products change."""
        other = copy(self)
        other.ridge = dict(ridge)
        if weights is None or weights is self.weights:
            other._factorize()
        else:
            other._weigh(weights, self._kept)
        return other

    def _factorize(self) -> None:
        """Reduce and factorize the equations under the present ridges.

        Only a ridge on A changes the reduction, so under other ridges it is kept for next time.
        """
        self.divisors = np.where(self.sizes > 0, self.sizes, 1) + self.ridge.get(self.absorbed, 0.0)
        if not self.width:
            return
        reduced = self._reduced
        if reduced is None or self.absorbed in self.ridge:
            self.level_means = self._means_of(self._totals)
            reduced = self._products - self._explained()
            reduced = reduced.toarray() if self._groups is None else reduced
            is_reusable = self.ridge and self.absorbed not in self.ridge
            self._reduced = reduced.copy() if is_reusable else None
        else:
            reduced = reduced.copy()
        self._factorize_reduced(reduced)

    def _factorize_reduced(self, reduced: Array | sparse.csr_array) -> None:
        widths = [term.width for term in self.others]
        self._ridges = np.repeat([self.ridge.get(term, 0.0) for term in self.others], widths)
        lengths = self._products.diagonal() + self._ridges
        scale = 1 / np.sqrt(np.where(lengths > 0, lengths, 1))
        self.equations: Cholesky | Bordered
        if self._groups is None:
            reduced[np.diag_indices(self.width)] += self._ridges
            self.equations = Cholesky(reduced, scale, self._kept)
        else:
            reduced = sparse.csr_array(reduced + sparse.diags_array(self._ridges))
            self.equations = Bordered(reduced, scale, self._groups, self._kept)
        self._kept = self.equations.kept

    def _explained(self) -> sparse.csr_array:
        """What the absorbed factor takes from the cross-products of the other columns."""
        means = self.level_means
        if means.shape[0] <= 2 * _LEVELS_AT_ONCE:
            return self._totals @ means
        explained = sparse.csr_array((self.width, self.width))
        for start in range(0, means.shape[0], _LEVELS_AT_ONCE):
            levels = slice(start, start + _LEVELS_AT_ONCE)
            some = means[levels]
            totals = some.T.tocsr()
            totals.data *= self.divisors[levels][totals.indices]
            explained += totals @ some
        return explained

    def _means_of(self, totals: sparse.csr_array) -> sparse.csr_array:
        """From some columns' totals in each absorbed level, their means there."""
        means = totals.T.tocsr()
        means.data = means.data / np.repeat(self.divisors, np.diff(means.indptr))
        return means

    def divided(self, totals: Array) -> Array:
        """D⁻¹ times a column, or several."""
        return np.asarray((totals.T / self.divisors).T)

    def divided_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        """Some rows times D⁻¹."""
        entries = rows.data / self.divisors[rows.indices], rows.indices, rows.indptr
        return sparse.csr_array(entries, rows.shape)

    def carried(self, rows: sparse.csr_array) -> sparse.csr_array:
        """Some rows times M."""
        return rows @ self.level_means

    def carried_row(self, row: Array) -> Array:
        return np.asarray(self._totals @ self.divided(row))

    def times_weights(self, values: Array) -> Array:
        return values if self.weights is None else np.asarray((self.weights * values.T).T)

    def _level_average(self, values: Array) -> Array:
        return self.divided(self.absorbed.totals(self.times_weights(values)))

    def less_absorbed(self, columns: Array) -> Array:
        """What A alone leaves of some dense columns."""
        totals = self.absorbed.transposed @ self.times_weights(columns)
        return np.asarray(columns - self.divided(totals)[self.absorbed.codes])

    def projected(self, columns: Array) -> Array:
        """P times some dense columns: their residuals, times the weights."""
        left = self.less_absorbed(columns)
        if self.width:
            left -= self.less_absorbed(self.columns @ self.equations.solve(self._transposed @ left))
        return self.times_weights(left)

    def dense_information(self, columns: Array) -> Array:
        """As `information`, for dense columns."""
        left = self.less_absorbed(columns)
        products = columns.T @ self.times_weights(left)
        if self.width:
            totals = self._transposed @ left
            products -= totals.T @ self.equations.solve(totals)
        return np.asarray(products)

    def scores(self, solution: Solution) -> Array:
        """Py."""
        return self.times_weights(solution.residuals)

    def penalty(self, solution: Solution) -> float:
        """What the random effects add to the weighted squares of the residuals, to make y′Py."""
        effects = solution.coefficients
        return float(sum(ridge * np.sum(effects[term] ** 2) for term, ridge in self.ridge.items()))

    def sum_of_squares(self, solution: Solution) -> float:
        """y′Py."""
        squares = np.einsum("i,i", solution.residuals, self.scores(solution))
        return float(squares) + self.penalty(solution)

    def solve(self, response: Array, passes: int = 2) -> Solution:
        """One solution. The second pass wins back the digits that normal equations lose."""
        effects = self._level_average(response)
        residuals = response - effects[self.absorbed.codes]
        slopes = np.zeros(self.width)
        for _ in range(passes if self.width else 0):
            slopes += self.equations.solve(self._transposed @ residuals - self._ridges * slopes)
            remainder = response - self.columns @ slopes
            effects = self._level_average(remainder)
            residuals = remainder - effects[self.absorbed.codes]
        unused: dict[Term, Array] = {factor: np.zeros(factor.width) for factor in self.spanned}
        return Solution({self.absorbed: effects, **unused, **self.by_term(slopes)}, residuals)

    def by_term(self, values: Array) -> dict[Term, Array]:
        """The last axis of `values`, which runs over the unabsorbed columns, cut into terms."""
        ends = accumulate(term.width for term in self.others)
        return {
            t: values[..., end - t.width : end] for t, end in zip(self.others, ends, strict=True)
        }

    @property
    def log_determinant(self) -> float:
        reduced = self.equations.log_determinant if self.width else 0.0
        return float(np.log(self.divisors).sum()) + reduced

    def inverse_traces(self) -> dict[Term, float]:
        """The trace of each random term's block of the inverse equations."""
        traces: dict[Term, float] = {self.absorbed: float(np.sum(1 / self.divisors))}
        if self.width and self.absorbed in self.ridge:
            traces[self.absorbed] += self.equations.quadratic_forms(self.level_means).sum()
        if any(term in self.ridge for term in self.others):
            diagonals = self.by_term(self.equations.inverse_diagonal())
            traces |= {term: float(diagonal.sum()) for term, diagonal in diagonals.items()}
        return traces

    def adjusted_products(self, transposed: sparse.csr_array) -> sparse.csr_array:
        """Z′(X − AM): the products of other columns Z, given as Z′, with what A leaves of X."""
        transposed = self._weighted(transposed)
        return transposed @ self.columns - (transposed @ self.absorbed.matrix) @ self.level_means

    def information(self, columns: sparse.csr_array) -> Array:
        """Z′(I − P)Z: the cross-products of other columns Z, where P projects on this span."""
        transposed = columns.T.tocsr()
        weighted = self._weighted(transposed)
        totals = weighted @ self.absorbed.matrix
        products = (weighted @ columns).toarray()
        products -= (totals @ self._means_of(totals)).toarray()
        if self.width:
            adjusted = self.adjusted_products(transposed)
            products -= adjusted @ self.equations.solve(adjusted.T.toarray())
        return np.asarray(products)

    def information_trace(self, factor: Factor) -> float:
        """The trace of `information` for a factor of any size."""
        shared = factor.crosstab(self.absorbed).astype(float)
        trace = len(factor.codes) - (shared.power(2) @ (1 / self.divisors)).sum()
        if self.width:
            adjusted = self.adjusted_products(factor.matrix.T.tocsr())
            trace -= self.equations.quadratic_forms(adjusted).sum()
        return float(trace)


def groups_of_columns(
    absorbed: Factor, others: list[Term], coarser: list[Factor], most: int = MAX_DENSE_ORDER
) -> Array | None:
    """Each column's group in the cheapest bordered form; None if one dense matrix is cheaper."""
    width = sum(term.width for term in others)
    if width <= _FEWEST_GROUPED:
        return None
    best = None
    least = float(width) ** 3  # the work of one dense matrix
    fits = width <= most
    needed: list[tuple[int, str]] = []  # the entries of each bordered form, and what groups it
    for outer in coarser:
        groups = np.concatenate([_groups_of(term, outer) for term in others])
        inner = groups != BORDER
        # Small groups are taken several at a time, which saves more calls than it adds work.
        starts = np.cumsum([0, *np.bincount(groups[inner], minlength=outer.width)])
        groups[inner] = np.unique(starts[groups[inner]] // _GROUP_COLUMNS, return_inverse=True)[1]
        sizes = np.bincount(groups[inner]).astype(float)
        border = int(np.sum(~inner))
        work = 2 * (np.sum(sizes * (sizes + border) ** 2) + border**3)
        entries = int(np.sum(sizes**2)) + width * border
        if len(sizes) > 1:
            needed.append((entries, outer.name))
        if inner.any() and entries <= _MOST_GROUPED_ENTRIES and (work < least or not fits):
            best, least, fits = groups, work, True
    if not fits and needed:
        entries, name = min(needed)
        raise TooLarge(
            f"Taken one '{name}' at a time, the model's equations need {entries:,} numbers, and "
            f"the limit is {_MOST_GROUPED_ENTRIES:,}; analyse fewer of those at once."
        )
    if not fits:
        widest = max(others, key=lambda term: term.width)
        raise TooLarge(
            f"Besides '{absorbed.name}' the model has {width:,} levels, most of them in "
            f"'{widest.name}', and the limit is {most:,}; check that neither column is "
            "a plot identifier."
        )
    return best


def _groups_of(term: Term, outer: Factor) -> Array:
    """For each column of a term, the level of `outer` that it lies in; or else the border."""
    if isinstance(term, Factor) and term.is_nested_in(outer):
        return np.asarray(outer.codes[term.first_rows])
    return np.full(term.width, BORDER)


@dataclass(frozen=True, eq=False)
class Solution:
    """The coefficients of each term, and what they leave of the response in each row."""

    coefficients: dict[Term, Array]
    residuals: Array


def side_by_side(matrices: Sequence[sparse.csr_array]) -> sparse.csr_array:
    if len(matrices) == 1:
        return matrices[0]
    return sparse.csr_array(sparse.hstack(matrices, format="csr"))


@dataclass(frozen=True, eq=False)
class Submodel:
    """Some terms, fitted to a response."""

    span: Span
    solution: Solution

    @property
    def rank(self) -> int:
        return self.span.rank

    @property
    def residuals(self) -> Array:
        return self.solution.residuals

    @property
    def scores(self) -> Array:
        """The residuals, times any weights."""
        return self.span.scores(self.solution)

    @property
    def ss(self) -> float:
        """What it leaves."""
        return self.span.sum_of_squares(self.solution)
