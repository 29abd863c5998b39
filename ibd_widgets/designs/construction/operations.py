"""New designs from old ones, and the count that every construction must pass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.roles import Roles
from ..design import Design, design_of
from ..layout import Numbering, coded_layout

MAX_TREATMENTS = 2000
MAX_PLOTS = 100_000


@dataclass(frozen=True)
class Recipe:
    """A construction that is known to apply, not yet carried out."""

    name: str
    build: Callable[[], Array]


def membership(blocks: Array, v: int) -> Array:
    """Blocks × points, True where the block holds the point. `blocks_of` undoes it."""
    held = np.zeros((len(blocks), v), dtype=bool)
    held[np.arange(len(blocks))[:, None], blocks] = True
    return held


def blocks_of(held: Array) -> Array:
    return np.nonzero(held)[1].reshape(len(held), -1)


def complement(blocks: Array, v: int) -> Array:
    return blocks_of(~membership(blocks, v))


def residual(symmetric: Array) -> Array:
    """The other blocks of a symmetric design, without the points of the first."""
    held = membership(symmetric, len(symmetric))
    return blocks_of(held[1:, ~held[0]])


def derived(symmetric: Array) -> Array:
    """The other blocks of a symmetric design, with only the points of the first."""
    held = membership(symmetric, len(symmetric))
    return blocks_of(held[1:, held[0]])


def meetings(blocks: Array, v: int) -> Array:
    """How often each two points share a block."""
    ends = np.arange(len(blocks) + 1) * blocks.shape[1]
    held = sparse.csr_array((np.ones(blocks.size, int), blocks.ravel(), ends), (len(blocks), v))
    return np.asarray((held.T @ held).toarray())


def prove(holds: object, claim: str) -> None:
    """Refuse to return a design of which a claim does not hold."""
    if not holds:
        raise IbdError(
            f"A construction failed its own count ({claim}), so no design is returned; please "
            "report this as a fault in ibd_widgets."
        )


def prove_partially_balanced(blocks: Array, classes: Array) -> None:
    """No repeats in a block, and equal concurrences within each class of pairs."""
    prove((np.diff(np.sort(blocks), axis=1) > 0).all(), "no treatment twice in a block")
    met = meetings(blocks, len(classes))
    expected = np.zeros(classes.max() + 1, dtype=int)
    expected[classes] = met
    prove(np.array_equal(met, expected[classes]), "equal concurrences within each class")


def as_numbered_design(
    blocks: Array | list[Array],
    replicates: Array | None = None,
    grid: tuple[int, int] | None = None,
) -> Design:
    """Treatments, blocks and replicates numbered from 1."""
    sizes = [len(block) for block in blocks]
    columns = {"block": np.repeat(np.arange(len(sizes)), sizes)}
    columns["treatment"] = np.concatenate([np.sort(block) for block in blocks])
    if replicates is not None:
        columns["replicate"] = np.repeat(replicates, sizes)
    replicate = None if replicates is None else "replicate"
    roles = Roles(treatment=("treatment",), block=("block",), replicate=replicate)
    return design_of(coded_layout(pd.DataFrame(columns) + 1, roles, Numbering(grid)))
