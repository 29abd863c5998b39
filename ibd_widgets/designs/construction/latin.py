"""Latin squares: drawing one at random, and counting them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ...core.arrays import Array
from ...core.checks import whole_number


def random_latin_square(p: int, random: np.random.Generator) -> Array:
    """Jacobson and Matthews's (1996) chain, which is uniform over all squares in the limit.

    The square is a 0/1 cube; a move may leave one entry at −1, and the next starts there. The
    clock counts proper squares only, because stopping at the first one after a fixed number of
    moves would favour some.
    """
    symbols = [[[(i + j) % p] for j in range(p)] for i in range(p)]
    columns = [[[(s - i) % p] for s in range(p)] for i in range(p)]
    rows = [[[(s - j) % p] for s in range(p)] for j in range(p)]
    coins = _coins(random)

    def put(i: int, j: int, s: int) -> None:
        symbols[i][j].append(s)
        columns[i][s].append(j)
        rows[j][s].append(i)

    def take(i: int, j: int, s: int) -> None:
        symbols[i][j].remove(s)
        columns[i][s].remove(j)
        rows[j][s].remove(i)

    for i, j, s in random.integers(p, size=(3 * p * p + 50, 3)).tolist():
        if s in symbols[i][j]:
            continue
        i2, j2, s2 = rows[j][s][0], columns[i][s][0], symbols[i][j][0]
        put(i, j, s)
        while True:
            for entry in ((i, j2, s2), (i2, j, s2), (i2, j2, s)):
                put(*entry)
            for entry in ((i, j, s2), (i, j2, s), (i2, j, s)):
                take(*entry)
            if s2 in symbols[i2][j2]:
                take(i2, j2, s2)
                break
            i, j, s, coin = i2, j2, s2, next(coins)
            i2, j2, s2 = (
                rows[j][s][coin & 1],
                columns[i][s][coin >> 1 & 1],
                symbols[i][j][coin >> 2],
            )
    square = random.permutation(p)[np.array(symbols)[:, :, 0]]
    return np.asarray(square[np.ix_(random.permutation(p), random.permutation(p))])


def _coins(random: np.random.Generator) -> Iterator[int]:
    while True:
        yield from random.integers(8, size=256).tolist()


def count_standard_squares(p: int) -> int:
    """Count the Latin squares of order p whose first row and column are in order.

    Parameters
    ----------
    p : int
        The number of rows, up to 6, since the squares are counted by listing them.

    Returns
    -------
    int
        How many there are.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> [ibd.designs.count_standard_squares(p) for p in (3, 4, 5)]
    [1, 4, 56]
    """
    p = whole_number(p, "The order", 1, 6)
    # A row is the set of its (column, symbol) pairs; rows of a square are disjoint.
    rows = list(permutations(range(p)))
    masks = np.array([sum(1 << (p * j + s) for j, s in enumerate(row)) for row in rows], np.int64)
    used = masks[:1]
    for following in np.split(masks, p)[1:]:
        used = (used[:, None] | following)[used[:, None] & following == 0]
    return len(used)
