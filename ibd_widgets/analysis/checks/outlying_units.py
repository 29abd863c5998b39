"""Units of several rows, such as whole plots, that are out of line as a whole.

All the rows of a flooded whole plot are low together, so none of their own residuals shows it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...core.arrays import Array
from ...designs.units import Unit
from ..model import Model

# One wild row moves its unit's total by at most about twice its own residual.
_SHARED = 2.5


@dataclass(frozen=True, eq=False)
class OutlyingUnit:
    """The unit of one kind that lies furthest out."""

    rows: Array  # their positions among the analysed rows
    kind: str  # such as "whole plot"
    name: str  # by its labels, such as "rep 1 with water wet"
    p: float  # multiplied by the number of such units


def outlying_units(model: Model, level: float) -> Iterator[OutlyingUnit]:
    """At most one of each kind, the smallest kind first.

    A unit that holds an outlying smaller one is passed over, since that may be the whole cause.
    """
    explained = np.zeros(model.layout.plots, dtype=bool)
    for unit in reversed(model.layout.randomized_units):
        found = _furthest_out(model, unit) if unit in model.upper_errors else None
        if found and found.p < level and not explained[found.rows].any():
            explained[found.rows] = True
            yield found


def _furthest_out(model: Model, unit: Unit) -> OutlyingUnit | None:
    """A term for that unit alone is tested against what it leaves of the units' own error."""
    error = model.own_row(unit)
    if error.df < 2 or not error.ss > 0:
        return None
    terms = model.terms_before(unit)
    above = model.submodel(terms)
    own = above.scores - model.submodel([*terms, unit.factor]).scores
    units = unit.factor
    sizes = units.totals(above.span.times_weights(np.ones(len(own))))
    is_in_it = 1.0 * (units.codes == np.argmax(units.totals(own) ** 2 / sizes))
    explained = (is_in_it @ own) ** 2 / (is_in_it @ above.span.projected(is_in_it[:, None])[:, 0])
    left = max(error.ss - explained, 1e-14 * error.ss) / (error.df - 1)
    p = special.fdtrc(1, error.df - 1, explained / left) * units.width
    rows = np.flatnonzero(is_in_it)
    if abs(own[rows].sum()) < _SHARED * np.abs(model.full.scores[rows]).max():
        return None
    is_split = len(unit.applied) < len(model.layout.roles.treatment)
    kind = "whole plot" if is_split and model.layout.blocks else "whole unit"
    return OutlyingUnit(rows, kind, _name(model, unit, rows[0]), float(p))


def _name(model: Model, unit: Unit, row: int) -> str:
    layout = model.layout
    names = dict.fromkeys((*layout.roles.site, *unit.columns, *unit.applied))
    columns = (layout.columns[name] for name in names if name in layout.columns)
    return " with ".join(f"{each.name} {each.levels[each.codes[row]]}" for each in columns)
