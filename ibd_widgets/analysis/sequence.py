"""What came before each plot, when a subject takes treatments one after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array
from ..core.errors import IbdError
from ..core.factor import Factor, combine, cross
from ..core.phrases import quoted, rows_named
from ..core.roles import Roles
from ..designs.layout import Layout, coded_layout, has_labels
from ..designs.timeline import timeline_of
from ..engine.least_squares import Regressors

CARRY_OVER = "Carry-over"


@dataclass(frozen=True, eq=False)
class Predecessors:
    """The treatment that each analysed plot follows."""

    columns: Regressors  # one for each treatment that can come before a plot
    levels: pd.Index  # the labels of those treatments
    period: Factor  # of each plot
    has_one: Array  # whether each plot follows another
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    def average(self, layout: Layout) -> Array:
        """What a mean allows for: each carry-over alike, but none in a first period."""
        share = self.period.totals(self.has_one) / self.period.counts
        return np.full(
            len(self.levels), layout.level_weights(self.period) @ share / len(self.levels)
        )


def predecessors_of(
    data: pd.DataFrame, present: Array, layout: Layout, roles: Roles
) -> Predecessors:
    """What came before each plot. One with no response was still served, so it counts."""
    labelled = present | has_labels(data, roles)
    served = coded_layout(data[labelled], roles.of_the_plots)
    analysed = present[labelled]
    period = served.columns[roles.carry_over]
    treatment = served.treatment
    subject = _subjects(served, period)
    timeline = timeline_of(period, subject, served.categories.get(roles.carry_over))
    when = timeline.places[period.codes]
    # One number for each subject and time, spaced so that one less never reaches another subject.
    turns = subject.codes.astype(np.int64) * (int(when.max()) + 2) + when
    taken = pd.Series(treatment.codes, turns).groupby(level=0).first()
    before = taken.reindex(turns - 1).to_numpy()[analysed]
    known = ~np.isnan(before)
    in_order = layout.unit_named(roles.carry_over).factor
    if not known.any():
        raise IbdError(
            f"No {subject.name} has two neighbouring levels of '{period.name}' to carry over."
        )

    def in_a_period_with(plots: Array) -> Array:
        return np.asarray((in_order.totals(plots) > 0)[in_order.codes])

    start = pd.Series(when).groupby(subject.codes).transform("min").to_numpy()
    is_later = (when > start)[analysed]
    has_one = in_a_period_with(is_later)
    after_a_gap = has_one & ~in_a_period_with(known)
    cautions = [timeline.caution] if timeline.caution else []
    if after_a_gap.any():
        cautions.append(
            f"The table has no '{period.name}' just before "
            f"{quoted(in_order.labels[after_a_gap].unique())}, so what carried over into it is "
            "unknown and may bias the treatments. Add those rows with an empty response; or, if "
            "nothing came between, number the periods 1, 2, 3."
        )
    notes = []
    unknown = data.index[present][has_one & ~known & ~after_a_gap]
    if len(unknown):
        notes.append(
            f"The table does not say what came before {rows_named(unknown)}, "
            "so the average carry-over is assumed there."
        )
    if period.levels.dtype.kind not in "iufmM" and not timeline.caution:
        order = quoted(period.levels[np.argsort(timeline.places)], 12)
        notes.append(f"Carry-over follows '{period.name}' in the order {order}.")
    columns = _columns(before, has_one, treatment.width)
    return Predecessors(columns, treatment.levels, in_order, has_one, tuple(notes), tuple(cautions))


def _subjects(served: Layout, period: Factor) -> Factor:
    """Who takes one treatment in each period. A second sitting starts a sequence of its own."""
    inner_first = sorted(served.units, key=lambda unit: unit.kind != "block")
    groups = [
        unit.factor
        for unit in inner_first
        if unit.kind != "site" and not unit.factor.is_nested_in(period)
    ]
    if not groups:
        raise IbdError(
            f"Carry-over needs subjects that each have several levels of '{period.name}'."
        )
    first = groups[0]
    for subject in (first, *(combine([first, other], first.name) for other in groups[1:])):
        if cross([subject, period], "").is_nested_in(served.treatment):
            return subject
    turns = cross([first, period], "")
    row = np.argmax(served.treatment.codes != served.treatment.codes[turns.first_rows][turns.codes])
    raise IbdError(
        f"{first.name} {first.labels[row]} has several treatments in {period.name} "
        f"{period.labels[row]}; carry-over needs one in each."
    )


def _columns(before: Array, has_one: Array, count: int) -> Regressors:
    """A plot whose predecessor is not known takes an equal share of each."""
    known = ~np.isnan(before)
    unknown = np.flatnonzero(has_one & ~known)
    rows = np.concatenate([np.flatnonzero(known), np.repeat(unknown, count)])
    columns = np.concatenate([before[known], np.tile(np.arange(count), len(unknown))])
    weights = np.where(known[rows], 1, 1 / count)
    matrix = sparse.csr_array((weights, (rows, columns.astype(np.intp))), (len(known), count))
    return Regressors(CARRY_OVER, matrix)
