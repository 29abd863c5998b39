"""How much more evenly something is spread than chance would spread it: the mark of a design.

All of it counts the pairs of rows that share a cell. A plan makes that count as small as it can
be, while an attribute or a measurement leaves it at about its expectation, or above.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...core.factor import Factor

# The evidence, in nats, that is taken for a plan. Chance reaches it about one time in fifty.
CLEAR = 3.0
LIKELY = 1.5  # about one time in ten: enough where something else points the same way
_MOST_PAIRS = 2e6  # of plots with the same treatment; more would be slow to count
_LEAST_ROOM = 2.5  # pairs, between the best design and chance, for the two to be told apart
_LEAST_EXCESS = 0.16  # stands in for an excess of none, whose logarithm would be infinite


def pairs_in(counts: Array) -> float:
    return float(np.sum(counts * (counts - 1.0)) / 2)


def _fewest_pairs(totals: Array, cells: int) -> float:
    """If each total is dealt evenly into this many cells."""
    each, extra = np.divmod(totals, cells)
    return float(np.sum(cells * each * (each - 1.0) / 2 + extra * each))


def _evidence(pairs: float, fewest: float, expected: float, in_a_cell: float) -> float:
    """Roughly minus the log of the chance of so few pairs, whose excess is a scaled χ²."""
    room = expected - fewest
    unit = max(in_a_cell, 1.0)
    if room <= 0 or pairs >= expected:
        return 0.0
    ratio = max((pairs - fewest) / room, _LEAST_EXCESS / unit)
    return float(room / unit * (ratio - 1 - np.log(ratio)))


def evenly_repeated(counts: Array) -> float:
    """The evidence that levels were given equal numbers of rows."""
    rows = int(counts.sum())
    levels = len(counts)
    fewest = _fewest_pairs(np.array([rows]), levels)
    return _evidence(pairs_in(counts), fewest, rows * (rows - 1) / 2 / levels, rows / levels)


def shared_by_chance(first: Factor, second: Factor) -> float:
    """The pairs of rows expected to agree in both, if one were shuffled."""
    rows = len(first.codes)
    return pairs_in(first.counts) * pairs_in(second.counts) / (rows * (rows - 1) / 2)


def evenly_crossed(first: Factor, second: Factor, both: Factor) -> float:
    """The evidence that each level of one was spread over the levels of the other."""
    fewest = max(
        _fewest_pairs(first.counts, second.width), _fewest_pairs(second.counts, first.width)
    )
    in_a_cell = len(first.codes) / (first.width * second.width)
    return _evidence(pairs_in(both.counts), fewest, shared_by_chance(first, second), in_a_cell)


def evenly_met(blocks: Factor, treatment: Factor, replicates: int) -> float | None:
    """How often blocks share two treatments, from 0 (the least possible) to 1 (as by chance).

    None if the design is too small, or too large, to tell.
    """
    if replicates < 2 or pairs_in(treatment.counts) > _MOST_PAIRS:
        return None
    incidence = blocks.crosstab(treatment)
    overlaps = sparse.triu(incidence @ incidence.T, 1).data
    v = treatment.width
    meetings = pairs_in(blocks.counts)
    pairs = v * (v - 1) // 2
    expected = meetings**2 / pairs / 2 * (1 - 1 / replicates)
    crossings = int(blocks.width**2 * (1 - 1 / replicates) / 2)
    fewest = max(
        _fewest_pairs(np.array([int(meetings)]), pairs),
        _fewest_pairs(np.array([overlaps.sum()]), max(crossings, 1)),
    )
    room = expected - fewest
    return (pairs_in(overlaps) - fewest) / room if room >= _LEAST_ROOM else None


def lies_together(factor: Factor) -> bool:
    """Whether the rows of each level make one unbroken run."""
    return bool(np.sum(factor.codes[1:] != factor.codes[:-1]) < factor.width)
