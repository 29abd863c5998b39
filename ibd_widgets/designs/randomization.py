"""From a design to a randomized field book."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.checks import seeded, whole_number
from ..core.errors import IbdError
from ..core.factor import Factor, combine, encode
from ..core.interactions import model_terms
from ..core.result import Result, Table
from .components import scheme_if_small, treatment_parts
from .design import Design, as_design
from .layout import Layout

# Format 1 of the field book is its column names, which `guess_roles` recognises for good.
SHARED_PREFIX = "shared_"
CROSSED_NAMES = ("row", "column", "greek")
_RESERVED = {"plot", "replicate", "block", "position", "treatment", "response", *CROSSED_NAMES}


@dataclass(frozen=True, eq=False, repr=False)
class FieldBook(Result):
    table: Table
    roles: dict[str, Any]  # keywords for `analyze`, once the responses are in
    seed: int
    factors: tuple[str, ...]
    design: Design  # the randomized design, with the user's treatment names
    _factor_levels: pd.DataFrame  # each plot's level of each factor

    _editable = ("table",)

    @cached_property
    def efficiency(self) -> Table | None:
        """The efficiency of each factorial effect; None without `factors`."""
        if not self.factors:
            return None
        layout = self.design._layout
        factors = [
            encode(c).take(layout.treatment.first_rows) for _, c in self._factor_levels.items()
        ]
        terms = [combine([factors[i] for i in axes]) for axes in model_terms(len(factors))]
        parts = treatment_parts(layout, layout.information, [t.matrix.toarray() for t in terms])
        rows = [(part.df, part.efficiency) for part in parts]
        return Table(rows, pd.Index([t.name for t in terms], name="effect"), ["df", "efficiency"])


def field_book(
    design: Design,
    treatments: Any = None,
    *,
    factors: Mapping[str, Any] | None = None,
    seed: int | None = None,
) -> FieldBook:
    """Randomize a design and list its plots, with an empty response column.

    Treatments, replicates, blocks within replicates and plots within blocks are shuffled; rows and
    columns move whole. `treatments` is a count or a list of names. `factors` instead maps factor
    names to their levels, or numbers of levels: in a group divisible design the leading factors
    choose the group. Without `seed` one is drawn, and kept in the result.

    >>> book = field_book(Design([[1, 2], [1, 3], [2, 3]]), ["oat", "rye", "wheat"], seed=1)
    >>> book.table.columns.tolist(), book.design.lambda_
    (['plot', 'block', 'position', 'treatment', 'response'], 1)
    """
    layout = as_design(design)._layout
    if seed is None:
        seed = int(seeded(None).integers(10**6))
    random = seeded(seed)
    if factors is None:
        names = _names(layout.treatment.levels if treatments is None else treatments, layout)
        labels = pd.DataFrame({"treatment": names}).iloc[random.permutation(len(names))]
    elif treatments is None:
        labels = _factorial_labels(layout, factors, random)
    else:
        raise IbdError("Give either treatment names or factors, not both.")
    places, roles = _shuffled_places(layout, random)
    table = places.join(labels.iloc[layout.treatment.codes].reset_index(drop=True))
    table = table.sort_values(list(places.columns), ignore_index=True)
    if "position" in table:
        table["position"] = table.groupby([c for c in places if c != "position"]).cumcount() + 1
    table.insert(0, "plot", np.arange(1, len(table) + 1))
    randomized, factor_names = Design.from_frame(table, **roles), list(labels.columns[1:])
    return FieldBook(
        Table(table.assign(response=np.nan)),
        {"response": "response", "treatment": "treatment", **roles},
        seed,
        tuple(factor_names),
        randomized,
        table[factor_names].copy(),
    )


def _names(given: Any, layout: Layout) -> list[Any]:
    names = _levels(given, "treatments")
    if len(names) != layout.treatment.width:
        raise IbdError(
            f"The design has {layout.treatment.width} treatments, but {len(names)} were given."
        )
    return names


def _levels(given: Any, what: str) -> list[Any]:
    if not pd.api.types.is_list_like(given):
        return list(range(1, whole_number(given, f"The number of {what}", 2, 100_000) + 1))
    names = [name.strip() if isinstance(name, str) else name for name in given]
    if any(not pd.api.types.is_scalar(name) or pd.isna(name) or name == "" for name in names):
        raise IbdError(f"One of the {what} has no name; give each a name.")
    # Names that differ only in case would be mistaken for each other on paper.
    counts = Counter(str(name).casefold() for name in names)
    for name in names:
        if counts[str(name).casefold()] > 1:
            raise IbdError(f"The name '{name}' is given twice; the {what} need different names.")
    return names


def _factorial_labels(layout: Layout, factors: Any, random: np.random.Generator) -> pd.DataFrame:
    if not isinstance(factors, Mapping) or not factors:
        raise IbdError("factors must map names to levels, as in {'N': 3, 'P': [0, 40]}.")
    levels = {str(name): _levels(given, f"levels of {name}") for name, given in factors.items()}
    if taken := _RESERVED & {name.casefold() for name in levels}:
        raise IbdError(f"The field book has its own column '{taken.pop()}'; rename that factor.")
    sizes, v = [len(found) for found in levels.values()], layout.treatment.width
    if prod(sizes) != v:
        raise IbdError(f"The factors make {prod(sizes):,} combinations, and the design has {v}.")
    combinations = list(product(*levels.values()))
    table = pd.DataFrame(combinations, columns=list(levels))
    table.insert(0, "treatment", _names([":".join(map(str, row)) for row in combinations], layout))
    return table.iloc[np.argsort(_factorial_order(layout, sizes, random))]


def _factorial_order(layout: Layout, sizes: list[int], random: np.random.Generator) -> Array:
    """The treatment that each combination goes to."""
    algebra = scheme_if_small(layout)
    if algebra is None or algebra.family != "group divisible":
        return random.permutation(layout.treatment.width)
    groups = np.array(algebra.lines["Group"])
    if len(groups) not in np.cumprod(sizes):
        raise IbdError(
            f"The design has {len(groups)} groups of {groups.shape[1]}, so the first factors must "
            f"make {len(groups)} combinations; reorder the factors or choose another design."
        )
    return random.permuted(random.permutation(groups), axis=1).ravel()


def _shuffled_places(
    layout: Layout, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """New numbers for each plot's replicate and blocks, and the roles of those columns."""
    if len(layout.blocks) > len(CROSSED_NAMES):
        raise IbdError("A field book can have at most three crossed blocking factors.")
    places: dict[str, Array] = {}
    outer, roles = layout.replicate, dict[str, Any](block=[])
    if outer is not None:
        places["replicate"] = random.permutation(outer.width)[outer.codes] + 1
        roles["replicate"] = "replicate"
    names = CROSSED_NAMES if len(layout.blocks) > 1 else ("block",)
    for name, block in zip(names, layout.blocks, strict=False):
        nested = outer is not None and block.is_nested_in(outer)
        if outer is not None and not nested:
            name = SHARED_PREFIX + name
            roles.setdefault("shared", []).append(name)
        places[name] = _numbered(block, places["replicate"] if nested else None, random)
        roles["block"].append(name)
    if len(layout.blocks) == 1 or pd.DataFrame(places).duplicated().any():
        places["position"] = random.permutation(layout.plots)
    if len(layout.blocks) == 1:
        roles["block"] = roles["block"][0]
    return pd.DataFrame(places), roles


def _numbered(block: Factor, replicate: Array | None, random: np.random.Generator) -> Array:
    """Blocks in random order, numbered on from one replicate to the next so that none repeats."""
    key = random.random(block.width) + (0 if replicate is None else replicate[block.first_rows])
    return np.asarray(np.argsort(np.argsort(key))[block.codes] + 1)
