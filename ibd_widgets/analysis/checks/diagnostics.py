"""Residuals, and the plots that stand out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.phrases import listed, rows_named
from ...core.result import Result, Table, facts_of
from ...engine.anova import source_index
from ...engine.distributions import t_probability
from ...engine.estimator import leverages
from ..fit import Fit, error_notes, model_of
from ..model import Model
from ..responses.choices import ChoiceModel
from .outlying_units import OutlyingUnit, outlying_units

OUTLIER_LEVEL = 0.05
_LEAST_ROOM = 1e-8  # one less the leverage; below this, the model must fit the plot exactly


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Result):
    """How well each plot agrees with the model: the result of `diagnose`.

    Its pictures are ``"residuals"``, against the fitted values, and ``"quantiles"``, a normal
    quantile plot.

    Attributes
    ----------
    fit : Fit
        The fit that was examined.
    table : DataFrame
        A row for each plot, under its label in the data. After the plot's treatment, site,
        blocks and response come ``fitted``, ``residual``, ``studentized`` (by the error of the
        other plots) and ``p`` (multiplied by the number of plots that were judged).
    notes : tuple of str
        The scale of the residuals, and the reason for every NaN.
    """

    fit: Fit
    table: Table
    notes: tuple[str, ...]

    def _own_cautions(self) -> tuple[str, ...]:
        unjudged = self.table["studentized"].isna()
        if unjudged.all() or not unjudged.any():
            return ()
        plots = model_of(self.fit).layout.nouns.count_plots(int(unjudged.sum()))
        return (
            f"The model has to fit {plots} exactly. An error in "
            f"{rows_named(unjudged.index[unjudged])} would not show; check the records.",
        )

    @cached_property
    def _facts(self) -> list[OutlyingUnit]:
        """The larger units that are out of line as a whole."""
        return list(outlying_units(model_of(self.fit), OUTLIER_LEVEL))

    @property
    def outliers(self) -> Table:
        """The rows of `table` with p under 0.05, the most extreme first."""
        return Table(self.table[self.table["p"] < OUTLIER_LEVEL].sort_values("p"))

    @property
    def largest(self) -> Table:
        """The five rows of `table` with the largest studentized residuals."""
        sizes = np.nan_to_num(np.abs(self.table["studentized"].to_numpy())).round(9)
        return Table(self.table.iloc[np.argsort(-sizes, kind="stable")[:5]])


def diagnose(fit: Fit) -> Diagnostics:
    """Find the plots that disagree with the model.

    Each residual is divided by its standard error as the other plots estimate it. Its p allows for
    the number of plots, by Bonferroni's method.

    Parameters
    ----------
    fit : Fit
        The result of `analyze`.

    Returns
    -------
    Diagnostics
        `.table` with a row for each plot, `.outliers` and `.largest`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("hog_feed"), **ibd.datasets.info("hog_feed").roles)
    >>> ibd.diagnose(fit).outliers.empty
    True
    """
    model = model_of(fit)
    layout = model.layout
    error = model.error
    studentized, p = _of_choices(model) if isinstance(model, ChoiceModel) else _studentized(model)
    judged = ~np.isnan(studentized)
    labels = (layout.treatment, *filter(None, [layout.site]), *layout.blocks)
    columns = [
        *((factor.name, factor.labels.to_numpy()) for factor in labels),
        (model.name, model.observed.shown),
        ("fitted", model.fitted_values),
        ("residual", model.residuals * (error.ss > 0)),  # an exact fit leaves only rounding
        ("studentized", studentized),
        ("p", np.minimum(p, 1)),
    ]
    names = source_index(name for name, _ in columns)
    rows = pd.Index(facts_of(fit).data.index.to_flat_index(), name="table row")
    table = Table(dict(zip(names, (values for _, values in columns), strict=True)), rows)
    notes = error_notes(model)
    if not notes and error.df == 1:
        notes.append("With one error df, no plot can be judged against the others.")
    elif not notes and not judged.all():
        plots = layout.nouns.count_plots(int((~judged).sum()))
        notes.append(f"The model has to fit {plots} exactly.")
    if model.random:
        notes.append(
            f"Residuals are what is left within {listed(units.name for units in model.random)}."
        )
    if model.variation.field is not None:
        notes.append("Fitted values include the soil, so a plot is judged against its neighbours.")
    if isinstance(model, ChoiceModel):
        notes.append(
            "An answer is judged whole, and its p stands beside its most surprising item. Go by "
            "the p: any upset has a large residual, and among many answers some are upsets."
        )
    elif model.total.is_deviance:
        notes.append("The residuals are those of the deviance.")
    elif model.scale.name:
        notes.append(f"Fitted values and residuals are on the {model.scale.name} scale.")
    return Diagnostics(fit, table, tuple(notes))


def _studentized(model: Model) -> tuple[Array, Array]:
    """The studentized residuals and their Bonferroni p, as in `outlierTest` of R's car.

    A residual e with leverage h becomes e / √(s²(1 − h)), where s² is the error variance without
    that plot. It is then a t on one df less than the error.
    """
    residuals = model.standardized
    ss = model.error.ss
    df = model.error.spread.df
    room = 1 - leverages(model.full.span)
    judged = (room > _LEAST_ROOM) & (df > 1) & (ss > 0) & ~model.is_certain
    room = np.where(judged, room, np.nan)
    others = np.maximum(ss - residuals**2 / room, 1e-14 * ss) / max(df - 1, 1)
    studentized = residuals / np.sqrt(others * room)
    return studentized, t_probability(studentized, np.array(df - 1)) * judged.sum()


def _of_choices(model: ChoiceModel) -> tuple[Array, Array]:
    sizes, p = model.surprises()
    largest = pd.Series(np.nan_to_num(np.abs(sizes))).groupby(model.block.codes).idxmax()
    return sizes, np.where(np.isin(np.arange(len(p)), largest), p * model.block.width, 1)
