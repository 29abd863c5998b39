"""Partially balanced designs on request."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.checks import one_of, whole_number
from ...core.columns import as_names, is_listed
from ...core.errors import IbdError
from ...core.phrases import listed
from ..design import Design
from ..schemes.families import divisible_subclass
from .balanced import NoSuchDesign, incomplete_sizes, require_plots
from .differences import develop, translations
from .divisible import divisible_designs
from .existence import obstacle
from .operations import (
    MAX_PLOTS,
    MAX_TREATMENTS,
    as_numbered_design,
    blocks_of,
    meetings,
    prove_partially_balanced,
)
from .orthogonal_arrays import most_columns, orthogonal_array
from .recipes import smallest_balanced

_MAX_DIVISIBLE = 400


def _with_replication(found: Iterable[Array], classes: Array, r: Any, subject: str) -> Design:
    """The smallest design found, or else the fewest copies of one that give r replications."""
    v = len(classes)
    options = sorted(found, key=len)
    offered = sorted({blocks.size // v for blocks in options})
    if r is not None:
        r = whole_number(r, "The number of replications")
        require_plots(v * r)
        fitting = [blocks for blocks in options if v * r % blocks.size == 0]
        fitting.sort(key=lambda blocks: -len(blocks))
        options = [np.tile(blocks, (v * r // blocks.size, 1)) for blocks in fitting[:1]]
    if not options:
        offer = f"r = {listed(offered, joiner='or')}, or " if offered else ""
        wanted = "" if r is None else f" and r={r}"
        raise NoSuchDesign(f"No {subject}{wanted} is known here. Try {offer}designs.search.")
    prove_partially_balanced(options[0], classes)
    return as_numbered_design(options[0])


def group_divisible(
    m: int, n: int, k: int, r: int | None = None, *, subclass: str | None = None
) -> Design:
    """Build a design for m groups of n treatments, in blocks of k.

    Two treatments of one group meet a fixed number of times, and two of different groups another.
    Treatments 1 to n are the first group.

    Parameters
    ----------
    m : int
        The number of groups.
    n : int
        The number of treatments in a group.
    k : int
        The number of plots in a block.
    r : int, optional
        The number of plots of each treatment; by default the least on offer.
    subclass : {"singular", "semi-regular", "regular"}, optional
        Bose and Connor's subclass; by default any.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.

    References
    ----------
    Bose and Connor (1952). Combinatorial properties of group divisible incomplete block designs.
    Annals of Mathematical Statistics 23, 367–383.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.group_divisible(6, 3, 6, subclass="singular").description
    'Singular group divisible PBIBD: v=18, b=15, r=5, k=6, λ=(5, 1); resolvable'
    """
    m = whole_number(m, "The number of groups", 2)
    n = whole_number(n, "The group size", 2)
    v, k = incomplete_sizes(whole_number(m * n, "The number of treatments", 4, _MAX_DIVISIBLE), k)
    one_of(subclass, "subclass", (None, "singular", "semi-regular", "regular"))
    subject = f"{subclass or ''} group divisible design with m={m}, n={n}, k={k}".strip()
    divisor = {"singular": n, "semi-regular": m}.get(subclass or "", 1)
    if k % divisor:
        message = f"A {subject} cannot exist: k must be a multiple of {divisor}."
        raise NoSuchDesign(message, proved=True)

    def suits(blocks: Array) -> bool:
        own, within, between = meetings(blocks, v)[0, [0, 1, n]]
        kind = divisible_subclass(v, k, own, within, between)
        is_divisible = between > 0 and between != within  # connected, and not a BIBD
        return blocks.size <= MAX_PLOTS and is_divisible and subclass in (None, kind)

    group = np.arange(v) // n
    classes = 2 - (group[:, None] == group) - np.eye(v, dtype=int)
    return _with_replication(filter(suits, divisible_designs(m, n, k)), classes, r, subject)


def triangular(n: int, k: int, r: int | None = None) -> Design:
    """Build a design whose treatments are the pairs of n elements, in blocks of k.

    The pairs are numbered in the order (1, 2), (1, 3) and so on. How often two of them meet depends
    only on whether they share an element.

    Parameters
    ----------
    n : int
        The number of elements.
    k : int
        The number of plots in a block.
    r : int, optional
        The number of plots of each treatment; by default the least on offer.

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
    >>> ibd.designs.triangular(5, 4, r=4).description
    'Triangular PBIBD: v=10, b=10, r=4, k=4, λ=(1, 2)'
    """
    n = whole_number(n, "The number of elements", 5, 25)
    v, k = incomplete_sizes(comb(n, 2), k)
    ends = np.array([[x in pair for x in range(n)] for pair in combinations(range(n), 2)], int)
    common = ends @ ends.T
    found = [blocks_of(held) for held in _triangular_shapes(ends, k)]
    unbalanced = [b for b in found if len(np.unique(meetings(b, v)[0, 1:])) == 2]
    return _with_replication(unbalanced, 2 - common, r, f"triangular design with n={n}, k={k}")


def _triangular_shapes(ends: Array, k: int) -> Iterator[Array]:
    """For each set of elements of one size, the pairs with 0, 1 or 2 ends in it, and unions."""
    v, n = ends.shape
    for size in range(1, n // 2 + 1):
        counts = comb(n - size, 2), size * (n - size), comb(size, 2)
        for kinds in ([0], [1], [2], [0, 1], [0, 2], [1, 2]):
            if sum(counts[kind] for kind in kinds) == k and comb(n, size) * k <= MAX_PLOTS:
                inside = [ends[:, chosen].sum(axis=1) for chosen in combinations(range(n), size)]
                yield np.unique(np.isin(inside, kinds), axis=0)
    if k == 2:
        for shared in (0, 1):
            pairs = np.argwhere(np.triu(ends @ ends.T == shared))
            yield (pairs[:, :, None] == np.arange(v)).any(axis=1)


def rectangular(m: int, n: int, block_rows: int, block_columns: int) -> Design:
    """Build a design whose treatments form an m × n grid, and whose blocks are smaller grids.

    The treatments are numbered row by row.

    Parameters
    ----------
    m, n : int
        The rows and columns of the grid of treatments.
    block_rows, block_columns : int
        How many of those rows and columns a block takes.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.
    """
    m = whole_number(m, "The number of rows", 2)
    n = whole_number(n, "The number of columns", 2)
    rows = whole_number(block_rows, "block_rows", 2, m)
    columns = whole_number(block_columns, "block_columns", 2, n)
    v, k = incomplete_sizes(m * n, rows * columns)
    down, across = smallest_balanced(m, rows), smallest_balanced(n, columns)
    if down is None or across is None:
        raise NoSuchDesign("No BIBD is known here for one side of the grid. Try designs.search.")
    first, second = down.build(), across.build()
    require_plots(first.size * second.size)
    blocks = (first[:, None, :, None] * n + second[None, :, None, :]).reshape(-1, k)
    row, column = np.divmod(np.arange(v), n)
    prove_partially_balanced(blocks, 2 * (row[:, None] != row) + (column[:, None] != column))
    return as_numbered_design(blocks, grid=(m, n))


def square_lattice(k: int, r: int) -> Design:
    """Build r replicates of k² treatments in blocks of k, in which no pair meets twice.

    Parameters
    ----------
    k : int
        The number of plots in a block.
    r : int
        The number of complete replicates.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.
    """
    k = whole_number(k, "The block size", 2)
    r = whole_number(r, "The number of replicates", 2)
    whole_number(k * k, "The number of treatments", 4, MAX_TREATMENTS)
    most = most_columns(k)
    if r > most:
        proved = r > k + 1 or k == 6 or (r >= k - 1 and bool(obstacle(k * k, k, 1)))
        verdict = "cannot exist" if proved else "is not known here"
        raise NoSuchDesign(
            f"A {k} × {k} lattice with {r} replicates needs {r - 2} orthogonal Latin squares, and "
            f"{verdict}. Try r = {most}, or search({k * k}, {k}, {r}, resolvable=True).",
            proved,
            [(k, most)],
        )
    runs = orthogonal_array(k, r)
    runs = runs[np.argsort(runs[:, 0] * k + runs[:, 1])]
    blocks = np.argsort(runs.T, axis=1, kind="stable").reshape(-1, k)
    together = (runs[:, None] == runs).any(axis=2)
    prove_partially_balanced(blocks, 2 - together - np.eye(k * k, dtype=int))
    return as_numbered_design(blocks, np.repeat(np.arange(r), k))


def cyclic(v: int, initial: Sequence[Hashable]) -> Design:
    """Build a design by shifting one or more initial blocks round the treatments 1 to v.

    Each shift adds 1 to every treatment, and takes v back to 1, until the block repeats.

    Parameters
    ----------
    v : int
        The number of treatments.
    initial : list, or list of lists
        The initial block or blocks.

    Returns
    -------
    Design
        Treatments and blocks are numbered from 1.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.cyclic(7, [1, 2, 4]).description
    'BIBD: v=7, b=7, r=3, k=3, λ=1'
    """
    given = as_names(initial)
    starts = given if given and all(map(is_listed, given)) else [given]
    v, k = incomplete_sizes(v, len(starts[0]))
    base = [[whole_number(x, "Each treatment", 1, v) - 1 for x in start] for start in starts]
    if any(len(set(block)) != k or len(block) != k for block in base):
        raise IbdError(f"Each initial block needs {k} different treatments.")
    require_plots(v * k * len(base))
    blocks = develop(base, translations([v], v))
    prove_partially_balanced(blocks, (np.arange(v)[:, None] - np.arange(v)) % v)
    return as_numbered_design(blocks)
