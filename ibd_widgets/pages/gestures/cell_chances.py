"""The probabilities that the user typed for the cells, which stay with those cells."""

from __future__ import annotations

from itertools import product
from math import prod

from ...analysis.classes.block_classes import BlockClasses
from ...core.phrases import listed
from ..parts.entries import number_words, parse_numbers
from ..parts.form import Slot
from ..work.study import Study

TYPED, TYPED_FOR = "cell_probabilities", "cells of the probabilities"
_MOST_FOLLOWED = 4096  # no more cells can be arranged
Cell = tuple[tuple[str, str], ...]  # each classification with its class, in the order of the names


def _cells(classes: BlockClasses) -> list[Cell]:
    """An edited copy of a classification, such as age*, has the cells of its original."""
    if prod(classes.shape) > _MOST_FOLLOWED:
        return []
    each = ([(a.name.rstrip("*"), str(level)) for level in a.levels] for a in classes.attributes)
    return [tuple(sorted(cell)) for cell in product(*each)]


class CellChances:
    """`classes` are those on screen, or None if the cells are only supposed.

    Attributes
    ----------
    slot : Slot
        The probabilities as text, in the order of the cells on screen.
    notes : list of str
        Why they are not used, if they were typed for other cells.
    """

    def __init__(self, study: Study, classes: BlockClasses | None) -> None:
        self._study = study
        self._cells = _cells(classes) if classes and classes.attributes else []
        self.notes: list[str] = []
        self.slot = Slot(TYPED, self._in_order(study.setting(TYPED, "").value), self._choose)

    @property
    def _typed_for(self) -> list[Cell]:
        stored = self._study.setting(TYPED_FOR, tuple[Cell, ...]()).value
        return [tuple((name, level) for name, level in cell) for cell in stored]

    def _in_order(self, text: str) -> str:
        then, now, words = self._typed_for, self._cells, number_words(text)
        if not (then and now and words) or then == now:
            return text
        if sorted(then) == sorted(now) and len(words) == len(then):
            chances = dict(zip(then, words, strict=True))
            return ", ".join(chances[cell] for cell in now)
        self.notes.append(
            f"Your probabilities were for other cells (of {listed(name for name, _ in then[0])}), "
            "so these are taken as equal; yours come back with those cells."
        )
        return ""

    def _choose(self, text: str) -> None:
        settings = {**self._study.choices.settings, TYPED: text, TYPED_FOR: tuple(self._cells)}
        self._study.choose(settings=settings)

    @property
    def numbers(self) -> list[float] | None:
        return parse_numbers(self.slot.value, "probabilities") or None

    @property
    def for_the_classes(self) -> list[float] | None:
        """None if they were typed for cells that were only supposed."""
        return self.numbers if self._typed_for and self._cells else None
