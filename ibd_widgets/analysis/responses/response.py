"""A column of observations, checked against its kind and put on its scale."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array
from ...core.columns import is_ordered, numbers
from ...core.errors import IbdError
from ...core.factor import Factor
from ...core.phrases import listed, rows_named
from ...core.roles import Roles
from . import scales
from .scales import Scale


@dataclass(frozen=True, eq=False)
class Response:
    """What was observed on each row. A row with NaN for its value takes no part."""

    name: str
    values: Array  # what the model is fitted to: transformed measurements, counts, or ranks
    shown: Array  # the same as people read it: untransformed, or as a proportion
    family: str = "normal"
    scale: Scale = scales.AS_MEASURED
    sizes: Array | None = None  # the trials of a proportion, or the readings behind a count
    notes: tuple[str, ...] = ()

    def take(self, rows: Array) -> Response:
        sizes = None if self.sizes is None else self.sizes[rows]
        return replace(self, values=self.values[rows], shown=self.shown[rows], sizes=sizes)

    def of_plots(self, plots: Factor) -> Response:
        """Measurements are averaged over a plot's readings, and counts are added up."""
        totals = plots.totals(self.values)
        if self.family == "normal":
            shown = plots.totals(self.shown) / plots.counts
            return replace(self, values=totals / plots.counts, shown=shown, sizes=None)
        if self.sizes is not None:
            trials = plots.totals(self.sizes)
            return replace(self, values=totals, shown=totals / trials, sizes=trials)
        readings = plots.counts / np.median(plots.counts)
        return replace(self, values=totals, shown=totals / readings, sizes=readings)

    def with_absent_rows(self, count: int) -> Response:
        def longer(values: Array) -> Array:
            return np.append(values, np.full(count, np.nan))

        sizes = None if self.sizes is None else longer(self.sizes)
        return replace(self, values=longer(self.values), shown=longer(self.shown), sizes=sizes)


def measured(name: str, values: Array) -> Response:
    return Response(name, values, values)


def response_of(data: pd.DataFrame, roles: Roles) -> Response:
    column = data[roles.response]
    found = _scores(column) if is_ordered(column) else measured("", numbers(column, "the response"))
    found = replace(found, name=str(roles.response), family=roles.family)
    if np.isnan(found.values).all():
        raise IbdError(f"Column '{roles.response}' is empty; fill in the responses first.")
    if roles.trials is not None:
        found = _out_of(found, column, data[roles.trials])
    if roles.family == "counts":
        _require_counts(column, found.values)
        if not np.nansum(found.values):
            raise IbdError(
                f"Column '{column.name}' is 0 in every plot, so nothing can be compared."
            )
        return replace(found, scale=scales.RATES)
    if roles.family == "proportions":
        return replace(found, scale=scales.LOGIT)
    if roles.family != "normal":
        return replace(found, scale=scales.WORTHS)
    return found if roles.transform is None else _transformed(found, column, roles.transform)


def refuse_rows(column: pd.Series, is_bad: Array, fault: str, remedy: str) -> None:
    if is_bad.any():
        raise IbdError(
            f"Column '{column.name}' {fault} in {rows_named(column.index[is_bad])}; {remedy}."
        )


def _scores(column: pd.Series) -> Response:
    """Ordered words count 1, 2, 3, … in their order."""
    codes = column.cat.codes.to_numpy()
    scored = (f"{word} = {score}" for score, word in enumerate(column.cat.categories, start=1))
    note = f"The words of '{column.name}' count as {listed(scored, most=12)}."
    return replace(measured("", np.where(codes < 0, np.nan, codes + 1.0)), notes=(note,))


def _require_counts(column: pd.Series, values: Array) -> None:
    refuse_rows(column, values < 0, "is negative", "a count is 0 or more")
    is_fraction = np.abs(values - np.round(values)) > 1e-9
    refuse_rows(column, is_fraction, "is not a whole number", "give the counts themselves")


def _out_of(found: Response, column: pd.Series, out_of: pd.Series) -> Response:
    """A plot with no trials observed nothing."""
    successes = found.values
    trials = numbers(out_of, "the number of trials")
    is_observed = ~np.isnan(successes)
    _require_counts(column, successes)
    _require_counts(out_of, np.where(is_observed, trials, 0))
    refuse_rows(out_of, is_observed & np.isnan(trials), "is empty", "each count needs its total")
    refuse_rows(column, successes > trials, f"is more than '{out_of.name}'", "check those records")
    successes = np.where(trials > 0, successes, np.nan)
    shares = successes / np.where(trials > 0, trials, 1)
    if np.isnan(shares).all() or np.nanmax(shares) == 0 or np.nanmin(shares) == 1:
        raise IbdError(f"Column '{column.name}' has one outcome only, so nothing can be compared.")
    return replace(found, values=successes, shown=shares, sizes=trials)


def _transformed(found: Response, column: pd.Series, transform: str) -> Response:
    values = found.values
    notes = list(found.notes)
    scale: Scale
    if transform == "sqrt":
        refuse_rows(column, values < 0, "is negative", "a square root needs 0 or more")
        values = np.sqrt(values)
        scale = scales.SQRT
    elif transform == "log":
        refuse_rows(column, values < 0, "is negative", "a logarithm needs more than 0")
        refuse_rows(column, values == 0, "is 0", "take square roots, or analyse it as counts")
        values = np.log(values)
        scale = scales.LOG
    elif found.sizes is not None:
        # The same share for every plot, or none out of a few would count as more than one in many.
        added = 0.5 / np.nanmedian(np.where(np.isnan(values), np.nan, found.sizes))
        values = special.logit((found.shown + added) / (1 + 2 * added))
        scale = scales.LOGIT.stretched(-added, 1 + 2 * added)
        notes.append(
            "So that none and all have logits, a plot of the median size gains half a success and "
            "half a failure, and the others in proportion. The means have that taken off again."
        )
    else:
        logits = scales.PERCENT_LOGIT if np.nanmax(values) > 1 else scales.LOGIT
        is_outside = (values <= 0) | (values >= logits.whole)
        remedy = "give the counts, and the column that they are out of as trials"
        refuse_rows(column, is_outside, f"is not strictly between 0 and {logits.whole:g}", remedy)
        values = special.logit(values / logits.whole)
        scale = logits
    return replace(found, values=values, scale=scale, sizes=None, notes=tuple(notes))
