"""Roles that suit a table's headings, but not what its columns hold."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import pandas as pd

from ..core.advice import Advice, Remedy
from ..core.arrays import MAX_DENSE_ORDER
from ..core.errors import IbdError, TooLarge
from ..core.phrases import listed
from ..core.roles import Roles
from ..designs.layout import Layout
from .model import Model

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


def require_suitable_units(layout: Layout, roles: Roles) -> None:
    """Counts and choices have one error. The readings of a plot can be added up, and no more."""
    plots = layout.plot_unit
    is_choice = roles.family in ("ranks", "best-worst")
    if is_choice and roles.correlation_effects:
        raise IbdError("Correlation effects cannot be fitted to ranks or choices.")
    if roles.family == "normal":
        return
    readings = [u for u in layout.errors if plots and (u is plots or u.lies_in(plots))]
    larger = [unit.words for unit in layout.errors if unit not in readings or is_choice]
    if not larger:
        return
    fault = f"{roles.family.capitalize()} cannot be tested against {listed(larger, most=3)}"
    if roles.family == "counts":
        way_out = f"{fault}; take square roots or logarithms instead"
        call = 'transform="sqrt" or "log"'
        remedy = Remedy("Take square roots", "transform", "sqrt")
    elif roles.family == "proportions":
        way_out = f"{fault}; take logits instead"
        call = 'transform="logit", with the same trials'
        remedy = Remedy("Take logits", "transform", "logit")
    else:
        raise IbdError(
            f"{fault}; leave those out, and classify the blocks by them to see who prefers what."
        )
    raise IbdError(Advice(f"{way_out} ({call}).", f"{way_out}.", [remedy]))
