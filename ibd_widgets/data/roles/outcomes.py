"""What kind of thing a response is, from its values alone."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import Factor

_NEARLY_ALL = 0.9  # of the blocks; a few may have a tie or a slip
_FEWEST_BLOCKS = 4  # in fewer, small scores can look like ranks by chance


def choice_family(values: Array, block: Factor, least_share: float = _NEARLY_ALL) -> str | None:
    """The family of a response that holds each block's ranks, or its best and its worst."""
    is_given = ~np.isnan(values)
    if not is_given.any() or block.width < _FEWEST_BLOCKS or (2 * values[is_given] % 1).any():
        return None
    given = pd.Series(values[is_given]).groupby(block.codes[is_given])
    if given.ngroups == is_given.sum():
        return None
    if np.isin(values[is_given], (1, 0, -1)).all():
        best, worst = (block.totals(values == mark) for mark in (1, -1))
        is_an_answer = ((best == 1) & (worst == 1))[block.totals(is_given) > 0]
        return "best-worst" if is_an_answer.mean() >= least_share else None
    agrees = (given.rank("min") == given.obj) | (given.rank("average") == given.obj)
    is_ranked = agrees.groupby(block.codes[is_given]).all() & (given.max() > 1)
    return "ranks" if is_ranked.mean() >= least_share else None
