"""Balanced designs on request, or the reason why not."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from math import comb, isqrt
from typing import Any

import numpy as np

from ...core.checks import whole_number
from ...core.errors import IbdError, TooLarge
from ...core.phrases import listed
from ..description import MOST_TRIPLES, triple_concurrence
from ..design import Design, layout_of
from .existence import block_count, lambda_step, obstacle
from .fields import is_prime_power
from .geometries import affine, count_subspaces, hadamard_halves, has_hadamard, inversive_plane
from .operations import MAX_PLOTS, MAX_TREATMENTS, as_numbered_design, complement, prove
from .recipes import all_subsets, bibd_recipe, buildable_lambdas


class NoSuchDesign(IbdError):
    """The error for a design that cannot exist, or that the package cannot build.

    It is an `IbdError`, and so a `ValueError`. It keeps `proved` and `nearest` as attributes.

    Parameters
    ----------
    message : str
        The reason, and designs that can be built instead.

    Attributes
    ----------
    proved : bool
        True if the design cannot exist, and False if it is only not known here.
    nearest : list of tuple
        The arguments of similar designs that the same function can build. It may be empty.
    """

    def __init__(
        self, message: str, proved: bool = False, nearest: Sequence[Hashable] = ()
    ) -> None:
        super().__init__(message)
        self.proved = proved
        self.nearest = list(nearest)


def incomplete_sizes(v: Any, k: Any) -> tuple[int, int]:
    v = whole_number(v, "The number of treatments", 3, MAX_TREATMENTS)
    k = whole_number(k, "The block size", 2)
    if k >= v:
        raise IbdError(
            f"Blocks of {k} are not incomplete with {v} treatments; choose smaller blocks, or "
            "designs.complete_blocks."
        )
    return v, k


def require_plots(plots: int) -> None:
    if plots > MAX_PLOTS:
        raise TooLarge(f"That design would have {plots:,} plots, and the limit is {MAX_PLOTS:,}.")


def bibd(v: int, k: int, lambda_: int | None = None) -> Design:
    """Build a balanced incomplete block design, in which every pair meets equally often.

    Parameters
    ----------
    v : int
        The number of treatments.
    k : int
        The number of plots in a block.
    lambda_ : int, optional
        How often each pair shares a block; by default the least on offer.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.bibd(7, 3).description
    'BIBD: v=7, b=7, r=3, k=3, λ=1'
    """
    v, k = incomplete_sizes(v, k)
    if lambda_ is None:
        lambda_ = next(buildable_lambdas(v, k), None)
        if lambda_ is None:
            message = f"No BIBD of {v} treatments in blocks of {k} within {MAX_PLOTS:,} plots"
            raise _refusal(f"{message} is known here", False, v, k, lambda_step(v, k))
    lambda_ = whole_number(lambda_, "lambda_")
    subject = f"A BIBD with v={v}, k={k}, λ={lambda_}"
    if reason := obstacle(v, k, lambda_):
        raise _refusal(f"{subject} cannot exist: {reason}", True, v, k, lambda_)
    require_plots(block_count(v, k, lambda_) * k)
    recipe = bibd_recipe(v, k, lambda_)
    if recipe is None:
        raise _refusal(f"{subject} is not known here, though it may exist", False, v, k, lambda_)
    design = as_numbered_design(recipe.build())
    prove((design.v, design.k, design.lambda_) == (v, k, lambda_), "every pair meets λ times")
    return design


def _refusal(sentence: str, proved: bool, v: int, k: int, lambda_: int) -> NoSuchDesign:
    r = max(round(lambda_ * (v - 1) / (k - 1)), 2)
    nearest = _nearest(v, k, v * r)
    offers = [f"bibd{sizes} with {block_count(*sizes):,} blocks" for sizes in nearest]
    offers.append(f"search({v}, {k}, {min(r, 10)}) for an efficient design")
    return NoSuchDesign(f"{sentence}. Try {listed(offers, joiner='or')}.", proved, nearest)


def _nearest(v: int, k: int, plots: int) -> list[tuple[int, int, int]]:
    """The closest in size with the same v and k, then the two closest of their neighbours."""

    def distance(sizes: tuple[int, int, int]) -> float:
        change = abs(sizes[0] - v) / v + abs(sizes[1] - k) / k
        return float(abs(np.log(block_count(*sizes) * sizes[1] / plots))) + 4 * change

    def closest(v: int, k: int) -> list[tuple[int, int, int]]:
        if not 2 <= k < v <= MAX_TREATMENTS:
            return []
        found = []
        for lambda_ in buildable_lambdas(v, k):
            found.append((v, k, lambda_))
            if block_count(v, k, lambda_) * k >= plots:
                break
        return sorted(found, key=distance)[:1]

    moves = [(i, j) for i in range(-3, 4) for j in (-1, 0, 1) if i or j]
    others = [sizes for i, j in moves for sizes in closest(v + i, k + j)]
    return closest(v, k) + sorted(others, key=distance)[:2]


def complete_blocks(v: int, b: int) -> Design:
    """Build b blocks that each hold all v treatments.

    Parameters
    ----------
    v : int
        The number of treatments.
    b : int
        The number of blocks.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.
    """
    v = whole_number(v, "The number of treatments", 2, MAX_TREATMENTS)
    b = whole_number(b, "The number of blocks")
    require_plots(v * b)
    return as_numbered_design(np.tile(np.arange(v), (b, 1)))


def doubly_balanced(v: int, k: int) -> Design:
    """Build the smallest BIBD on offer in which every three treatments also meet equally often.

    Parameters
    ----------
    v : int
        The number of treatments.
    k : int
        The number of plots in a block.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.doubly_balanced(10, 4).description
    'BIBD: v=10, b=30, r=12, k=4, λ=4; doubly balanced (δ=1)'
    """
    v, k = incomplete_sizes(v, whole_number(k, "The block size", 3))
    small = min(k, v - k)
    q = isqrt(v - 1)
    bits = v.bit_length() - 1
    options = [(comb(v, k), partial(all_subsets, v, small))]
    if v == 2 * k and has_hadamard(v):
        options.append((2 * v - 2, partial(hadamard_halves, v)))
    if (v, small) == (q * q + 1, q + 1) and is_prime_power(q):
        options.append((q * v, partial(inversive_plane, q)))
    if v == 2**bits and small >= 4 and small.bit_count() == 1:
        flat = small.bit_length() - 1
        options.append(
            (count_subspaces(bits, flat, 2) * v // small, partial(affine, bits, flat, 2))
        )
    count, build = min(options, key=lambda option: option[0])
    if count * k > MAX_PLOTS or count * comb(k, 3) > MOST_TRIPLES:
        raise NoSuchDesign(
            f"No doubly balanced design of {v} treatments in blocks of {k} is known here at a "
            "size that can be checked. Try v a multiple of 4 with k = v/2, such as (8, 4).",
            nearest=[(8, 4)],
        )
    design = as_numbered_design(build() if k == small else complement(build(), v))
    prove(
        design.is_balanced and triple_concurrence(layout_of(design)), "triples meet equally often"
    )
    return design
