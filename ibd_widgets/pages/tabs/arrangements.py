"""The ways in which blocks could have fallen into the cells."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from ...analysis.classes.block_classes import BlockClasses
from ...cells.arrangement import Arrangements, arrangements
from ...cells.patterns import count_patterns
from ...core.columns import as_names
from ...core.errors import IbdError, TooLarge
from ...core.result import facts_of
from ...display.arrangements import EVENT_NAMES, planning_finding
from ...display.tools.cards import pattern_cards
from ..entries import parse_numbers
from ..form import Form
from ..page import Page
from ..script import Script
from ..study import Study, Tab

_EVENTS = {words.capitalize(): event for event, words in EVENT_NAMES.items()}
_MOST_DRAWN_PATTERNS = 100_000
_LISTS = {"Types": "types", "Patterns": "patterns", "Tables": "tables"}
_TARGETS = {f"{target:.0%}": target for target in (0.5, 0.8, 0.9, 0.95, 0.99)}
_SUPPOSED = ("arranged_blocks", "subclasses", "cell_probabilities")


def suppose(study: Study, blocks: int | None, levels: Sequence[int] | None) -> None:
    """Start from these sizes instead of the data's."""
    given = {"arranged_blocks": blocks, "subclasses": _written(as_names(levels)) or None}
    study.choose(settings={name: value for name, value in given.items() if value is not None})


def _written(shape: Iterable[int]) -> str:
    return " × ".join(map(str, shape))


def _observed(study: Study) -> BlockClasses | None:
    try:
        return facts_of(study.classification()[0]).classes
    except IbdError:
        return None


def _follow_data(study: Study) -> None:
    settings = study.choices.settings.items()
    study.choose(settings={name: value for name, value in settings if name not in _SUPPOSED})


def _compose(study: Study, form: Form) -> Page:
    observed = _observed(study)
    usual = (
        observed.block.width if observed else 5,
        _written((observed and observed.shape) or (2, 2)),
    )
    tip = "How many blocks fall into the cells"
    blocks = form.integer(study.setting("arranged_blocks", usual[0]), "Blocks", tip)
    slot = study.setting("subclasses", usual[1])
    shape = form.text(slot, "Subclasses", "Of each classification", "2 × 3", "narrow")
    tip = "One for each cell, row by row; fractions such as 1/6 are allowed"
    p = form.text(study.setting("cell_probabilities", ""), "Cell probabilities", tip, "equal")
    tip = "A type is a pattern of filled cells up to relabelling"
    listed = form.menu(study.setting("listed", "types"), "List", tip, _LISTS, "narrow")
    slot = study.setting("event", "all_filled")
    event = form.menu(slot, "Event", "What you need to happen", _EVENTS, "wide")
    tip = "How likely it should be"
    target = form.menu(study.setting("target", 0.95), "Wanted", tip, _TARGETS, "narrow")
    if observed and (blocks, shape) != usual:
        tip = "Return to the data's blocks and classes"
        form.button("As observed", tip, partial(_follow_data, study))

    page, levels = Page(Script()), tuple(parse_numbers(shape, "numbers of subclasses"))
    if observed is not None and observed.shape != levels:
        observed = None
    result = page.script.call(
        "result",
        arrangements,
        blocks,
        levels,
        p=parse_numbers(p, "probabilities") or None,
        names=[attribute.name for attribute in observed.attributes] if observed else None,
    )
    page.conclude(result, _finding(page, result, event, target))
    try:
        _add_list(page, result, listed, observed if blocks == usual[0] else None)
    except TooLarge as refusal:
        page.note([str(refusal)])
    page.table("Events", result, "events")
    return page


def _finding(page: Page, result: Arrangements, event: str, target: float) -> str:
    needed = None
    try:
        if event != "equivalent":
            needed = page.script.call("needed", result.fewest_blocks, event, target)
    except IbdError as refusal:
        page.note([str(refusal)])
    return planning_finding(result, event, target, needed)


def _add_list(page: Page, result: Arrangements, listed: str, observed: BlockClasses | None) -> None:
    if listed == "tables":
        page.table("Blocks in each cell", result, "tables")
        return
    if count_patterns(result.p.size, result.blocks) > _MOST_DRAWN_PATTERNS:
        raise TooLarge("There are too many patterns to draw, so only the events are shown.")
    marked = None
    if observed is not None:
        pattern, kind = result.locate(observed.counts())
        marked = kind if listed == "types" else pattern
        page.note([f"The observed arrangement is of type {kind}."])
    axes = f"{', '.join(result.names[:-1])} down, " * (len(result.names) > 1)
    caption = f"{listed.capitalize()} and their probabilities ({axes}{result.names[-1]} across)"
    page.table(caption, result, listed, partial(pattern_cards, observed=marked))


ARRANGEMENTS = Tab("Arrangements", _compose, needs_fit=False, uses_responses=False)
