"""Restricted maximum likelihood for any number of random factors.

The data y have fixed columns X and covariance σ²(I + Σ γⱼZⱼZⱼ′), where Zⱼ holds the indicators of
the qⱼ levels of random factor j (Patterson and Thompson 1971, Biometrika 58). For given ratios γ,
the mixed-model equations C are a `Span` with ridges 1/γⱼ, and their residuals are Py. With σ²
profiled out and ν = n − rank(X) for n rows,

    deviance = ν log y′Py + log |C| + Σ qⱼ log γⱼ,
    ∂/∂γⱼ    = tr Zⱼ′PZⱼ − ν |Zⱼ′Py|² / y′Py.

The search takes Newton steps on the average information (Gilmour, Thompson and Cullis 1995,
Biometrics 51), corrected by the last step's secant.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.errors import IbdError
from ..core.factor import Factor
from .least_squares import Solution, Span, Term

# Stands for a ratio of zero, so that the equations keep their shape.
_LEAST_RATIO = 1e-14
_TINY_RATIO = 1e-6  # at or below it, traces are found the slow way
HUGE_RATIO = 1e7  # past it, a factor is as good as fixed and its variance need not settle
_HIGHEST = 25.0  # the greatest place that the search may reach
_AT_HIGHEST = _HIGHEST - 1e-6
_CLOSE_ENOUGH = 5e-8  # a step in place that ends the search
_MOST_STEPS = 200
_MOST_HALVINGS = 25
_LEAST_CURVATURE = 0.05  # the share of its curvature along the last step that an update keeps
_MOST_SCANNED_COLUMNS = 100  # with no more, the search starts from the best of a scan
_MOST_CENTRED_COLUMNS = 1500  # with more, derivatives are one-sided


class Point:
    """The likelihood at one set of `ratios` γ. `span` holds the equations C there."""

    def __init__(self, likelihood: Likelihood, ratios: Array) -> None:
        self.ratios = ratios
        self._likelihood = likelihood
        self._used = np.maximum(ratios, _LEAST_RATIO)
        self.span = likelihood.equations(self._used)
        self._covariances: dict[bool, Array] = {}

    @property
    def by_factor(self) -> dict[Factor, float]:
        return dict(zip(self._likelihood.random, self.ratios.tolist(), strict=True))

    @cached_property
    def solution(self) -> Solution:
        return self.span.solve(self._likelihood.response)

    @cached_property
    def ss(self) -> float:
        """y′Py."""
        solution = self.solution
        ridges = self.span.ridge.items()
        penalty = sum(ridge * _squared(solution.coefficients[term]) for term, ridge in ridges)
        return _squared(solution.residuals) + penalty

    @property
    def variance(self) -> float:
        """The estimate of σ² at these ratios."""
        return self.ss / self._likelihood.df

    @cached_property
    def deviance(self) -> float:
        widths = [factor.width for factor in self._likelihood.random]
        determinant = self.span.log_determinant + widths @ np.log(self._used)
        return float(self._likelihood.df * np.log(self.ss) + determinant)

    @cached_property
    def traces(self) -> Array:
        """tr Zⱼ′PZⱼ. The quick form is a difference that cancels when γⱼ is tiny."""
        inverse = self.span.inverse_traces()
        traces = []
        for factor, ratio in zip(self._likelihood.random, self._used, strict=True):
            if ratio > _TINY_RATIO:
                traces.append((factor.width - inverse[factor] / ratio) / ratio)
            else:
                traces.append(self.span.information_trace(factor))
        return np.array(traces)

    @cached_property
    def products(self) -> Array:
        """y′P Vᵢ P Vⱼ Py, where V is ZZ′ for each factor and then I for the residual."""
        residuals = self.solution.residuals
        spread = [f.totals(residuals)[f.codes] for f in self._likelihood.random] + [residuals]
        projected = [self.span.solve(each, passes=1).residuals for each in spread]
        products = np.einsum("in,jn->ij", spread, projected)
        return np.asarray((products + products.T) / 2)

    @cached_property
    def _level_sums(self) -> Array:
        """|Zⱼ′Py|²."""
        residuals = self.solution.residuals
        return np.array([_squared(factor.totals(residuals)) for factor in self._likelihood.random])

    @property
    def gradient(self) -> Array:
        return np.asarray(self.traces - self._level_sums / self.variance)

    @property
    def average_information(self) -> Array:
        sums = self._level_sums
        return np.asarray(
            (self.products[:-1, :-1] - np.outer(sums, sums) / self.ss) / self.variance
        )

    def derivative(self, measure: Callable[[Point], Array], factor: int) -> Array:
        """Of any measure with respect to one ratio, by differences; one-sided near zero."""
        step = np.zeros(len(self.ratios))
        step[factor] = 2e-4 * (self.ratios[factor] + 1 / self._likelihood.sizes[factor])

        def at(steps: int) -> Array:
            return measure(Point(self._likelihood, self.ratios + steps * step))

        if self.span.width > _MOST_CENTRED_COLUMNS:
            step /= 100  # half the work, and still good to six digits
            return np.asarray((at(1) - measure(self)) / step[factor])
        if self.ratios[factor] > 2 * step[factor]:
            return np.asarray((at(1) - at(-1)) / (2 * step[factor]))
        return np.asarray((4 * at(1) - at(2) - 3 * measure(self)) / (2 * step[factor]))

    def covariance(self, expected: bool) -> Array:
        """The covariance of the estimated variances, over σ⁴ and with the residual last.

        The observed information treats a variance of zero as known, as lmerTest does. The expected
        information, ½ tr(P Vᵢ P Vⱼ), does not.
        """
        if expected not in self._covariances:
            self._covariances[expected] = self._covariance(expected)
        return self._covariances[expected]

    def _covariance(self, expected: bool) -> Array:
        ratios = self.ratios
        count = len(self.ratios)
        free = np.append((ratios > 0) | expected, True)
        squares = np.zeros((count + 1, count + 1))
        for factor in np.flatnonzero(free[:-1]):
            squares[factor, :-1] = -self.derivative(lambda point: point.traces, int(factor))
        # P V P = P gives the residual's entries from the others.
        squares[-1, :-1] = squares[:-1, -1] = self.traces - ratios @ squares[:-1, :-1]
        squares[-1, -1] = self._likelihood.df - ratios @ (self.traces + squares[-1, :-1])
        information = (squares + squares.T) / 4
        if not expected:
            information = self.products / self.variance - information
        information = information[np.ix_(free, free)]
        scale = np.sqrt(np.abs(np.outer(information.diagonal(), information.diagonal())))
        covariance = np.zeros(squares.shape)
        covariance[np.ix_(free, free)] = np.linalg.pinv(information / scale, hermitian=True) / scale
        return covariance


class Likelihood:
    """The restricted likelihood of one response, as a function of the ratios γ.

    The search does not move γ itself but a `place`, log(1 + γ × size) for each factor. That is 0
    for no variance, and grows like log γ for a large one.

    Attributes
    ----------
    response : array
        y.
    random : list of Factor
        The factors Z, in the order of the ratios.
    sizes : array
        The average number of rows in a level of each.
    df : int
        ν, the df that the fixed terms leave.
    """

    def __init__(self, response: Array, fixed: Sequence[Term], random: Sequence[Factor]) -> None:
        self.response = response
        self.random = list(random)
        self.sizes = np.array([len(response) / factor.width for factor in random])
        self._first = Span([*fixed, *random], dict.fromkeys(random, 1.0))
        self.df = len(response) - self._first.rank + sum(factor.width for factor in random)

    def equations(self, ratios: Array) -> Span:
        if (ratios == 1).all():
            return self._first
        return self._first.with_ridge(dict(zip(self.random, 1 / ratios, strict=True)))

    def at(self, place: Array) -> Point:
        return Point(self, np.expm1(place) / self.sizes)

    def maximise(self) -> Point:
        """The point of least deviance with no ratio below zero."""
        point = Point(self, np.ones(len(self.random)))
        if self._first.width <= _MOST_SCANNED_COLUMNS:  # a small design can have several peaks
            scan = (np.full(len(self.random), x) for x in (0, 0.3, 1, 2, 3, 4.5, 6, 9))
            point = min(point, *map(self.at, scan), key=lambda each: each.deviance)
        last = None
        for _ in range(_MOST_STEPS):
            place = np.log1p(point.ratios * self.sizes)
            stretch = point.ratios + 1 / self.sizes  # ∂γ/∂place
            slope = point.gradient * stretch
            curvature = point.average_information * np.outer(stretch, stretch)
            if last is not None:
                last_place, last_slope = last
                curvature = _through_secant(curvature, place - last_place, slope - last_slope)
            last = place, slope
            step = _newton_step(place, slope, curvature)
            if np.abs(step).max() < _CLOSE_ENOUGH:
                break
            better = self._downhill(point, place, step)
            if better is None:
                break
            point = better
        # A slope that points out of the range at its end is no failure to converge.
        free = np.where(place > 0, slope * (place < _AT_HIGHEST), np.minimum(slope, 0))
        if np.abs(free).max() > 1e-3 * self.df**0.5 and point.ratios.max() < HUGE_RATIO:
            raise IbdError("The variances did not converge; fit fewer random terms.")
        return point

    def _downhill(self, point: Point, place: Array, step: Array) -> Point | None:
        """The step, halved until the deviance does not rise; None if it always does."""
        rounding = 1e-13 * (abs(point.deviance) + self.df) + 1e-15 * point.ratios @ self.sizes
        for _ in range(_MOST_HALVINGS):
            with suppress(np.linalg.LinAlgError):
                trial = self.at(np.clip(place + step, 0, _HIGHEST))
                if trial.deviance <= point.deviance + rounding:
                    return trial
            step = step / 2
        return None


def _through_secant(curvature: Array, moved: Array, change: Array) -> Array:
    """A BFGS update, or where the deviance is concave, a flatter curvature for a longer step."""
    pushed = curvature @ moved
    if moved @ pushed <= 0:
        return curvature
    if moved @ change <= _LEAST_CURVATURE * moved @ pushed:
        change = _LEAST_CURVATURE * pushed
    gained = np.outer(change, change) / (moved @ change)
    return np.asarray(curvature + gained - np.outer(pushed, pushed) / (moved @ pushed))


def _newton_step(place: Array, slope: Array, curvature: Array) -> Array:
    """The step to the least of the quadratic. A place that would leave its range stays put."""
    free = ~((place <= 0) & (slope > 0)) & ~((place >= _AT_HIGHEST) & (slope < 0))
    curvature = curvature + (1e-10 + 1e-8 * np.abs(curvature).max()) * np.eye(len(place))
    while True:
        step = np.zeros(len(place))
        step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
        blocked = (place <= 0) & (step < 0)
        if not blocked.any():
            return step / max(np.abs(step).max() / 2, 1)
        free &= ~blocked


def _squared(values: Array) -> float:
    return float(np.einsum("i,i", values, values))


def can_be_told_apart(fixed: Span, random: Sequence[Factor]) -> bool:
    """Whether the factors and the residual have independent patterns of covariance."""
    probe = fixed.solve(np.random.default_rng(0).normal(size=len(random[0].codes))).residuals
    images = [probe, *(fixed.solve(f.totals(probe)[f.codes]).residuals for f in random)]
    gram = np.einsum("in,jn->ij", images, images)
    sizes = np.sqrt(gram.diagonal())
    return bool(np.linalg.eigvalsh(gram / np.outer(sizes, sizes))[0] > 1e-9)
