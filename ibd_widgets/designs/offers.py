"""The best designs on offer for a number of treatments, a block size and a budget."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import comb
from typing import Any

import pandas as pd

from ..core.arrays import ceil_div
from ..core.checks import proportion, real_number, whole_number
from ..core.errors import IbdError
from ..core.result import Result, Table
from .construction.balanced import NoSuchDesign, bibd, complete_blocks
from .construction.existence import block_count
from .construction.partially_balanced import group_divisible, triangular
from .construction.recipes import buildable_lambdas
from .construction.squares import has_youden, latin_square, youden
from .design import Design, layout_of
from .efficiency_factors import Efficiency, efficiency
from .optimisation.driver import MAX_SEARCHED_PLOTS, search, search_frame
from .optimisation.progress import Progress
from .pair_power import blocks_that_might_do, power_of, precision_of

_LARGEST_CATALOGUED = 100
_LARGEST_LATIN_SQUARE = 12
_QUICK = 0.3  # the effort of each try at a larger budget
_MOST_QUICK_PLOTS = 200
_ALPHA = "Alpha design (resolvable)"


@dataclass(frozen=True, eq=False)
class Offer:
    """A design that has not been built yet: its `kind` in words, and the call that builds it."""

    kind: str
    function: Callable[..., Design]
    args: tuple[Any, ...]
    options: dict[str, Any] = field(default_factory=dict)
    is_for_the_power: bool = False  # and not for the budget


@dataclass(frozen=True, eq=False, repr=False)
class Candidates(Result):
    """Designs to choose from: the result of `candidates`.

    They are numbered from 1. Those within the budget come first, the most precise at the top.

    Its picture is ``"factors"``, the efficiency factors of each design.

    Attributes
    ----------
    budget : int
        The number of blocks that can be afforded.
    difference : float
        The difference that the power is for, in standard deviations of a plot.
    alpha : float
        The level of the test that the power is for.
    notes : tuple of str
        How many blocks a BIBD would need, if that is over the budget.
    power : float or None
        The power that is wanted.
    """

    budget: int
    difference: float
    alpha: float
    notes: tuple[str, ...]
    _ranked: list[tuple[Offer, Efficiency]]
    power: float | None = None
    _fewest: int | None = None

    @property
    def _facts(self) -> list[Efficiency]:
        return [found for _, found in self._ranked]

    @property
    def designs(self) -> dict[int, Design]:
        """A dict of the designs, by their numbers in `table`."""
        return {number: found.design for number, (_, found) in enumerate(self._ranked, start=1)}

    @cached_property
    def table(self) -> Table:
        """What each design (row) costs and gives.

        The columns are the kind of `design`; its `blocks`, `plots`, replication `r` and
        `residual_df`; its `efficiency` (A); the `power` of the t test of two treatments, at the
        average variance; and whether it is `in_budget`. Where the replication is unequal, `r` is
        empty.
        """
        rows = []
        for offer, found in self._ranked:
            design = found.design
            chance = power_of(found, self.difference, self.alpha)
            sizes = design.b, design.plots, design.r, design.residual_df
            rows.append(
                (offer.kind, *sizes, found.a, chance, "yes" if design.b <= self.budget else "no")
            )
        columns = [
            "design",
            "blocks",
            "plots",
            "r",
            "residual_df",
            "efficiency",
            "power",
            "in_budget",
        ]
        return Table(rows, pd.RangeIndex(1, len(rows) + 1), columns)


def candidates(
    v: int,
    k: int,
    blocks: int,
    *,
    difference: float = 1.5,
    alpha: float = 0.05,
    progress: Progress | bool = True,
    shortlist: bool = False,
    power: float | None = None,
) -> Candidates:
    """List designs for v treatments in about so many blocks of k, with what each costs and gives.

    Parameters
    ----------
    v : int
        The number of treatments.
    k : int
        The number of plots in a block.
    blocks : int
        About how many blocks can be afforded.
    difference : float, default 1.5
        The difference between two treatments, in plot standard deviations, that power is for.
    alpha : float, default 0.05
        The level of that test.
    progress : bool or callable, default True
        Whether a long search shows its progress, or a function to call with the share done and the
        best A-efficiency.
    shortlist : bool, default False
        Whether to drop each design that another of its size and kind beats, and to offer an alpha
        design even if k does not divide v. `DesignPicker` does so.
    power : float, optional
        The power that is wanted, such as 0.8. Unequal replication is then tried too, so that every
        block is used. If nothing in the budget has that power, the headline says what would.

    Returns
    -------
    Candidates
        `.table` with what each costs and gives, and `.designs` by their numbers in it.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.candidates(7, 3, 7).designs[1].description
    'BIBD: v=7, b=7, r=3, k=3, λ=1'
    """
    frame = search_frame(v, k, 2, False)
    v, k = frame.v, frame.k
    budget = whole_number(blocks, "The number of blocks", 1, MAX_SEARCHED_PLOTS // k)
    difference = real_number(difference, "difference", 0)
    alpha = proportion(alpha, "alpha")
    power = None if power is None else proportion(power, "power")
    if budget * k < v:
        raise IbdError(f"{budget} blocks of {k} cannot hold {v} treatments; allow more blocks.")
    offers = list(_offers(v, k, budget))
    ranked = []
    seen = set()
    if shortlist:
        offers = _with_alpha_design(offers, v, k, budget)
    if power is not None and budget * k % v and budget * (k - 1) >= v:
        offers.append(_using_all(v, k, budget))
    for position, offer in enumerate(offers):
        watch = progress
        if callable(progress):
            watch = partial(_overall, progress, position, len(offers))
        extra = {"progress": watch} if offer.function is search else {}
        with suppress(NoSuchDesign):
            found = efficiency(offer.function(*offer.args, **offer.options, **extra))
            layout = layout_of(found.design)
            likeness = (found.design.b, len(layout.blocking), round(found.a, 9), round(found.e, 9))
            if likeness not in seen:
                seen.add(likeness)
                ranked.append((offer, found))
    ranked = _in_order(ranked, budget)
    if shortlist:
        ranked = [
            entry for entry in ranked if not any(_beats(other, entry[1]) for _, other in ranked)
        ]
    result = Candidates(budget, difference, alpha, _notes(v, k, budget), ranked)
    return result if power is None else for_power(result, k, power, difference)


def _in_order(found: list[tuple[Offer, Efficiency]], budget: int) -> list[tuple[Offer, Efficiency]]:
    return sorted(
        found, key=lambda entry: (max(entry[1].design.b, budget), -round(precision_of(entry[1]), 9))
    )


def for_power(result: Candidates, k: int, power: float, difference: float) -> Candidates:
    """The same offers, and the smallest design that has the power if it is quick to find."""
    ranked = [entry for entry in result._ranked if not entry[0].is_for_the_power]
    v, alpha = ranked[0][1].design.v, result.alpha
    enough = [each.design.b for _, each in ranked if power_of(each, difference, alpha) >= power]
    most = min(enough) - 1 if enough else MAX_SEARCHED_PLOTS // k
    fewest = None
    for blocks in blocks_that_might_do(v, k, most, power, difference, alpha).tolist():
        if blocks <= result.budget:
            continue
        if blocks * k > _MOST_QUICK_PLOTS:
            fewest = blocks
            break
        offer = replace(_using_all(v, k, blocks), is_for_the_power=True)
        quick = {"progress": False, "effort": _QUICK} if offer.function is search else {}
        found = efficiency(offer.function(*offer.args, **quick))
        if power_of(found, difference, alpha) >= power:
            ranked = _in_order([*ranked, (offer, found)], result.budget)
            break
    return replace(result, difference=difference, power=power, _ranked=ranked, _fewest=fewest)


def fewest_blocks(result: Candidates) -> int | None:
    """A lower bound on the blocks that the power takes, where no such design was sought."""
    return result._fewest


def _using_all(v: int, k: int, blocks: int) -> Offer:
    """Every plot of so many blocks, with the replications as near equal as can be."""
    r, spare = divmod(blocks * k, v)
    if not spare:
        return (
            Offer("Complete blocks", complete_blocks, (v, r))
            if k == v
            else Offer("Searched", search, (v, k, r))
        )
    return Offer(
        f"Searched, r = {r} or {r + 1}", search, (v, k, [r + 1] * spare + [r] * (v - spare))
    )


def _with_alpha_design(offers: list[Offer], v: int, k: int, budget: int) -> list[Offer]:
    if v % k == 0:
        return [replace(o, kind=_ALPHA) if o.options.get("resolvable") else o for o in offers]
    replicates = max(budget // ceil_div(v, k), 2)
    return [*offers, Offer(_ALPHA, search, (v, k, replicates), {"resolvable": True})]


def _beats(first: Efficiency, second: Efficiency) -> bool:
    """Whether the first is more efficient, with the same size and as many blocking factors.

    Replicates, or a second blocking factor, are worth a little efficiency.
    """
    one, other = first.design, second.design
    as_structured = len(layout_of(one).blocking) >= len(layout_of(other).blocking)
    return (
        (one.b, one.plots) == (other.b, other.plots) and as_structured and first.a > second.a + 1e-9
    )


def _overall(report: Progress, position: int, count: int, share: float, best: float) -> None:
    report((position + share) / count, best)


def _offers(v: int, k: int, budget: int) -> Iterator[Offer]:
    if k == v:
        yield Offer("Complete blocks", complete_blocks, (v, max(budget, 2)))
        if v <= min(budget, _LARGEST_LATIN_SQUARE):
            yield Offer("Latin square", latin_square, (v,), {"seed": 1})
        return
    lambdas = list(buildable_lambdas(v, k, 2 * budget * k))
    within = sum(block_count(v, k, lambda_) <= budget for lambda_ in lambdas)
    for lambda_ in lambdas[max(within - 1, 0) : within + 1]:
        yield Offer(f"BIBD, λ={lambda_}", bibd, (v, k, lambda_))
    if v <= min(budget, _LARGEST_CATALOGUED) < 2 * v and has_youden(v, k):
        yield Offer("Youden square", youden, (v, k), {"seed": 1})
    r = max(budget * k // v, 2)
    if v <= _LARGEST_CATALOGUED:
        for m in (m for m in range(2, v // 2 + 1) if v % m == 0):
            yield Offer(f"Group divisible, {m} × {v // m}", group_divisible, (m, v // m, k, r))
        for n in (n for n in range(5, 15) if comb(n, 2) == v):
            yield Offer("Triangular", triangular, (n, k, r))
    if v % k == 0:
        yield Offer("Searched, resolvable", search, (v, k, r), {"resolvable": True})
        if v > _LARGEST_CATALOGUED:
            return
    # The greatest replication, up to r, that fills equal blocks.
    even_r = next((each for each in range(r, 1, -1) if v * each % k == 0), None)
    if even_r != r:
        yield Offer("Searched, uneven blocks", search, (v, k, r))
    if even_r is not None:
        yield Offer("Searched", search, (v, k, even_r))


def _notes(v: int, k: int, budget: int) -> tuple[str, ...]:
    lambda_ = next(buildable_lambdas(v, k), None) if k < v else None
    if lambda_ is None:
        return ()
    needed = block_count(v, k, lambda_)
    return (f"The smallest BIBD on offer needs {needed:,} blocks.",) if needed > budget else ()
