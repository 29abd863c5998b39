"""The errors above the residual. Each groups the rows into larger units that vary at random."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ..core.errors import IbdError, TooLarge
from ..core.factor import Factor, cross, encode
from ..core.roles import Roles
from ..designs.layout import Layout

WHOLE_PLOTS, PLOTS = "Whole plots", "Plots"
MAX_STRATIFIED_TREATMENTS = 2000


@dataclass(frozen=True, eq=False)
class Errors:
    by_site: Factor | None = None
    whole_plots: Factor | None = None
    plots: Factor | None = None

    def __iter__(self) -> Iterator[Factor]:
        """From the largest units in."""
        return (units for units in (self.by_site, self.whole_plots, self.plots) if units)


def read_errors(data: pd.DataFrame, layout: Layout, roles: Roles) -> Errors:
    treatment, site = layout.treatment, layout.site
    by_site = whole_plots = plots = None
    if site is not None:
        if site.width < 2:
            raise IbdError(f"'{site.name}' has one level, so there is no series; leave out site.")
        by_site = cross([site, treatment], f"{treatment.name}:{site.name}")
    if roles.whole_plot:
        applied = [layout.columns[name] for name in roles.whole_plot]
        whole_plots = cross([*layout.blocks, *applied], WHOLE_PLOTS)
    if roles.subsamples is not False:
        named = [encode(data[name]) for name in roles.plot_column]
        plots = cross([*layout.blocks, treatment, *named], PLOTS)
        if named and plots.width == layout.plots:
            raise IbdError(
                f"Column '{named[0].name}' gives every row a plot of its own; if it numbers the "
                "readings of a plot, give subsamples=True instead."
            )
    errors = Errors(by_site, whole_plots, plots)
    if any(errors) and treatment.width > MAX_STRATIFIED_TREATMENTS:
        raise TooLarge(
            f"Sites, whole plots and subsamples are limited to {MAX_STRATIFIED_TREATMENTS:,} "
            f"treatments, and '{treatment.name}' has {treatment.width:,}."
        )
    return errors
