"""Giving the checks that a user names the plots that a design has for checks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core.arrays import Array, is_constant
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import counted, quoted
from ..layout import Layout


def likely_checks(plots: Array) -> Array:
    """Which treatments have far more plots than the rest."""
    usual = np.median(plots)
    return np.asarray(plots >= max(2 * usual, usual + 2))


def is_named(names: Sequence[Hashable], checks: Sequence[Hashable]) -> Array:
    """Which of the names are among the checks."""
    listed = Factor("treatment", np.arange(len(names)), pd.Index(names, dtype=object))
    return np.isin(listed.codes, [listed.position(check) for check in checks])


def with_checks_in_place(layout: Layout, named: Array) -> Array:
    """The position in the user's list of each treatment's name. `named` marks the list's checks.

    The checks take the places with the most plots. They keep their order, and so do the entries.
    """
    plots = layout.treatment.counts
    planned = _planned_checks(layout)
    if _need_no_move(layout, named, planned):
        return np.arange(len(named))
    _require_room(plots, planned.sum(), named.sum())
    by_claim = np.lexsort((~named, -plots))
    for_check = np.isin(np.arange(len(named)), by_claim[: named.sum()])
    order = np.empty(len(named), dtype=np.intp)
    order[for_check] = np.flatnonzero(named)
    order[~for_check] = np.flatnonzero(~named)
    return order


def require_checks_in_place(layout: Layout, named: Array) -> None:
    """For names that are tied to the design's own labels, and so cannot move."""
    if not layout.checks or _need_no_move(layout, named, layout.is_check):
        return
    if not _have_most_plots(layout.treatment.counts, named):
        strays = layout.treatment.levels[named & ~layout.is_check]
        raise IbdError(
            f"This design has check plots for {quoted(layout.checks)}, not for {quoted(strays)}; "
            "name those as the checks, or give the treatments as a list of new names."
        )


def _planned_checks(layout: Layout) -> Array:
    if layout.checks or layout.numbering is not None:
        return layout.is_check
    return likely_checks(layout.treatment.counts)


def _need_no_move(layout: Layout, named: Array, planned: Array) -> bool:
    plots = layout.treatment.counts
    # A serving's extra plots are only what its number of tasters leaves over.
    if is_constant(plots) or layout.is_served or not named.any():
        return True
    # In a design that the user wrote, other differences are theirs, or come from lost plots.
    if layout.numbering is None and not layout.checks and named[planned].all():
        return True
    if planned.any():
        return bool(planned[named].all())
    # A replication that only the checks have was chosen for them.
    return not np.isin(plots[named], plots[~named]).any()


def _have_most_plots(plots: Array, chosen: Array) -> bool:
    return not chosen.all() and bool(plots[chosen].min() > plots[~chosen].max())


def _require_room(plots: Array, planned: int, named: int) -> None:
    if planned:
        room = planned
        ranked = np.sort(plots)[::-1]
        fits = named >= planned and _have_most_plots(ranked, np.arange(len(plots)) < named)
    else:
        room = int(np.sum(plots > plots.min()))
        fits = named <= room
    if not fits:
        raise IbdError(
            f"The design has extra plots for {counted(room, 'check')}, but checks names {named:,}; "
            f"name {room:,}, or make a design for {counted(named, 'check')}."
        )


def scarce_checks(book: Layout) -> tuple[str, ...]:
    """A caution if a check is one of the treatments with the fewest plots."""
    plots = book.treatment.counts
    scarce = book.is_check & (plots == plots.min())
    if not scarce.any() or is_constant(plots) or book.is_served:
        return ()
    return (
        f"The plan gives {quoted(book.treatment.levels[scarce])} only "
        f"{counted(int(plots.min()), 'plot')}, while other treatments have up to {plots.max():,}. "
        "Unless that is planned, make a design with more plots for the checks.",
    )
