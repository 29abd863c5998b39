"""Restricted maximum likelihood for any number of random factors, over any `Noise`.

The data y have fixed columns X and covariance σ²(R + Σ γⱼZⱼZⱼ′), where Zⱼ holds the indicators of
the qⱼ levels of random factor j (Patterson and Thompson 1971, Biometrika 58). R is the identity,
unless there is `Noise`. For given ratios γ, the mixed-model equations C are a `Span` with ridges
1/γⱼ, and their weighted residuals are Py. With σ² profiled out, ν = n − rank(X) for n rows, and Vᵢ
the derivative of the covariance in one parameter,

    deviance = ν log y′Py + log |C| + Σ qⱼ log γⱼ + log |R|,
    slope    = tr PVᵢ − ν y′PVᵢPy / y′Py.

The search takes Newton steps on the average information (Gilmour, Thompson and Cullis 1995,
Biometrics 51), corrected by the last step's secant.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from ..core.arrays import Array
from ..core.errors import IbdError
from ..core.factor import Factor, constant
from .field import Slope
from .least_squares import Solution, Span, Submodel, Term
from .noise import Noise

# Stands for a ratio of zero, so that the equations keep their shape.
_LEAST_RATIO = 1e-14
_TINY_RATIO = 1e-6  # at or below it, traces are found the slow way
HUGE_RATIO = 1e7  # past it, a factor is as good as fixed and its variance need not settle
_HIGHEST = 25.0  # the greatest place that the search may reach
_CLOSE_ENOUGH, _CLOSE_WHEN_WIDE = 5e-8, 1e-6  # a step in place that ends the search
# With noise, a fall in the deviance that ends it. A field's parameters lie along flat ridges.
_SMALL_FALL, _SMALL_FALL_ON_A_FIELD = 1e-7, 0.01
_LEAST_INFORMATION = 1e-9  # a parameter with less changes nothing, and so is taken as known
_MOST_STEPS = 200
_DAMPING = 0.25
_MOST_HALVINGS = 25
_LEAST_CURVATURE = 0.05  # the share of its curvature along the last step that an update keeps
_MOST_SCANNED_COLUMNS = 100  # with no more, the search starts from the best of a scan
_MOST_CENTRED_COLUMNS = 1500  # with more, derivatives are one-sided


class NotConverged(IbdError):
    """The search ended away from the greatest likelihood."""


class Point:
    """The likelihood at one set of `ratios` γ and one `noise`. `span` holds the equations C."""

    def __init__(self, likelihood: Likelihood, ratios: Array, noise: Noise | None = None) -> None:
        self.likelihood = likelihood
        self.ratios = ratios
        self.noise = noise
        self._used = np.maximum(ratios, _LEAST_RATIO if noise is None else 2 * _TINY_RATIO)
        self.span = likelihood.equations(self._used, noise)
        self._covariances: dict[bool, Array] = {}

    @property
    def by_factor(self) -> dict[Factor, float]:
        return dict(zip(self.likelihood.random, self.ratios.tolist(), strict=True))

    @property
    def place(self) -> Array:
        own = np.log1p(self.ratios * self.likelihood.sizes)
        return own if self.noise is None else np.append(own, self.noise.place)

    @cached_property
    def solution(self) -> Solution:
        return self.span.solve(self.likelihood.response, passes=1 if self.noise else 2)

    @cached_property
    def ss(self) -> float:
        """y′Py."""
        return self.span.sum_of_squares(self.solution)

    @property
    def variance(self) -> float:
        """The estimate of σ² at this point."""
        return max(self.ss / self.likelihood.df, self.noise.least_variance if self.noise else 0.0)

    @cached_property
    def deviance(self) -> float:
        widths = [factor.width for factor in self.likelihood.random]
        determinant = self.span.log_determinant + widths @ np.log(self._used)
        if self.noise is not None:
            determinant += self.noise.log_determinant
        df = self.likelihood.df
        if self._is_at_the_least:
            return float(
                df * np.log(df * self.variance) + self.ss / self.variance - df + determinant
            )
        return float(df * np.log(self.ss) + determinant)

    @property
    def _is_at_the_least(self) -> bool:
        """Whether σ² is held up, and so is not profiled out."""
        return self.variance > self.ss / self.likelihood.df

    @cached_property
    def traces(self) -> Array:
        """tr PVᵢ. For a factor, the quick form is a difference that cancels when γⱼ is tiny."""
        inverse = self.span.inverse_traces()
        traces = []
        for factor, ratio in zip(self.likelihood.random, self._used, strict=True):
            if ratio > _TINY_RATIO:
                traces.append((factor.width - inverse[factor] / ratio) / ratio)
            else:
                traces.append(self.span.information_trace(factor))
        return np.append(traces, self.noise.traces(self.span) if self.noise else [])

    @cached_property
    def slopes(self) -> list[Slope]:
        """Vᵢ, in each ratio and then in each entry of the place of the noise."""
        own = [Slope(slice(None), partial(_within, factor)) for factor in self.likelihood.random]
        return [*own, *(self.noise.slopes() if self.noise else [])]

    @cached_property
    def _spread(self) -> Array:
        """VᵢPy in each column, and last Py itself."""
        scores = self.span.scores(self.solution)[:, None]
        spread = np.zeros((len(scores), len(self.slopes) + 1))
        for i, slope in enumerate(self.slopes):
            spread[slope.rows, i] = slope.times(scores[slope.rows])[:, 0]
        spread[:, -1] = scores[:, 0]
        return spread

    @cached_property
    def products(self) -> Array:
        """y′P Vᵢ P Vⱼ Py, with the identity as the last V."""
        if self.noise is None:  # P is applied first, which keeps more digits
            products = np.einsum("ni,nj->ij", self._spread, self.span.projected(self._spread))
        else:
            products = self.span.dense_information(self._spread)
        return np.asarray((products + products.T) / 2)

    @cached_property
    def _level_sums(self) -> Array:
        """y′PVᵢPy."""
        return np.asarray(np.einsum("ni,n->i", self._spread[:, :-1], self._spread[:, -1]))

    @property
    def gradient(self) -> Array:
        return np.asarray(self.traces - self._level_sums / self.variance)

    @property
    def average_information(self) -> Array:
        sums = self._level_sums * (not self._is_at_the_least)
        return np.asarray(
            (self.products[:-1, :-1] - np.outer(sums, sums) / self.ss) / self.variance
        )

    @cached_property
    def uncertainty(self) -> Array:
        """The covariance of the parameters and, last, of log σ², by the average information.

        A parameter at either end of its range is taken as known.
        """
        likelihood, place = self.likelihood, self.place
        information = self.products.copy()
        information[-1] = information[:, -1] = np.append(self._level_sums, self.ss)
        information /= 2 * self.variance
        is_inside = (place > likelihood.lowest + 1e-9) & (place < likelihood.highest - 1e-6)
        sizes = information.diagonal()[:-1] * likelihood.stretch(self) ** 2
        return _inverse_among(
            information, np.append(is_inside & (sizes > _LEAST_INFORMATION), True)
        )

    def without(self, term: Term) -> Submodel:
        """The fit at these variances with one fixed term less."""
        assert self.noise is not None
        likelihood = self.likelihood
        ridge: dict[Term, float] = dict(zip(likelihood.random, 1 / self._used, strict=True))
        fixed = [other for other in likelihood.fixed if other is not term]
        span = self.noise.span([constant(len(likelihood.response)), *fixed, *ridge], ridge)
        return Submodel(span, span.solve(likelihood.response))

    def derivative(self, measure: Callable[[Point], Array], factor: int) -> Array:
        """Of any measure with respect to one ratio, by differences; one-sided near zero."""
        step = np.zeros(len(self.ratios))
        step[factor] = 2e-4 * (self.ratios[factor] + 1 / self.likelihood.sizes[factor])

        def at(steps: int) -> Array:
            return measure(Point(self.likelihood, self.ratios + steps * step))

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
        if not expected and self.span.width > _MOST_CENTRED_COLUMNS:
            # With so many levels the average information is all but the observed, and costs no fit.
            return _inverse_among(self.products / (2 * self.variance), free)
        squares = np.zeros((count + 1, count + 1))
        for factor in np.flatnonzero(free[:-1]):
            squares[factor, :-1] = -self.derivative(lambda point: point.traces, int(factor))
        # P V P = P gives the residual's entries from the others.
        squares[-1, :-1] = squares[:-1, -1] = self.traces - ratios @ squares[:-1, :-1]
        squares[-1, -1] = self.likelihood.df - ratios @ (self.traces + squares[-1, :-1])
        information = (squares + squares.T) / 4
        if not expected:
            information = self.products / self.variance - information
        return _inverse_among(information, free)


def _within(factor: Factor, values: Array) -> Array:
    """ZZ′ times some columns."""
    return np.asarray((factor.transposed @ values)[factor.codes])


def _inverse_among(information: Array, free: Array) -> Array:
    """Zero for the parameters that are not `free`."""
    own = information[np.ix_(free, free)]
    scale = np.sqrt(np.abs(np.outer(own.diagonal(), own.diagonal())))
    inverse = np.zeros(information.shape)
    inverse[np.ix_(free, free)] = np.linalg.pinv(own / scale, 1e-12, hermitian=True) / scale
    return inverse


class Likelihood:
    """The restricted likelihood of one response, as a function of the ratios γ and of any noise.

    The search does not move γ itself but a `place`, log(1 + γ × size) for each factor. That is 0
    for no variance, and grows like log γ for a large one. The place of the noise follows.

    Attributes
    ----------
    response : array
        y.
    fixed : list of terms
        Those that make X.
    random : list of Factor
        The factors Z, in the order of the ratios.
    sizes : array
        The average number of rows in a level of each.
    lowest, highest : array
        The range of each entry of a place.
    df : int
        ν, the df that the fixed terms leave.
    """

    def __init__(
        self,
        response: Array,
        fixed: Sequence[Term],
        random: Sequence[Factor],
        noise: Noise | None = None,
        ratios: Array | None = None,
    ) -> None:
        """The search starts from this `noise` and these `ratios`, by default all 1."""
        self.response = response
        self.fixed = list(fixed)
        self.random = list(random)
        self.sizes = np.array([len(response) / factor.width for factor in random])
        self._noise = noise = noise and noise.beside([*fixed, *random])
        self._ratios = np.ones(len(random)) if ratios is None else ratios
        self._is_warm = ratios is not None
        self.lowest = np.append(np.zeros(len(random)), noise.lowest if noise else [])
        self.highest = np.append(np.full(len(random), _HIGHEST), noise.highest if noise else [])
        # A ridge far from 1 could pass for a dependent column.
        terms = [*fixed, *random]
        ridge: dict[Term, float] = dict.fromkeys(random, 1.0)
        self._first = noise.span(terms, ridge) if noise else Span(terms, ridge)
        self.df = len(response) - self._first.rank + sum(factor.width for factor in random)
        self.df -= noise.idle_df if noise else 0
        if noise is not None and self.df < 1:
            raise IbdError("No df are left from which to measure a variance; fit fewer terms.")

    def equations(self, ratios: Array, noise: Noise | None = None) -> Span:
        if (ratios == 1).all() and noise is self._noise:
            return self._first
        ridge: dict[Term, float] = dict(zip(self.random, 1 / ratios, strict=True))
        return noise.span_like(self._first, ridge) if noise else self._first.with_ridge(ridge)

    def at(self, place: Array) -> Point:
        count = len(self.random)
        noise = self._noise and self._noise.at(place[count:])
        return Point(self, np.expm1(place[:count]) / self.sizes, noise)

    def stretch(self, point: Point) -> Array:
        """∂γ/∂place, and 1 for the noise, whose derivatives are in its place already."""
        return np.append(point.ratios + 1 / self.sizes, np.ones(len(self.lowest) - len(self.sizes)))

    def _start(self) -> Point:
        point = Point(self, self._ratios, self._noise)
        if self._is_warm or not self.random or self._first.width > _MOST_SCANNED_COLUMNS:
            return point
        rest = point.place[len(self.random) :]  # a small design can have several peaks
        scan = (np.append([x] * len(self.random), rest) for x in (0, 0.3, 1, 2, 3, 4.5, 6, 9))
        return min(point, *map(self.at, scan), key=lambda each: each.deviance)

    def improved(self, steps: int) -> Point:
        """Wherever so many steps lead, for a model that is itself only a stage."""
        return self._search(steps, None)[0]

    def maximise(self, report: Callable[[float], object] | None = None) -> Point:
        """The point of least deviance in the range. `report` hears how near it is, from 0 to 1."""
        point, is_settled = self._search(_MOST_STEPS, report)
        if not is_settled and point.ratios.max(initial=0) < HUGE_RATIO:
            raise NotConverged("The variances did not converge; fit fewer random terms.")
        return point

    def _search(self, steps: int, report: Callable[[float], object] | None) -> tuple[Point, bool]:
        point = self._start()
        if not len(self.lowest):
            return point, True
        last = None
        small = self._small_fall
        close = _CLOSE_WHEN_WIDE if self._first.width > _MOST_CENTRED_COLUMNS else _CLOSE_ENOUGH
        for _ in range(steps):
            place, stretch = point.place, self.stretch(point)
            slope = point.gradient * stretch
            curvature = point.average_information * np.outer(stretch, stretch)
            if last is not None:
                last_place, last_slope = last
                curvature = _through_secant(curvature, place - last_place, slope - last_slope)
            last = place, slope
            step = self._newton_step(place, slope, curvature)
            fall = -slope @ step / 2
            if np.abs(step).max() < close or fall < small:
                break
            if report is not None:
                report(float(np.clip(np.log(self.df / fall) / np.log(self.df / small), 0, 1)))
            better = self._downhill(point, place, step)
            if better is None:
                break
            point = better
        # A slope that points out of the range at its end is no failure to converge.
        is_steep = np.abs(slope[self._can_move(place, slope)]).max(initial=0) > 1e-3 * self.df**0.5
        return point, not is_steep or fall < 10 * small

    @property
    def _small_fall(self) -> float:
        if self._noise is None:
            return -np.inf
        return _SMALL_FALL if self._noise.soil is None else _SMALL_FALL_ON_A_FIELD

    def _can_move(self, place: Array, slope: Array) -> Array:
        is_low, is_high = place <= self.lowest, place >= self.highest - 1e-6
        return np.asarray(~(is_low & (slope > 0)) & ~(is_high & (slope < 0)) & ~(is_low & is_high))

    def _newton_step(self, place: Array, slope: Array, curvature: Array) -> Array:
        """The step to the least of the quadratic. A place that would leave its range stays put."""
        free = self._can_move(place, slope)
        curvature = curvature + (1e-10 + 1e-8 * np.abs(curvature).max()) * np.eye(len(place))
        if self._noise is not None:  # one flat direction must not shorten the step in all the rest
            curvature += np.diag(np.abs(slope) * _DAMPING)
        while True:
            step = np.zeros(len(place))
            step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
            blocked = free & ~self._can_move(place, -step)
            if not blocked.any():
                return step / max(np.abs(step).max() / 2, 1)
            free &= ~blocked

    def _downhill(self, point: Point, place: Array, step: Array) -> Point | None:
        """The step, halved until the deviance does not rise; None if it always does."""
        rounding = 1e-13 * (abs(point.deviance) + self.df) + 1e-15 * point.ratios @ self.sizes
        for _ in range(_MOST_HALVINGS):
            with suppress(np.linalg.LinAlgError):
                trial = self.at(np.clip(place + step, self.lowest, self.highest))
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


def can_be_told_apart(fixed: Span, random: Sequence[Factor]) -> bool:
    """Whether the factors and the residual have independent patterns of covariance."""
    probe = fixed.solve(np.random.default_rng(0).normal(size=len(random[0].codes))).residuals
    images = [probe, *(fixed.solve(f.totals(probe)[f.codes]).residuals for f in random)]
    gram = np.einsum("in,jn->ij", images, images)
    sizes = np.sqrt(gram.diagonal())
    return bool(np.linalg.eigvalsh(gram / np.outer(sizes, sizes))[0] > 1e-9)
