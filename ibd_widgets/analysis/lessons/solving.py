"""The solution of an information matrix and its totals, where no closed form gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .arithmetic import Quantity, add, inverse, named
from .plots import Plots
from .steps import Formula, Grid

Matrix = Sequence[Sequence[Quantity]]
J_REMARK = (
    "J is a matrix of ones, and v the number of treatments. Adding J / v gives an inverse, and "
    "effects that add to zero."
)


@dataclass(frozen=True)
class Solution:
    """Effects that add to zero, with the formulas and any table that lead to them."""

    effects: list[Quantity]
    formulas: list[Formula]
    grids: Sequence[Grid] = ()
    remark: str = ""
    givens: Sequence[Grid] = ()


def matrix_formula(words: str, general: str, matrix: Matrix) -> Formula:
    return Formula(words, general, [entry for row in matrix for entry in row], is_matrix=True)


def solved(
    plots: Plots, matrix: Matrix, totals: Sequence[Quantity], mark: str, key: str
) -> Solution | None:
    """None if some contrast has no information. `mark` tells these effects from the others."""
    share = Fraction(1, len(matrix))
    found = inverse(tuple(tuple(entry.exact + share for entry in row) for row in matrix))
    if found is None:
        return None
    labels = plots.labels
    entries = [entry for row in matrix for entry in row]
    omega = [
        [Quantity(f"Ω{mark}", (a, b), x, sources=entries) for b, x in zip(labels, row, strict=True)]
        for a, row in zip(labels, found, strict=True)
    ]
    effects = [
        named(f"t{mark}", add(a * b for a, b in zip(row, totals, strict=True) if a.exact), label)
        for label, row in zip(labels, omega, strict=True)
    ]
    formulas = [
        matrix_formula("The inverse", f"Ω{mark} = (C{mark} + J / v)^{{−1}}", omega),
        Formula("Effects", f"t{mark}_i = Σ_l Ω{mark}_{{i l}} Q{mark}_l", effects, key),
    ]
    table = plots.matrix(f"The inverse, Ω{mark}", omega)
    return Solution(effects, formulas, [table], J_REMARK, [table])
