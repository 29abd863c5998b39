"""Splitting an information matrix into orthogonal parts, one for each term.

Let C be the information on some effects, Q their adjusted totals, and C₀ the information with only
the mean taken out. A term is given by a basis of effects. Its part is a matrix of directions D in
the span of the terms so far, with D′CD = I and orthogonal under C to the earlier parts. Then

    sum of squares = |D′Q|²,

and the efficiency factors are the eigenvalues of the term's information under C relative to that
under C₀, each after the earlier terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, harmonic_mean
from .factorization import RANK_TOLERANCE


@dataclass(frozen=True, eq=False)
class Part:
    """What one term adds to the terms before it."""

    directions: Array  # orthonormal under the information matrix
    factors: Array  # the efficiency factor of each direction
    possible_df: int  # the df it would have with nothing to adjust for
    bases: Sequence[Array] = ()  # of the terms before it, and last its own, as they were given

    @property
    def df(self) -> int:
        return len(self.factors)

    @property
    def efficiency(self) -> float:
        """Of the df that survive; NaN if the term has none even before adjustment."""
        return harmonic_mean(self.factors) if self.possible_df else np.nan

    def sum_of_squares(self, totals: Array) -> float:
        return float(np.sum((totals @ self.directions) ** 2))


def split(
    information: Array, unadjusted: Array, bases: Sequence[Array], nuisances: int = 0
) -> list[Part]:
    """Each basis's part of `information`, after those before it.

    Efficiency is measured against `unadjusted`, the information with only the mean taken out. The
    first `nuisances` bases are not treatments, so what they take from the others counts as a loss.
    """
    scaled = []
    for basis in bases:
        lengths = np.sqrt(np.abs(unadjusted.diagonal()) @ basis**2)
        scaled.append(basis / np.where(lengths > 0, lengths, np.inf))
    groups = scaled[:nuisances], scaled[nuisances:]
    possible = [found for group in groups for found, _ in orthonormalize(unadjusted, group)]
    return [
        Part(directions, np.minimum(factors, 1), possible[i].shape[1], bases[: i + 1])
        for i, (directions, factors) in enumerate(orthonormalize(information, possible))
    ]


def orthonormalize(metric: Array, bases: Sequence[Array]) -> list[tuple[Array, Array]]:
    """What each basis adds to those before it: unit directions, and their former lengths²."""
    earlier = np.zeros((len(metric), 0))
    found = []
    for basis in bases:
        basis = basis - earlier @ (earlier.T @ (metric @ basis))
        lengths, axes = np.linalg.eigh(basis.T @ metric @ basis)
        kept = lengths > RANK_TOLERANCE
        directions = basis @ (axes[:, kept] / np.sqrt(lengths[kept]))
        earlier = np.hstack([earlier, directions])
        found.append((directions, lengths[kept]))
    return found


def each_after_the_rest(information: Array, parts: Sequence[Part]) -> list[Part]:
    """What each of some independent parts adds to all the others, under another information.

    One inverse serves them all, where `split` would need a pass for each. Efficiencies are not
    kept.
    """
    joined = np.hstack([part.directions for part in parts])
    values, vectors = np.linalg.eigh(joined.T @ information @ joined)
    kept = values > RANK_TOLERANCE
    root = vectors[:, kept] / np.sqrt(values[kept])
    found = []
    whole = joined @ root
    starts = np.cumsum([part.df for part in parts])[:-1]
    for part, rows in zip(parts, np.split(np.arange(len(values)), starts), strict=True):
        # Only combinations that avoid the lost directions can be estimated.
        reach, axes = np.linalg.eigh(vectors[rows][:, ~kept] @ vectors[rows][:, ~kept].T)
        own = np.linalg.qr(root[rows].T @ axes[:, reach < RANK_TOLERANCE])[0]
        bases = [*(other.directions for other in parts if other is not part), part.directions]
        found.append(Part(whole @ own, np.full(own.shape[1], np.nan), part.possible_df, bases))
    return found
