"""Making a classification by hand: a list of blocks for each class."""

from __future__ import annotations

from functools import partial
from string import ascii_uppercase
from typing import Any

import ipywidgets as w

from ..core.errors import IbdError
from ..core.result import facts_of
from . import controls
from .panel import Panel
from .study import Study

_CLASSES = ascii_uppercase[:6]


class ClassEditor(Panel):
    """Its controls are the same for 3 blocks as for 3,000."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._name = controls.text("Name", "What to call the new classification", "panel")
        counts = {str(count): count for count in range(2, len(_CLASSES) + 1)}
        self._count = controls.dropdown("Classes", "How many classes it has", counts, "narrow")
        create = controls.button("Create", "Deal the blocks into the classes, ready to be moved")
        self._edited = controls.dropdown("Editing", "The classification whose blocks are listed")
        self._sizes: dict[str, int] = {}
        self._lists, self._columns = [], []
        for letter in _CLASSES:
            self._lists.append(controls.select(f"Class {letter}", "Choose blocks to move"))
            move = controls.button(f"Move to {letter}", f"Put the chosen blocks in class {letter}")
            self._on_click(move, partial(self._move, letter))
            self._columns.append(w.VBox([self._lists[-1], move]))
        top = controls.row(
            self._name,
            self._count,
            self._on_click(create, self._create),
            self._option(self._edited, "edited", None),
        )
        self.children = [top, controls.row(*self._columns), self._message]
        self._revised()

    def _create(self) -> None:
        study, count = self._study, self._count.value
        name = self._name.value.strip() or self._name.placeholder
        if name in study.handmade or name in facts_of(study.fit).data.columns:
            raise IbdError(f"The name '{name}' is taken; give the classification another.")
        blocks = study.block_factor.width
        self._sizes[name] = count
        study.update(
            handmade={
                **study.handmade,
                name: [_CLASSES[i * count // blocks] for i in range(blocks)],
            },
            by=(*study.by, name),
            settings={**study.settings, "edited": name},
        )

    def _move(self, letter: str) -> None:
        study, name = self._study, self._edited.value
        chosen = {position for listing in self._lists for position in listing.value}
        if not chosen:
            raise IbdError("Choose one or more blocks in the lists first.")
        classes = [letter if i in chosen else old for i, old in enumerate(study.handmade[name])]
        for listing in self._lists:
            listing.value = ()
        by = study.by if name in study.by else (*study.by, name)
        study.update(handmade={**study.handmade, name: classes}, by=by)

    def _revised(self, _: Any = None) -> None:
        study = self._study
        self._message.value = ""
        with self._writing_back():
            controls.offer(self._edited, controls.named(study.handmade))
        controls.show(self._edited, len(study.handmade) > 1)
        classes = study.handmade.get(self._edited.value, [])
        count = self._sizes.get(self._edited.value, 0)
        for position, (listing, column) in enumerate(zip(self._lists, self._columns, strict=True)):
            members = [i for i, letter in enumerate(classes) if letter == _CLASSES[position]]
            controls.offer(listing, [(self._block_name(i), i) for i in members])
            controls.show(column, position < count)

    def _block_name(self, position: int) -> str:
        block = self._study.block_factor
        return f"{block.name} {block.levels[position]}"
