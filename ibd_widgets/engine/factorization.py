"""Symmetric equations that may be singular: dense ones, or many small ones with a border.

Both classes solve A x = b for a positive semi-definite A. A column that depends on the others is
dropped, so its entry of x is zero and the inverse is a generalised one. `kept` marks the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from ..core.arrays import Array

# A column counts as dependent when less than this share of its squared length is left. Rounding
# leaves about 1e-12; the weakest link of a 5,000-block chain keeps about 1e-4.
RANK_TOLERANCE = 1e-9

BORDER = -1  # the group of a column that belongs to the border
_MOST_COPIED = 1000  # columns
_CHUNK_ENTRIES = 100_000  # of a dense product that is formed at once


class Cholesky:
    """The factors U′U of a dense matrix, which is overwritten.

    `scale` brings each column to unit length, so that one tolerance serves them all. Dependent
    columns are found by pivoting, unless `kept` already marks the others.
    """

    def __init__(self, matrix: Array, scale: Array, kept: Array | None = None) -> None:
        self._width = len(matrix)
        self._scale = scale
        matrix *= scale
        matrix *= scale[:, None]
        self._order = np.zeros(0, dtype=np.intp)
        self._root = np.zeros((0, 0))
        if kept is not None and kept.any():
            self._order = np.flatnonzero(kept)
            matrix = matrix if kept.all() else _among(matrix, self._order)
            self._root, failed = lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)
            if failed:
                raise np.linalg.LinAlgError("The equations are not positive definite.")
        # LAPACK never tests its first pivot.
        elif kept is None and matrix.diagonal().max(initial=0) > RANK_TOLERANCE:
            root, pivots, rank, _ = lapack.dpstrf(matrix.T, tol=RANK_TOLERANCE, overwrite_a=True)
            self._order = pivots[:rank] - 1
            self._root = np.asfortranarray(root[:rank, :rank])
        self.kept = np.zeros(self._width, dtype=bool)
        self.kept[self._order] = True

    @property
    def log_determinant(self) -> float:
        """Of the kept columns."""
        return 2 * float(np.log(self._root.diagonal() / self._scale[self._order]).sum())

    def solve(self, right: Array) -> Array:
        solution = np.zeros(right.shape)
        if len(self._order):
            scale = self._scale[self._order].reshape(-1, *[1] * (right.ndim - 1))
            solution[self._order] = scale * lapack.dpotrs(self._root, scale * right[self._order])[0]
        return solution

    @cached_property
    def inverse(self) -> Array:
        """A generalised inverse."""
        if not len(self._order):
            return np.zeros((self._width, self._width))
        upper = np.triu(lapack.dpotri(self._root)[0])
        upper[np.diag_indices(len(upper))] /= 2
        inverse = np.zeros((self._width, self._width))
        inverse[np.ix_(self._order, self._order)] = upper
        inverse += inverse.T
        inverse *= self._scale
        inverse *= self._scale[:, None]
        return inverse

    def inverse_diagonal(self) -> Array:
        """The diagonal of the inverse, for half the work of the whole."""
        diagonal = np.zeros(self._width)
        if len(self._order):
            rows = np.triu(lapack.dtrtri(self._root)[0])
            diagonal[self._order] = np.einsum("ij,ij->i", rows, rows)
        return np.asarray(diagonal * self._scale**2)

    def inverse_root(self) -> Array:
        """A matrix that gives the inverse when it is multiplied by its own transpose."""
        root = np.zeros((self._width, len(self._order)))
        if not len(self._order):
            raise np.linalg.LinAlgError("The equations have no column left.")
        root[self._order] = np.triu(lapack.dtrtri(self._root)[0])
        root *= self._scale[:, None]
        return root

    def times_inverse(self, rows: sparse.csr_array) -> Array:
        return np.asarray(rows @ self.inverse)

    def quadratic_forms(self, rows: sparse.csr_array) -> Array:
        """The diagonal of rows · inverse · rows′, without the rest of that matrix."""
        forms = []
        for chunk in _chunks(rows, self._width):
            row = np.repeat(np.arange(chunk.shape[0]), np.diff(chunk.indptr))
            products = (chunk @ self.inverse)[row, chunk.indices] * chunk.data
            forms.append(np.bincount(row, products, minlength=chunk.shape[0]))
        return np.concatenate(forms)


class Bordered:
    """Groups of columns that meet each other only through a border, as sites do through treatments.

    With A the groups' block-diagonal matrix and B their products with the border, the inverse is

        [A⁻¹ 0; 0 0] + L H L′,   where L = [−A⁻¹B; I] and H inverts what is left of the border.

    So the work grows in proportion to the number of groups. B is sparse and L is not, so products
    go through B.
    """

    def __init__(
        self, matrix: sparse.csr_array, scale: Array, groups: Array, kept: Array | None = None
    ) -> None:
        border = np.flatnonzero(groups == BORDER)
        order = np.argsort(groups, kind="stable")[len(border) :]
        self._beside = matrix[:, border]
        self._border_columns = border
        beside = self._beside.toarray()
        inner = matrix[order][:, order]
        self._lift = np.zeros(beside.shape)
        self._lift[border, np.arange(len(border))] = 1
        self.kept = np.zeros(len(groups), dtype=bool)
        self.log_determinant = 0.0
        self._groups: list[tuple[Array, Array]] = []  # the columns of each, and its part of A⁻¹
        for start, end in pairwise(np.cumsum([0, *np.bincount(groups[order])])):
            columns = order[start:end]
            block = self._factorize(inner[start:end, start:end].toarray(), columns, scale, kept)
            self._groups.append((columns, block.inverse))
            self._lift[columns] = _less_product(block.inverse, beside[columns])
        self._border = self._factorize(self._beside.T @ self._lift, border, scale, kept)
        blocks = sparse.block_diag([inverse for _, inverse in self._groups], format="coo")
        places = order[blocks.row], order[blocks.col]
        self._inner_inverse = sparse.csr_array((blocks.data, places), matrix.shape)

    def _factorize(
        self, block: Array, columns: Array, scale: Array, kept: Array | None
    ) -> Cholesky:
        factor = Cholesky(block, scale[columns], None if kept is None else kept[columns])
        self.kept[columns] = factor.kept
        self.log_determinant += factor.log_determinant
        return factor

    @cached_property
    def _lifted_inverse(self) -> Array:
        """L H."""
        lifted = np.asarray(self._beside @ self._border.inverse)
        for columns, inverse in self._groups:
            lifted[columns] = _less_product(inverse, lifted[columns])
        lifted[self._border_columns] = self._border.inverse
        return lifted

    def solve(self, right: Array) -> Array:
        inner = self._inner_inverse @ right
        left = right[self._border_columns] - self._beside.T @ inner
        lifted = np.zeros(right.shape)
        lifted[self._border_columns] = through_border = self._border.solve(left)
        return np.asarray(inner + lifted - self._inner_inverse @ (self._beside @ through_border))

    def inverse_diagonal(self) -> Array:
        through_border = np.einsum("ij,ij->i", self._lifted_inverse, self._lift)
        return np.asarray(self._inner_inverse.diagonal() + through_border)

    def times_inverse(self, rows: sparse.csr_array) -> Array:
        inner = (rows @ self._inner_inverse).toarray()
        return np.asarray(inner + (rows @ self._lifted_inverse) @ self._lift.T)

    def quadratic_forms(self, rows: sparse.csr_array) -> Array:
        forms = [
            (chunk @ self._inner_inverse).multiply(chunk).sum(axis=1)
            + np.einsum("ij,ij->i", chunk @ self._lifted_inverse, chunk @ self._lift)
            for chunk in _chunks(rows, self._lift.shape[1] // 4 + 1)
        ]
        return np.concatenate(forms)


def root_of_inverse(equations: Cholesky | Bordered, columns: Array) -> Array:
    """As `Cholesky.inverse_root`, for the block of the inverse that some columns have."""
    width = len(equations.kept)
    if isinstance(equations, Cholesky) and len(columns) == width:
        return equations.inverse_root()
    chosen = sparse.eye_array(width, format="csr")[columns]
    root, pivots, rank, _ = lapack.dpstrf(equations.times_inverse(chosen)[:, columns], tol=0)
    return np.asarray(np.triu(root[:rank]).T[np.argsort(pivots)])


def _among(matrix: Array, order: Array) -> Array:
    """Some rows and columns, in rising order. A large matrix is overwritten, to spare a copy."""
    count = len(order)
    if count <= _MOST_COPIED:
        return matrix.take(order, 0).take(order, 1)
    packed = matrix.ravel(order="K")[: count**2].reshape(count, count)
    rows = matrix if matrix.flags.c_contiguous else matrix.T  # it is symmetric
    for place, row in enumerate(order):
        packed[place] = rows[row].take(order)
    return packed


def _less_product(symmetric: Array, other: Array) -> Array:
    """−symmetric · other. A second BLAS would fight LAPACK's for the cores, so SciPy's is used."""
    return np.asarray(blas.dgemm(-1.0, other.T, symmetric).T) if other.size else other


def _chunks(rows: sparse.csr_array, width: int) -> Iterator[sparse.csr_array]:
    """The rows in runs whose dense product with so many columns stays small."""
    step = max(64, _CHUNK_ENTRIES // max(width, 1))
    for start in range(0, max(rows.shape[0], 1), step):
        yield rows if rows.shape[0] <= step else rows[start : start + step]
