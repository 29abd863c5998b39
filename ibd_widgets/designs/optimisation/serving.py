"""Serving orders: what each taster gets, and in which order."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from ...core.arrays import Array, ceil_div
from ...core.checks import seeded, whole_number
from ...core.errors import IbdError
from ...core.phrases import counted
from ...core.roles import Roles
from ..bounds import least_sum_of_squares
from ..construction.balanced import bibd
from ..construction.operations import prove
from ..construction.recipes import bibd_recipe
from ..design import Design, design_of, layout_of
from ..layout import Numbering, coded_layout
from .driver import MAX_SEARCHED_PLOTS, search
from .questions import question_contents
from .tabu import MOST_CANDIDATES, walk

_MOST_PRODUCTS = 200
_MOST_MOVES = 150
_WORK = 1.0e6  # in microseconds on a laptop, roughly
_FULL_EFFORT_PLOTS = 90


def serving_order(
    v: int, k: int, blocks: int, *, questions: int = 1, seed: int | None = 0
) -> Design:
    """Plan which k of v products each taster gets, in orders balanced for position and carry-over.

    Each product takes each position equally often, to within one, and follows each other product
    as evenly as could be found. The contents are a BIBD, and the orders Williams squares, if they
    fit.

    Parameters
    ----------
    v : int
        The number of products.
    k : int
        How many each taster gets.
    blocks : int
        The number of tasters.
    questions : int, default 1
        How many servings of k each taster gets. With several, each is a block and the taster is
        the `replicate`, who gets every product equally often, to within one.
    seed : int or None, default 0
        The same seed gives the same design.

    Returns
    -------
    Design
        Its table has `block`, `position` and `treatment`. `.positions` and `.follows` count them.

    References
    ----------
    Williams (1949). Experimental designs balanced for the estimation of residual effects of
    treatments. Australian Journal of Scientific Research A 2, 149–168.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.serving_order(4, 4, 8).follows.loc[1].tolist()
    [0, 2, 2, 2]
    """
    v = whole_number(v, "The number of products", 2, _MOST_PRODUCTS)
    k = whole_number(k, "k", 2)
    if k > v:
        raise IbdError(f"A taster cannot get {k} different products out of {v}; choose k ≤ {v}.")
    most_blocks = MAX_SEARCHED_PLOTS // k
    questions = whole_number(questions, "The number of questions", 1, most_blocks // 2)
    tasters = whole_number(blocks, "The number of tasters", 1, most_blocks // questions)
    # Each block has k − 1 df within it; the products take v − 1 and the positions k − 1.
    fewest_blocks = ceil_div(v + k - 2, k - 1)
    fewest = max(ceil_div(fewest_blocks, questions), 2)
    if tasters < fewest:
        raise IbdError(
            f"{counted(tasters, 'taster')} with {k * questions} samples cannot compare {v} "
            f"products free of tasters and positions; use at least {fewest} tasters."
        )
    random = seeded(seed)
    if questions > 1:
        plan = _in_even_positions(question_contents(v, k, tasters, questions, random), v)
    elif (squares := _from_williams_squares(v, k, tasters)) is not None:
        plan = squares
    else:
        plan = _in_even_positions(_contents(v, k, tasters, random), v)
    plan = _with_even_carry_over(plan, v, random)
    prove(np.ptp(_position_counts(plan, v)) <= 1, "even positions")
    block, position = np.indices(plan.shape).reshape(2, -1)
    frame = pd.DataFrame({"block": block, "position": position, "treatment": plan.ravel()}) + 1
    roles = Roles(treatment=("treatment",), block=("block", "position"))
    if questions > 1:
        frame["replicate"] = block // questions + 1
        roles = replace(roles, replicate="replicate", shared=("position",))
    return design_of(replace(coded_layout(frame, roles, Numbering()), is_served=True))


def _williams(k: int) -> Array:
    """Orders in which each of k follows each other equally often: k of them, or 2k if k is odd."""
    zigzag = np.where(np.arange(k) % 2, (np.arange(k) + 1) // 2, -(np.arange(k) // 2))
    square = (np.arange(k)[:, None] + zigzag) % k
    return np.vstack([square, square[:, ::-1]]) if k % 2 else square


def _from_williams_squares(v: int, k: int, b: int) -> Array | None:
    orders = _williams(k)
    if k == v:
        return np.resize(orders, (b, k))
    lambda_, leftover = divmod(b * k * (k - 1), len(orders) * v * (v - 1))
    if b % len(orders) or leftover or not bibd_recipe(v, k, lambda_):
        return None
    return layout_of(bibd(v, k, lambda_)).treatment.codes.reshape(-1, k)[:, orders].reshape(b, k)


def _contents(v: int, k: int, b: int, random: np.random.Generator) -> Array:
    r = b * k // v + (np.arange(v) < b * k % v)
    effort = min(1, max(_FULL_EFFORT_PLOTS / (b * k), 0.05))
    found = search(
        v, k, r.tolist(), seed=int(random.integers(10**6)), effort=effort, progress=False
    )
    return layout_of(found).treatment.codes.reshape(b, k)


def _in_even_positions(contents: Array, v: int) -> Array:
    """König's theorem: split each product into copies of k servings, and match k times.

    Stand-in tasters fill up the last copies, so that every matching is perfect.
    """
    b, k = contents.shape
    products = contents.ravel()
    order = np.argsort(products, kind="stable")
    counts = np.bincount(products, minlength=v)
    copies = ceil_div(counts, k)
    within = np.arange(b * k) - np.repeat(np.cumsum(counts) - counts, counts)
    copy = np.empty(b * k, dtype=np.intp)
    copy[order] = np.repeat(np.cumsum(copies) - copies, counts) + within // k
    spare = np.repeat(np.cumsum(copies) - 1, copies * k - counts)
    size = int(copies.sum())
    edges = sparse.csr_array(
        (np.ones(size * k), (np.arange(size * k) // k, np.append(copy, spare)))
    )
    plan = np.empty_like(contents)
    product_of = np.repeat(np.arange(v), copies)
    for position in range(k):
        matched = maximum_bipartite_matching(edges, "column")
        plan[:, position] = product_of[matched[:b]]
        edges = edges - sparse.csr_array((np.ones(size), (np.arange(size), matched)), edges.shape)
        edges.eliminate_zeros()
    return plan


def _position_counts(plan: Array, v: int) -> Array:
    k = plan.shape[1]
    return np.bincount((plan * k + np.arange(k)).ravel(), minlength=v * k).reshape(v, k)


def _follow_counts(plan: Array, v: int) -> Array:
    """How often each product (column) comes straight after each other (row)."""
    return np.bincount((plan[:, :-1] * v + plan[:, 1:]).ravel(), minlength=v * v).reshape(v, v)


def _reorderings(k: int, random: np.random.Generator) -> Array:
    """Every order of a short serving; of a long one, swaps and reversed runs."""
    if k <= 4:
        return np.array(list(permutations(range(k)))[1:])
    moves = []
    for i, j in combinations(range(k), 2):
        swapped, turned = np.arange(k), np.arange(k)
        swapped[[i, j]] = j, i
        turned[i : j + 1] = turned[i : j + 1][::-1]
        moves += [swapped, turned]
    return random.permutation(np.unique(moves, axis=0))[:_MOST_MOVES]


class _Orders:
    """The order of each serving, as a space for `walk`. A move reorders one serving.

    The loss is half the sum of the squared counts, which is least when they are even.
    """

    swaps = False

    def __init__(self, plan: Array, v: int, random: np.random.Generator) -> None:
        self.plan = plan.copy()
        self._v = v
        self.pools = [np.arange(len(plan))]
        self.moves = moves = _reorderings(plan.shape[1], random)
        self._positions = _position_counts(plan, v)
        self._follows = _follow_counts(plan, v)
        self.weight = 1.0  # of positions against carry-over
        self._displaced = (moves != np.arange(plan.shape[1])).sum(axis=1)
        self._parted = (np.diff(moves) != 1).sum(axis=1)
        self._jitter = random.random((7919, len(moves))) * 1e-3
        self._turn = 0

    @property
    def unevenness(self) -> tuple[int, int]:
        return int((self._positions**2).sum()), int((self._follows**2).sum())

    @property
    def loss(self) -> float:
        positions, follows = self.unevenness
        return (self.weight * positions + follows) / 2

    def changes(self, blocks: Array) -> Array:
        old = self.plan[blocks]
        places = np.arange(self.plan.shape[1])
        at = self._positions[old]
        after = self._follows[old[:, :, None], old[:, None, :]]
        positions = at[:, self.moves, places].sum(2) - at[:, places, places].sum(1)[:, None]
        follows = after[:, self.moves[:, :-1], self.moves[:, 1:]].sum(2)
        follows -= after[:, places[:-1], places[1:]].sum(1)[:, None]
        self._turn += 1
        jitter = self._jitter[(blocks + 331 * self._turn) % len(self._jitter)]
        return np.asarray(
            self.weight * (positions + self._displaced) + follows + self._parted + jitter
        )

    def move(self, block: int, move: int, step: int) -> None:
        for sign in (-1, 1):
            order = self.plan[block]
            self._positions[order, np.arange(len(order))] += sign
            self._follows[order[:-1], order[1:]] += sign
            if sign < 0:
                self.plan[block] = order[self.moves[move]]


def _with_even_carry_over(plan: Array, v: int, random: np.random.Generator) -> Array:
    """Positions may go out of balance on the way, but only even ones are kept."""
    b, k = plan.shape
    space = _Orders(plan, v, random)
    even_positions, best = space.unevenness
    least = least_sum_of_squares(b * (k - 1), v * (v - 1))
    cost = 70 + min(b, MOST_CANDIDATES) * len(space.moves) * k / 150
    steps = int(_WORK / cost) if best > least else 0
    for _ in walk(space, steps, random, tenure=(1, 4)):
        positions, follows = space.unevenness
        if positions == even_positions and follows < best:
            plan, best = space.plan.copy(), follows
        if best == least:
            break
        # Press harder on positions for as long as they stay uneven.
        space.weight = max(space.weight * (0.9 if positions == even_positions else 1.02), 0.5)
    return plan
