"""Whether repeated measures covary evenly, as their F tests assume."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from ...core.factor import Factor, cross
from ...core.phrases import listed, p_words, quoted
from ...data.roles.names import names_a_time
from ...engine.anova import Source
from ..model import Model
from .suspicions import Suspicion

_LEVEL = 0.01
_PLAINLY_UNEVEN = 0.85  # above this ε, a 5% test still rejects under 6% of true nulls
_LEAST_FILLED = 0.7  # of the units × levels, for the covariances to mean anything


def uneven_covariance(model: Model, tests: Sequence[Source]) -> Iterator[Suspicion]:
    """`tests` are those of the treatments, of which the ones against the residual are at risk."""
    at_risk = [row for row in tests if set(row.against) <= {model.residual} and row.p >= 0]
    for units, within in _repeated_measures(model) if at_risk else ():
        epsilon, p = _greenhouse_geisser(model, units, cross(within, ""))
        if p < _LEVEL and epsilon < _PLAINLY_UNEVEN:
            corrected = (
                f"{p_words(special.fdtrc(epsilon * row.df, epsilon * row.error_df, row.f))} for "
                f"{row.name}"
                for row in at_risk
            )
            names = quoted(factor.name for factor in within)
            sign = (
                f"Within each {units.name}, some levels of {names} vary more, or agree more, than "
                f"others, so their tests find too much. Greenhouse and Geisser's correction "
                f"(ε = {epsilon:.2f}) gives {listed(corrected, most=4)}."
            )
            advice = "For pairs, analyse one level at a time, or a summary such as the gain."
            yield Suspicion("covariance", sign, advice, of_the_layout=True, decisive=False)
            return


def _repeated_measures(model: Model) -> Iterator[tuple[Factor, list[Factor]]]:
    """The smallest units, each with the treatment columns that vary within it.

    Treatments that were drawn for plots within blocks covary evenly by their randomization. Times
    cannot be drawn, so blocks count only if the treatment is one.
    """
    layout = model.layout
    own = [unit for unit in model.upper_errors if not unit.sites]
    for unit in own:
        varying = [name for name in layout.roles.treatment if name not in unit.applied]
        if varying and not any(other.lies_in(unit) for other in own):
            yield unit.factor, [layout.columns[name] for name in varying]
    if not own and len(layout.roles.treatment) == 1 and names_a_time(layout.treatment.name):
        yield layout.first_block, [layout.treatment]


def _greenhouse_geisser(model: Model, units: Factor, levels: Factor) -> tuple[float, float]:
    """Greenhouse and Geisser's ε, and the p of John's (1971) test that it is 1."""
    contrasts, cells = levels.width - 1, units.crosstab(levels)
    df = model.error.df / max(contrasts, 1)
    is_a_grid = cells.nnz == len(units.codes) >= _LEAST_FILLED * units.width * levels.width
    if contrasts < 2 or df < 2 or not is_a_grid:
        return 1.0, 1.0
    residuals = np.zeros((units.width, levels.width))
    residuals[units.codes, levels.codes] = model.full.residuals
    products = residuals.T @ residuals
    epsilon = float(np.trace(products) ** 2 / (contrasts * np.sum(products**2)))
    statistic = df * contrasts * (1 / epsilon - 1) / 2
    return epsilon, float(special.chdtrc(contrasts * (contrasts + 1) / 2 - 1, statistic))
