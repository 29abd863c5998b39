"""From a design to a randomized field book."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import seeded
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.factor import Factor, combine, encode
from ...core.interactions import model_terms
from ...core.phrases import quoted
from ...core.result import Result, Table
from ..design import Design, as_design, layout_of
from ..layout import Layout
from ..schemes.components import treatment_parts
from .allocation import factorial_treatments, level_names, named_treatments
from .counting import prove_same_design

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

    @property
    def cautions(self) -> tuple[str, ...]:
        """What this plan will not be able to estimate."""
        if self.design.is_connected or self.efficiency is None:
            return self.design.cautions
        factors = {name: column.nunique() - 1 for name, column in self._factor_levels.items()}
        lost = [name for name, df in factors.items() if self.efficiency["df"][name] < df]
        if not lost:
            return ()
        return (
            f"The main effect of {quoted(lost)} is confounded with blocks, wholly or in part. "
            "Unless that is planned, reorder the factors or choose another design.",
        )

    @cached_property
    def efficiency(self) -> Table | None:
        """The efficiency of each factorial effect; None without `factors`."""
        if not self.factors:
            return None
        layout = layout_of(self.design)
        factors = [
            encode(c).take(layout.treatment.first_rows) for _, c in self._factor_levels.items()
        ]
        terms = [combine([factors[i] for i in axes]) for axes in model_terms(len(factors))]
        parts = treatment_parts(layout, layout.information, [t.matrix.toarray() for t in terms])
        rows = [(part.df, part.efficiency) for part in parts]
        return Table(rows, pd.Index([t.name for t in terms], name="effect"), ["df", "efficiency"])


def field_book(
    design: Design,
    treatments: object = None,
    *,
    factors: Mapping[str, Any] | None = None,
    seed: int | None = None,
) -> FieldBook:
    """Randomize a design and list its plots, with an empty response column.

    Replicates, blocks within replicates and plots within blocks are shuffled; rows and columns move
    whole. Treatments are shuffled too, unless you wrote the design and it is not balanced.

    Parameters
    ----------
    design : Design or Fit
        The design, or a fit whose design is meant.
    treatments : list or mapping, optional
        Names, as a list or by the design's labels. A Graeco-Latin square also takes two lists.
    factors : mapping, optional
        Instead of names: the levels, or the number of levels, of each factor. The leading factors
        choose the group of a group divisible design, or the row of a rectangular one.
    seed : int, optional
        The same seed gives the same book. By default one is drawn, and kept in `.seed`.

    Returns
    -------
    FieldBook
        `.table` to fill in, `.roles` for `analyze`, and the randomized `.design`.

    Examples
    --------
    >>> book = field_book(Design([[1, 2], [1, 3], [2, 3]]), ["oat", "rye", "wheat"], seed=1)
    >>> book.table.columns.tolist(), book.design.lambda_
    (['plot', 'block', 'position', 'treatment', 'response'], 1)
    """
    design = as_design(design)
    layout = layout_of(design)
    if layout.site is not None or layout.roles.whole_plot:
        raise IbdError(
            "This design has sites or whole plots, which shuffling plots within blocks would not "
            "keep; randomize the design of one site, or of the whole plots."
        )
    if seed is None:
        seed = int(seeded(None).integers(10**6))
    random = seeded(seed)
    treatments, greek = _two_alphabets(treatments, layout)
    if factors is None:
        labels = named_treatments(design, treatments, random)
    elif treatments is None:
        labels = factorial_treatments(design, _factor_levels(factors), random)
    else:
        raise IbdError("Give either treatment names or factors, not both.")
    places, roles = _shuffled_places(layout, random)
    table = places.join(labels.iloc[layout.treatment.codes].reset_index(drop=True))
    table = table.sort_values(list(places.columns), ignore_index=True)
    if "position" in table:
        table["position"] = table.groupby([c for c in places if c != "position"]).cumcount() + 1
    table.insert(0, "plot", np.arange(1, len(table) + 1))
    if greek is not None:
        table["greek"] = [greek[number - 1] for number in table["greek"]]
    randomized, factor_names = Design.from_frame(table, **roles), list(labels.columns[1:])
    prove_same_design(layout, layout_of(randomized), labels["treatment"].tolist())
    return FieldBook(
        Table(table.assign(response=np.nan)),
        {"response": "response", "treatment": "treatment", **roles},
        seed,
        tuple(factor_names),
        randomized,
        table[factor_names].copy(),
    )


def _two_alphabets(given: object, layout: Layout) -> tuple[Any, list[Hashable] | None]:
    """The names of the treatments and, for a Graeco-Latin square, of its Greek letters."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        return given, None
    if len(layout.blocks) != 3 or not all(map(is_listed, given)):
        return given, None
    greek, width = level_names(given[1], "Greek letters"), layout.blocks[2].width
    if len(greek) != width or layout.replicate is not None:
        raise IbdError(
            f"A second list names the {width} Greek letters of a single Graeco-Latin square, and "
            f"{len(greek)} were given."
        )
    return given[0], greek


def _factor_levels(factors: object) -> dict[str, list[Hashable]]:
    if not isinstance(factors, Mapping) or not factors:
        raise IbdError("factors must map names to levels, as in {'N': 3, 'P': [0, 40]}.")
    levels = {str(name): level_names(given, f"levels of {name}") for name, given in factors.items()}
    if taken := _RESERVED & {name.casefold() for name in levels}:
        raise IbdError(f"The field book has its own column '{taken.pop()}'; rename that factor.")
    return levels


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
