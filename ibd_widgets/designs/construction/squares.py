"""Latin, Graeco-Latin and Youden squares."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from ...core.arrays import Array
from ...core.checks import instance_of, one_of, seeded, whole_number
from ...core.columns import as_names
from ...core.errors import IbdError
from ...core.phrases import listed
from ..description import is_square
from ..design import Design, layout_of
from .balanced import NoSuchDesign, bibd, incomplete_sizes
from .existence import obstacle
from .latin import random_latin_square
from .operations import prove
from .orthogonal_arrays import MAX_SINGLY_EVEN, orthogonal_array
from .recipes import bibd_recipe

_GREEK = "αβγδεζηθικλμνξοπρστυφχψω"


def _letters(alphabet: str, count: int) -> Array:
    return np.array(list(alphabet[:count]) if count <= len(alphabet) else range(1, count + 1))


def latin_square(
    p: int, *, replicates: int = 1, shared: object = (), seed: int | None = None
) -> Design:
    """Draw a square at random from all p × p Latin squares, or one for each replicate.

    Parameters
    ----------
    p : int
        The number of rows, columns and treatments.
    replicates : int, default 1
        The number of squares.
    shared : str or list of str, optional
        What every replicate has in common: "row", "column", both or neither.
    seed : int, optional
        The same seed gives the same square; by default a fresh one is drawn.

    Returns
    -------
    Design
        With the block columns `row` and `column`.

    References
    ----------
    Jacobson and Matthews (1996). Generating uniformly distributed random Latin squares. Journal of
    Combinatorial Designs 4, 405–437.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.latin_square(4, replicates=3, shared="column", seed=1).description
    'Latin square: 4 × 4, 3 replicates with the same column'
    """
    p = whole_number(p, "The order", 2, MAX_SINGLY_EVEN)
    count = whole_number(replicates, "The number of replicates", 1, max(4, 200_000 // p**3))
    random = seeded(seed)
    for name in as_names(shared):
        one_of(name, "What is shared", ("row", "column"))
    squares = np.array([random_latin_square(p, random) for _ in range(count)])
    for axis in (1, 2):
        prove((np.sort(squares, axis).swapaxes(axis, 2) == np.arange(p)).all(), "each letter once")
    places = np.indices(squares.shape).reshape(3, -1).T + 1
    frame = pd.DataFrame(places, columns=["replicate", "row", "column"])
    frame["treatment"] = _letters(ascii_uppercase, p)[squares.ravel()]
    roles: dict[str, Any] = {"replicate": "replicate", "shared": shared} if count > 1 else {}
    return Design.from_frame(frame, block=["row", "column"], **roles)


def standard_form(square: Design) -> Design:
    """Reorder the columns and rows of a Latin square so that its first row and column are in order.

    Parameters
    ----------
    square : Design
        A single Latin square.

    Returns
    -------
    Design
        The square in standard form.
    """
    instance_of(square, Design, "a Latin square")
    layout = layout_of(square)
    p = square.v
    if len(layout.blocks) != 2 or not is_square([layout.treatment, *layout.blocks], p):
        raise IbdError(f"Only a single Latin square has a standard form ({square.description}).")
    grid = np.empty((p, p), dtype=int)
    grid[layout.blocks[0].codes, layout.blocks[1].codes] = layout.treatment.codes
    grid = grid[:, grid[0].argsort()]
    return _rows_and_columns(grid[grid[:, 0].argsort()], np.array(square.treatments))


def _rows_and_columns(grid: Array, labels: Array) -> Design:
    frame = pd.DataFrame(np.indices(grid.shape).reshape(2, -1).T + 1, columns=["row", "column"])
    return Design.from_frame(frame.assign(treatment=labels[grid.ravel()]), block=["row", "column"])


def graeco_latin_square(p: int, *, seed: int | None = None) -> Design:
    """Build two Latin squares in which each letter of one meets each letter of the other once.

    The rows, the columns and both alphabets are permuted at random.

    Parameters
    ----------
    p : int
        The number of rows, columns and treatments.
    seed : int, optional
        The same seed gives the same square; by default a fresh one is drawn.

    Returns
    -------
    Design
        With the block columns `row`, `column` and `greek`.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.
    """
    p = whole_number(p, "The order", 2, MAX_SINGLY_EVEN)
    random = seeded(seed)
    if p in (2, 6):
        reason = "as Tarry showed by exhaustive search in 1900" if p == 6 else "it is too small"
        nearest = [(q,) for q in (p - 1, p + 1) if q > 2]
        orders = " or ".join(str(q) for (q,) in nearest)
        message = f"A Graeco-Latin square of order {p} cannot exist ({reason}). Try order {orders}."
        raise NoSuchDesign(message, True, nearest)
    row, column, latin, greek = (random.permutation(p)[c] for c in orthogonal_array(p, 4).T)
    for first, second in combinations((row, column, latin, greek), 2):
        prove(len(set(first * p + second)) == len(row) == p * p, "every two factors are orthogonal")
    letters = {
        "greek": _letters(_GREEK, p)[greek],
        "treatment": _letters(ascii_uppercase, p)[latin],
    }
    frame = pd.DataFrame({"row": row + 1, "column": column + 1, **letters})
    return Design.from_frame(frame.sort_values(["row", "column"]), block=["row", "column", "greek"])


def has_youden(v: int, k: int) -> bool:
    lambda_, leftover = divmod(k * (k - 1), v - 1)
    return 2 <= k < v and not leftover and bibd_recipe(v, k, lambda_) is not None


def youden(v: int, k: int, *, seed: int | None = None) -> Design:
    """Build v rows that form a BIBD, crossed by k columns that each hold every treatment once.

    Parameters
    ----------
    v : int
        The number of treatments, and of rows.
    k : int
        The number of columns.
    seed : int, optional
        The same seed gives the same square; by default a fresh one is drawn.

    Returns
    -------
    Design
        With the block columns `row` and `column`.

    Raises
    ------
    NoSuchDesign
        With the reason, and what to try instead.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.designs.youden(7, 3, seed=1).description
    'Youden square: v=7, k=3, λ=1'
    """
    v, k = incomplete_sizes(v, k)
    random = seeded(seed)
    held = _symmetric_incidence(v, k)[np.ix_(random.permutation(v), random.permutation(v))]
    grid = np.empty((v, k), dtype=int)
    for column in random.permutation(k):
        # A regular bipartite graph has a perfect matching, and stays regular without it.
        grid[:, column] = maximum_bipartite_matching(sparse.csr_array(held), perm_type="column")
        held[np.arange(v), grid[:, column]] = 0
    design = _rows_and_columns(grid, _letters(ascii_uppercase, v))
    complete = layout_of(design).is_complete(layout_of(design).blocks[1])
    prove(complete and design.is_balanced, "balanced rows and complete columns")
    return design


def _symmetric_incidence(v: int, k: int) -> Array:
    lambda_, leftover = divmod(k * (k - 1), v - 1)
    if has_youden(v, k):
        return np.array(bibd(v, k, lambda_).incidence)
    reason = obstacle(v, k, lambda_) if not leftover else None
    if leftover:
        reason = f"each pair would meet {Fraction(k * (k - 1), v - 1)} times"
    sizes = ((v + i, k + j) for i in range(-8, 9) for j in range(-3, 4) if v + i > 2)
    nearest = sorted(
        (s for s in sizes if has_youden(*s)), key=lambda s: abs(s[0] - v) + abs(s[1] - k)
    )
    nearest = nearest[:3] or [(v, v - 1)]
    verdict = f"cannot exist: {reason}" if reason else "is not known here, though it may exist"
    offers = listed((f"youden{sizes}" for sizes in nearest), joiner="or")
    message = f"A Youden square with v={v}, k={k} {verdict}. Try {offers}."
    raise NoSuchDesign(message, bool(reason), nearest)
