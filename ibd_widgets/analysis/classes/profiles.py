"""The mean of each treatment in each class of blocks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.result import Table
from ...core.significance import is_clear
from ...designs.layout import Layout
from ...engine.distributions import t_probability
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


@dataclass(frozen=True, eq=False)
class Profiles:
    """A mean averages its class's own blocks, so its error also counts how those blocks vary.

    The model's last covariate is class × treatment, made from the class terms' `coding`.
    """

    fitted: ClassModel
    inference: Inference
    coding: sparse.csr_array
    block_variance: float

    def means(self) -> Table:
        classes = self.fitted.classes
        treatment = self.inference.model.layout.treatment
        tables = {}
        for axis, attribute in enumerate(classes.attributes):
            weights, complete = _block_weights(self.fitted, axis)
            found = self._readable(weights, self._plot_weights(attribute))
            counts = classes.on_plots(attribute).crosstab(treatment).toarray()
            blank = np.repeat(np.where(complete, 1.0, np.nan), treatment.width)
            columns = {"plots": counts.ravel()} | {x: found[x] * blank for x in ("mean", "se")}
            index = pd.MultiIndex.from_product([attribute.levels.astype(object), treatment.levels])
            tables[attribute.name] = pd.DataFrame(columns, index)
        if not tables:
            return Table(columns=_COLUMNS)
        return Table(pd.concat(tables, names=["classification", "class", treatment.name]))

    def gaps(self, name: str) -> Table:
        """One class less another for each treatment, on the model's scale, with unadjusted p.

        A worth has no level of its own, so there it is each item against the average item.
        """
        model = self.inference.model
        attributes = self.fitted.classes.attributes
        axis = [attribute.name for attribute in attributes].index(name)
        weights, complete = _block_weights(self.fitted, axis)
        first, second = np.triu_indices(len(weights), 1)
        between = weights[first] - weights[second]
        treatments = model.layout.treatment.levels
        own = self._functions(between)
        if model.scale.is_relative:
            centring = sparse.kron(
                identity(len(first)), np.eye(len(treatments)) - 1 / len(treatments)
            )
            own = {term: sparse.csr_array(centring @ rows) for term, rows in own.items()}
        found = self.inference.effects(own, pd.RangeIndex(len(first) * len(treatments)))
        se = np.sqrt(found.se**2 + self._among_blocks(between))
        gaps = np.where(
            np.repeat(complete[first] & complete[second], len(treatments)), found.means, np.nan
        )
        levels = attributes[axis].levels
        pairs = (levels[each].repeat(len(treatments)) for each in (first, second))
        index = pd.MultiIndex.from_arrays([*pairs, np.tile(treatments, len(first))])
        p = t_probability(gaps / se, found.df)
        columns = {"difference": gaps, "se": se, "p": p}
        # Bonferroni's rule, since the reader's eye picks the largest of them all.
        return Table(columns | {"is_clear": is_clear(p * np.sum(~np.isnan(p)))}, index)

    def _functions(self, weights: Array) -> dict[Term, sparse.csr_array]:
        """For each row of weights on the blocks, and then each treatment."""
        model = self.inference.model
        block = self.fitted.classes.block
        treatment = model.layout.treatment
        each = identity(model.layout.treatment.width)
        repeat = np.repeat(np.arange(len(weights)), treatment.width)
        own: dict[Term, sparse.csr_array] = {
            factor: sparse.csr_array(_spread(weights, block, factor, model.layout))[repeat]
            for factor in model.layout.blocking
        }
        on_blocks = self.fitted.columns[block.first_rows] @ self.coding
        own[treatment] = sparse.csr_array(sparse.kron(weights.sum(axis=1, keepdims=True), each))
        own[model.covariates[-1]] = sparse.csr_array(sparse.kron(weights @ on_blocks, each))
        return own

    def _among_blocks(self, weights: Array) -> Array:
        treatments = self.inference.model.layout.treatment.width
        return np.repeat(self.block_variance * (weights**2).sum(axis=1), treatments)

    def _plot_weights(self, attribute: Factor) -> Array:
        """Each class's equal weights on its own plots."""
        on_plots = self.fitted.classes.on_plots(attribute)
        return np.asarray(on_plots.matrix.T.toarray() / on_plots.counts[:, None])

    def _readable(self, weights: Array, on_plots: Array) -> dict[str, Array]:
        model = self.inference.model
        if model.scale.is_relative and len(weights) > 1:  # worths add up to 1 within each class
            found = [self._readable(each[None], on_plots) for each in weights]
            return {name: np.concatenate([each[name] for each in found]) for name in found[0]}
        rows = pd.RangeIndex(len(weights) * model.layout.treatment.width)
        own = self._functions(weights)
        common = model.averages([])
        estimates = self.inference.estimates(own, common, rows, model.offset)
        scale = model.scale_of_means(on_plots)
        if np.ndim(scale.span):
            each = model.layout.treatment.width
            scale = scale.stretched(np.repeat(scale.floor, each), np.repeat(scale.span, each))
        return replace(estimates, scale=scale).readable(added=self._among_blocks(weights))


def _block_weights(fitted: ClassModel, axis: int) -> tuple[Array, Array]:
    """Each class's weight on every block, and whether the filled cells can stand for that class."""
    cell = fitted.classes.cell
    is_used = fitted.classes.block.totals(~fitted.model.is_certain) > 0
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
        return np.outer(weights.sum(axis=1), level)
    owner = shared[-1].codes[factor.first_rows]
    share = _spread(weights, block, shared[-1], layout) / layout.level_weights(shared[-1])
    return np.asarray(share[:, owner] * level)
