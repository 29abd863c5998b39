"""The mean of each treatment in each class of blocks."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.result import Table
from ...designs.layout import Layout
from ...engine.estimator import identity
from ...engine.least_squares import Term
from ..inference import Inference
from .class_means import cell_weights
from .class_model import ClassModel

_COLUMNS = ["plots", "mean", "se"]


def by_each_treatment(columns: sparse.csr_array, treatment: Factor) -> sparse.csr_array:
    """Each column split into one for each treatment."""
    rows = np.repeat(np.arange(columns.shape[0]), np.diff(columns.indptr))
    places = columns.indices.astype(np.int64) * treatment.width + treatment.codes[rows]
    shape = columns.shape[0], columns.shape[1] * treatment.width
    return sparse.csr_array((columns.data, places, columns.indptr), shape)


def profile_means(
    fitted: ClassModel, inference: Inference, coding: sparse.csr_array, block_variance: float
) -> Table:
    """A mean averages its class's own blocks, so its error also counts how those blocks vary.

    The model's last covariate is class × treatment, made from the class terms' `coding`.
    """
    model, classes = inference.model, fitted.classes
    treatment, each = model.layout.treatment, identity(model.layout.treatment.width)
    if not classes.attributes:
        return Table(columns=_COLUMNS)
    on_blocks, tables = fitted.columns[classes.block.first_rows] @ coding, {}
    for axis, attribute in enumerate(classes.attributes):
        weights, complete = _block_weights(fitted, axis)
        repeat = np.repeat(np.arange(attribute.width), treatment.width)
        own: dict[Term, sparse.csr_array] = {
            factor: sparse.csr_array(_spread(weights, classes.block, factor, model.layout))[repeat]
            for factor in model.layout.blocking
        }
        own[treatment] = sparse.csr_array(sparse.kron(np.ones((attribute.width, 1)), each))
        own[model.covariates[-1]] = sparse.csr_array(sparse.kron(weights @ on_blocks, each))
        among_blocks = block_variance * (weights**2).sum(1)[repeat]
        # Worths add up to 1 within each class, so each class is taken back on its own.
        rows = np.arange(len(repeat))
        sets = np.split(rows, attribute.width) if model.scale.is_relative else [rows]
        found = [_readable(inference, own, each, among_blocks[each]) for each in sets]
        blank = np.where(complete[repeat], 1.0, np.nan)
        columns = {"plots": classes.on_plots(attribute).crosstab(treatment).toarray().ravel()}
        for name in ("mean", "se"):
            columns[name] = np.concatenate([each[name] for each in found]) * blank
        index = pd.MultiIndex.from_product([attribute.levels.astype(object), treatment.levels])
        tables[attribute.name] = pd.DataFrame(columns, index)
    return Table(pd.concat(tables, names=["classification", "class", treatment.name]))


def _readable(
    inference: Inference, own: dict[Term, sparse.csr_array], rows: Array, among_blocks: Array
) -> dict[str, Array]:
    model, chosen = inference.model, {term: weights[rows] for term, weights in own.items()}
    found = inference.estimates(chosen, model.averages([]), pd.RangeIndex(len(rows)), model.offset)
    return found.readable(added=among_blocks)


def _block_weights(fitted: ClassModel, axis: int) -> tuple[Array, Array]:
    """Each class's weight on every block, and whether the filled cells can stand for that class."""
    cell, is_used = fitted.classes.cell, fitted.classes.block.totals(~fitted.model.is_certain) > 0
    wanted, complete = cell_weights(fitted, axis)
    plots = fitted.classes.block.first_rows[cell.first_rows]
    holding = np.hstack([factor.matrix[plots].toarray() for factor in fitted.class_factors])
    target = np.hstack([wanted[factor] for factor in fitted.class_factors])
    on_cells = target @ np.linalg.pinv(holding)
    complete = complete & np.isclose(on_cells @ holding, target).all(axis=1)
    return (on_cells / np.maximum(cell.totals(is_used), 1))[:, cell.codes] * is_used, complete


def _spread(weights: Array, block: Factor, factor: Factor, layout: Layout) -> Array:
    """The weights on another blocking factor that go with these on the classified blocks."""
    if block.is_nested_in(factor):
        return np.asarray(weights @ factor.matrix[block.first_rows])
    level = layout.level_weights(factor)
    holders = (*layout.outer, block) if factor.is_nested_in(block) else layout.outer
    shared = [
        outer for outer in holders if block.is_nested_in(outer) and factor.is_nested_in(outer)
    ]
    if not shared:
        return np.tile(level, (len(weights), 1))
    owner = shared[-1].codes[factor.first_rows]
    share = _spread(weights, block, shared[-1], layout) / layout.level_weights(shared[-1])
    return np.asarray(share[:, owner] * level)
