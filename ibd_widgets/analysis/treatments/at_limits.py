"""Testing a contrast that has no finite estimate, since a treatment lies at its limit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...engine.anova import Dispersion, Source
from ...engine.least_squares import Regressors
from ..model import Model

# Each test is a fit of its own. Past either of these they would keep the user waiting.
_MOST_TESTS = 40
_MOST_TESTS_BY_PLOTS = 10_000
NO_LOSS = 1e-4  # of deviance, which is more than a fit that has converged still has to gain


@dataclass(frozen=True)
class DevianceTest:
    """Of one contrast. `side` is the side of zero that the data are on."""

    deviance: float
    p: float
    side: float


def by_deviance(model: Model, weights: Array) -> DevianceTest:
    """What is lost when the contrast is held at zero, and its p if the estimate is infinite.

    Its side is the way in which the treatments still pull against the fit that holds it.
    """
    if is_all_alike(model, weights):
        return DevianceTest(0.0, 1.0, 0.0)
    pivot = int(np.abs(weights).argmax())
    free = np.eye(len(weights))
    free[pivot] = -weights / weights[pivot]
    held = model.layout.treatment.matrix @ sparse.csr_array(np.delete(free, pivot, axis=1))
    smaller = model.submodel([*model.nuisance, Regressors("held", held)])
    side = float(np.sign(weights @ model.surplus(smaller)))
    row = model.gain("", smaller, model.full, _cautious_error(model))
    # One cell at its limit can let an average take any value at no cost, or drag it against all
    # that its other cells show. Neither says anything of the two sides.
    if row.ss < NO_LOSS or side != np.sign(weights @ model.rough_means):
        return DevianceTest(row.ss if row.df else np.nan, np.nan, side)
    # The second is the chance that all of some counts fall on one side, as in the sign test.
    exact = 2 * np.exp(-row.ss / _cautious_error(model).spread.value / 2)
    return DevianceTest(row.ss, float(np.clip(np.maximum(row.p, exact), 0, 1)), side)


def _cautious_error(model: Model) -> Source:
    """With a dispersion of at least 1, since a few small counts often agree by chance.

    Beside sprays that all leave nothing, a lone control leaves no error within blocks. Its spread
    over the blocks stands in, which can only overstate the error.
    """
    spread = model.error.spread
    if np.isnan(spread.value):
        spread = model.left_by(model.submodel([model.layout.treatment])).spread
    if np.isnan(spread.value):
        spread = Dispersion(1.0, np.inf)
    return replace(model.error, dispersion=replace(spread, value=max(spread.value, 1.0)))


def is_all_alike(model: Model, weights: Array) -> bool:
    """Whether every plot on both sides is at the same limit. That takes no fit to see."""
    values = model.observed.shown[weights[model.layout.treatment.codes] != 0]
    return bool(np.ptp(values) == 0 and values[0] in model.scale.limits)


def are_quick_to_test(model: Model, contrasts: Iterable[Array]) -> bool:
    most = min(_MOST_TESTS, _MOST_TESTS_BY_PLOTS // model.layout.plots)
    needing_a_fit = (weights for weights in contrasts if not is_all_alike(model, weights))
    return next(islice(needing_a_fit, most, None), None) is None
