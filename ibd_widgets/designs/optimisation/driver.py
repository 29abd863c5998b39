"""`search`: an exact construction if there is one, and otherwise the best design found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from ...core.arrays import Array, require_dense
from ...core.checks import real_number, seeded, whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ..books.names import at_most
from ..bounds import regular_bound
from ..construction.balanced import bibd
from ..construction.operations import MAX_TREATMENTS, as_numbered_design, prove
from ..construction.orthogonal_arrays import most_columns, orthogonal_array
from ..construction.partially_balanced import square_lattice
from ..construction.recipes import bibd_recipe
from ..design import Design, layout_of
from ..resolution import find_resolution
from .cyclic import CyclicSearch, symmetry_orders
from .frame import Frame
from .progress import Progress, follow
from .swaps import SwapSearch, step_cost, uses_dual
from .tabu import walk
from .unequal import search_unequal

MAX_SEARCHED_PLOTS = 20_000

# Work is measured in the units of `step_cost`.
_LEAST_WORK, _MOST_WORK = 6e5, 4e7
_LEAST_WORK_PER_PLOT = 3500
_CYCLIC_SHARE = 0.35  # of the work, for starting designs with a cyclic symmetry
_MOST_SYMMETRIES = 4  # the orders of cyclic symmetry that share that part of the work
_LARGEST_LATTICE = 30  # blocks per replicate; the array behind the start grows as their square


def search(
    v: int,
    k: int,
    r: int | Iterable[int],
    resolvable: bool = False,
    seed: int | None = 0,
    *,
    effort: float = 1.0,
    progress: Progress | bool = True,
) -> Design:
    """Search for the most efficient design with v treatments, r times each, in blocks of k.

    The measure is the A-efficiency. If a design that is known to be optimal can be built, it is
    returned without a search.

    Parameters
    ----------
    v : int
        The number of treatments.
    k : int
        The block size. Where it does not divide the plots, blocks are as even as possible and no
        larger.
    r : int or list of int
        The number of plots of every treatment, or of each. If they differ, the average variance of
        a difference is minimised.
    resolvable : bool, default False
        Whether the blocks must form complete replicates, as in an alpha design.
    seed : int or None, default 0
        The same seed and effort give the same design.
    effort : float, default 1
        Scales the number of steps.
    progress : bool or callable, default True
        Whether a long search shows its progress, or a function to call with the share done and the
        best A-efficiency.

    Returns
    -------
    Design
        The best found; or the best so far, if the search is interrupted.

    References
    ----------
    Patterson and Williams (1976). A new class of resolvable incomplete block designs. Biometrika
    63, 83–92. For the alpha designs that are among its starting points.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.search(8, 2, 2, resolvable=True).is_connected
    True
    """
    if is_listed(r):
        replications = _replications(v, r)
        if len(set(replications)) > 1:
            if resolvable:
                raise IbdError(
                    "Complete replicates hold every treatment equally often; give one r, or leave "
                    "out resolvable."
                )
            return search_unequal(
                replications, k, real_number(effort, "effort", 0), seeded(seed), progress
            )
        r = replications[0]
    frame = search_frame(v, k, cast(int, r), resolvable)
    frame = replace(frame, k=int(frame.sizes.max()))  # evening the blocks can shrink them all
    effort = real_number(effort, "effort", 0)
    random = seeded(seed)
    exact = _exact(frame)
    if exact is not None:
        return _checked(frame, exact)
    require_dense(frame.b if uses_dual(frame) else frame.v, "This search", MAX_TREATMENTS)
    for_each_plot = max(2 * step_cost(frame), _LEAST_WORK_PER_PLOT)
    work = effort * min(max(frame.v * frame.r * for_each_plot, _LEAST_WORK), _MOST_WORK)
    run = _Run(frame, work, random)
    follow(run, work, progress)
    return _checked(frame, run.best)


def _replications(v: int, given: Iterable[int]) -> list[int]:
    v = whole_number(v, "The number of treatments", 2, MAX_TREATMENTS)
    counts = [
        whole_number(count, "Each replication")
        for count in at_most(given, "replications", MAX_TREATMENTS)
    ]
    if len(counts) != v:
        raise IbdError(f"r lists {len(counts)} replications for {v} treatments; give one for each.")
    whole_number(sum(counts), "The number of plots", 1, MAX_SEARCHED_PLOTS)
    return counts


def search_frame(v: int, k: int, r: int, resolvable: bool) -> Frame:
    v = whole_number(v, "The number of treatments", 2, MAX_TREATMENTS)
    k = whole_number(k, "The block size", 2)
    r = whole_number(r, "The number of replications")
    whole_number(v * r, "The number of plots", 1, MAX_SEARCHED_PLOTS)
    if k > v:
        raise IbdError(f"Blocks of {k} cannot be filled with {v} treatments; choose k ≤ {v}.")
    if r == 1 and k < v:
        raise IbdError("With one replication no two blocks can be compared; choose r ≥ 2.")
    return Frame(v, k, r, bool(resolvable))


def _exact(frame: Frame) -> Array | None:
    """A design that is known to be optimal."""
    v, k, r = frame.v, frame.k, frame.r
    lambda_, leftover = divmod(r * (k - 1), v - 1)
    if k == v:
        return np.tile(np.arange(v), r)
    if v == k * k and r <= most_columns(k):
        return layout_of(square_lattice(k, r)).treatment.codes
    if not leftover and bibd_recipe(v, k, lambda_):
        layout = layout_of(bibd(v, k, lambda_))
        order = find_resolution(layout) if frame.resolvable else np.zeros(frame.b)
        if order is not None:
            return layout.treatment.codes.reshape(-1, k)[np.argsort(order, kind="stable")].ravel()
    dual_lambda, leftover = divmod(k * (r - 1), frame.b - 1)
    is_dual = not leftover and frame.has_equal_blocks and v * r == frame.b * k and r < frame.b
    if is_dual and not frame.resolvable and bibd_recipe(frame.b, r, dual_lambda):
        return np.nonzero(bibd(frame.b, r, dual_lambda).incidence.to_numpy())[1]
    return None


def _rectangular_lattice(frame: Frame) -> Array | None:
    """An s × s lattice less the whole blocks of one more replicate; no pair meets twice."""
    s, leftover = divmod(frame.v, frame.k)
    if leftover or not frame.k < s <= _LARGEST_LATTICE or frame.r >= most_columns(s):
        return None
    runs = orthogonal_array(s, frame.r + 1)
    return np.argsort(runs[runs[:, -1] < frame.k, :-1].T, axis=1, kind="stable").ravel()


class _Run:
    """One search for an equally replicated design, with the `best` found and its `efficiency`."""

    def __init__(self, frame: Frame, work: float, random: np.random.Generator) -> None:
        self._frame = frame
        self._work = work
        self._random = random
        self._done = 0.0
        self.best, self.efficiency = frame.start(random), 0.0
        self._bound = 1.0
        if frame.has_equal_blocks:
            self._bound = regular_bound(frame.v, int(frame.sizes[0]), frame.r, frame.resolvable)

    def steps(self) -> Iterator[float]:
        """Yields the share of the work done, until it is all done or the bound is met."""
        for _ in self._phases():
            yield self._done / max(self._work, 1)
            if self.efficiency > self._bound - 1e-10:
                return

    def _phases(self) -> Iterator[None]:
        """Try a random start, a lattice and cyclic starts, then spend the rest on swaps."""
        frame = self._frame
        random = self._random
        cost = step_cost(self._frame)
        yield from self._improve(self.best, 0)
        if (lattice := _rectangular_lattice(frame)) is not None and frame.is_usable(lattice):
            yield from self._improve(lattice, 0)
        orders = symmetry_orders(frame)[:_MOST_SYMMETRIES]
        for order in orders:
            cyclic = CyclicSearch(frame, order, random)
            share = _CYCLIC_SHARE * self._work / len(orders)
            for _ in cyclic.walk(int(share / cyclic.step_cost) + 1):
                self._done += cyclic.step_cost
                yield
            if frame.is_usable(cyclic.best):
                yield from self._improve(cyclic.best, int(share / cost / 3))
        left = max(int((self._work - self._done) / cost), 0)
        # Small designs gain more from fresh starts, large ones from one long walk.
        restarts = left // max(5 * frame.v * frame.r, 100)
        for _ in range(restarts):
            yield from self._improve(frame.start(random), left // (restarts + 1))
        yield from self._improve(self.best, left // (restarts + 1))

    def _improve(self, start: Array, steps: int) -> Iterator[None]:
        """Walk from a start, and keep any design that beats the best."""
        swaps = SwapSearch(self._frame, start)
        self._consider(swaps)
        yield
        for _ in walk(swaps, steps, self._random):
            self._consider(swaps)
            self._done += step_cost(self._frame)
            yield

    def _consider(self, swaps: SwapSearch) -> None:
        if (reached := swaps.efficiency) > self.efficiency + 1e-11:
            self.best, self.efficiency = swaps.treatment.copy(), reached


def _checked(frame: Frame, treatment: Array) -> Design:
    rounds = treatment.reshape(frame.r if frame.resolvable else 1, -1)
    even = all(
        (np.bincount(part, minlength=frame.v) == len(part) // frame.v).all() for part in rounds
    )
    prove(even and frame.is_usable(treatment), "connected, equally replicated and without repeats")
    replicates = np.arange(frame.b) // (frame.b // frame.r) if frame.resolvable else None
    return as_numbered_design(np.split(treatment, np.cumsum(frame.sizes)[:-1]), replicates)
