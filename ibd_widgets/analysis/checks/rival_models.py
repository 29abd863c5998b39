"""Cautions that another model of the same plots would do better, or would say otherwise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.advice import Caution, Remedy
from ...core.errors import IbdError
from ...core.formula import Columns
from ...core.phrases import listed, times
from ...core.roles import Roles
from ...core.shorthand import on_the_field
from ...engine.field import Field
from ..coordinates import field_of
from ..inference import Inference
from .deciding import changed_verdict

_FEWEST_DF = 20  # for error in a field; fewer cannot show a trend
_PLAIN_LIKENESS = 2.0  # of neighbours' residuals, in standard errors; with less, no trend is fitted
_STRONG_LIKENESS = (
    0.2  # their correlation, on which a field that is too large to try gets the offer
)
_MOST_TRIED_WORK = 6e5  # plots × treatments, or about half a second
_LEAST_WORTH = 1.2


@dataclass(frozen=True, eq=False)
class RivalModels:
    """An analysis, and the means to repeat it under other roles."""

    inference: Inference
    data: pd.DataFrame  # the analysed rows
    roles: Roles
    under: Callable[[Roles], Inference]

    def trend(self, coordinates: Columns) -> Iterator[Caution]:
        """If the plots have coordinates, and allowing for the soil would be worth more of them."""
        model = self.inference.model
        layout = model.layout
        fields = layout.site.width if layout.site else 1
        if self.roles.spatial or not coordinates or not model.variance > 0:
            return
        if model.error.df < _FEWEST_DF * fields:
            return
        roles = on_the_field(self.roles, coordinates)
        with suppress(IbdError):
            likeness, pairs = self._likeness(field_of(self.data, layout, roles)[0])
            has_lines = bool(set(coordinates) & set(self.roles.unit_columns))
            if likeness * np.sqrt(pairs) < _PLAIN_LIKENESS and not has_lines:
                return
            if layout.plots * layout.treatment.width <= _MOST_TRIED_WORK:
                yield from self._if_it_is_worth_it(roles)
            elif likeness > _STRONG_LIKENESS:
                sign = f"Neighbouring plots are alike: their residuals correlate by {likeness:.2f}."
                yield _offer_of_the_trend(sign, roles, decisive=False)

    def _likeness(self, field: Field) -> tuple[float, int]:
        """The correlation of neighbours' residuals the way that it is greater, and its pairs."""
        residuals = self.inference.model.standardized[:, None]
        products, pairs = np.zeros((2, 2))
        for grid in field.grids:
            own = grid.totals(residuals[grid.rows]).reshape(grid.shape)
            for way, each in enumerate((own[1:] * own[:-1], own[:, 1:] * own[:, :-1])):
                products[way] += each.sum()
                pairs[way] += np.count_nonzero(each)
        correlations = products / np.maximum(pairs, 1) / np.mean(residuals**2)
        return float(correlations.max()), int(pairs[correlations.argmax()])

    def _if_it_is_worth_it(self, roles: Roles) -> Iterator[Caution]:
        other = self.under(roles)
        if not (worth := worth_of(other, self.inference)) >= _LEAST_WORTH:
            return
        sign = (
            f"The field has a trend along {listed(roles.spatial)}. Allowing for it is worth "
            f"{times(worth)} the plots"
        )
        if change := changed_verdict(self.inference, other, self.roles):
            sign += f", and changes the verdict: without it, {change[0]}; with it, {change[1]}"
        yield _offer_of_the_trend(f"{sign}.", roles, decisive=change is not None)

    def plot_effects(self) -> Iterator[Caution]:
        """If counts have one dispersion, and a random effect for each plot would say otherwise."""
        model = self.inference.model
        if not self.roles.is_counted or model.variation.has_plot_effects or not model.variance > 1:
            return
        roles = replace(self.roles, overdispersion="plots")
        with suppress(IbdError):
            if change := changed_verdict(self.inference, self.under(roles), self.roles):
                sign = (
                    "The verdict depends on how the plots are taken to vary. With one dispersion "
                    f"for all, {change[0]}; with an effect for each plot, {change[1]}. The second "
                    "is safer where counts are patchy."
                )
                yield Caution(
                    sign,
                    'Give overdispersion="plots".',
                    [Remedy("give each plot its own effect", "roles", roles)],
                    key="overdispersion",
                    of_the_layout=True,
                    of_the_values=True,
                )


def _offer_of_the_trend(sign: str, roles: Roles, decisive: bool) -> Caution:
    return Caution(
        sign,
        f"Give spatial={list(roles.spatial)!r}.",
        [Remedy("allow for the trend", "roles", roles)],
        key="trend",
        of_the_layout=True,
        of_the_values=True,
        decisive=decisive,
    )


def worth_of(ours: Inference, theirs: Inference) -> float:
    """How many times the plots the second analysis would need to be as precise as the first."""
    return theirs.means.average_variance() / ours.means.average_variance()
