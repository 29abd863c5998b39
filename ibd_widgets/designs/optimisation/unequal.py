"""Block designs in which some treatments have more plots than others."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Array, ceil_div
from ...core.checks import whole_number
from ...core.errors import IbdError
from ..books.checks import likely_checks
from ..construction.operations import as_numbered_design, prove
from ..design import Design, design_of, layout_of
from .exchange import ExchangeRun, Field
from .progress import Progress, follow
from .tabu import MOST_CANDIDATES

_LEAST_WORK, _MOST_WORK = 6e5, 4e7
_STEPS_PER_PLOT = 10


def search_unequal(
    replications: list[int],
    k: int,
    effort: float,
    random: np.random.Generator,
    progress: Progress | bool,
) -> Design:
    """A treatment repeats in a block only if it has more plots than there are blocks."""
    r = np.array(replications)
    k = whole_number(k, "The block size", 2)
    v = len(r)
    plots = int(r.sum())
    b = ceil_div(plots, k)
    if plots - b < v - 1:
        least_k = ceil_div(plots, plots - v + 1)
        raise IbdError(
            f"{plots:,} plots in blocks of {k} leave {plots - b:,} df, and comparing {v:,} "
            f"treatments needs {v - 1:,}; add plots, or choose k ≥ {least_k}."
        )
    block = np.arange(plots) % b
    sizes = np.bincount(block)
    # Treatments with one plot can stand in for each other, so a walk must rest more of them.
    long = max(min(plots, MOST_CANDIDATES) // 8, 3)
    tenures = (2, 6), (long, 2 * long)
    field = Field(v, block[:, None], 1 / sizes, np.zeros(plots), tenures, ceil_div(r, b))

    def start() -> Array:
        """Dealing the plots round the blocks spreads each treatment as far as it can go."""
        order = random.permutation(v)
        order = order[np.argsort(-r[order], kind="stable")]
        return np.repeat(order, r[order])

    work = effort * min(max(_STEPS_PER_PLOT * plots * field.step_cost, _LEAST_WORK), _MOST_WORK)
    run = ExchangeRun(field, start, work, random)
    follow(run, work, progress)
    if run.best is None:
        raise IbdError("No design was found that links all the blocks; add plots, or raise effort.")
    prove(np.array_equal(np.bincount(run.best), r), "the replications that were asked for")
    layout = layout_of(as_numbered_design([run.best[block == i] for i in range(b)]))
    checks = np.flatnonzero(likely_checks(r)) + 1
    return design_of(replace(layout, checks=tuple(checks.tolist())))
