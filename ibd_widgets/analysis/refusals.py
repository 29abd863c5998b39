"""Roles that suit a table's headings, but not what its columns hold."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.advice import Advice, Remedy
from ..core.arrays import MAX_DENSE_ORDER
from ..core.errors import IbdError, TooLarge
from ..core.phrases import listed
from ..core.roles import Roles
from ..designs.layout import Layout
from ..engine.reml import NotConverged
from .model import Model
from .responses.weighted import WeightedModel

MAX_STRATIFIED_TREATMENTS = 2000


def refuse_identifier(data: pd.DataFrame, names: Sequence[Hashable]) -> None:
    """Refuse a column that names plots, before time goes into sorting so many labels."""
    if len(data) <= MAX_DENSE_ORDER:
        return
    for name in names:
        if data[name].is_unique:
            raise IbdError(
                f"Column '{name}' is different in each of the {len(data):,} rows, so it names "
                "plots; choose the column of treatments."
            )


def require_sound_units(layout: Layout, roles: Roles) -> None:
    """Refuse a single site, plots of one reading each, and too many treatments for strata."""
    treatment = layout.treatment
    site = layout.site
    plots = layout.plot_unit
    if site is not None and site.width < 2:
        raise IbdError(f"'{site.name}' has one level, so there is no series; leave out site.")
    if roles.plot_column and plots is not None and plots.factor.width == layout.plots:
        raise IbdError(
            f"Column '{roles.plot_column[0]}' gives every row a plot of its own; if it numbers the "
            "readings of a plot, give subsamples=True instead."
        )
    if (site or layout.randomized_units) and treatment.width > MAX_STRATIFIED_TREATMENTS:
        raise TooLarge(
            f"Sites, whole plots and subsamples are limited to {MAX_STRATIFIED_TREATMENTS:,} "
            f"treatments, and '{treatment.name}' has {treatment.width:,}."
        )


def require_errors(model: Model) -> None:
    """No treatment term may be left to an error that is too small for it.

    A model that is too large is also refused here, and not on first use.
    """
    model = model.unweighted
    fixed = model.submodel(model.fixed_terms).rank
    needed = list(model.layout.randomized_units)
    if not any(unit.sites for unit in model.errors):
        needed += model.layout.interactions[-1:]
    for unit in needed:
        if model.submodel([*model.fixed_terms, unit.factor]).span.rank == fixed:
            tested = listed(unit.applied) or "treatments"
            raise IbdError(
                f"No df are left for {unit.name}, which {tested} would be tested against; each "
                "treatment must be repeated in such units."
            )
    if model.site_cells and model.residual in model.layout.interactions:
        raise IbdError(
            "No treatment is repeated within a site, so the only error is how they change from "
            "site to site; leave out fixed_sites."
        )


def require_suitable_units(layout: Layout, roles: Roles) -> None:
    """Choices have one error."""
    if roles.takes_better:
        return
    if roles.correlation_effects:
        raise IbdError("Correlation effects cannot be fitted to ranks or choices.")
    if layout.errors:
        larger = listed((unit.words for unit in layout.errors), most=3)
        raise IbdError(
            f"{roles.family.capitalize()} cannot be tested against {larger}; leave those out, and "
            "classify the blocks by them to see who prefers what."
        )


def require_settled(models: Sequence[Model], roles: Roles) -> None:
    """Variances are found here and not on first use, so that a failure can offer a way out."""
    try:
        for model in models:
            if isinstance(model, WeightedModel):
                model.point  # noqa: B018
    except (NotConverged, np.linalg.LinAlgError):
        raise IbdError(_with_a_simpler_model(roles)) from None


def _with_a_simpler_model(roles: Roles) -> Advice:
    if roles.spatial:
        words, call, simpler = "the field's trend", "spatial", replace(roles, spatial=())
    elif roles.variances:
        words, call, simpler = "the unequal variances", "variances", replace(roles, variances=())
    else:
        transform = "sqrt" if roles.family == "counts" else "logit"
        way = "take square roots" if roles.family == "counts" else "take logits"
        sign = f"The mixed model of {roles.family} did not converge; {way} instead"
        remedy = Remedy(way.capitalize(), "model", roles.as_kind("normal", transform))
        return Advice(f'{sign} (transform="{transform}").', f"{sign}.", [remedy])
    sign = f"The fit with {words} did not converge"
    remedy = Remedy(f"Leave out {words}", "model", simpler)
    return Advice(f"{sign}; leave out {call} for the simpler one.", f"{sign}.", [remedy])
