"""Class × treatment: whether classes of blocks respond to the treatments differently."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array, require_dense
from ...core.errors import IbdError
from ...core.factor import Factor, cross
from ...core.nouns import Nouns
from ...core.phrases import listed
from ...core.result import Cautioned, Result, Table
from ...engine.anova import Factors, QuotedTests, Source, anova_table, order_free
from ...engine.estimator import each_level, identity
from ...engine.factorization import RANK_TOLERANCE
from ...engine.least_squares import Regressors
from ...engine.parts import Part, split
from ...engine.precision import Wald
from ..crossed_terms import CrossedTerm, TermPart, TermSplit, crossed_term, loss_cautions
from ..estimates import Estimates
from ..inference import Inference, within_blocks
from ..model import Model
from ..responses.scales import Scale
from ..verdicts.effects import Effects
from .block_classes import BlockClasses
from .class_model import ClassModel
from .profiles import Profiles, by_each_treatment

MAX_CLASS_BY_TREATMENT_COLUMNS = 3000


@dataclass(frozen=True, eq=False)
class InteractionFacts:
    """What the finding, the headline and the picture of class × treatment are made from."""

    quoted: QuotedTests
    sequential: list[Source]
    response: str
    scale: Scale
    treatment: Factor
    nouns: Nouns  # of the classified blocks
    classes: BlockClasses
    gaps: Callable[[str], Table]  # between the classes of an attribute, for each treatment

    @property
    def effects(self) -> Effects:
        return Effects(self.quoted.sources, self.sequential)

    def attributes_in(self, term: Iterable[str]) -> Factors:
        """The classes and slopes in a term, without the treatments."""
        own = {*self.classes.covariates, *(each.name for each in self.classes.attributes)}
        return tuple(name for name in term if name in own)


@dataclass(frozen=True, eq=False, repr=False)
class ClassByTreatment(Result):
    """Whether classes of blocks respond to the treatments differently: `by_treatment`.

    These differences lie within blocks, so they are tested against the variation within blocks.

    Its picture is ``"profiles"``, the treatment means of each class side by side.
    """

    _fitted: ClassModel
    _model: Model  # with any further error that these tests need
    _split: TermSplit
    _columns: sparse.csr_array  # each of the class model's, split by treatment
    _totals: Array
    _block_variance: float
    _basis: Cautioned

    @cached_property
    def _coding(self) -> sparse.csr_array:
        """The columns of the class terms, in the class model's coordinates."""
        return sparse.csr_array(np.hstack([term.basis for term in self._fitted.terms]))

    @cached_property
    def _inference(self) -> Inference:
        """Of the model that also has class × treatment, as its last covariate."""
        columns = by_each_treatment(
            self._fitted.columns @ self._coding, self._model.layout.treatment
        )
        return within_blocks(self._model.widened(Regressors("Class × treatment", columns)))

    @cached_property
    def _errors(self) -> list[Source]:
        model = self._model
        parts = self._split.sequential
        if model.random or not model.is_plain:
            wider = self._inference.model
            return [*wider.strata, wider.error]
        ss = model.error.ss - sum(part.sum_of_squares(self._totals) for part in parts)
        df = model.error.df - sum(part.df for part in parts)
        return [model.source(model.error.name, df, ss if ss > 1e-10 * model.error.ss else 0)]

    def _sources(self, parts: Iterable[TermPart]) -> list[Source]:
        model = self._model
        fitting = self._columns, model.fixed_terms, self._totals
        is_mixed = model.random or model.is_weighted
        rows = []
        for own in parts:
            row = own.claim(model.part_row(own.name, own.part, *fitting, self._errors[-1]))
            rows.append(self._against_its_error(row, own.part, own.terms[0]) if is_mixed else row)
        return rows

    def _against_its_error(self, row: Source, part: Part, term: CrossedTerm) -> Source:
        assert term.cells is not None
        wider = self._inference.model
        own = self._model.errors_within(term.cells)
        if wider.errors_within(term.cells) != own:  # the term has taken all its error's df
            return replace(row, error=None, wald=Wald(np.nan, np.nan), against=own)
        coding = sparse.kron(self._coding, identity(wider.layout.treatment.width), "csr")
        hypothesis = part.directions.T @ self._split.information @ coding
        effects = self._effects
        wald = effects.precision.test(hypothesis, effects.centred)
        return replace(row, error=None, wald=wald, against=own)

    @cached_property
    def _effects(self) -> Estimates:
        crossed = self._inference.model.covariates[-1]
        return self._inference.effects(each_level(crossed), pd.RangeIndex(crossed.width))

    @cached_property
    def _parts(self) -> list[Part]:
        return self._split.parts(self._fitted.ss_type)

    @cached_property
    def _rows(self) -> list[Source]:
        return self._sources(self._split.of_terms(self._parts))

    @cached_property
    def table(self) -> Table:
        """The test of each class term × treatment (row), adjusted for blocks and treatments.

        The errors follow in the last rows. The columns are those of `Fit.anova`.
        """
        return anova_table([*self._rows, *self._errors], quoted=self._quoted)

    @cached_property
    def _quoted(self) -> QuotedTests:
        if self._fitted.ss_type > 1:
            return QuotedTests(self._rows)
        return order_free(self._rows, self._sources(self._split.order_free()))

    @cached_property
    def _facts(self) -> InteractionFacts:
        model, fitted = self._model, self._fitted
        response = model.name, model.scale, model.layout.treatment
        split, sequential = self._split, self._rows
        if fitted.ss_type > 1:
            sequential = self._sources(split.of_terms(split.sequential))
        return InteractionFacts(
            self._quoted, sequential, *response, fitted.nouns, fitted.classes, self._gaps
        )

    def _gaps(self, attribute: str) -> Table:
        return self._profiles.gaps(attribute)

    @cached_property
    def _profiles(self) -> Profiles:
        # Units that are an error already count in the model's own covariance.
        is_an_error = self._fitted.classes.block in self._model.random
        among_blocks = 0.0 if is_an_error else self._block_variance
        return Profiles(self._fitted, self._inference, self._coding, among_blocks)

    @cached_property
    def means(self) -> Table:
        """The mean of each treatment in each class, by `classification`, `class` and treatment.

        The columns are the number of `plots`, the `mean` and its standard error `se`. A mean
        averages equally over the other classifications.
        """
        return self._profiles.means()

    @cached_property
    def _losses(self) -> list[str]:
        """One sentence, however many terms have lost df."""
        own = zip(self._split.terms, self._parts, strict=True)
        short = [(term, part) for term, part in own if part.df < term.nominal_df]
        if not short:
            return []
        kept = (
            f"{term.name} keeps {part.df:,} of its {term.nominal_df:,} df" for term, part in short
        )
        reason = f"within a class, too few {self._fitted.nouns.blocks} link the treatments"
        if any(part.possible_df < term.nominal_df for term, part in short):
            reason = "some classes do not hold every treatment, or some cells are empty"
        return [f"{listed(kept, most=3)}: {reason}, so some means may not be estimable."]

    @property
    def notes(self) -> tuple[str, ...]:
        """The reason for each NaN."""
        notes = list(self._losses)
        has_error = self._errors[-1].spread.value > 0
        if not has_error or any(row.df and not row.is_tested for row in self._rows):
            notes.append("The interactions leave no measure of error, so they cannot be tested.")
        return tuple(notes)

    def _rests_on(self) -> Cautioned:
        return self._basis

    def _own_cautions(self) -> tuple[str, ...]:
        """The df that the tests lack."""
        own = [] if self._model.is_normal else self._inference.model.rough_tests
        return (*own, *loss_cautions(self._losses))


def interaction_columns(fitted: ClassModel) -> int:
    widest = max(fitted.columns.shape[1], sum(term.basis.shape[1] for term in fitted.terms))
    return int(widest * fitted.model.layout.treatment.width)


def class_by_treatment(
    fitted: ClassModel, block_variance: float, basis: Cautioned
) -> ClassByTreatment:
    """Set up the tests, by splitting each column of the class model into one for each treatment."""
    if not fitted.terms:
        raise IbdError("Classify the blocks by at least one attribute first.")
    require_dense(interaction_columns(fitted), "Class × treatment", MAX_CLASS_BY_TREATMENT_COLUMNS)
    model = _with_own_responses(fitted)
    treatment = fitted.model.layout.treatment
    each = np.eye(treatment.width)
    terms = [_crossed(fitted, term, other) for term in fitted.terms for other in _by_error(model)]
    columns = by_each_treatment(fitted.columns, treatment)
    products = (columns.T @ columns).toarray()
    count = fitted.columns.shape[1]
    in_cells = (np.arange(count) < fitted.classes.cell.width)[:, None]
    margins = np.hstack([np.kron(in_cells, each), np.kron(np.eye(count), np.ones((len(each), 1)))])
    explained = products @ split(products, products, [margins])[0].directions
    base = model.linear.submodel(model.fixed_terms)
    if fitted.classes.block in model.random:
        base = model.linear.submodel([*model.fixed_terms, *fitted.class_factors, *fitted.slopes])
    information = base.span.information(columns)
    unblocked = products - explained @ explained.T
    # `split` rescales each column, which would pass off one that is only rounding as real.
    left = unblocked.diagonal() > RANK_TOLERANCE * products.diagonal()
    shared = TermSplit(terms, information, unblocked * np.outer(left, left))
    totals = columns.T @ base.residuals
    return ClassByTreatment(fitted, model, shared, columns, totals, block_variance, basis)


def _with_own_responses(fitted: ClassModel) -> Model:
    """The model with block × treatment as an error, if blocks have their treatments repeatedly.

    A taster who has each product twice is still one taster, with a taste of their own.
    """
    model = fitted.model
    layout = fitted.model.layout
    unit = layout.unit_of(fitted.classes.block)
    own = layout.own_responses(unit)
    if not (model.is_normal or model.is_weighted) or not any(
        each.factor.is_nested_in(layout.treatment) for each in own
    ):
        return model
    return model.widened(layout=replace(layout, units=(*layout.units, *own)))


def _by_error(model: Model) -> list[CrossedTerm]:
    """The treatments as one term, or by factor if their errors differ."""
    layout = model.layout
    if model.terms_differ_in_error:
        return [crossed_term(layout.factors, axes) for axes in layout.terms]
    return [crossed_term([layout.treatment.take(layout.treatment.first_rows)], (0,))]


def _crossed(fitted: ClassModel, term: CrossedTerm, treatments: CrossedTerm) -> CrossedTerm:
    """The interaction of a class term with a treatment term.

    Treatment factors take the axes after those of the classes, and a slope one of its own.
    """
    classes = fitted.classes
    layout = fitted.model.layout
    assert treatments.cells is not None
    first = len(classes.attributes) + len(fitted.terms)
    axes = term.axes or (len(classes.attributes) + fitted.terms.index(term),)
    return CrossedTerm(
        (*term.factors, *treatments.factors),
        (*axes, *(first + axis for axis in treatments.axes)),
        np.kron(term.basis, treatments.basis),
        term.nominal_df * treatments.nominal_df,
        cross([_classes_on_plots(fitted, term), treatments.cells.spread(layout.treatment)], ""),
    )


def _classes_on_plots(fitted: ClassModel, term: CrossedTerm) -> Factor:
    """The cells of a class term, for each plot. For a slope, each block is a cell."""
    classes = fitted.classes
    if term.cells is None:
        return classes.block
    return classes.on_plots(term.cells.spread(classes.cell))
