"""The least-squares engine.

The factor with the most levels is absorbed: its effects are level means, so it never enters a
matrix. The other columns stay sparse, and only their reduced normal equations are dense.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..core.arrays import MAX_DENSE_ORDER, Array
from ..core.errors import TooLarge
from ..core.factor import Factor

# A column counts as dependent when less than this share of its squared length is left. Rounding
# leaves about 1e-12; the weakest link of a 5,000-block chain keeps about 1e-4.
RANK_TOLERANCE = 1e-9

_CHUNK_ENTRIES = 100_000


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
    """Centred, so that a large offset costs no precision and means are at its average."""
    centred = values - values[0]
    return Regressors(name, sparse.csr_array((centred - centred.mean())[:, None]))


class Span:
    """The column space of some terms, at least one of them a factor.

    `ridge` adds a constant to a term's diagonal in the normal equations, which makes them
    Henderson's mixed-model equations with that term random.
    """

    def __init__(self, terms: Sequence[Term], ridge: Mapping[Term, float] | None = None) -> None:
        ridge = ridge or {}
        factors = [term for term in terms if isinstance(term, Factor) and term not in ridge]
        self.absorbed = max(factors, key=lambda factor: factor.width)
        self.others = [term for term in terms if term is not self.absorbed]
        self.width = sum(term.width for term in self.others)
        if self.width > MAX_DENSE_ORDER:
            widest = max(self.others, key=lambda term: term.width)
            raise TooLarge(
                f"Besides '{self.absorbed.name}' the model has {self.width:,} levels, most of "
                f"them in '{widest.name}', and the limit is {MAX_DENSE_ORDER:,}; check that "
                "neither column is a plot identifier."
            )
        self._kept = np.zeros(0, dtype=np.intp)
        if self.width:
            self._ridge = np.repeat(
                [ridge.get(term, 0.0) for term in self.others], [t.width for t in self.others]
            )
            self._factorize()
        self.rank = self.absorbed.width + len(self._kept)

    def _factorize(self) -> None:
        self.columns = side_by_side([term.matrix for term in self.others])
        self._transposed = self.columns.T.tocsr()
        normal, self.level_means, lengths = self._within(self.columns, self._transposed)
        normal[np.diag_indices(self.width)] += self._ridge
        lengths = lengths + self._ridge
        self.scale = 1 / np.sqrt(np.where(lengths > 0, lengths, 1))
        normal *= self.scale
        normal *= self.scale[:, None]
        if normal.diagonal().max() > RANK_TOLERANCE:  # LAPACK never tests its first pivot
            root, pivots, rank, _ = lapack.dpstrf(normal.T, tol=RANK_TOLERANCE, overwrite_a=True)
            self._kept = pivots[:rank] - 1
            self._root = np.asfortranarray(root[:rank, :rank])

    def _within(
        self, columns: sparse.csr_array, transposed: sparse.csr_array
    ) -> tuple[Array, sparse.csr_array, Array]:
        """Cross-products within the absorbed levels, the level means, and the squared lengths."""
        totals = transposed @ self.absorbed.matrix
        means = totals.T.tocsr()
        means.data = means.data / np.repeat(self.absorbed.counts, np.diff(means.indptr))
        products = (transposed @ columns).toarray()
        lengths = products.diagonal().copy()
        products -= (totals @ means).toarray()
        return products, means, lengths

    def _solve_reduced(self, right: Array) -> Array:
        solution = np.zeros_like(right)
        if len(self._kept):
            scale = self.scale[self._kept].reshape(-1, *[1] * (right.ndim - 1))
            solution[self._kept] = scale * lapack.dpotrs(self._root, scale * right[self._kept])[0]
        return solution

    def _level_average(self, values: Array) -> Array:
        return self.absorbed.totals(values) / self.absorbed.counts

    def solve(self, response: Array) -> Solution:
        """One solution of the normal equations."""
        effects = self._level_average(response)
        residuals = response - effects[self.absorbed.codes]
        slopes = np.zeros(self.width)
        # The second pass wins back the digits that normal equations lose.
        for _ in range(2 if len(self._kept) else 0):
            slopes += self._solve_reduced(self._transposed @ residuals - self._ridge * slopes)
            remainder = response - self.columns @ slopes
            effects = self._level_average(remainder)
            residuals = remainder - effects[self.absorbed.codes]
        return Solution({self.absorbed: effects, **self.by_term(slopes)}, residuals)

    def by_term(self, values: Array) -> dict[Term, Array]:
        """The last axis of `values`, which runs over the unabsorbed columns, cut into terms."""
        ends = accumulate(term.width for term in self.others)
        return {
            t: values[..., end - t.width : end] for t, end in zip(self.others, ends, strict=True)
        }

    @cached_property
    def inverse(self) -> Array:
        """A generalised inverse of the reduced normal equations."""
        inverse = np.zeros((self.width, self.width))
        if len(self._kept):
            upper = np.triu(lapack.dpotri(self._root)[0])
            upper[np.diag_indices(len(upper))] /= 2
            inverse[np.ix_(self._kept, self._kept)] = upper
            inverse += inverse.T
            inverse *= self.scale
            inverse *= self.scale[:, None]
        return inverse

    def quadratic_forms(self, rows: sparse.csr_array) -> Array:
        """The diagonal of rows · inverse · rows', without the rest of that matrix."""
        step, forms = max(64, _CHUNK_ENTRIES // self.width), []
        for start in range(0, rows.shape[0], step):
            chunk = rows if rows.shape[0] <= step else rows[start : start + step]
            row = np.repeat(np.arange(chunk.shape[0]), np.diff(chunk.indptr))
            products = (chunk @ self.inverse)[row, chunk.indices] * chunk.data
            forms.append(np.bincount(row, products, minlength=chunk.shape[0]))
        return np.concatenate(forms)

    def _adjusted_products(self, transposed: sparse.csr_array) -> sparse.csr_array:
        return transposed @ self.columns - (transposed @ self.absorbed.matrix) @ self.level_means

    def information(self, columns: sparse.csr_array) -> Array:
        """X'(I − P)X: the cross-products of other columns once this span is taken out."""
        transposed = columns.T.tocsr()
        products = self._within(columns, transposed)[0]
        if len(self._kept):
            adjusted = self._adjusted_products(transposed)
            products -= adjusted @ self._solve_reduced(adjusted.T.toarray())
        return products

    def information_trace(self, factor: Factor) -> float:
        """The trace of `information` for a factor of any size."""
        shared = factor.crosstab(self.absorbed).astype(float)
        trace = len(factor.codes) - (shared.power(2) @ (1 / self.absorbed.counts)).sum()
        if len(self._kept):
            trace -= self.quadratic_forms(self._adjusted_products(factor.matrix.T.tocsr())).sum()
        return float(trace)


@dataclass(frozen=True, eq=False)
class Solution:
    coefficients: dict[Term, Array]
    residuals: Array


def side_by_side(matrices: Sequence[sparse.csr_array]) -> sparse.csr_array:
    if len(matrices) == 1:
        return matrices[0]
    return sparse.csr_array(sparse.hstack(matrices, format="csr"))
