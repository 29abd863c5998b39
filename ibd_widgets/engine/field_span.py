"""The equations of some terms on a field.

They are those of a `Span` in which the absorbed factor is the cells of the field. Its D is then the
cells' weights plus the inverse covariance of the trend, which is banded and not diagonal. So M is
dense, and is never kept: each product with it is a solution of D, for a few columns at a time.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..core.arrays import Array
from ..core.factor import Factor
from .factorization import root_of_inverse
from .field import Soil
from .least_squares import Solution, Span, Term, groups_of_columns, side_by_side

MAX_COLUMNS = 6000
_CHUNK_ENTRIES = 250_000  # they stay in the processor's cache
_FEWEST_AT_ONCE = 128  # columns; fewer make slow products


@dataclass(frozen=True, eq=False)
class _Local:
    """The columns that have a plot in one grid, and their totals in its cells."""

    columns: Array
    totals: sparse.csr_array  # cells × those columns
    transposed: sparse.csr_array

    def chunks(self, count: int) -> Iterator[slice]:
        step = max(_FEWEST_AT_ONCE, _CHUNK_ENTRIES // self.totals.shape[0])
        return (slice(start, start + step) for start in range(0, count, step))

    def dense(self, chunk: slice) -> Array:
        is_whole = chunk.start == 0 and chunk.stop >= len(self.columns)
        return np.asarray((self.totals if is_whole else self.transposed[chunk].T).toarray())


@dataclass(frozen=True, eq=False)
class _Errors:
    """The parts of the inverse equations that derivatives need."""

    of_columns: Array  # its diagonal
    of_trends: list[tuple[Array, Array]]  # for each grid, the blocks on and beside the diagonal


class FieldSpan(Span):
    """Some terms, and the `soil`. Its rows and columns are further random terms."""

    def __init__(
        self, terms: Sequence[Term], ridge: Mapping[Term, float], weights: Array, soil: Soil
    ) -> None:
        field = soil.field
        self.absorbed = field.cells
        self.spanned = []
        self.others = [*terms, *field.lines]
        self.width = sum(term.width for term in self.others)
        self.columns = side_by_side([term.matrix for term in self.others])
        self._unweighted = self.columns.T.tocsr()
        self._groups = groups_of_columns(
            field.cells, self.others, _sites_among(terms, soil), MAX_COLUMNS
        )
        self._take_weights(weights, soil)
        self._take_soil(ridge, soil)
        # The trend can take nearly all of a column, so the dependent ones are found without it.
        self._kept = None
        self._factorize_reduced(self._products if self._groups is not None else self._dense())
        del self.equations
        self._factorize()
        self.rank = int(self.equations.kept.sum()) - sum(line.width for line in field.lines)

    def on(self, ridge: Mapping[Term, float], weights: Array, soil: Soil) -> FieldSpan:
        """The same terms at another point of the search."""
        other = copy(self)
        vars(other).pop("_errors", None)
        if weights is not self.weights:
            other._take_weights(weights, soil)
        other._take_soil(ridge, soil)
        other._factorize()
        return other

    def _take_weights(self, weights: Array, soil: Soil) -> None:
        self.weights = weights
        self.sizes = self.absorbed.totals(weights)
        self._transposed = self._weighted(self._unweighted)
        self._products = self._transposed @ self.columns
        self._totals = self._transposed @ self.absorbed.matrix
        self._locals = []
        for extent in soil.field.extents:
            own = self._totals[:, extent] if len(soil.field.grids) > 1 else self._totals
            columns = np.flatnonzero(np.diff(own.indptr))
            own = own if len(columns) == self.width else own[columns]
            self._locals.append(_Local(columns, own.T.tocsr(), own))

    def _take_soil(self, ridge: Mapping[Term, float], soil: Soil) -> None:
        self.soil = soil
        self.ridge = {**ridge, **{line: 1 / ratio for line, ratio in soil.line_ratios.items()}}
        pairs = zip(soil.patches, soil.field.extents, strict=True)
        self._trends = [patch.equations(self.sizes[extent]) for patch, extent in pairs]

    def _dense(self) -> Array:
        return np.asarray(self._products.toarray())

    def _factorize(self) -> None:
        blocks = []
        for trend, local in zip(self._trends, self._locals, strict=True):
            count = len(local.columns)
            block = np.empty((count, count))
            for chunk in local.chunks(count):
                block[:, chunk] = local.transposed @ trend.solve(local.dense(chunk))
            blocks.append(block)
        if self._groups is not None:
            explained = sparse.block_diag(blocks, format="coo")
            columns = np.concatenate([local.columns for local in self._locals])
            places = columns[explained.row], columns[explained.col]
            explained = sparse.csr_array((explained.data, places), self._products.shape)
            self._factorize_reduced(self._products - explained)
            return
        if len(blocks) == 1 and len(blocks[0]) == self.width:  # in place, since it may be large
            reduced = np.negative(blocks[0], out=blocks[0])
            products = self._products
            rows = np.repeat(np.arange(self.width), np.diff(products.indptr))
            reduced[rows, products.indices] += products.data
        else:
            reduced = self._dense()
            for local, block in zip(self._locals, blocks, strict=True):
                reduced[np.ix_(local.columns, local.columns)] -= block
        self._factorize_reduced(reduced)

    def divided(self, totals: Array) -> Array:
        pairs = zip(self._trends, self.soil.field.extents, strict=True)
        return np.concatenate([trend.solve(totals[extent]) for trend, extent in pairs])

    def divided_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(self.divided(rows.T.toarray()).T) if rows.nnz else rows

    def carried(self, rows: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(self.divided_rows(rows) @ self._totals.T)

    def penalty(self, solution: Solution) -> float:
        trend = solution.coefficients[self.absorbed][self.absorbed.codes]
        return super().penalty(solution) + float(trend @ self.scores(solution))

    @property
    def log_determinant(self) -> float:
        return sum(trend.log_determinant for trend in self._trends) + self.equations.log_determinant

    @cached_property
    def _errors(self) -> _Errors:
        """The trend's block of the inverse is D⁻¹ + NN′, where N is M times a root of the rest."""
        diagonal = np.zeros(self.width)
        trends = []
        for trend, local in zip(self._trends, self._locals, strict=True):
            on, beside = trend.near_inverse()
            root = root_of_inverse(self.equations, local.columns)
            diagonal[local.columns] = np.einsum("ij,ij->i", root, root)
            for chunk in local.chunks(root.shape[1]):
                lines = trend.solve(local.totals @ root[:, chunk]).reshape(*on.shape[:2], -1)
                on += lines @ lines.transpose(0, 2, 1)
                beside += lines[:-1] @ lines[1:].transpose(0, 2, 1)
            trends.append((on, beside))
        return _Errors(diagonal, trends)

    def inverse_traces(self) -> dict[Term, float]:
        return {t: float(own.sum()) for t, own in self.by_term(self._errors.of_columns).items()}

    def soil_traces(self) -> list[float]:
        """tr PVᵢ for each parameter of the soil."""
        pairs = zip(self.soil.patches, self._errors.of_trends, strict=True)
        trends = [trace for patch, blocks in pairs for trace in patch.traces(*blocks)]
        return [*trends, *self.soil.line_traces(self.inverse_traces())]

    def fitted_variances(self) -> Array:
        """Of each row's fitted value, over σ²."""
        variances = np.zeros(len(self.absorbed.codes))
        for trend, local, patch in zip(self._trends, self._locals, self.soil.patches, strict=True):
            grid = patch.grid
            own = np.einsum("iaa->ia", trend.near_inverse()[0]).ravel()[grid.cells]
            root = root_of_inverse(self.equations, local.columns)
            columns = self.columns[grid.rows][:, local.columns]
            for chunk in local.chunks(root.shape[1]):
                some = np.ascontiguousarray(root[:, chunk])
                left = columns @ some - trend.solve(local.totals @ some)[grid.cells]
                own += np.einsum("ij,ij->i", left, left)
            variances[grid.rows] = own
        return variances

    def information(self, columns: sparse.csr_array) -> Array:
        transposed = columns.T.tocsr()
        starts = range(0, columns.shape[1], _FEWEST_AT_ONCE)
        chunks = (transposed[start : start + _FEWEST_AT_ONCE].T.toarray() for start in starts)
        return np.hstack([transposed @ self.projected(chunk) for chunk in chunks])


def _sites_among(terms: Sequence[Term], soil: Soil) -> list[Factor]:
    """The factor that groups the rows as the grids do, if there are several."""
    grids = soil.field.grids
    return [
        term
        for term in terms
        if isinstance(term, Factor)
        and term.width == len(grids) > 1
        and all(np.ptp(term.codes[grid.rows]) == 0 for grid in grids)
    ][:1]
