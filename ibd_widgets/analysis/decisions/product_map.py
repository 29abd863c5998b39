"""Treatments and responses on one map, with how far resampling moves each treatment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor, encode
from ...core.result import facts_of
from ...engine.estimator import identity
from ..fit_facts import FitFacts
from ..inference import least_squares
from ..treatments.overview_of_responses import Overview, analysed_in, fit_for, kept_with
from .consistency import Plane
from .two_way import usual_groups

_RESAMPLES = 1000
_FEWEST_UNITS = 4  # with fewer, the ellipses would be all but endless
_MOST_ELLIPSES = 30


@dataclass(frozen=True, eq=False)
class ProductMap:
    """The principal components of the standardised means."""

    treatments: pd.Index
    responses: pd.Index
    axes: Plane
    ellipses: Array | None  # a 2 × 2 matrix for each treatment, which takes a circle to its 95% one
    resampled: str  # the name of the units


def product_map(result: Overview) -> ProductMap:
    if "map" not in kept_with(result):
        kept_with(result)["map"] = _map_of(result)
    found: ProductMap = kept_with(result)["map"]
    return found


def _map_of(result: Overview) -> ProductMap:
    means, moves, name = {}, {}, ""
    for each in analysed_in(result):
        facts = facts_of(fit_for(result, each.response)).by_plot
        estimates = (
            facts.estimates if facts.model.is_normal else least_squares(facts.model.linear).means
        )
        sign = -1 if facts.roles.family == "ranks" else 1  # an arrow points to those ranked first
        own = pd.Series(sign * estimates.means, estimates.levels).dropna()
        if own.std() > 1e-9 * own.abs().max():
            means[each.response] = own
            if len(estimates.levels) <= _MOST_ELLIPSES:
                name, influences = _influences(facts)
                moves[each.response] = sign * influences
    table = pd.DataFrame(means).dropna()
    if len(table) < 3 or table.shape[1] < 2:
        raise IbdError("A map needs two responses that vary, and three treatments that have both.")
    spreads = table.std()
    standard = ((table - table.mean()) / spreads).to_numpy()
    axes = Plane.of(standard)
    units = pd.Index(
        pd.unique(np.concatenate([[], *(own.columns.astype(object) for own in moves.values())]))
    )
    if len(units) < _FEWEST_UNITS or len(moves) < len(means):
        return ProductMap(table.index, table.columns, axes, None, name)
    each_unit = np.stack(
        [moves[r].reindex(table.index, columns=units, fill_value=0) / spreads[r] for r in table],
        axis=-1,
    )
    each_unit = (each_unit - each_unit.mean(axis=0)) @ np.linalg.pinv(axes.columns).T
    return ProductMap(table.index, table.columns, axes, _ellipses(each_unit), name)


def _units(facts: FitFacts) -> Factor:
    """The largest units that each compare the treatments afresh, if there are enough of them."""
    layout, people = facts.layout, usual_groups(facts)
    found = [encode(facts.data[people])] if people is not None else []
    found += [*layout.blocking[:1], *(u.factor for u in layout.randomized_units), *layout.blocking]
    plots = Factor(layout.nouns.plot, np.arange(layout.plots), facts.data.index.to_flat_index())
    return next((units for units in found if units.width >= _FEWEST_UNITS), plots)


def _influences(facts: FitFacts) -> tuple[str, pd.DataFrame]:
    """How far counting each unit (column) once more would move each treatment's mean (row)."""
    model, units = facts.model.linear, _units(facts)
    fitted = model.submodel(model.fixed_terms)
    estimator = least_squares(model).means.estimator.on(fitted.span)
    weights = estimator.row_weights(identity(estimator.count))
    left = model.layout.plots - fitted.rank
    scale = np.sqrt((left + estimator.count - 1) / max(left, 1))  # residuals run small
    moves = scale * (units.transposed @ (weights * fitted.residuals[:, None])).T
    return units.name, pd.DataFrame(moves, model.layout.treatment.levels, units.levels)


def _ellipses(influences: Array) -> Array:
    """From treatments × units × axes, by drawing the units again with replacement."""
    count = influences.shape[1]
    extra = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES) - 1
    moved = extra @ influences
    sizes, directions = np.linalg.eigh(moved.transpose(0, 2, 1) @ moved / _RESAMPLES)
    hotelling = 2 * (count - 1) / (count - 2) * special.fdtri(2, count - 2, 0.95)
    return np.asarray(directions * np.sqrt(hotelling * np.maximum(sizes, 0))[:, None, :])
