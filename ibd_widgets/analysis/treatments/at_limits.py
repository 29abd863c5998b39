"""Testing a contrast that has no finite estimate, since a treatment lies at its limit."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...engine.anova import Source
from ...engine.least_squares import Regressors
from ..model import Model

# Each test is a fit of its own. Past either of these they would keep the user waiting.
_MOST_TESTS_BY_TREATMENTS = 1500
_MOST_TESTS_BY_PLOTS = 30_000


def by_deviance(model: Model, weights: Array) -> tuple[Source, float]:
    """What is lost when the contrast is held at zero, and the side of zero that the data are on.

    That is the way in which the treatments still pull against the fit that holds it.
    """
    pivot = int(np.abs(weights).argmax())
    free = np.eye(len(weights))
    free[pivot] = -weights / weights[pivot]
    held = model.layout.treatment.matrix @ sparse.csr_array(np.delete(free, pivot, axis=1))
    smaller = model.submodel([*model.nuisance, Regressors("held", held)])
    side = float(np.sign(weights @ model.surplus(smaller)))
    return model.gain("", smaller, model.full, model.error), side


def are_quick_to_test(model: Model, count: int) -> bool:
    layout = model.layout
    by_treatments = count * layout.treatment.width <= _MOST_TESTS_BY_TREATMENTS
    return by_treatments and count * layout.plots <= _MOST_TESTS_BY_PLOTS
