"""A letter display: two treatments share a letter just when they do not clearly differ."""

from string import ascii_letters

import numpy as np

from ...core.arrays import Array
from ...core.covers import members_of
from ..verdicts.means import Verdict


def letters_of(verdict: Verdict, order: Array) -> Array:
    """The letters of each mean, which start from the first in `order`.

    One at its limit that could not be tested has none, since any letter would claim too much.
    """
    gaps = verdict.gaps
    count = len(order)
    tested = np.append(gaps.first[verdict.is_tested], gaps.second[verdict.is_tested])
    has_limits = verdict.rough is not None
    is_lettered = np.isin(np.arange(count), tested) | (not has_limits)
    alike = np.zeros((count, count), dtype=bool)
    alike[gaps.first, gaps.second] = verdict.is_tested | has_limits
    alike[gaps.first[verdict.clear], gaps.second[verdict.clear]] = False
    lettered = order[is_lettered[order]]
    letters = np.full(count, "", dtype=object)
    if len(lettered):
        among = (alike | alike.T)[np.ix_(lettered, lettered)]
        letters[lettered] = letter_display(among, np.arange(len(lettered)))
    return letters


def letter_display(alike: Array, order: Array) -> list[str]:
    """Cover the graph of alike pairs with cliques, starting from the first treatment in `order`.

    When standard errors differ, a clique need not be a run of neighbouring means.
    """
    packed = np.packbits(alike[np.ix_(order, order)], axis=1, bitorder="little")
    neighbours = [
        int.from_bytes(row.tobytes(), "little") & ~(1 << i) for i, row in enumerate(packed)
    ]
    uncovered = [bits | 1 << i for i, bits in enumerate(neighbours)]
    groups: list[list[int]] = []
    for first in range(len(order)):
        while uncovered[first]:
            clique = 1 << first
            candidates = neighbours[first]
            while candidates:
                wanted = candidates & uncovered[first] or candidates
                lowest = wanted & -wanted
                clique |= lowest
                candidates &= neighbours[lowest.bit_length() - 1]
            groups.append(list(members_of(clique)))
            for member in groups[-1]:
                uncovered[member] &= ~clique
    held: list[list[str]] = [[] for _ in order]
    for number, group in enumerate(sorted(groups)):
        rounds, letter = divmod(number, len(ascii_letters))
        for member in group:
            held[order[member]].append(f"{ascii_letters[letter]}{rounds or ''}")
    return [(" " if len(groups) > len(ascii_letters) else "").join(letters) for letters in held]
