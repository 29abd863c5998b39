"""Blocks as chips, to be moved between the cells of a classification."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from ...analysis.classes.block_classes import BlockClasses, block_classes_of
from ...display.tools.cell_grid import EMPTY, MOST_CELLS, cell_grid, cell_name
from ...display.tools.markup import Markup, joined, tag
from ..parts.entries import parse_numbers
from ..work.choices import Classes, Handmade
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
        """A column of the user's table is never changed: its one copy takes its place."""
        study = self._study
        classes = study.choices.classes
        moved = set(drop["blocks"])
        targets = zip(self._schemes.items(), self._cells[drop["cell"]], strict=True)
        for (name, scheme), level in targets:
            homes = tuple(level if i in moved else old for i, old in enumerate(scheme.classes))
            edited = name if name in classes.handmade else _copy_of(study, name)
            if homes == scheme.classes or (edited != name and edited in self._schemes):
                continue
            classes = replace(
                classes,
                by=tuple(edited if each == name else each for each in classes.by),
                handmade={**classes.handmade, edited: replace(scheme, classes=homes)},
            )
            if homes == _unedited(study, edited):
                classes = _without(study, classes, edited)
        # A new page for a block dropped back would void a drag that is already under way.
        if classes is not study.choices.classes:
            study.choose(classes=classes)


def _copy_of(study: Study, column: Hashable) -> str:
    name = f"{column}*"
    while name in study.data.columns:
        name += "*"
    return name


def _original(study: Study, name: Hashable) -> Hashable | None:
    return next((each for each in study.attributes if _copy_of(study, each) == name), None)


def _unedited(study: Study, name: Hashable) -> tuple[str, ...] | None:
    """The class of each block in the column that this is a copy of."""
    if (column := _original(study, name)) is None:
        return None
    points = parse_numbers(study.choices.classes.cuts.get(column, ""), "cut points")
    cuts = {column: points} if points else None
    found = block_classes_of(study.facts, [column], (), cuts, study.block_factor.name)
    return tuple(map(str, found.attributes[0].labels))


def _without(study: Study, classes: Classes, name: Hashable) -> Classes:
    """A copy gives its place back to its column."""
    by = (_original(study, name) if each == name else each for each in classes.by)
    handmade = {key: made for key, made in classes.handmade.items() if key != name}
    kept = tuple(dict.fromkeys(each for each in by if each is not None))
    return replace(classes, by=kept, handmade=handmade)


def remove(study: Study, name: Hashable) -> None:
    """Delete a classification that was made or edited by hand."""
    study.choose(classes=_without(study, study.choices.classes, name))
