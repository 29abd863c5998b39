"""A factorial with some treatments outside its crossing, such as an untreated control."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.factor import Factor, cross
from ...core.phrases import listed
from ..crossed_terms import CrossedTerm


def outside_the_crossing(factors: Sequence[Factor]) -> Array:
    """Which treatments have a level that no other combination has, if the rest cross in full."""
    cells = cross(factors, "")
    is_outside = np.zeros(len(cells.codes), bool)
    for factor in factors if factors[1:] else ():
        combinations = np.bincount(factor.codes[cells.first_rows])
        is_outside |= combinations[factor.codes] == 1
    if is_outside.all():
        return ~is_outside
    widths = [factor.take(~is_outside).width for factor in factors]
    is_full = min(widths) > 1 and cells.take(~is_outside).width == prod(widths)
    return is_outside & is_full


def beside_the_controls(
    terms: Sequence[CrossedTerm], factors: Sequence[Factor], is_outside: Array
) -> list[CrossedTerm]:
    """The terms of the crossing alone, on all the treatments and after a term for the others."""
    if not is_outside.any():
        return list(terms)
    own = np.where(is_outside, cross(factors, "").codes, -1)
    codes, levels = pd.factorize(own)
    groups = Factor("", codes, pd.Index(levels))
    firsts = groups.first_rows[levels >= 0]
    names = (" with ".join(f"{f.name} {f.levels[f.codes[i]]}" for f in factors) for i in firsts)
    basis = groups.matrix.toarray()[:, levels >= 0]
    name = f"{listed(names, most=3)} against the rest"
    found = [CrossedTerm((name,), (), basis, len(firsts), groups, comes_first=True)]
    for term in terms:
        basis = np.zeros((len(is_outside), term.basis.shape[1]))
        basis[~is_outside] = term.basis
        cells = cross([factors[axis] for axis in term.axes], term.name)
        found.append(replace(term, basis=basis, cells=cells))
    return found
