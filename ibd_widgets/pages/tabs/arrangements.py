"""The ways in which blocks could have fallen into the cells."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from ...analysis.classes.block_classes import BlockClasses, classifiable
from ...cells.arrangement import Arrangements, arrangements
from ...cells.patterns import count_patterns
from ...core.columns import as_names
from ...core.errors import IbdError, TooLarge
from ...core.nouns import Nouns
from ...core.result import facts_of
from ...display.arrangements import (
    EVENT_NAMES,
    curved_events,
    event_headline,
    planning_finding,
    readouts,
)
from ...display.tools.cards import pattern_cards
from ...display.tools.sliding import SLIDE, stop_of
from ..gestures.cell_chances import TYPED, TYPED_FOR, CellChances
from ..gestures.chance_grid import ChanceGrid
from ..gestures.dealing import Dealer
from ..parts.entries import number_words, parse_numbers
from ..parts.form import Form, Slot
from ..parts.lists import names_in
from ..parts.page import Page
from ..parts.script import Script
from ..work.study import Study, Tab

_EVENTS = {words.capitalize(): event for event, words in EVENT_NAMES.items()}
_EXAMPLE_BLOCKS = 5
_MOST_DRAWN_PATTERNS = 100_000
_LISTS = {"Types": "types", "Patterns": "patterns", "Tables": "tables"}
_TARGETS = {f"{target:.0%}": target for target in (0.5, 0.8, 0.9, 0.95, 0.99)}
_SUPPOSED = ("arranged_blocks", "subclasses", "class_names", TYPED, TYPED_FOR)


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
    has_blocks = study.has_fit and bool(classifiable(study.facts.layout))
    usual_blocks = study.block_factor.width if has_blocks else _EXAMPLE_BLOCKS
    usual_shape = _written(observed.shape if observed and observed.shape else (2, 2))
    size = study.setting("arranged_blocks", usual_blocks)
    blocks = form.integer(size, "Blocks", "How many blocks fall into the cells")
    slot = study.setting("subclasses", usual_shape)
    shape = form.text(slot, "Subclasses", "Of each classification", "2 × 3", "narrow")
    tip = "What the classifications are called, with commas between"
    names = form.text(study.setting("class_names", ""), "Names", tip, "sex, age", "narrow")
    tip = "One for each cell, row by row; fractions such as 1/6 are allowed"
    is_supposed = names.strip() or number_words(shape) != number_words(usual_shape)
    chances = CellChances(study, None if is_supposed else observed)
    form.text(chances.slot, "Cell probabilities", tip, "equal")
    slot = study.setting("event", "all_filled")
    event = form.menu(slot, "Event", "What you need to happen", _EVENTS, "wide")
    tip = "How likely it should be"
    target = form.menu(study.setting("target", 0.95), "Wanted", tip, _TARGETS, "narrow")
    form.new_row()
    tip = "A type is a pattern of filled cells up to relabelling"
    listed = form.menu(study.setting("listed", "types"), "List", tip, _LISTS, "narrow")
    if observed and (blocks, shape) != (usual_blocks, usual_shape):
        tip = "Return to the data's blocks and classes"
        form.button("As observed", tip, partial(_follow_data, study))

    is_example = study.has_fit and not has_blocks and blocks == _EXAMPLE_BLOCKS
    nouns = study.facts.layout.nouns_of(study.block_factor) if has_blocks else Nouns()
    nouns = nouns if nouns.are_of_a_tasting else Nouns()  # the table may be only the default
    page = Page(Script(), nouns=nouns)
    levels = tuple(parse_numbers(shape, "numbers of subclasses"))
    if names.strip() or (observed is not None and observed.shape != levels):
        observed = None  # other classifications than the data's
    own_names = [attribute.name for attribute in observed.attributes] if observed else None
    result = page.script.call(
        "result",
        arrangements,
        blocks,
        levels,
        p=chances.numbers,
        names=names_in(names) if names.strip() else own_names,
    )
    finding = _finding(page, result, event, target)
    if is_example:
        finding += f" This experiment has no blocks to classify, so the {blocks} are an example."
    page.conclude(result, finding, event_headline(event, blocks, result.probability(event), nouns))
    page.note(chances.notes)
    dealer = Dealer(study, result)
    _add_curves(page, result, size, event)
    _add_grid(page, ChanceGrid(result, chances.slot, _subclasses(result, observed)), dealer)
    try:
        _add_list(page, result, listed, observed if blocks == usual_blocks else None, dealer)
    except TooLarge as refusal:
        page.note([str(refusal)])
    else:
        if listed != "tables":
            dealer.buttons(form)
    code = f"result.events.rename(index={page.script.literal(EVENT_NAMES)})"
    page.shown("Events", result.events.rename(index=EVENT_NAMES), code)
    return page


def _subclasses(result: Arrangements, observed: BlockClasses | None) -> list[Sequence[object]]:
    if observed is None:
        return [range(1, size + 1) for size in result.levels]
    return [attribute.levels for attribute in observed.attributes]


def _add_curves(page: Page, result: Arrangements, blocks: Slot[int], event: str) -> None:
    drawn = curved_events(result)
    if drawn:
        page.figure(result, "curves")
        if event in drawn:
            page.panels[-1] = replace(
                page.figures[-1], readouts=readouts(result, event, page.nouns)
            )
        page.gestures[SLIDE] = lambda keys: blocks.choose(round(stop_of(keys)))
    if len(drawn) < len(EVENT_NAMES):
        page.note(["With this many cells, the events that are slow to work out have no curve."])


def _add_grid(page: Page, grid: ChanceGrid, dealer: Dealer) -> None:
    if not grid.can_be_shown:
        return
    last = dealer.panels[-1] if len(dealer.panels) else None
    caption = "Each cell's weight and probability"
    if last is not None:
        caption += ", and the last panel"
    code = '{"probability": result.p.ravel()}'
    page.shown(caption, grid.frame, code, lambda *_: grid.html(last), whole=True)
    page.gestures["weigh"] = grid.weigh
    page.lasting.add("weigh")


def _finding(page: Page, result: Arrangements, event: str, target: float) -> str:
    needed = None
    try:
        if event != "equivalent":
            needed = page.script.call("needed", result.fewest_blocks, event, target)
    except IbdError as refusal:
        page.note([str(refusal)])
    return planning_finding(result, event, target, needed, page.nouns)


def _add_list(
    page: Page, result: Arrangements, listed: str, observed: BlockClasses | None, dealer: Dealer
) -> None:
    if listed == "tables":
        page.table(f"{page.nouns.blocks.capitalize()} in each cell", result, "tables")
        return
    if count_patterns(result.p.size, result.blocks) > _MOST_DRAWN_PATTERNS:
        raise TooLarge("There are too many patterns to draw, so only the events are shown.")
    marked = None
    if observed is not None:
        pattern, kind = result.locate(observed.counts())
        marked = kind if listed == "types" else pattern
        page.note([f"The observed arrangement is of type {kind}."])
    *down, across = result.names
    axes = f"{', '.join(down)} down, {across} across" if down else f"{across} across"
    caption = f"{listed.capitalize()} and their probabilities ({axes})"
    frame = getattr(result, listed)
    code = f"result.{listed}"
    last = None
    if len(dealer.panels):
        frame, last = dealer.tallied(page.script, listed)
        code = "tally"
    page.shown(caption, frame, code, partial(pattern_cards, observed=marked, last=last), wide=True)


ARRANGEMENTS = Tab("Arrangements", _compose, needs_fit=False, uses_responses=False)
