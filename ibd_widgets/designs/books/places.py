"""Where each plot of a design goes when it is randomized."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import IbdError
from ...core.factor import Factor, combine, encode
from ...core.roles import Roles
from ..layout import Layout
from .columns import CROSSED_NAMES, SHARED_PREFIX, SITE
from .periods import subject_of

_SERVED = ("block", "position")


class PlotsInBlocks:
    """Blocks, which may cross and may lie in replicates, as formats 1 and 2 have them.

    A seed must always give these books as it did, so the draws and their order cannot change.
    """

    def __init__(self, layout: Layout) -> None:
        if len(layout.blocks) > len(CROSSED_NAMES):
            raise IbdError("A field book can have at most three crossed blocking factors.")
        self._layout = layout
        self._is_for_people = layout.is_served or layout.classes is not None
        self._replicate = None if self._is_for_people else layout.replicate
        self._taster = layout.taster
        self._period = None if layout.period is None else layout.unit_named(layout.period).factor
        words: tuple[str, ...] = CROSSED_NAMES if len(layout.blocks) > 1 else ("block",)
        if layout.is_served:
            words = _SERVED
        self._blocks: dict[str, Factor] = {}
        for word, block in zip(words, layout.blocks, strict=False):
            is_shared = self._replicate is not None and not block.is_nested_in(self._replicate)
            self._blocks[SHARED_PREFIX + word if is_shared else word] = block

    def shuffled(self, random: np.random.Generator) -> pd.DataFrame:
        """New numbers for each plot's replicate and blocks, which put it in place when sorted."""
        layout = self._layout
        outer = self._replicate
        period = self._period
        if self._is_for_people:
            return _places_of_people(layout, random)
        places: dict[str, Array] = {}
        if outer is not None:
            places["replicate"] = random.permutation(outer.width)[outer.codes] + 1
            if period is not None and not subject_of(layout, period).is_nested_in(outer):
                places["replicate"] = outer.codes + 1  # each subject meets the replicates in turn
        for name, block in self._blocks.items():
            within = random.random(block.width)
            if block is period:
                within = np.arange(block.width) / block.width
            replicate = None if name.startswith(SHARED_PREFIX) else places.get("replicate")
            places[name] = _numbered(block, replicate, within)
        if len(layout.blocks) == 1 or pd.DataFrame(places).duplicated().any():
            places["position"] = random.permutation(layout.plots)
        return pd.DataFrame(places)

    def blocks(self) -> list[str]:
        """The columns within whose levels `position` counts."""
        return [*self._blocks] if self._replicate is None else ["replicate", *self._blocks]

    def lines(self) -> list[str]:
        """The columns that name a line of the field."""
        return self.blocks()[: 1 if self._replicate is None else 2]

    def roles(self, table: pd.DataFrame) -> dict[str, Any]:
        if self._taster is not None:
            return Roles(
                treatment=("treatment",), block=_SERVED, replicate="replicate", shared=("position",)
            ).keywords()
        shared = [name for name in self._blocks if name.startswith(SHARED_PREFIX)]
        replicate = None if self._replicate is None else "replicate"
        roles = Roles(
            treatment=("treatment",), block=tuple(self._blocks), replicate=replicate
        ).keywords()
        return roles | {"shared": shared} if shared else roles

    def completed(self, book: Layout, table: pd.DataFrame) -> Layout:
        """The book's own layout, with what its roles do not say."""
        layout = self._layout
        if layout.is_served:
            subject, period = layout.blocks
            return replace(book, is_served=subject.width * period.width == layout.plots)
        periods = (name for name, block in self._blocks.items() if block is self._period)
        return replace(book, period=next(periods, None))


def _numbered(block: Factor, replicate: Array | None, within: Array) -> Array:
    """Blocks in the order of the fractions `within`, numbered on from one replicate to the next."""
    key = within + (0 if replicate is None else replicate[block.first_rows])
    return np.asarray(np.argsort(np.argsort(key))[block.codes] + 1)


def _places_of_people(layout: Layout, random: np.random.Generator) -> pd.DataFrame:
    """A serving keeps its order, a person stays within their class, and their questions move."""
    block = layout.blocks[0]
    classes = layout.classes
    person = layout.taster or block
    alike = np.zeros(person.width) if classes is None else class_codes(classes)
    numbers = shuffled_within(alike, random.permutation(person.width))[person.codes] + 1
    position = layout.blocks[1].codes + 1 if layout.is_served else random.permutation(layout.plots)
    if layout.taster is None:
        return pd.DataFrame({"block": numbers, "position": position})
    questions = _numbered(block, numbers, random.random(block.width))
    return pd.DataFrame({"replicate": numbers, "block": questions, "position": position})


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
