"""The soil of a field: a smooth trend, and an effect for each row and each column.

The trend at a site has covariance σ²γ K₁ ⊗ K₂, where each K gives two plots that lie d apart the
correlation ρᵈ (Cullis and Gleeson 1991, Biometrics 47; Gilmour, Cullis and Verbyla 1997, Journal of
Agricultural, Biological, and Environmental Statistics 2). The inverse of K has three diagonals, so
the trend's equations are `Banded`. A cell with no plot simply has no weight.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor
from .banded import Banded
from .least_squares import Term

# The least, first and greatest value of each parameter in the search.
_RATIOS = 1e-3, 1.0, 1e3
_CORRELATIONS = -0.9, 0.6, 0.995
_LINE_SHARES = 1e-4, 0.5, 1e8  # the variance of a row, over that of the mean of its plots' errors


@dataclass(frozen=True, eq=False)
class Slope:
    """How the covariance of some rows changes with one parameter, as a function of columns."""

    rows: Array | slice
    times: Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Grid:
    """The field of one site, as lines of cells."""

    rows: Array  # those of the table that lie in it
    cells: Array  # the cell of each of them, counted line by line
    down: Array  # the place of each line, in plots
    along: Array  # the place of each cell within a line
    is_turned: bool = False  # whether a line is one value of the second coordinate

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.down), len(self.along)

    @property
    def size(self) -> int:
        return len(self.down) * len(self.along)

    def totals(self, values: Array) -> Array:
        """Of columns with an entry for each of `rows`, in each cell."""
        totals = np.zeros((self.size, values.shape[1]))
        if self._has_one_row_to_a_cell:
            totals[self.cells] = values
        else:
            np.add.at(totals, self.cells, values)
        return totals

    @cached_property
    def _has_one_row_to_a_cell(self) -> bool:
        return bool(np.bincount(self.cells).max() == 1)


@dataclass(frozen=True, eq=False)
class Field:
    """Where the plots lay.

    Attributes
    ----------
    grids : list of Grid
        One for each site.
    cells : Factor
        Each row's cell, counted through all the grids. Unlike other factors, it has empty levels.
    lines : list of Factor
        The rows and the columns of the fields.
    """

    grids: list[Grid]
    cells: Factor
    lines: list[Factor]

    @cached_property
    def extents(self) -> list[slice]:
        """The cells of each grid."""
        ends = np.cumsum([grid.size for grid in self.grids]).tolist()
        return [slice(end - grid.size, end) for grid, end in zip(self.grids, ends, strict=True)]


class Axis:
    """The correlation K along one side of a grid, with its inverse and their derivatives.

    `place` is artanh ρ. The inverse and its derivative are held as (diagonal, beside it).
    """

    def __init__(self, places: Array, place: float) -> None:
        self._places = places
        self._rho = rho = np.tanh(place)
        steps = np.diff(places)
        near = rho**steps
        slope = steps * rho ** (steps - 1) * (1 - rho**2)
        left = 1 - near**2
        self.inverse = 1 + _to_both_ends(near**2 / left), -near / left
        self.inverse_slope = (
            _to_both_ends(2 * near * slope / left**2),
            -(1 + near**2) * slope / left**2,
        )
        self.log_determinant = float(np.log(left).sum())
        self.log_determinant_slope = float(np.sum(-2 * near * slope / left))

    @cached_property
    def _distances(self) -> Array:
        return np.asarray(np.abs(self._places[:, None] - self._places))

    @cached_property
    def matrix(self) -> Array:
        return np.asarray(self._rho**self._distances)

    @cached_property
    def slope(self) -> Array:
        apart = self._distances
        return np.asarray(apart * self._rho ** np.maximum(apart - 1, 0) * (1 - self._rho**2))


def _to_both_ends(values: Array) -> Array:
    ends = np.zeros(len(values) + 1)
    ends[1:] = values
    ends[:-1] += values
    return ends


def _dense(diagonal: Array, beside: Array) -> Array:
    matrix = np.diag(diagonal)
    matrix.flat[1 :: len(matrix) + 1] = matrix.flat[len(matrix) :: len(matrix) + 1] = beside
    return matrix


class Patch:
    """The trend of one grid, with covariance G = γ K₁ ⊗ K₂. `place` starts with log γ."""

    def __init__(self, grid: Grid, place: Array) -> None:
        self.grid = grid
        self.ratio = float(np.exp(place[0]))
        self._down, self._along = Axis(grid.down, place[1]), Axis(grid.along, place[2])
        self.correlations = np.tanh(place[1:])
        self._line_inverse = _dense(*self._along.inverse) / self.ratio

    @property
    def log_determinant(self) -> float:
        lines, length = self.grid.shape
        sides = length * self._down.log_determinant + lines * self._along.log_determinant
        return float(self.grid.size * np.log(self.ratio) + sides)

    def equations(self, weights: Array) -> Banded:
        """G⁻¹, with each cell's weight added to its diagonal."""
        diagonal, beside = (np.multiply.outer(b, self._line_inverse) for b in self._down.inverse)
        lines, length = self.grid.shape
        diagonal.reshape(lines, -1)[:, :: length + 1] += weights.reshape(lines, length)
        return Banded(diagonal, beside)

    def traces(self, diagonal: Array, beside: Array) -> list[float]:
        """tr PVᵢ = ∂ log |G| + tr U ∂G⁻¹, from blocks of U, the trend's own error covariance."""

        def against(down: tuple[Array, Array], along: Array) -> float:
            on, off = (np.einsum("iab,ab->i", blocks, along) for blocks in (diagonal, beside))
            return float(down[0] @ on + 2 * down[1] @ off)

        lines, length = self.grid.shape
        down, along = self._down, self._along
        line_slope = _dense(*along.inverse_slope) / self.ratio
        return [
            self.grid.size - against(down.inverse, self._line_inverse),
            length * down.log_determinant_slope + against(down.inverse_slope, self._line_inverse),
            lines * along.log_determinant_slope + against(down.inverse, line_slope),
        ]

    def slopes(self) -> list[Slope]:
        down, along = self._down, self._along
        pairs = (down.matrix, along.matrix), (down.slope, along.matrix), (down.matrix, along.slope)
        return [Slope(self.grid.rows, partial(self._times, *pair)) for pair in pairs]

    def _times(self, down: Array, along: Array, values: Array) -> Array:
        grid = self.grid
        totals = grid.totals(values - values.mean(axis=0)).reshape(*grid.shape, -1)
        spread = self.ratio * down @ (along @ totals).reshape(len(down), -1)
        spread = spread.reshape(grid.size, -1)[grid.cells]
        return np.asarray(spread - spread.mean(axis=0))


@dataclass(frozen=True, eq=False)
class Soil:
    """A field at one `place` of the search: three numbers for each grid, and one for each line.

    Its slopes are those of the soil less its average at each site. That changes no likelihood, and
    makes a mean hold for this field, as it does for these blocks. One that `is_held` is not moved.
    """

    field: Field
    place: Array
    is_held: bool = False

    @classmethod
    def first(cls, field: Field) -> Soil:
        return cls(field, _places(field, 1))

    @property
    def lowest(self) -> Array:
        return self.place if self.is_held else _places(self.field, 0)

    @property
    def highest(self) -> Array:
        return self.place if self.is_held else _places(self.field, 2)

    @cached_property
    def patches(self) -> list[Patch]:
        return [Patch(g, self.place[3 * i : 3 * i + 3]) for i, g in enumerate(self.field.grids)]

    @property
    def _line_places(self) -> Array:
        return self.place[3 * len(self.field.grids) :]

    @cached_property
    def line_ratios(self) -> dict[Factor, float]:
        """The variance of the rows and that of the columns, over σ²."""
        pairs = zip(self.field.lines, self._line_places, strict=True)
        return {line: float(np.expm1(place)) / _length(line) for line, place in pairs}

    def scaled(self, times: float) -> Soil:
        """With every variance so many times as large."""
        place, count = self.place.copy(), 3 * len(self.field.grids)
        place[:count:3] += np.log(times)
        place[count:] = np.log1p(times * np.expm1(place[count:]))
        return Soil(self.field, np.clip(place, self.lowest, self.highest))

    def beside(self, terms: Sequence[Term]) -> Soil:
        """Without the rows or the columns, if these terms already hold them."""
        factors = [term for term in terms if isinstance(term, Factor)]
        lines = self.field.lines
        is_new = [not any(factor.groups_as(line) for factor in factors) for line in lines]
        if all(is_new):
            return self
        field = replace(self.field, lines=[a for a, new in zip(lines, is_new, strict=True) if new])
        return replace(self, field=field, place=self.place[[True] * 3 * len(field.grids) + is_new])

    @property
    def log_determinant(self) -> float:
        lines = sum(line.width * np.log(ratio) for line, ratio in self.line_ratios.items())
        return float(sum(patch.log_determinant for patch in self.patches) + lines)

    def line_traces(self, inverse: dict[Term, float]) -> list[float]:
        """From the traces of their blocks of the inverse equations."""
        return [
            (line.width - inverse[line] / ratio) / ratio * (ratio + 1 / _length(line))
            for line, ratio in self.line_ratios.items()
        ]

    def slopes(self) -> list[Slope]:
        lines = (Slope(slice(None), partial(self._along, line)) for line in self.field.lines)
        return [*(slope for patch in self.patches for slope in patch.slopes()), *lines]

    def _along(self, line: Factor, values: Array) -> Array:
        totals = line.transposed @ self._centred(values)
        return self._centred((self.line_ratios[line] + 1 / _length(line)) * totals[line.codes])

    def _centred(self, values: Array) -> Array:
        if len(self.field.grids) == 1:
            return np.asarray(values - values.sum(axis=0) / len(values))
        centred = np.empty(values.shape)
        for grid in self.field.grids:
            own = values[grid.rows]
            centred[grid.rows] = own - own.mean(axis=0)
        return centred


def _length(line: Factor) -> float:
    return len(line.codes) / line.width


def _places(field: Field, which: int) -> Array:
    """The least, first or greatest place. A grid of one line has no correlation across lines."""
    places = []
    for grid in field.grids:
        sides = (np.arctanh(_CORRELATIONS[which]) * (count > 1) for count in grid.shape)
        places += [np.log(_RATIOS[which]), *sides]
    return np.array([*places, *[np.log1p(_LINE_SHARES[which])] * len(field.lines)])
