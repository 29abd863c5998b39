"""The intra-block analysis."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import MAX_DENSE_ORDER
from ..core.checks import instance_of
from ..core.columns import Names, as_table, numbers, require_roles, unused_categories
from ..core.errors import IbdError, IbdWarning
from ..core.phrases import counted, quoted, rows_named
from ..core.result import Result, Table, facts_of
from ..core.roles import Roles
from ..designs.design import Design, design_of
from ..designs.layout import read_layout
from ..engine.anova import anova_table, source_index
from ..engine.estimator import Estimator, each_level
from ..engine.least_squares import covariate
from .checks.doubts import doubts_about
from .correlation import CorrelationEffects, correlation_columns
from .estimates import means_table
from .fit_facts import FitFacts
from .model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted block model: the starting point of every other question."""

    design: Design
    _facts: FitFacts

    @property
    def _model(self) -> Model:
        return self._facts.model

    @property
    def data(self) -> pd.DataFrame:
        """The rows that were analysed."""
        return self._facts.data

    @cached_property
    def anova(self) -> Table:
        """Each row is adjusted for those above it."""
        return anova_table(self._facts.rows, self._facts.total)

    @cached_property
    def block_anova(self) -> Table:
        """The same with the blocks last, so that they are adjusted for treatments."""
        return anova_table(self._facts.rows_with_blocks_last, self._facts.total)

    @cached_property
    def means(self) -> Table:
        """Least-squares means with 95% intervals, beside the raw means."""
        return means_table(self._model, self._facts.estimates)

    @property
    def adjusted_totals(self) -> pd.Series:
        """Q: each treatment's total less what its blocks, and any covariates, explain."""
        levels = self._model.layout.treatment.levels
        return pd.Series(self._model.adjusted_totals, levels, name="Q", copy=True)

    @property
    def residuals(self) -> pd.Series:
        return pd.Series(
            self._model.full.residuals, self._facts.data.index, name="residual", copy=True
        )

    @property
    def fitted(self) -> pd.Series:
        return (self._model.response - self.residuals).rename("fitted")

    @cached_property
    def slopes(self) -> Table:
        """The slope of each covariate, adjusted for everything else."""
        model, rows = self._model, []
        for term in model.covariates:
            test, slope = model.last(term), Estimator(model.full.span, each_level(term))
            found = [slope.values(model.full.solution)[0], np.sqrt(slope.variances[0])]
            value, spread = found if test.df else (np.nan, np.nan)
            rows.append((value, spread * np.sqrt(model.variance), test.f, test.p))
        index = source_index(term.name for term in model.covariates)
        return Table(rows, index, ["estimate", "se", "F", "p"], dtype=float)

    @cached_property
    def correlation(self) -> CorrelationEffects | None:
        """The correlation effects, if they were fitted."""
        return None if self._model.correlation is None else CorrelationEffects(self._model)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out, and the reason for every NaN."""
        return (*self._facts.left_out, *self._facts.doubts, *self._limits())

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Signs that the roles do not suit the table, and what the treatment test leaves out."""
        model, found = self._model, list(self._facts.doubts)
        left, possible = self._facts.test.df, self.design.v - 1
        if 0 < left < possible:
            found.append(
                f"The test has {left:,} of the {possible:,} df of {model.layout.treatment.name}: "
                f"the rest are confounded with {self._facts.confounders}. compare() shows which "
                "pairs can still be compared."
            )
        return tuple(found)

    def _limits(self) -> list[str]:
        model, notes = self._model, error_notes(self._model)
        if not self.design.is_connected:
            sets = counted(model.layout.component_codes.max() + 1, "set")
            means = "not all" if self._facts.estimates.estimator.estimable.any() else "none of"
            notes.append(
                f"The design is disconnected: its treatments fall into {sets} that can only be "
                f"compared within themselves, so {means} the adjusted means can be estimated."
            )
        elif not self._facts.estimates.estimator.estimable.all():
            notes.append(
                "Some adjusted means are not estimable, because the terms that they are "
                "averaged over are confounded with each other or with the treatments."
            )
        lost = [term.name for term in model.covariates if not model.last(term).df]
        if lost:
            notes.append(f"No slope for {quoted(lost)}: the other terms explain all its variation.")
        return notes


def error_notes(model: Model) -> list[str]:
    if model.error.df == 0:
        return ["No degrees of freedom are left for error, so plots give no tests or intervals."]
    if model.error.ss == 0:
        return ["The model fits every plot exactly, so plots give no tests or intervals."]
    return []


def analyze(
    data: pd.DataFrame,
    *,
    response: Hashable,
    treatment: Names,
    block: Names,
    replicate: Hashable | None = None,
    shared: Names = (),
    covariates: Names = (),
    correlation_effects: bool = False,
) -> Fit:
    """Fit blocks and treatments to a table with one row for each plot.

    Parameters
    ----------
    data : DataFrame
        A pandas or polars table with one row for each plot. It is not changed.
    response : str
        The column of measurements. A plot without one counts as absent.
    treatment : str or list of str
        The column of treatments. Several columns mean their combinations.
    block : str or list of str
        The column of blocks. Several columns are crossed, as in a Latin square.
    replicate : str, optional
        The column that the blocks are nested in.
    shared : str or list of str, optional
        Block columns whose levels are the same in every replicate, and so are not nested.
    covariates : str or list of str, optional
        Numbers measured on each plot, which the treatments must not have affected.
    correlation_effects : bool, default False
        Whether a plot also depends on the other treatments in its block.

    Returns
    -------
    Fit
        `.anova`, `.means`, `.finding` and `.cautions`. It is what `compare`, `classify` and the
        other questions take.

    Examples
    --------
    >>> from ibd_widgets import datasets
    >>> fit = analyze(datasets.load("catalyst"), response="time", treatment="catalyst",
    ...               block="batch")
    >>> fit.anova
              df     ss       ms       F       p
    batch      3  55.00  18.3333
    catalyst   3  22.75   7.5833  11.667  0.0107
    Residual   5   3.25   0.6500
    Total     11  81.00
    """
    data = as_table(data)
    roles = Roles.of(
        response=response,
        treatment=treatment,
        block=block,
        replicate=replicate,
        shared=shared,
        covariates=covariates,
        correlation_effects=correlation_effects,
    )
    require_roles(data, {"the response": [response]})
    roles.check(data)
    _refuse_identifier(data, roles.treatment)
    data = data.copy()
    values = numbers(data[response], "the response")
    present = ~np.isnan(values)
    if not present.any():
        raise IbdError(f"Column '{response}' is empty; fill in the responses first.")
    used = data if present.all() else data[present]
    layout = read_layout(used, roles)
    if layout.treatment.width < 2:
        raise IbdError(f"'{layout.treatment.name}' has one level; comparing needs at least two.")
    model = Model(
        str(response),
        values[present],
        layout,
        [covariate(str(name), complete_numbers(used[name])) for name in roles.covariates],
        correlation_columns(layout) if correlation_effects else None,
    )
    model.full  # noqa: B018 - a model that is too large is refused here, not on first use
    doubts = doubts_about(used, layout, response)
    for doubt in doubts:
        warnings.warn(doubt, IbdWarning, stacklevel=2)
    notes = _left_out(data, present, response, list(roles.treatment))
    notes += [note for name in layout.columns for note in unused_categories(data[name])]
    return Fit(
        design_of(layout), FitFacts(model, roles, data, present, tuple(notes), tuple(doubts))
    )


def _refuse_identifier(data: pd.DataFrame, names: Sequence[Hashable]) -> None:
    """Said at once, before so many labels are sorted."""
    for name in names if len(data) > MAX_DENSE_ORDER else ():
        if data[name].is_unique:
            raise IbdError(
                f"Column '{name}' is different in each of the {len(data):,} rows, so it names "
                "plots; choose the column of treatments."
            )


def complete_numbers(column: pd.Series) -> np.ndarray:
    values = numbers(column, "a covariate")
    if np.isnan(values).any():
        raise IbdError(
            f"Covariate '{column.name}' is empty in {rows_named(column.index[np.isnan(values)])}; "
            "fill it in or remove those plots."
        )
    return values


def _left_out(
    data: pd.DataFrame, present: np.ndarray, response: Hashable, names: list[Hashable]
) -> list[str]:
    if present.all():
        return []
    absent = data.index[~present]
    notes = [f"Left out {counted(len(absent), 'plot')} with no {response} ({rows_named(absent)})."]
    tried, seen = (
        dict.fromkeys(data.loc[rows, names].dropna().itertuples(index=False, name=None))
        for rows in (~present, present)
    )
    lost = [":".join(map(str, label)) for label in tried if label not in seen]
    if lost:
        notes.append(f"Treatments with no {response} at all are not analysed: {quoted(lost)}.")
    return notes


def model_of(fit: Fit) -> Model:
    instance_of(fit, Fit, "the result of analyze()")
    return facts_of(fit).model
