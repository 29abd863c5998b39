"""Classification schemes on the blocks of a fit."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...core.advice import Advice, Caution, Remedy, remedies_in
from ...core.checks import one_of
from ...core.columns import Names
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.nouns import Nouns
from ...core.phrases import listed
from ...core.result import Cautioned, Result, Table, facts_of
from ...engine.anova import QuotedTests, Source, anova_table, order_free, source_index
from ...engine.estimator import Estimator, each_level
from ..anova_rows import error_within, units_tested
from ..crossed_terms import TermPart, loss_cautions
from ..fit import Fit, error_notes, fit_of, model_of
from ..fit_facts import FitFacts
from ..verdicts.effects import Effects
from ..verdicts.means import Verdict
from .block_classes import BlockClasses, block_classes_of
from .by_treatment import ClassByTreatment, class_by_treatment
from .class_means import class_means, with_block_variance
from .class_model import ClassModel

ERRORS = ("blocks", "residual", "pooled")
WITHIN_CLASSES = "Blocks within classes"
NO_LEVELS = "A whole block has no level in a ranking, so a class's main effect has no meaning."
_FAIR_RATES = (0.04, 0.06)  # of false alarms, within which a 5% test draws no caution


@dataclass(frozen=True, eq=False)
class Basis:
    """The fit and the classes of its blocks, on which every question about the classes rests."""

    facts: FitFacts
    classes: BlockClasses

    @property
    def cautions(self) -> tuple[str, ...]:
        """Less any that only advises to look at these very classes."""
        names = {attribute.name for attribute in self.classes.attributes}

        def is_followed(caution: str) -> bool:
            remedies = remedies_in([caution])
            return any(r.change == "by_treatment" and str(r.value) in names for r in remedies)

        return (*filterfalse(is_followed, self.facts.cautions), *self.classes.cautions)


@dataclass(frozen=True, eq=False)
class ClassFacts:
    """The class model and its rows, for the finding, the pictures and the permutation test."""

    fitted: ClassModel
    quoted: QuotedTests
    sequential: list[Source]  # only these add up, whatever the table's type
    within: Source  # blocks within classes
    basis: Cautioned

    @property
    def classes(self) -> BlockClasses:
        return self.fitted.classes

    @property
    def nouns(self) -> Nouns:
        return self.fitted.nouns

    @property
    def effects(self) -> Effects:
        return Effects(self.quoted.sources, self.sequential)

    @property
    def before_blocks(self) -> list[Source]:
        """What the classified blocks are adjusted for."""
        return self.fitted.model.sequential(self.fitted.base_terms)

    @property
    def after_blocks(self) -> list[Source]:
        """What lies within them, down to the residual."""
        fitted = self.fitted
        above = [*fitted.base_terms, fitted.classes.block]
        inner = fitted.model.sequential([*above, *fitted.inner], start=len(above))
        return [*inner, fitted.model.error]


@dataclass(frozen=True, eq=False, repr=False)
class Classification(Result):
    """The differences between blocks, split by the classes of the blocks: the result of `classify`.

    Its pictures are ``"sums"``, the share of each term in the block sum of squares; ``"total"``,
    the same within the total sum of squares; and ``"means"``, the class means with their standard
    errors.

    Attributes
    ----------
    fit : Fit
        The fit whose blocks were classified. With subsamples, it is a fit to the plot means.
    """

    fit: Fit
    _fitted: ClassModel
    _asked_error: str
    _basis: Basis

    @property
    def ss_type(self) -> int:
        """The type of the sums of squares in `table`, which is 1, 2 or 3."""
        return self._fitted.ss_type

    @property
    def error(self) -> str:
        """What the classes were tested against, which is "blocks", "residual" or "pooled".

        It is "residual" in place of "blocks" if the classes leave no df among blocks.
        """
        if self._asked_error == "blocks" and self.equivalent:
            return "residual"
        return self._asked_error

    @property
    def equivalent(self) -> bool:
        """Whether the classes account for every difference between blocks.

        The model with classes is then the same as the model with blocks.
        """
        return self._within.df == 0 and self._fitted.model.has_block_levels

    @cached_property
    def _within(self) -> Source:
        fitted = self._fitted
        row = units_tested(fitted.model, fitted.classes.block, fitted.fitted, fitted.with_blocks)
        return replace(row, name=WITHIN_CLASSES)

    @cached_property
    def _below(self) -> Source:
        """The error within the blocks: the residual, unless they hold larger units."""
        return error_within(self._fitted.model, self._fitted.classes.block)[0][1]

    @cached_property
    def _error(self) -> Source:
        within = self._within
        residual = self._below
        pooled = Source("Pooled", within.df + residual.df, within.ss + residual.ss)
        return {"blocks": within, "residual": residual, "pooled": pooled}[self.error]

    @cached_property
    def _terms(self) -> list[Source]:
        return list(map(self._source, self._fitted.split.of_terms(self._fitted.parts)))

    def _source(self, own: TermPart) -> Source:
        fitted = self._fitted
        model = fitted.model
        if not model.has_block_levels:
            return own.claim(model.source(own.name, 0, 0.0))
        fitting = fitted.columns, fitted.base_terms, fitted.totals
        return own.claim(model.part_row(own.name, own.part, *fitting, self._error))

    @cached_property
    def _quoted_parts(self) -> list[TermPart]:
        split = self._fitted.split
        return split.order_free() if self.ss_type == 1 else split.of_terms(self._fitted.parts)

    @cached_property
    def _facts(self) -> ClassFacts:
        split = self._fitted.split
        return ClassFacts(
            self._fitted,
            order_free(self._terms, list(map(self._source, self._quoted_parts))),
            list(map(self._source, split.of_terms(split.sequential))),
            self._within,
            self._basis,
        )

    @cached_property
    def table(self) -> Table:
        """The tests of the classes, adjusted for treatments, with the columns of `Fit.anova`.

        The rows are any covariates, the classifications and their interactions, the blocks within
        classes, the residual, and the total of those: all that the treatments leave.
        """
        below = error_within(self._fitted.model, self._fitted.classes.block)
        rest = [self._within, *(row for _, row in below)]
        adding_up = [*self._facts.sequential, *rest]
        sizes = sum(row.df for row in adding_up), sum(row.ss for row in adding_up)
        total = self._fitted.model.source("Total", *sizes)
        return anova_table([*self._terms, *rest], total, self._facts.quoted)

    @property
    def _term_index(self) -> pd.Index:
        return self.table.index[: len(self._terms)]

    @cached_property
    def reductions(self) -> Table:
        """How much three models explain, in the rows `treatments`, `classes` and `blocks`.

        They hold the treatments alone, with the classes, and with the blocks. `ss` is the sum of
        squares explained, with the general mean's included, and so R(μ,τ), R(μ,τ,classes) and
        R(μ,τ,β). `df` is its df, and `residual_ss` and `residual_df` are what is left. Other
        families than the normal, and weighted fits, have only what is left.
        """
        fitted = self._fitted
        model = self._fitted.model
        submodels = fitted.base, fitted.fitted, fitted.with_blocks
        index = pd.Index(["treatments", "classes", "blocks"], name="model")
        if not model.is_plain:
            left = [(row.df, row.ss) for row in map(model.left_by, submodels)]
            size = "residual_ss" if model.is_weighted else "residual_deviance"
            return Table(left, index, ["residual_df", size])
        plots = model.layout.plots
        rows = []
        for submodel in submodels:
            rank = submodel.span.rank
            residuals = submodel.residuals
            explained = plots * model.mean**2 + np.sum((model.centred - residuals) ** 2)
            rest = model.source("Residual", plots - rank, float(residuals @ residuals))
            rows.append((rank, explained, rest.df, rest.ss))
        return Table(rows, index, ["df", "ss", "residual_df", "residual_ss"])

    @property
    def r2_difference(self) -> float:
        """R² of the model with blocks less that of the model with classes.

        Both are shares of the sum of the squared responses, not corrected for the mean. It is NaN
        for other families than the normal, and for weighted fits.
        """
        if not self._fitted.model.is_plain:
            return np.nan
        response = self._fitted.model.response
        return self._within.ss / (float(response @ response) or np.nan)

    @property
    def assignment(self) -> Table:
        """The class of each block (row) in each classification (column), as `by` accepts it."""
        classes = self._fitted.classes
        return Table({a.name: a.labels for a in classes.attributes}, classes.block.levels)

    @property
    def cells(self) -> Table:
        """The number of blocks in each combination of classes.

        The last classification runs across, and the others down. With only one, its classes are the
        rows and the column is `blocks`.
        """
        classes = self._fitted.classes
        if not classes.attributes:
            return Table({"blocks": [classes.block.width]}, ["all"])
        *down, across = (attribute.levels for attribute in classes.attributes)
        if not down:
            return Table({"blocks": classes.counts()}, across)
        counts = classes.counts().reshape(-1, len(across))
        return Table(
            counts, down[0] if len(down) == 1 else pd.MultiIndex.from_product(down), across
        )

    @cached_property
    def means(self) -> Table:
        """The adjusted mean of each class, indexed by `classification` and `class`.

        The columns are its number of `blocks`, its `mean` with the standard error `se`, and its
        `effect` with `effect_se`. The effect is the mean less the average of the class means, on
        the scale of the analysis.
        """
        self._require_block_levels()
        return class_means(self._fitted, *self._variances)

    def _require_block_levels(self) -> None:
        if not self._fitted.model.has_block_levels:
            raise IbdError(f"{NO_LEVELS} See class × treatment instead.")

    @cached_property
    def by_treatment(self) -> ClassByTreatment:
        """The `ClassByTreatment`, which tests whether the classes favour different treatments."""
        return class_by_treatment(self._fitted, self._variances[0], self._basis)

    @cached_property
    def _variances(self) -> tuple[float, float]:
        """The variance among blocks and among plots that standard errors rest on."""
        within = self._within
        residual = self._below
        if self.error == "blocks" and within.ms > residual.ms and self._fitted.model.is_plain:
            return (within.ms - residual.ms) / self._within_weight, residual.ms
        # Even where blocks agree better than plots do, errors rest on the F test's mean square.
        return 0.0, self._error.spread.value

    @cached_property
    def slopes(self) -> Table:
        """The change in the response for one unit of each block covariate (row).

        The columns are the `estimate` and its standard error `se`, adjusted for treatments and
        classes.
        """
        fitted = self._fitted
        rows = []
        slopes = fitted.slopes if fitted.model.has_block_levels else []
        for term in slopes:
            slope = Estimator(fitted.fitted.span, each_level(term))
            se = np.sqrt(with_block_variance(slope, fitted.classes.block, *self._variances)[0])
            found = (slope.values(fitted.fitted.solution)[0], se)
            rows.append(found if slope.estimable[0] else (np.nan, np.nan))
        index = source_index(term.name for term in slopes)
        return Table(rows, index, ["estimate", "se"], dtype=float)

    @property
    def efficiency(self) -> Table:
        """What adjusting for treatments costs each term (row).

        The columns are the `df` that it keeps, the `lost_df`, and the `efficiency`: the share of
        the information on the kept df that is left.
        """
        parts = self._fitted.parts
        columns = {
            "df": np.array([part.df for part in parts], dtype=int),
            "lost_df": np.array([part.possible_df - part.df for part in parts], dtype=int),
            "efficiency": np.array([part.efficiency for part in parts]),
        }
        return Table(columns, self._term_index)

    @cached_property
    def _within_weight(self) -> float:
        """The multiple of the block variance in the mean square of blocks within classes."""
        trace = self._fitted.fitted.span.information_trace(self._fitted.classes.block)
        return trace / (self._within.df or np.nan)

    @cached_property
    def expected_mean_squares(self) -> Table:
        """What each mean square of `table` estimates, if blocks vary at random within classes.

        The columns are the row's `df`, the multiple of the `block_variance` that it holds, and the
        whole `expectation` as text. There σ² is all that varies within blocks, and Q(·) grows with
        the effects that it names. An F test against blocks is exact only if its two rows hold the
        same multiple.
        """
        fitted = self._fitted
        rows = []
        if not fitted.model.is_plain:
            raise IbdError(
                "Mean squares, and their expectations, are for unweighted measurements only."
            )
        for term, part in zip(fitted.terms, fitted.parts, strict=True):
            weight = fitted.block_variance_weight(part)
            effects = ", ".join(fitted.effects_in(term, part))
            rows.append((weight, f"σ² + {weight:.4g} σ²(block) + Q({effects})"))
        rows += [(self._within_weight, f"σ² + {self._within_weight:.4g} σ²(block)"), (0.0, "σ²")]
        table = Table(rows, self.table.index[: len(rows)], ["block_variance", "expectation"])
        table.insert(0, "df", self.table["df"])
        table.loc[table["df"] == 0, ["block_variance", "expectation"]] = np.nan, ""
        return table

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each lost or confounded term, and the reason for every NaN."""
        classes = self._fitted.classes
        if not self._fitted.model.has_block_levels:
            return (NO_LEVELS, *classes.notes)
        notes = [*self._losses, *classes.notes]
        empty = prod(classes.shape) - classes.cell.width
        if empty and self._fitted.interactions:
            notes.append(
                f"{empty:,} of the {prod(classes.shape):,} cells {'is' if empty == 1 else 'are'} "
                "empty, so means that average over an empty cell are not estimable."
            )
        elif self._fitted.model.random and self.means["mean"].isna().any():
            notes.append("Class means are not estimable where units lack some of the treatments.")
        if self.error != self._asked_error:
            notes.append(self._no_block_error)
        elif self.error == "blocks" and self._within.ss == 0:
            blocks = self._fitted.nouns.blocks
            notes.append(
                f"The {blocks} of a class do not differ, so there is no error to test with."
            )
        return (*notes, *error_notes(self._fitted.model))

    @property
    def _no_block_error(self) -> str:
        blocks = self._fitted.nouns.blocks
        return f"No df are left among {blocks}, so classes are tested against the residual."

    @cached_property
    def _losses(self) -> list[str]:
        return self._fitted.notes()

    def _rests_on(self) -> Cautioned:
        return self._basis

    def _own_cautions(self) -> tuple[str, ...]:
        """Lost df, and an F test that does not keep its level."""
        return (*loss_cautions(self._losses), *self._level_cautions())

    def _level_cautions(self) -> list[str]:
        nouns = self._fitted.nouns
        if not any(row.is_tested for row in self._terms):
            return []
        if self.equivalent:
            return [
                f"{self._no_block_error} A class effect may then be only the difference between "
                f"single {nouns.blocks}; use fewer classes, so that some hold several."
            ]
        if self.error == "blocks":
            return self._inexact_tests() if self._fitted.model.is_plain else []
        if not self._within.f > 1:
            return []
        sign = (
            f"The {nouns.blocks} of one class differ more than {nouns.plots} do (F = "
            f"{self._within.f:.3g}), so testing against this error finds class effects that are "
            "not there."
        )
        remedy = Remedy("Test against blocks", "error", "blocks")
        return [Caution(sign, 'Give error="blocks".', [remedy], on_screen=sign)]

    def _inexact_tests(self) -> list[str]:
        """F is exact only if its two mean squares hold the block variance equally often."""
        sizes = []
        for own in self._quoted_parts:
            if (part := own.part).df:
                inflation = self._fitted.block_variance_weight(part) / self._within_weight
                critical = special.fdtri(part.df, self._within.df, 0.95)
                size = special.fdtrc(part.df, self._within.df, critical / inflation)
                if not _FAIR_RATES[0] <= size <= _FAIR_RATES[1]:
                    sizes.append(f"{own.name} (about {size:.0%})")
        if not sizes:
            return []
        nouns = self._fitted.nouns
        sign = (
            f"The F test is inexact in this layout: if {nouns.blocks} vary much more than "
            f"{nouns.plots}, its rate of false alarms is not 5% for {listed(sizes, most=3)}."
        )
        advice = "Use permutation_test(), which keeps its level."
        remedy = Remedy("Run the permutation test", "permutation")
        on_screen = f"{sign} A permutation test keeps its level."
        return [Advice(f"{sign} {advice}", on_screen, [remedy])]


def class_verdict(result: Classification, attribute: Factor) -> Verdict:
    """On the means of one classification."""
    classes = attribute.take(attribute.first_rows)
    means = result.means.xs(attribute.name)
    return Verdict(facts_of(result.fit).measure, classes, means)


def classify(
    fit: Fit,
    by: Names | pd.DataFrame | pd.Series | Mapping[Any, Any],
    *,
    interactions: bool = True,
    covariates: Names = (),
    ss_type: int = 1,
    error: str = "blocks",
    cuts: Mapping[Hashable, Sequence[float]] | None = None,
    block: Hashable | None = None,
) -> Classification:
    """Group the blocks by their attributes, and test the groups.

    `by` names columns, or is a Series, table or mapping. One that is indexed like the data is a
    column of it; otherwise its index names blocks. An index that could be either is refused until
    it is named after the block column.

    The classes go to the units that they describe: tasters and not positions, animals, or whole
    sites. `block` names those units outright. Keys that match no block, or that fit two block
    columns, draw a caution.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.
    by : str, Series, DataFrame, mapping, or a list of these
        Columns that are constant within a block, or classes indexed by block or like the data.
    interactions : bool, default True
        Whether every cell of several classifications has an effect of its own.
    covariates : str or list of str, optional
        Numeric attributes of the blocks, fitted as slopes.
    ss_type : {1, 2, 3}, default 1
        Each term is adjusted for the earlier terms, for those that do not contain it, or for all.
    error : {"blocks", "residual", "pooled"}, default "blocks"
        Test against blocks within classes, plots within blocks, or both together.
    cuts : mapping, optional
        Cut points for numeric attributes, as in ``{"age": [30, 50]}``.
    block : str, optional
        The block column to classify; by default the one that `by` describes. It may also name
        other units, such as animals or sites.

    Returns
    -------
    Classification
        `.table`, `.means`, `.by_treatment`, `.cells`, `.reductions` and `.equivalent`, among
        others.

    References
    ----------
    Classification Schemes on Incomplete Block Models, sections 2 to 4.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> roles = ibd.datasets.info("one_way_classes").roles
    >>> fit = ibd.analyze(ibd.datasets.load("one_way_classes"), **roles)
    >>> ibd.classify(fit, "group").table
                           df      ss      ms      F       p
    group                   1  0.0833  0.0833  0.061  0.8456
    Blocks within classes   1  1.3611  1.3611  1.715  0.2317
    Residual                7  5.5556  0.7937
    Total                   9  7.0000
    """
    model = model_of(fit)
    one_of(ss_type, "ss_type", (1, 2, 3))
    one_of(error, "error", ERRORS)
    classes = block_classes_of(facts_of(fit), by, covariates, cuts, block)
    basis = Basis(facts_of(fit), classes)
    if model.layout.plot_unit is not None:
        fit = fit_of(facts_of(fit).by_plot)
        model = model_of(fit)
        note = "Each plot counts once, by the mean of its readings."
        on_plots = model.layout.unit_named(classes.block.name).factor
        classes = replace(classes, block=on_plots, notes=(*classes.notes, note))
    return Classification(
        fit, ClassModel(model, classes, bool(interactions), ss_type), error, basis
    )
