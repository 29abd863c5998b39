"""The model with classes in place of blocks, between the treatments-only and the block model."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ...core.errors import IbdError, TooLarge
from ...core.factor import Factor, combine, constant
from ...core.phrases import listed
from ...engine.least_squares import Regressors, Span, Submodel, Term, covariate, side_by_side
from ...engine.parts import Part
from ..crossed_terms import CrossedTerm, TermSplit, aliases, crossed_terms, effect_coding, loss_note
from ..model import Model
from .block_classes import BlockClasses

MAX_CLASS_COLUMNS = 1500


class ClassModel:
    """A model with the classes of the blocks in place of the blocks.

    The class terms are vectors in a small space, with a coordinate for each filled cell and each
    covariate of the blocks. `columns` takes that space to the plots.

    Attributes
    ----------
    nouns : Nouns
        What to call the classified blocks.
    base_terms : list of terms
        What the classes are adjusted for: the treatments, and all that is not inside the blocks.
    inner : list of Factor
        The units inside the blocks.
    base, with_blocks : Submodel
        The fits of `base_terms` without and with the blocks. `fitted` lies between them.
    slopes : list of Regressors
        The covariates of the blocks, on the plots.
    cell_factors : list of Factor
        Each classification, with an entry for each filled cell.
    terms : list of CrossedTerm
        The slopes, the main effects and any interactions.
    information, totals : array
        The cross-products of `columns`, and their products with the response, after `base_terms`.
    split : TermSplit
        That information, shared out among the terms.
    """

    def __init__(
        self, model: Model, classes: BlockClasses, interactions: bool, ss_type: int
    ) -> None:
        self.model = model
        self.classes = classes
        self.ss_type = ss_type
        self.nouns = model.layout.nouns_of(classes.block)
        self.interactions = interactions and len(classes.attributes) > 1
        block = classes.block
        cell = classes.cell
        site_columns = [unit.factor for unit in model.layout.site_columns]
        crossing = site_columns if block in site_columns else []
        terms = [term for term in (*crossing, *model.nuisance, *model.random) if term is not block]
        self.inner = [term for term in terms if isinstance(term, Factor) and term.lies_in(block)]
        others = [term for term in terms if term not in self.inner]
        self.base_terms: list[Term] = [model.layout.treatment, *others]
        self.base = model.submodel(self.base_terms)
        self.with_blocks = model.submodel([*self.base_terms, block])
        self.slopes = [covariate(name, x[block.codes]) for name, x in classes.covariates.items()]
        self.cell_factors = [attribute.take(cell.first_rows) for attribute in classes.attributes]
        self.terms = self._terms()
        self.columns = side_by_side([classes.on_plots(cell).matrix, *map(_unit, self.slopes)])
        linear = model.linear.submodel(self.base_terms)
        self.information = linear.span.information(self.columns)
        unadjusted = Span([constant(model.layout.plots)]).information(self.columns)
        self.split = TermSplit(self.terms, self.information, unadjusted)
        self.totals = self.columns.T @ linear.residuals

    def _terms(self) -> list[CrossedTerm]:
        cells = self.classes.cell.width
        count = len(self.slopes)
        _require_columns(cells)
        crossed = crossed_terms(self.cell_factors, None if self.interactions else 1)
        _require_columns(sum(term.basis.shape[1] for term in crossed))
        if self.ss_type == 3 and self.interactions:
            self._refuse_empty_cell()
            crossed = [
                replace(term, basis=effect_coding(term, self.cell_factors)) for term in crossed
            ]
        slopes = np.eye(cells + count)[:, cells:]
        return [
            *(CrossedTerm((s.name,), (), slopes[:, [i]], 1) for i, s in enumerate(self.slopes)),
            *(replace(term, basis=np.pad(term.basis, ((0, count), (0, 0)))) for term in crossed),
        ]

    def _refuse_empty_cell(self) -> None:
        empty = np.argwhere(self.classes.counts() == 0)
        if len(empty):
            raise IbdError(
                f"Type 3 sums of squares need a block in every cell, and the cell with "
                f"{self.classes.cell_name(empty[0])} is empty; use type 2 instead."
            )

    @cached_property
    def parts(self) -> list[Part]:
        """Each term's own part, under the chosen type of sums of squares."""
        return self.split.parts(self.ss_type)

    @cached_property
    def class_factors(self) -> list[Factor]:
        """Factors on plots that span the class terms."""
        classes = self.classes
        factors = [combine(classes.attributes)] if self.interactions else classes.attributes
        return [classes.on_plots(factor) for factor in factors]

    @cached_property
    def fitted(self) -> Submodel:
        if not self.terms or not self.model.has_block_levels:
            return self.base
        return self.model.submodel([*self.base_terms, *self.slopes, *self.class_factors])

    def block_variance_weight(self, part: Part) -> float:
        """The coefficient of the variance among blocks in a part's expected mean square."""
        block = self.classes.block
        span = self.model.linear.submodel(self.base_terms).span
        adjusted = (span.solve(self.columns @ d).residuals for d in part.directions.T)
        return sum(float(np.sum(block.totals(r) ** 2)) for r in adjusted) / (part.df or np.nan)

    def effects_in(self, term: CrossedTerm, part: Part) -> list[str]:
        """The terms whose effects, summing to zero, reach a part's expected mean square."""
        reach = part.directions.T @ self.information
        names = [term.name]
        for other in self.terms:
            basis = other.basis
            if other.axes:
                basis = np.pad(
                    effect_coding(other, self.cell_factors), ((0, len(self.slopes)), (0, 0))
                )
            if other is not term and np.abs(reach @ basis).max(initial=0) > 1e-7:
                names.append(other.name)
        return names

    def notes(self) -> list[str]:
        if not self.model.has_block_levels:
            return []
        others = [term.name for term in self.base_terms[1:]]
        nuisance = listed(["treatments", *others], joiner="or")
        notes = []
        for term, part in zip(self.terms, self.parts, strict=True):
            if part.df < max(term.nominal_df, 1):
                aliased = aliases(
                    term, self.split.adjusted_for(term, self.ss_type), self.split.unadjusted
                )
                notes.append(loss_note(term, part, aliased, nuisance))
        return [note for note in notes if note]


def _unit(slope: Regressors) -> sparse.csr_array:
    """A slope's column, scaled so that its largest entry is 1."""
    return slope.matrix / (np.abs(slope.matrix.data).max(initial=0) or 1)


def _require_columns(count: int) -> None:
    if count > MAX_CLASS_COLUMNS:
        raise TooLarge(
            f"The classifications make {count:,} classes, and the limit is "
            f"{MAX_CLASS_COLUMNS:,}; use fewer, or cut a numeric attribute into classes."
        )
