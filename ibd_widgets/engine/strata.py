"""Whether a layout with several errors is balanced, so that mean squares give the variances."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.factor import Factor
from .anova import Source
from .least_squares import Span


def stratum_coefficients(spans: Sequence[Span], errors: Sequence[Factor]) -> Array | None:
    """c[k, j], the multiple of error j's variance in mean square k; None if there is no such thing.

    `spans` are the fixed terms, and then those with each error added in turn. The layout is
    balanced if every ZZ′ keeps the fixed space, and only stretches each stratum between the spans.
    A random vector from each space tests that.
    """
    probe = np.random.default_rng(0).normal(size=len(errors[0].codes))
    left = [span.solve(probe).residuals for span in spans]
    coefficients = np.zeros((len(errors), len(errors)))
    for j, error in enumerate(errors):
        image = error.totals(probe - left[0])[error.codes]
        if not _is_rounding(spans[0].solve(image).residuals, image):
            return None
        for k, stratum in enumerate(before - after for before, after in pairwise(left)):
            image = error.totals(stratum)[error.codes]
            coefficients[k, j] = np.sum(image * stratum) / np.sum(stratum**2)
            if not _is_rounding(image - coefficients[k, j] * stratum, stratum):
                return None
    return coefficients


def _is_rounding(part: Array, whole: Array) -> bool:
    return bool(np.abs(part).max() <= 1e-8 * np.abs(whole).max())


def variances_from(rows: Sequence[Source], coefficients: Array) -> tuple[Array, Array]:
    """Each error's variance and then the residual's, and the covariance of those estimates.

    They solve E(mean square k) = Σⱼ c[k, j] σⱼ² + σ². A mean square m has variance 2m²/df.
    """
    count = len(coefficients)
    expectations = np.column_stack([np.vstack([coefficients, np.zeros(count)]), np.ones(count + 1)])
    solving = np.linalg.inv(expectations)
    squares, df = np.array([(row.ms, row.df) for row in rows]).T
    return solving @ squares, solving * (2 * squares**2 / df) @ solving.T
