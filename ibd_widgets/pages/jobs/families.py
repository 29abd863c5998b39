"""The families of design that the picker can browse, and the sizes that each asks for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .. import designs
from ..designs.design import Design


@dataclass(frozen=True)
class Family:
    function: Callable[..., Design]
    sizes: dict[str, int]  # in the order of the arguments, with the value to start from
    options: dict[str, Any] = field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)


# In these fields, 0 asks for the smallest design on offer.
OPTIONAL = ("λ (0: least)", "r (0: least)")

_SEEDED = {"seed": 1}
_SHARED: dict[str, dict[str, Any]] = {
    "New rows and columns": {},
    "Same columns": {"shared": "column"},
    "Same rows and columns": {"shared": ["row", "column"]},
}
_SUBCLASSES: dict[str, dict[str, Any]] = {"Any": {}} | {
    name.capitalize(): {"subclass": name} for name in ("singular", "semi-regular", "regular")
}

FAMILIES = {
    "Balanced (BIBD)": Family(designs.bibd, {"Treatments": 7, "Block size": 3, OPTIONAL[0]: 0}),
    "Doubly balanced": Family(designs.doubly_balanced, {"Treatments": 8, "Block size": 4}),
    "Group divisible": Family(
        designs.group_divisible,
        {"Groups": 4, "Group size": 2, "Block size": 3, OPTIONAL[1]: 0},
        variants=_SUBCLASSES,
    ),
    "Triangular": Family(designs.triangular, {"Elements": 5, "Block size": 4, OPTIONAL[1]: 4}),
    "Rectangular": Family(
        designs.rectangular, {"Rows": 3, "Columns": 4, "Block rows": 2, "Block columns": 3}
    ),
    "Square lattice": Family(designs.square_lattice, {"Block size": 4, "Replicates": 3}),
    "Cyclic": Family(designs.cyclic, {"Treatments": 9}),
    "Complete blocks": Family(designs.complete_blocks, {"Treatments": 5, "Blocks": 4}),
    "Latin square": Family(designs.latin_square, {"Order": 5, "Squares": 1}, _SEEDED, _SHARED),
    "Graeco-Latin square": Family(designs.graeco_latin_square, {"Order": 5}, _SEEDED),
    "Youden square": Family(designs.youden, {"Treatments": 7, "Block size": 3}, _SEEDED),
    "Searched": Family(
        designs.search,
        {"Treatments": 24, "Block size": 4, "Replications": 3},
        variants={"Resolvable": {"resolvable": True}, "Not resolvable": {}},
    ),
}
