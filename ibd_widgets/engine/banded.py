"""Symmetric equations in which each line of a grid meets only the line before and the line after.

They are solved a line at a time (Golub and Van Loan, Matrix Computations, section 4.5). With D the
blocks on the diagonal and E those beside it, the pivots are Sᵢ = Dᵢ − Eᵢ₋₁′Jᵢ₋₁, where Jᵢ = Sᵢ⁻¹Eᵢ.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from ..core.arrays import Array


class Banded:
    """The factors of a positive definite matrix, from its blocks on and beside the diagonal."""

    def __init__(self, diagonal: Array, beside: Array) -> None:
        self._inverses = np.empty(diagonal.shape)
        self._gains = np.empty(beside.shape)
        lengths = np.empty(diagonal.shape[:2])
        pivot = diagonal[0]
        for line in range(len(diagonal)):
            root, failed = lapack.dpotrf(pivot)
            if failed:
                raise np.linalg.LinAlgError("The equations are not positive definite.")
            lengths[line] = root.diagonal()
            half = lapack.dtrtri(root, overwrite_c=True)[0]
            inverse = np.dot(half, half.T, out=self._inverses[line])
            if line < len(beside):
                gain = np.dot(inverse, beside[line], out=self._gains[line])
                pivot = diagonal[line + 1] - np.dot(beside[line].T, gain)
        self.log_determinant = 2 * float(np.log(lengths).sum())

    def solve(self, right: Array) -> Array:
        """For one column or several."""
        forward = np.array(right, dtype=float, order="C").reshape(*self._inverses.shape[:2], -1)
        lines = list(forward)
        for gain, before, line in zip(self._gains, lines, lines[1:], strict=False):
            line -= np.dot(gain.T, before)
        solution = self._inverses @ forward
        lines = list(solution[::-1])
        for gain, after, line in zip(self._gains[::-1], lines, lines[1:], strict=False):
            line -= np.dot(gain, after)
        return np.asarray(solution.reshape(right.shape))

    def near_inverse(self) -> tuple[Array, Array]:
        """The inverse's blocks on and beside the diagonal (Takahashi, Fagan and Chen 1973)."""
        diagonal = self._inverses.copy()
        beside = -self._gains
        for line in reversed(range(len(beside))):
            beside[line] = np.dot(beside[line], diagonal[line + 1])
            diagonal[line] -= np.dot(beside[line], self._gains[line].T)
        return diagonal, beside
