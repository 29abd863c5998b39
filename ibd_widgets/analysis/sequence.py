"""What came before each plot, when a subject takes treatments one after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.arrays import Array
from ..core.errors import IbdError
from ..core.factor import Factor
from ..core.phrases import quoted, rows_named
from ..core.roles import Roles
from ..designs.layout import Layout, read_layout
from ..engine.least_squares import Regressors

CARRY_OVER = "Carry-over"


@dataclass(frozen=True, eq=False)
class Predecessors:
    columns: Regressors  # one for each treatment that can come before a plot
    levels: pd.Index
    period: Factor
    has_one: Array  # whether each plot follows another
    notes: tuple[str, ...]

    def average(self, layout: Layout) -> Array:
        """What a mean allows for: each carry-over alike, but none in a first period."""
        share = self.period.totals(self.has_one) / self.period.counts
        return np.full(
            len(self.levels), layout.level_weights(self.period) @ share / len(self.levels)
        )


def read_predecessors(
    data: pd.DataFrame, present: Array, layout: Layout, roles: Roles
) -> Predecessors:
    """A plot with no response was still served, so it counts as a predecessor."""
    labels = data[list(roles.labels)]
    labelled = present | (labels.notna() & (labels != "")).all(axis=1).to_numpy()
    served = read_layout(data[labelled], roles)
    subject, period, treatment = (
        served.first_block,
        served.columns[roles.carry_over],
        served.treatment,
    )
    turns = subject.codes.astype(np.int64) * (period.width + 1) + period.codes
    taken = pd.Series(treatment.codes, turns)
    taken = taken[~pd.MultiIndex.from_arrays([turns, treatment.codes]).duplicated()]
    if not taken.index.is_unique:
        row = np.flatnonzero(turns == taken.index[taken.index.duplicated()][0])[0]
        raise IbdError(
            f"{subject.name} {subject.labels[row]} has several treatments in {period.name} "
            f"{period.labels[row]}; carry-over needs one in each."
        )
    analysed = present[labelled]
    before = taken.reindex(turns - 1).to_numpy()[analysed]
    known, in_order = ~np.isnan(before), layout.unit_named(roles.carry_over).factor
    if not known.any():
        raise IbdError(
            f"No {subject.name} has two neighbouring levels of '{period.name}' to carry over."
        )
    has_one = (in_order.totals(known) > 0)[in_order.codes]
    unknown = np.flatnonzero(has_one & ~known)
    rows = np.concatenate([np.flatnonzero(known), np.repeat(unknown, treatment.width)])
    columns = np.concatenate([before[known], np.tile(np.arange(treatment.width), len(unknown))])
    weights = np.where(known[rows], 1, 1 / treatment.width)
    matrix = sparse.csr_array(
        (weights, (rows, columns.astype(np.intp))), (len(known), treatment.width)
    )
    notes = []
    if len(unknown):
        notes.append(
            f"The table does not say what came before {rows_named(data.index[present][unknown])}, "
            "so the average carry-over is assumed there."
        )
    if period.levels.dtype.kind not in "iufmM":
        notes.append(
            f"Carry-over follows '{period.name}' in the order {quoted(period.levels, 12)}."
        )
    return Predecessors(
        Regressors(CARRY_OVER, matrix), treatment.levels, in_order, has_one, tuple(notes)
    )
