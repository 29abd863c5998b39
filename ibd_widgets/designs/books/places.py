"""Where each plot of a design goes when it is randomized."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor, combine, encode
from ..layout import Layout
from .columns import CROSSED_NAMES, SHARED_PREFIX, SITE
from .periods import subject_of


def shuffled_places(
    layout: Layout, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """New numbers for each plot's replicate and blocks, and the roles of those columns."""
    if layout.is_served or layout.classes is not None:
        return _places_of_people(layout, random)
    if len(layout.blocks) > len(CROSSED_NAMES):
        raise IbdError("A field book can have at most three crossed blocking factors.")
    places: dict[str, Array] = {}
    outer, roles = layout.replicate, dict[str, Any](block=[])
    period = None if layout.period is None else layout.unit_named(layout.period).factor
    if outer is not None:
        places["replicate"] = random.permutation(outer.width)[outer.codes] + 1
        if period is not None and not subject_of(layout, period).is_nested_in(outer):
            places["replicate"] = outer.codes + 1  # each subject meets the replicates in turn
        roles["replicate"] = "replicate"
    names = CROSSED_NAMES if len(layout.blocks) > 1 else ("block",)
    for name, block in zip(names, layout.blocks, strict=False):
        nested = outer is not None and block.is_nested_in(outer)
        if outer is not None and not nested:
            name = SHARED_PREFIX + name
            roles.setdefault("shared", []).append(name)
        within = random.random(block.width)
        if block is period:
            within, roles["carry_over"] = np.arange(block.width) / block.width, name
        places[name] = _numbered(block, places["replicate"] if nested else None, within)
        roles["block"].append(name)
    if len(layout.blocks) == 1 or pd.DataFrame(places).duplicated().any():
        places["position"] = random.permutation(layout.plots)
    if len(layout.blocks) == 1:
        roles["block"] = roles["block"][0]
    return pd.DataFrame(places), roles


def _numbered(block: Factor, replicate: Array | None, within: Array) -> Array:
    """Blocks in the order of the fractions `within`, numbered on from one replicate to the next."""
    key = within + (0 if replicate is None else replicate[block.first_rows])
    return np.asarray(np.argsort(np.argsort(key))[block.codes] + 1)


def _places_of_people(
    layout: Layout, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A serving keeps its order, and a block stays within its class."""
    block, classes = layout.blocks[0], layout.classes
    alike = np.zeros(block.width) if classes is None else class_codes(classes)
    numbers = shuffled_within(alike, random.permutation(block.width))[block.codes] + 1
    position = layout.blocks[1].codes + 1 if layout.is_served else random.permutation(layout.plots)
    roles = {"block": ["block", "position"] if layout.is_served else "block"}
    return pd.DataFrame({"block": numbers, "position": position}), roles


def class_codes(classes: pd.DataFrame) -> Array:
    return combine([encode(column) for _, column in classes.items()]).codes


def shuffled_within(groups: Array, order: Array) -> Array:
    """`order`, with each item kept to the places of its own group."""
    kept = np.empty_like(order)
    kept[np.argsort(groups, kind="stable")] = order[np.argsort(groups[order], kind="stable")]
    return kept


def in_serpentine_order(table: pd.DataFrame, lanes: list[str]) -> pd.DataFrame:
    """Every other block or row of a site is walked backwards. The columns `lanes` name one."""
    lane = table.groupby([SITE, *lanes], sort=False).ngroup()
    backwards = (lane - lane.groupby(table[SITE]).transform("min")) % 2 == 1
    along = np.arange(len(table))
    order = np.lexsort((np.where(backwards, -along, along), lane))
    return table.iloc[order].reset_index(drop=True)
