"""The ways in which blocks could have fallen into the cells."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..analysis.classes.block_classes import BlockClasses
from ..cells.arrangement import Arrangements, arrangements
from ..cells.patterns import count_patterns
from ..core.columns import as_names
from ..core.errors import IbdError, TooLarge
from ..core.result import facts_of
from ..display.arrangements import EVENT_NAMES, planning_finding
from ..display.page import Page
from ..display.script import Script
from ..display.tools.cards import pattern_cards
from . import controls
from .entries import parse_numbers
from .view import View

_EVENTS = {words.capitalize(): event for event, words in EVENT_NAMES.items()}
_MOST_DRAWN_PATTERNS = 100_000


class ArrangementsView(View):
    """Types and patterns of filled cells. `value` is the `arrangements` result.

    It follows the data's blocks and classification until `blocks` or `levels` is given or changed.
    """

    _title = "Arrangements"
    _needs_fit = False
    _uses_responses = False

    def __init__(
        self,
        data: Any = None,
        *,
        blocks: int | None = None,
        levels: Sequence[int] | None = None,
        **roles: Any,
    ) -> None:
        self._given = blocks, levels
        super().__init__(data, **roles)

    def _build(self) -> list[Any]:
        self._blocks = controls.integer("Blocks", "How many blocks fall into the cells")
        self._levels = controls.text("Subclasses", "Of each classification", "2 × 3", "narrow")
        tip = "One for each cell, row by row; fractions such as 1/6 are allowed"
        self._p = controls.text("Cell probabilities", tip, "equal")
        tip = "A type is a pattern of filled cells up to relabelling"
        lists = {"Types": "types", "Patterns": "patterns", "Tables": "tables"}
        self._listed = controls.dropdown("List", tip, lists, "narrow")
        self._event = controls.dropdown("Event", "What you need to happen", _EVENTS, "wide")
        targets = {f"{target:.0%}": target for target in (0.5, 0.8, 0.9, 0.95, 0.99)}
        self._target = controls.dropdown("Wanted", "How likely it should be", targets, "narrow")
        self._reset = controls.button("As observed", "Return to the data's blocks and classes")
        return [
            controls.row(
                self._option(self._blocks, "arranged_blocks", 5),
                self._option(self._levels, "subclasses", "2 × 2"),
                self._option(self._p, "cell_probabilities", ""),
                self._option(self._listed, "listed", "types"),
                self._option(self._event, "event", "all_filled"),
                self._option(self._target, "target", 0.95),
                self._on_click(self._reset, self._follow_data),
            )
        ]

    def _follow_data(self) -> None:
        self._given = None, None
        dropped = ("arranged_blocks", "subclasses", "cell_probabilities")
        settings = self._study.settings.items()
        self._study.update(settings={name: x for name, x in settings if name not in dropped})

    def _observed(self) -> BlockClasses | None:
        try:
            return facts_of(self._study.classification()[0]).classes
        except IbdError:
            return None

    def _offer(self) -> None:
        observed, (blocks, levels) = self._observed(), self._given
        if blocks is None:
            blocks = observed.block.width if observed else 5
        shape = as_names(levels) or (observed and observed.shape) or (2, 2)
        self._defaults.update(arranged_blocks=blocks, subclasses=" × ".join(map(str, shape)))
        changed = any(
            self._setting(n) != self._defaults[n] for n in ("arranged_blocks", "subclasses")
        )
        controls.show(self._reset, observed and changed)

    def _compose(self) -> Page:
        page, observed = Page(Script()), self._observed()
        levels = tuple(parse_numbers(self._levels.value, "numbers of subclasses"))
        if observed is not None and observed.shape != levels:
            observed = None
        result = page.script.call(
            "result",
            arrangements,
            self._blocks.value,
            levels,
            p=parse_numbers(self._p.value, "probabilities") or None,
            names=[attribute.name for attribute in observed.attributes] if observed else None,
        )
        page.conclude(result, self._finding(page, result))
        if observed is not None and observed.block.width != result.blocks:
            observed = None
        try:
            self._add_list(page, result, observed)
        except TooLarge as refusal:
            page.note([str(refusal)])
        page.table("Events", result, "events")
        return page

    def _finding(self, page: Page, result: Arrangements) -> str:
        event, target, needed = self._event.value, self._target.value, None
        try:
            if event != "equivalent":
                needed = page.script.call("needed", result.fewest_blocks, event, target)
        except IbdError as refusal:
            page.note([str(refusal)])
        return planning_finding(result, event, target, needed)

    def _add_list(self, page: Page, result: Arrangements, observed: BlockClasses | None) -> None:
        listed = self._listed.value
        if listed == "tables":
            page.table("Blocks in each cell", result, "tables")
            return
        if count_patterns(result.p.size, result.blocks) > _MOST_DRAWN_PATTERNS:
            raise TooLarge("There are too many patterns to draw, so only the events are shown.")
        marked = None
        if observed is not None:
            counts = observed.counts()
            marked = result.locate(counts)[listed == "types"]
            page.note([f"The observed arrangement is of type {result.locate(counts)[1]}."])
        axes = f"{', '.join(result.names[:-1])} down, " * (len(result.names) > 1)
        caption = f"{listed.capitalize()} and their probabilities ({axes}{result.names[-1]} across)"
        page.table(caption, result, listed, partial(pattern_cards, observed=marked))
