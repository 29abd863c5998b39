"""The probability of an event: by formula, by listing patterns, or else by simulation."""

from __future__ import annotations

from functools import lru_cache
from math import prod

import numpy as np
from scipy import sparse

from ..core.arrays import MAX_LISTED_ROWS, Array
from ..core.checks import seeded
from . import occupancy
from .patterns import PatternList, count_patterns

EVENTS = ("all_filled", "main_effects", "interaction", "equivalent")

_SIMULATION_OPERATIONS = 2e8
_BATCH = 250  # tables that are simulated at once
_SHORTEST_CYCLE = 4  # filled cells, as in a 2 × 2 table; fewer leave no df for interaction
_MOST_QUICK_CELLS = 12
_MOST_QUICK_EQUAL_CELLS = 64
_MOST_QUICK_CHANCES = 100


class Probability(float):
    """A float that knows its standard error `se`, which is 0 unless it was simulated."""

    se: float

    def __new__(cls, value: float, se: float = 0.0) -> Probability:
        self = super().__new__(cls, value)
        self.se = se
        return self

    @property
    def exact(self) -> bool:
        return self.se == 0

    def __repr__(self) -> str:
        return repr(float(self)) if self.exact else f"{self:.4f} ± {self.se:.4f} (simulated)"


@lru_cache(maxsize=2)
def pattern_list(levels: tuple[int, ...], largest: int) -> PatternList:
    return PatternList(levels, largest)


def event_probability(event: str, p: Array, blocks: int, seed: int | None) -> Probability:
    """`p` has one axis for each classification."""
    if event == "equivalent":
        return Probability(occupancy.all_apart(p.ravel(), blocks))
    if event == "all_filled":
        return Probability(occupancy.all_filled(p.ravel(), blocks))
    p = p.reshape([size for size in p.shape if size > 1] or [1])
    exact = _by_formula(event, p, blocks)
    if exact is not None:
        return Probability(exact)
    if count_patterns(p.size, blocks) <= MAX_LISTED_ROWS:
        return Probability(_by_listing(event, p, blocks))
    return _by_simulation(event, p, blocks, seed)


def is_possible(event: str, p: Array) -> bool:
    """Whether enough blocks would bring the event about."""
    if event == "equivalent":
        return True
    if event == "all_filled" or (event == "main_effects" and p.ndim == 1):
        return bool(p.min() > 0)
    return p.ndim > 1 and bool(holds(event, p.reshape(1, -1) > 0, p.shape)[0])


def _by_formula(event: str, p: Array, blocks: int) -> float | None:
    if p.ndim == 1:
        return occupancy.all_filled(p, blocks) if event == "main_effects" else 0.0
    fewest = sum(p.shape) - p.ndim + 1 if event == "main_effects" else _SHORTEST_CYCLE
    if blocks < fewest or not is_possible(event, p):
        return 0.0
    if np.sum((1 - p[p > 0]) ** blocks) < 1e-16:
        return 1.0
    if p.ndim == 2 and p.size <= occupancy.MAX_RECURSION_CELLS and np.ptp(p) < 1e-16:
        formula = occupancy.connected if event == "main_effects" else occupancy.has_cycle
        return formula(min(p.shape), max(p.shape), blocks)
    return None


def holds(event: str, filled: Array, levels: tuple[int, ...]) -> Array:
    """Whether "main_effects" or "interaction" holds for each row of filled cells.

    Both follow from the rank of the additive model on the filled cells. The main effects need its
    full rank, and an interaction needs more filled cells than that rank.
    """
    order = sum(levels)
    subclasses = np.indices(levels).reshape(len(levels), -1).T + np.cumsum([0, *levels[:-1]])
    places = (subclasses[:, :, None] * order + subclasses[:, None, :]).ravel()
    ends = np.arange(prod(levels) + 1) * len(levels) ** 2
    outer = sparse.csr_array((np.ones(len(places)), places, ends), (prod(levels), order**2))
    normal = (filled.astype(float) @ outer).reshape(-1, order, order)
    ranks = (np.linalg.eigvalsh(normal) > 1e-9).sum(axis=1)
    if event == "main_effects":
        return np.asarray(ranks == order - len(levels) + 1)
    return np.asarray(filled.sum(axis=1) > ranks)


def _by_listing(event: str, p: Array, blocks: int) -> float:
    patterns = pattern_list(p.shape, min(blocks, p.size))
    favourable = holds(event, patterns.example_grids(), p.shape)[patterns.types[0]]
    chances = patterns.probabilities(p.ravel(), blocks)
    return min(float(chances[favourable].sum()), 1.0)


def _by_simulation(event: str, p: Array, blocks: int, seed: int | None) -> Probability:
    cost = sum(p.shape) ** 3 / 4 + 100 * p.size + 2000
    batches = int(np.clip(_SIMULATION_OPERATIONS / cost / _BATCH, 2, 160))
    random = seeded(seed)
    draws = (random.multinomial(blocks, p.ravel(), size=_BATCH) > 0 for _ in range(batches))
    hits = sum(int(holds(event, filled, p.shape).sum()) for filled in draws)
    count = _BATCH * batches
    # Adding two hits and two misses keeps the error above zero when no run, or every run, hits.
    padded = (hits + 2) / (count + 4)
    return Probability(hits / count, float(np.sqrt(padded * (1 - padded) / count)))


def is_quick(event: str, p: Array) -> bool:
    """Whether the event's exact chance can be had for many numbers of blocks in a moment."""
    if event in ("all_filled", "equivalent"):
        return len(np.unique(p)) <= _MOST_QUICK_CHANCES
    ways = sum(size > 1 for size in p.shape)
    by_formula = ways == 2 and p.size <= _MOST_QUICK_EQUAL_CELLS and np.ptp(p) < 1e-16
    return bool(p.size <= _MOST_QUICK_CELLS or by_formula or ways < 2)


def enough_blocks(p: Array) -> int:
    """With this many, every cell that can be filled is filled at least 99% of the time."""
    possible = p[p > 0]
    if len(possible) == 1:
        return 1
    return int(np.ceil(np.log(0.01 / len(possible)) / np.log1p(-possible.min())))
