"""The soil of a field, and what allowing for it did to the treatments."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.result import Result, Table, facts_of
from ...engine.field import Grid, Soil
from ..checks.rival_models import worth_of
from ..fit_facts import FitFacts
from ..responses.weighted import WeightedModel, soil_at
from ..site_weights import soil_averages
from ..verdicts.means import Verdict

_MOST_LAGS = 12

Side = TypeVar("Side")


@dataclass(frozen=True, eq=False, repr=False)
class FieldTrend(Result):
    """The soil of the field, and what allowing for it gained: `fit.field`.

    Its pictures are ``"soil"``, ``"harvest"`` and ``"left"``, three maps of the field; ``"ranks"``,
    how the ranking moved; and ``"variogram"``, how unlike two plots are by their distance.
    """

    _facts: FitFacts

    @property
    def _model(self) -> WeightedModel:
        model = self._facts.model
        assert isinstance(model, WeightedModel)
        return model

    @property
    def _soil(self) -> Soil:
        return soil_at(self._model.point)

    @property
    def _without(self) -> FitFacts:
        """The same blocks with no trend."""
        facts = self._facts
        dispersion = (
            "plots" if facts.model.variation.has_plot_effects else facts.roles.overdispersion
        )
        return facts.under(replace(facts.roles, spatial=(), overdispersion=dispersion))

    @cached_property
    def worth(self) -> float:
        """How many times the plots it would take for the same precision from the blocks alone.

        It compares the average variance of a difference, and is NaN if some are not estimable.
        """
        return worth_of(self._facts.inference, self._without.inference)

    @cached_property
    def table(self) -> Table:
        """How the soil varies, with a row for each field.

        The columns are the variance of the smooth `trend`; the `correlation` that it gives
        neighbours, from one level of each coordinate to the next; the `variance` of whole rows and
        whole columns; and the `residual` variance, which is also called the nugget.
        """
        model, soil, names = self._model, self._soil, self._facts.roles.spatial
        variance = model.point.variance
        lines = {line.name: ratio * variance for line, ratio in soil.line_ratios.items()}
        rows = []
        for patch in soil.patches:
            grid = patch.grid
            correlations = np.where(np.array(grid.shape) > 1, patch.correlations, np.nan).tolist()
            residual = variance * np.mean(1 / model.noise.weights[grid.rows])
            own = [lines.get(str(name), np.nan) for name in names]
            rows.append([patch.ratio * variance, *_in_order(grid, correlations), *own, residual])
        kinds = (f"{kind} {name}" for kind in ("correlation", "variance") for name in names)
        site = model.layout.site
        index = pd.Index(["field"]) if site is None else site.levels
        return Table(rows, index, ["trend", *kinds, "residual"])

    @cached_property
    def soil(self) -> pd.Series:
        """What each plot gained from where it lay, on the scale of the analysis.

        It is the trend, the rows, the columns and the blocks together, less their average at the
        site. It is indexed like the data.
        """
        model = self._model
        effects = model.point.solution.coefficients
        terms = (*soil_averages(model), *model.layout.blocking)
        gains = np.sum([term.matrix @ effects[term] for term in terms if term in effects], axis=0)
        for grid in self._soil.field.grids:
            gains[grid.rows] -= gains[grid.rows].mean()
        return pd.Series(gains, self._facts.data.index, name="soil")

    @cached_property
    def _verdicts(self) -> tuple[Verdict, Verdict]:
        before, after = (
            each.verdict(each.means_table(each.estimates)) for each in (self._without, self._facts)
        )
        return before, after

    @cached_property
    def ranks(self) -> Table:
        """How the ranking moved, with a row for each treatment and the best first.

        The columns are its `mean` and `rank`, the same `without` the trend, and the average `soil`
        of its plots.
        """
        before, after = self._verdicts
        treatment = self._facts.layout.treatment
        columns = {
            "mean": after.values,
            "rank": _ranks(after),
            "mean without": before.values,
            "rank without": _ranks(before),
            "soil": treatment.totals(self.soil.to_numpy()) / treatment.counts,
        }
        return Table(Table(columns, treatment.levels).iloc[after.listing])

    @cached_property
    def variogram(self) -> Table:
        """Half the mean squared difference between two plots, once the treatments are taken off.

        A row is a `coordinate` and a distance `apart` in plots. The columns are the number of
        `pairs`, the value that was `observed`, and the one that the `fitted` soil would give.
        """
        model, soil = self._model, self._soil
        left = self.soil.to_numpy() + model.point.solution.residuals
        effects = model.point.solution.coefficients
        for block in model.layout.blocking:
            left = left - effects[block][block.codes]
        names = self._facts.roles.spatial
        records = []
        for patch, (_, own) in zip(soil.patches, self.table.iterrows(), strict=True):
            for name, lags in zip(
                names, _in_order(patch.grid, _lags(patch.grid, left)), strict=True
            ):
                rho, line = own[f"correlation {name}"], np.nan_to_num(own[f"variance {name}"])
                for apart, pairs, squares in lags:
                    fitted = own["residual"] + line + own["trend"] * (1 - rho**apart)
                    records.append((name, apart, pairs, squares, fitted * pairs))
        sums = pd.DataFrame(records, columns=["coordinate", "apart", "pairs", "observed", "fitted"])
        sums = sums.groupby(["coordinate", "apart"], sort=False).sum()
        sums[["observed", "fitted"]] = sums[["observed", "fitted"]].div(sums["pairs"], axis=0)
        return Table(sums)

    @property
    def notes(self) -> tuple[str, ...]:
        """How to take the figures, and the reason for each NaN."""
        notes = []
        if self.table.isna().to_numpy().any():
            notes.append(
                "A row or column has no variance of its own where the blocks already hold it, or "
                "where the field is one plot wide."
            )
        if scale := self._model.scale.name:
            notes.append(f"The soil and its variances are on the {scale} scale.")
        return tuple(notes)

    def _rests_on(self) -> FitFacts:
        return self._facts


def _in_order(grid: Grid, sides: list[Side]) -> list[Side]:
    """From the order of the grid's own sides to that of the two coordinates."""
    return sides[::-1] if grid.is_turned else sides


def _lags(grid: Grid, values: Array) -> list[list[tuple[int, int, float]]]:
    """Down and along a grid: each distance, its pairs, and half their squared differences."""
    totals, counts = grid.totals(np.column_stack([values[grid.rows], np.ones(len(grid.rows))])).T
    cells = (totals / np.where(counts > 0, counts, np.nan)).reshape(grid.shape)
    found = []
    for places, lines in ((grid.down, cells), (grid.along, cells.T)):
        own = []
        for apart in range(1, min(_MOST_LAGS, max(2 * len(places) // 3, 1)) + 1):
            first, second = np.nonzero(places[:, None] + apart == places)
            squares = (lines[first] - lines[second]) ** 2 / 2
            if pairs := int(np.isfinite(squares).sum()):
                own.append((apart, pairs, float(np.nansum(squares))))
        found.append(own)
    return found


def _ranks(verdict: Verdict) -> Array:
    ranks = np.full(len(verdict.values), np.nan)
    ranks[verdict.order] = np.arange(1, len(verdict.order) + 1)
    return ranks


@dataclass(frozen=True)
class Move:
    """What became of the treatment that now leads."""

    verdict: Verdict
    earlier_rank: int
    lay_badly: bool  # whether its plots, on average, had soil that counted against it


def leaders_move(trend: FieldTrend) -> Move | None:
    """None unless both analyses put every treatment in order."""
    before, after = trend._verdicts
    if not (before.is_complete and after.is_complete):
        return None
    first = trend.ranks.iloc[0]
    sign = facts_of(trend).measure.sign
    return Move(after, int(first["rank without"]), bool(sign * first["soil"] < 0))
