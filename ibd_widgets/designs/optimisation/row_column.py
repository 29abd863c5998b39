"""Resolvable row-column designs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import Array, ceil_div
from ...core.checks import real_number, seeded, whole_number
from ...core.errors import IbdError
from ...core.roles import Roles
from ..construction.operations import MAX_TREATMENTS, prove
from ..construction.orthogonal_arrays import most_columns, orthogonal_array
from ..design import Design, design_of
from ..layout import Numbering, coded_layout
from .driver import MAX_SEARCHED_PLOTS
from .exchange import MOST_JOINT_PLOTS, ExchangeRun, Field
from .progress import Progress, follow

_LEAST_WORK, _MOST_WORK = 1.7e6, 4e7
_STEPS_PER_PLOT = 11


def row_column(
    rows: int,
    columns: int,
    replicates: int,
    *,
    seed: int | None = 0,
    effort: float = 1.0,
    progress: Progress | bool = True,
) -> Design:
    """Search for complete replicates, each a grid, that are efficient in both rows and columns.

    It is a lattice square where one exists.

    Parameters
    ----------
    rows, columns : int
        The shape of one replicate.
    replicates : int
        The number of plots of each treatment.
    seed : int or None, default 0
        The same seed and effort give the same design.
    effort : float, default 1
        Scales the number of steps.
    progress : bool or callable, default True
        As in `search`.

    Returns
    -------
    Design
        Its table has `replicate`, `row`, `column` and `treatment`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.row_column(5, 5, 3).description
    'Lattice square: v=25, 3 replicates of 5 × 5'
    """
    rows = whole_number(rows, "rows", 2)
    columns = whole_number(columns, "columns", 2)
    r = whole_number(replicates, "The number of replicates")
    v = whole_number(rows * columns, "The number of treatments", 4, MAX_TREATMENTS)
    whole_number(v * r, "The number of plots", 1, MAX_SEARCHED_PLOTS)
    effort = real_number(effort, "effort", 0)
    random = seeded(seed)
    within = (rows - 1) * (columns - 1)
    if r * within < v - 1:
        raise IbdError(
            f"A replicate of {rows} × {columns} leaves {within} df within its rows and columns, "
            f"and comparing {v} treatments needs {v - 1}; use at least {ceil_div(v - 1, within)} "
            "replicates."
        )
    lattice = _lattice_square(rows, r) if rows == columns else None
    if lattice is not None and (2 * r <= most_columns(rows) or 2 * r % (rows + 1) == 0):
        return _as_design(lattice, rows, columns)

    def start() -> Array:
        return np.concatenate([random.permutation(v) for _ in range(r)])

    field = _field(rows, columns, r)
    # Two small replicates soon reach their best.
    least = _LEAST_WORK * (0.6 if r == 2 and v * r <= MOST_JOINT_PLOTS else 1)
    work = effort * min(max(_STEPS_PER_PLOT * v * r * field.step_cost, least), _MOST_WORK)
    run = ExchangeRun(field, start, work, random, [] if lattice is None else [lattice])
    follow(run, work, progress)
    if run.best is None:
        raise IbdError(f"No design was found that compares every pair; use {r + 1} replicates.")
    return _as_design(run.best, rows, columns)


def _field(rows: int, columns: int, r: int) -> Field:
    replicate, row, column = np.indices((r, rows, columns)).reshape(3, -1)
    levels = [replicate * rows + row, r * rows + replicate * columns + column]
    levels.append(r * (rows + columns) + replicate)
    weights = np.repeat([1 / columns, 1 / rows, -1 / (rows * columns)], [r * rows, r * columns, r])
    if len(row) <= MOST_JOINT_PLOTS:
        tenure = (2, 7)
    elif r == 2:  # a swap in one replicate undoes the same swap in the other, so plots rest longer
        tenure = (3, 8)
    else:
        tenure = (1, 4)
    return Field(rows * columns, np.column_stack(levels), weights, replicate, (tenure,))


def _lattice_square(side: int, r: int) -> Array | None:
    """Rows and columns take the parallel classes of a net in turn."""
    classes = min(2 * r, most_columns(side))
    if classes < min(2 * r, side + 1):
        return None
    net = orthogonal_array(side, max(classes, 3))
    pairs = ((2 * i % classes, (2 * i + 1) % classes) for i in range(r))
    return np.concatenate([np.lexsort((net[:, across], net[:, down])) for down, across in pairs])


def _as_design(treatment: Array, rows: int, columns: int) -> Design:
    grids = treatment.reshape(-1, rows * columns)
    prove((np.sort(grids) == np.arange(rows * columns)).all(), "complete replicates")
    places = np.indices((len(grids), rows, columns)).reshape(3, -1)
    frame = pd.DataFrame(dict(zip(("replicate", "row", "column"), places, strict=True)))
    roles = Roles(treatment=("treatment",), block=("row", "column"), replicate="replicate")
    return design_of(coded_layout(frame.assign(treatment=treatment) + 1, roles, Numbering()))
