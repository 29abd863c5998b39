"""Triple systems of every admissible size, by hill climbing."""

import numpy as np

from ...core.arrays import Array


def triple_system(v: int, lambda_: int) -> Array:
    """Join two pairs that are still needed at a point, evicting a triple if the third is full.

    The number of triples never falls. The seed is fixed, and a stalled climb starts again.
    """
    for seed in range(1000):
        found = _climb(v, lambda_, np.random.default_rng(seed))
        if found is not None:
            return found
    raise AssertionError("every admissible triple system exists")


def _climb(v: int, lambda_: int, random: np.random.Generator) -> Array | None:
    """One attempt; None if it stalls.

    `needed[x]` lists the points that x has yet to meet, and `thirds[x][y]` the third point of each
    triple through x and y. `live` holds the points that may still need some.
    """
    needed = [[y for y in range(v) if y != x] * lambda_ for x in range(v)]
    thirds: list[list[list[int]]] = [[[] for _ in range(v)] for _ in range(v)]
    live = list(range(v))
    missing = lambda_ * v * (v - 1) // 6

    def change(triple: tuple[int, int, int], adding: bool) -> None:
        for turn in range(3):
            a, b, c = triple[turn:] + triple[:turn]
            for x, y in ((a, b), (b, a)):
                if adding:
                    thirds[x][y].append(c)
                    needed[x].remove(y)
                else:
                    thirds[x][y].remove(c)
                    needed[x].append(y)
            if not adding and a not in live:
                live.append(a)

    for _ in range(missing // 20 + 10):
        for draws in random.random((1000, 4)).tolist():
            x = live[int(draws[0] * len(live))]
            if not needed[x]:
                live.remove(x)
                continue
            y, z = (needed[x][int(draw * len(needed[x]))] for draw in draws[1:3])
            if y == z:
                continue
            if len(thirds[y][z]) == lambda_:
                change((thirds[y][z][int(draws[3] * lambda_)], y, z), adding=False)
                missing += 1
            change((x, y, z), adding=True)
            missing -= 1
            if not missing:
                pairs = ((a, b) for a in range(v) for b in range(a))
                return np.array([(c, b, a) for a, b in pairs for c in thirds[a][b] if c < b])
    return None
