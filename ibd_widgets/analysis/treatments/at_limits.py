"""Testing a contrast that has no finite estimate, since a treatment lies at its limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...engine.least_squares import Regressors
from ..model import Model

# Each test is a fit of its own. Past either of these they would keep the user waiting.
_MOST_TESTS = 40
_MOST_TESTS_BY_PLOTS = 10_000


_NO_LOSS = 1e-4  # of deviance, which is more than a fit that has converged still has to gain


@dataclass(frozen=True)
class DevianceTest:
    """Of one contrast. `side` is the side of zero that the data are on."""

    deviance: float
    p: float
    side: float


def by_deviance(model: Model, weights: Array) -> DevianceTest:
    """What is lost when the contrast is held at zero.

    Its side is the way in which the treatments still pull against the fit that holds it.
    """
    pivot = int(np.abs(weights).argmax())
    free = np.eye(len(weights))
    free[pivot] = -weights / weights[pivot]
    held = model.layout.treatment.matrix @ sparse.csr_array(np.delete(free, pivot, axis=1))
    smaller = model.submodel([*model.nuisance, Regressors("held", held)])
    side = float(np.sign(weights @ model.surplus(smaller)))
    row = model.gain("", smaller, model.full, model.error)
    # With a limit on each side, a contrast can take any value at no cost. That is no sign that
    # the sides are alike, unless all their plots are.
    values = model.observed.shown[weights[model.layout.treatment.codes] != 0]
    is_free = row.ss < _NO_LOSS and np.ptp(values) > 0
    return DevianceTest(row.ss if row.df else np.nan, np.nan if is_free else row.p, side)


def are_quick_to_test(model: Model, count: int) -> bool:
    return count <= _MOST_TESTS and count * model.layout.plots <= _MOST_TESTS_BY_PLOTS
