"""Blocks as chips, to be moved between the cells of a classification."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from ...analysis.classes.block_classes import BlockClasses
from ...display.tools.cell_grid import EMPTY, MOST_CELLS, cell_grid, cell_name
from ...display.tools.markup import Markup, joined, tag
from ..work.choices import Handmade
from ..work.study import Study

MOST_CHIPS = 1000
_HINT = (
    "Drag a block to another cell, or choose some (Shift for a run) and then the cell. "
    "A * marks an edited copy."
)


class Board:
    """A box for each cell of the classification, holding a chip for each of its blocks."""

    def __init__(self, study: Study, found: BlockClasses) -> None:
        chosen = study.choices.classes
        self._study = study
        self._labels = found.block.levels
        names = (name for name in chosen.by if name not in chosen.slopes)
        self._schemes: dict[Hashable, Handmade] = {
            name: chosen.handmade.get(name)
            or Handmade(tuple(map(str, factor.levels)), tuple(map(str, factor.labels)))
            for name, factor in zip(names, found.attributes, strict=True)
        }

    @property
    def can_be_shown(self) -> bool:
        cells = prod(len(scheme.levels) for scheme in self._schemes.values())
        return 1 < cells <= MOST_CELLS and len(self._labels) <= MOST_CHIPS

    @property
    def _cells(self) -> list[tuple[str, ...]]:
        return list(product(*(scheme.levels for scheme in self._schemes.values())))

    def html(self) -> Markup:
        chips: dict[tuple[str, ...], list[Markup]] = {cell: [] for cell in self._cells}
        homes = zip(*(scheme.classes for scheme in self._schemes.values()), strict=True)
        for block, (label, home) in enumerate(zip(self._labels, homes, strict=True)):
            chips[home].append(tag("span", label, class_="ibd-chip", data_block=block))
        cells = []
        for number, (cell, held) in enumerate(chips.items()):
            title = tag("p", f"{cell_name(self._schemes, cell)} ({len(held):,})", class_="ibd-note")
            content = tag("div", joined(held) or EMPTY)
            cells.append(tag("div", title, content, class_="ibd-cell", data_cell=number))
        grid = cell_grid(cells, len([*self._schemes.values()][-1].levels))
        hint = tag("p", _HINT, class_="ibd-note ibd-hint", hidden=True)
        return tag("div", grid, hint, class_="ibd-board")

    def move(self, drop: Mapping[str, Any]) -> None:
        """A column of the user's table is never changed: a copy of it takes its place."""
        classes = self._study.choices.classes
        moved = set(drop["blocks"])
        by = list(classes.by)
        handmade = dict(classes.handmade)
        targets = zip(self._schemes.items(), self._cells[drop["cell"]], strict=True)
        for (name, scheme), level in targets:
            homes = tuple(level if i in moved else old for i, old in enumerate(scheme.classes))
            if homes != scheme.classes:
                edited = name if name in handmade else self._free_name(name)
                by[by.index(name)] = edited
                handmade[edited] = replace(scheme, classes=homes)
        self._study.choose(classes=replace(classes, by=tuple(by), handmade=handmade))

    def _free_name(self, name: Hashable) -> str:
        taken = {*self._study.data.columns, *self._study.choices.classes.handmade}
        free = f"{name}*"
        while free in taken:
            free += "*"
        return free
