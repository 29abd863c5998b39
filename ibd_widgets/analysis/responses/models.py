"""Which model suits a response."""

from __future__ import annotations

from collections.abc import Sequence

from ...designs.layout import Layout
from ...engine.least_squares import Regressors
from ..model import Model
from ..sequence import Predecessors
from ..variation import Variation
from .choices import ChoiceModel
from .generalized import GeneralizedModel
from .plot_effects import CountModel
from .response import Response
from .weighted import WeightedModel


def model_for(
    observed: Response,
    layout: Layout,
    covariates: Sequence[Regressors],
    correlation: Regressors | None,
    predecessors: Predecessors | None,
    variation: Variation,
) -> Model:
    parts = observed, layout, covariates, correlation, predecessors, variation
    has_noise = variation.field is not None or variation.groups is not None
    if observed.scale.is_relative:
        return ChoiceModel(*parts)
    if observed.family == "normal":
        return WeightedModel(*parts) if has_noise else Model(*parts)
    mixed = CountModel(*parts)
    if has_noise or layout.errors:
        return mixed
    # Where the counts leave no error there is no plot effect to measure, and the deviance still
    # tests a treatment that had none.
    return mixed if mixed.has_plot_effects and mixed.counts.has_error else GeneralizedModel(*parts)
