"""Class × treatment: whether classes of blocks respond to the treatments differently."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array, require_dense
from ...core.errors import IbdError
from ...core.result import Result, Table
from ...engine.anova import QuotedTests, Source, anova_table, order_free
from ...engine.factorization import RANK_TOLERANCE
from ...engine.parts import Part, split
from ..crossed_terms import CrossedTerm, TermSplit, loss_cautions
from .class_model import ClassModel
from .profiles import by_each_treatment, profile_means

MAX_CLASS_BY_TREATMENT_COLUMNS = 3000


@dataclass(frozen=True, eq=False)
class InteractionFacts:
    quoted: QuotedTests
    response: str


@dataclass(frozen=True, eq=False, repr=False)
class ClassByTreatment(Result):
    """These differences lie within blocks, so the residual tests them."""

    _fitted: ClassModel
    _split: TermSplit
    _totals: Array
    _block_variance: float
    _doubts: tuple[str, ...]

    @cached_property
    def _error(self) -> Source:
        model, parts = self._fitted.model, self._split.sequential
        ss = model.error.ss - sum(part.sum_of_squares(self._totals) for part in parts)
        df = model.error.df - sum(part.df for part in parts)
        return model.source("Residual", df, ss if ss > 1e-10 * model.error.ss else 0)

    def _sources(self, parts: Iterable[tuple[str, Part]]) -> list[Source]:
        source = self._fitted.model.source
        return [
            source(name, p.df, p.sum_of_squares(self._totals), self._error) for name, p in parts
        ]

    @cached_property
    def _parts(self) -> list[Part]:
        return self._split.parts(self._fitted.ss_type)

    @cached_property
    def _rows(self) -> list[Source]:
        return self._sources(
            zip((term.name for term in self._split.terms), self._parts, strict=True)
        )

    @cached_property
    def table(self) -> Table:
        """Each term with the treatments, after blocks and treatments."""
        return anova_table([*self._rows, self._error])

    @cached_property
    def _facts(self) -> InteractionFacts:
        quoted = QuotedTests(self._rows)
        if self._fitted.ss_type == 1:
            quoted = order_free(self._rows, self._sources(self._split.order_free()))
        return InteractionFacts(quoted, self._fitted.model.name)

    @cached_property
    def means(self) -> Table:
        """Each treatment's mean in each class, averaged equally over the other classifications."""
        variance = self._error.ms if self._error.ss > 0 else np.nan
        return profile_means(self._fitted, self._block_variance, variance)

    @cached_property
    def _losses(self) -> list[str]:
        return [
            f"{term.name} keeps {part.df:,} of its {term.nominal_df:,} df: "
            + (
                "some classes do not hold every treatment, or some cells are empty."
                if part.possible_df < term.nominal_df
                else "within a class, too few blocks link the treatments."
            )
            for term, part in zip(self._split.terms, self._parts, strict=True)
            if part.df < term.nominal_df
        ]

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for each NaN."""
        notes = list(self._losses)
        if notes:
            notes.append("A mean is not estimable if it needs a cell or a link that is missing.")
        if self._error.ss == 0:
            notes.append("The interactions leave no measure of error, so they cannot be tested.")
        return tuple(notes)

    @property
    def cautions(self) -> tuple[str, ...]:
        """The df that the tests lack."""
        return (*self._doubts, *loss_cautions(self._losses))


def interaction_columns(fitted: ClassModel) -> int:
    widest = max(fitted.columns.shape[1], sum(term.basis.shape[1] for term in fitted.terms))
    return int(widest * fitted.model.layout.treatment.width)


def class_by_treatment(
    fitted: ClassModel, block_variance: float, doubts: tuple[str, ...]
) -> ClassByTreatment:
    """Each of the class model's coordinates becomes one for each treatment."""
    model, treatment = fitted.model, fitted.model.layout.treatment
    if not fitted.terms:
        raise IbdError("Classify the blocks by at least one attribute first.")
    require_dense(interaction_columns(fitted), "Class × treatment", MAX_CLASS_BY_TREATMENT_COLUMNS)
    each = np.eye(treatment.width)
    terms = [
        CrossedTerm(
            f"{term.name}:{treatment.name}",
            term.axes,
            np.kron(term.basis, each),
            term.nominal_df * (treatment.width - 1),
        )
        for term in fitted.terms
    ]
    columns = by_each_treatment(fitted.columns, treatment)
    products = (columns.T @ columns).toarray()
    count = fitted.columns.shape[1]
    in_cells = (np.arange(count) < fitted.classes.cell.width)[:, None]
    margins = np.hstack([np.kron(in_cells, each), np.kron(np.eye(count), np.ones((len(each), 1)))])
    explained = products @ split(products, products, [margins])[0].directions
    information = model.full.span.information(columns)
    unblocked = products - explained @ explained.T
    # `split` rescales each column, which would pass off one that is only rounding as real.
    left = unblocked.diagonal() > RANK_TOLERANCE * products.diagonal()
    shared = TermSplit(terms, information, unblocked * np.outer(left, left))
    return ClassByTreatment(
        fitted, shared, columns.T @ model.full.residuals, block_variance, doubts
    )
