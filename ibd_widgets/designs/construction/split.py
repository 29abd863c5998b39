"""Split plots and strip plots: factors that are applied to units of different sizes."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import Any

import pandas as pd

from ...core.checks import whole_number
from ...core.errors import IbdError, TooLarge
from ...core.formula import in_formula
from ...core.roles import Roles
from ..books.columns import refuse_clashes
from ..books.names import factor_levels, level_names
from ..design import Design, design_of
from ..layout import Numbering, coded_layout
from .operations import MAX_PLOTS, MAX_TREATMENTS, prove

_MOST_FACTORS = 6  # each brings an error of its own, and six already make 63 effects


def split_plot(factors: Mapping[str, Any], replicates: int, *, strips: bool = False) -> Design:
    """Build complete replicates in which each factor splits the units of the one before.

    The first factor goes on whole plots and has the fewest df for its error, so put first the one
    that needs large plots, and last the one that matters most.

    Parameters
    ----------
    factors : mapping
        The levels, or the number of levels, of each of two to six factors.
    replicates : int
        How many blocks there are, each with every combination once.
    strips : bool, default False
        Whether the first two factors go on strips that cross. Any others split the intersections.

    Returns
    -------
    Design
        With a column for each factor, and `units` among its `.roles`. `field_book` randomizes it.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> design = ibd.designs.split_plot({"water": ["dry", "wet"], "variety": 3}, 4)
    >>> design.description
    'Complete blocks: v=6, b=4, r=4, k=6; whole plots of water'
    >>> design.roles
    {'treatment': ['water', 'variety'], 'units': 'replicate/water'}
    """
    levels = factor_levels(factors, _MOST_FACTORS)
    refuse_clashes(level_names(list(levels), "factors"), format_=3)
    if len(levels) < 2:
        raise IbdError("A split plot needs two or more factors; for one, use complete_blocks.")
    for name, given in levels.items():
        if len(given) < 2:
            raise IbdError(f"'{name}' needs two or more levels; add some, or leave it out.")
    if isinstance(replicates, int) and replicates == 1:
        raise IbdError("One replicate leaves no df for any error; give two or more.")
    replicates = whole_number(replicates, "The number of replicates", 2, MAX_PLOTS)
    combinations = prod(map(len, levels.values()))
    _require_size(combinations, replicates)

    columns = {"replicate": range(1, replicates + 1), **levels}
    table = pd.MultiIndex.from_product(list(columns.values()), names=columns).to_frame(index=False)
    for name, given in levels.items():
        table[name] = pd.Categorical(table[name], given)  # which keeps the user's order
    roles = Roles(treatment=tuple(levels), units=_formula(list(levels), strips))
    layout = coded_layout(table, roles, Numbering())
    prove(layout.is_complete(layout.first_block), "every combination once in each replicate")
    return design_of(layout)


def _require_size(combinations: int, replicates: int) -> None:
    if combinations > MAX_TREATMENTS:
        raise TooLarge(
            f"The factors make {combinations:,} combinations, and the limit is {MAX_TREATMENTS:,}."
        )
    if combinations * replicates > MAX_PLOTS:
        raise TooLarge(
            f"The design would have {combinations * replicates:,} plots, and the limit is "
            f"{MAX_PLOTS:,}."
        )


def _formula(names: list[str], strips: bool) -> str:
    """The smallest units are the rows, which a formula need not name."""
    first, second, *others = map(in_formula, names)
    if strips:
        return "/".join(["replicate", f"({first}*{second})", *others[:-1]])
    return "/".join(["replicate", first, second, *others][:-1])
