"""Least-squares means and effects of the classes."""

from __future__ import annotations

from math import prod

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.result import Table
from ...engine.estimator import Estimator, identity
from ...engine.least_squares import Term
from ..site_weights import soil_averages
from .class_model import ClassModel

_COLUMNS = ["blocks", "mean", "se", "effect", "effect_se"]


def class_means(fitted: ClassModel, block_variance: float, plot_variance: float) -> Table:
    """Each subclass's mean, averaged equally over treatments and the other classifications."""
    tables = {}
    for axis, attribute in enumerate(fitted.classes.attributes):
        weights, complete = cell_weights(fitted, axis)
        centred = {term: rows - rows.mean(axis=0) for term, rows in weights.items()}
        mean, se = _estimate(fitted, weights, _averages(fitted), block_variance, plot_variance)
        effect = _estimate(fitted, centred, {}, block_variance, plot_variance)
        mean = mean + fitted.model.offset
        scale = fitted.model.scale
        values = np.column_stack([scale.back(mean), se * scale.slope(mean), *effect])
        values[~complete] = np.nan
        if not complete.all():
            values[:, 2:] = np.nan
        table = pd.DataFrame(values, attribute.levels.astype(object), _COLUMNS[1:])
        table.insert(0, "blocks", attribute.counts)
        tables[attribute.name] = table
    if not tables:
        return Table(columns=_COLUMNS)
    return Table(pd.concat(tables, names=["classification", "class"]))


def cell_weights(fitted: ClassModel, axis: int) -> tuple[dict[Term, Array], Array]:
    """Weights on the class terms, and whether each subclass has all the cells it averages."""
    shape = fitted.classes.shape
    width = shape[axis]
    if fitted.interactions:
        own = fitted.cell_factors[axis]
        cells = prod(shape) // width
        return {fitted.class_factors[0]: own.matrix.T.toarray() / cells}, own.counts == cells
    weights: dict[Term, Array] = {
        factor: np.eye(width) if i == axis else np.full((width, factor.width), 1 / factor.width)
        for i, factor in enumerate(fitted.class_factors)
    }
    return weights, np.ones(width, dtype=bool)


def _averages(fitted: ClassModel) -> dict[Term, Array]:
    layout = fitted.model.layout
    blocking = [factor for factor in layout.blocking if factor in fitted.base_terms]
    others = (*(unit.factor for unit in layout.site_columns), *fitted.model.random)
    alike = [layout.treatment, *(units for units in others if units in fitted.base_terms)]
    even: dict[Term, Array] = {factor: np.full(factor.width, 1 / factor.width) for factor in alike}
    return fitted.model.averages(blocking) | soil_averages(fitted.model) | even


def with_block_variance(
    estimator: Estimator, block: Factor, among_blocks: float, among_plots: float
) -> Array:
    """The variances of least-squares estimates when blocks vary at random."""
    if not among_blocks:
        return among_plots * estimator.variances
    loads = estimator.loads(block, identity(estimator.count))
    return np.asarray(among_plots * estimator.variances + among_blocks * np.sum(loads**2, axis=1))


def _estimate(
    fitted: ClassModel,
    own: dict[Term, Array],
    common: dict[Term, Array],
    block_variance: float,
    plot_variance: float,
) -> tuple[Array, Array]:
    rows = {term: sparse.csr_array(weights) for term, weights in own.items()}
    estimator = Estimator(fitted.fitted.span, rows, common)
    variances = with_block_variance(estimator, fitted.classes.block, block_variance, plot_variance)
    blank = np.where(estimator.estimable, 1.0, np.nan)
    return estimator.values(fitted.fitted.solution) * blank, np.sqrt(variances) * blank
