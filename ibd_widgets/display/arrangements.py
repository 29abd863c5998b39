"""The chances of the ways in which blocks fall into cells."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..cells.arrangement import MAX_BLOCKS, Arrangements
from ..cells.events import EVENTS, Probability, enough_blocks, event_probability, is_quick
from ..core.errors import TooLarge
from ..core.nouns import Nouns
from ..core.phrases import counted
from .tools.digits import number, percent
from .tools.intervals import MOST_BARS
from .tools.live import row_marks, set_marks
from .tools.marks import BLUE, GREEN, GREY, ORANGE, legend_below, plain
from .tools.sliding import marker, stop_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EVENT_NAMES = {
    "all_filled": "every cell is filled",
    "main_effects": "all main effects can be estimated",
    "interaction": "some interaction can be tested",
    "equivalent": "each block is alone in its cell",
}
_COLOURS = dict(zip(EVENTS, (BLUE, GREEN, ORANGE, GREY), strict=True))
_DASHES = dict(zip(EVENTS, ("-", "-.", "--", "-"), strict=True))  # two curves often coincide
_MOST_STOPS = 60
_BLOCKS = Nouns()


def finding(
    result: Arrangements, event: str = "all_filled", nouns: Nouns = _BLOCKS, further: str = ""
) -> str:
    cells = " × ".join(map(str, result.levels))
    return (
        f"With {nouns.count_blocks(result.blocks)} in {cells} cells, the chance that "
        f"{EVENT_NAMES[event]} is {chance_text(result.probability(event))}{further}."
    )


def event_headline(event: str, blocks: int, chance: float, nouns: Nouns = _BLOCKS) -> str:
    opening = f"If {nouns.count_blocks(blocks)} {'falls' if blocks == 1 else 'fall'} at random"
    if chance == 0:
        return f"{opening}, there is no chance that {EVENT_NAMES[event]}."
    return f"{opening} into the classes, {EVENT_NAMES[event]} {percent(chance)} of the time."


def readouts(result: Arrangements, event: str, nouns: Nouns) -> dict[str, str]:
    """The headline at each stop of the marker, for the browser to show while it is dragged."""
    stops = _stops(result)
    chances = zip(stops, _curve(event, result.p.tobytes(), result.levels, stops), strict=True)
    return {stop_key(count): event_headline(event, count, each, nouns) for count, each in chances}


def planning_finding(
    result: Arrangements, event: str, target: float, needed: int | None, nouns: Nouns
) -> str:
    """The chance of an event, and the blocks needed to raise it to the target."""
    if needed is None:
        return finding(result, event, nouns)
    about = "" if result.probability(event).exact else "about "
    takes = f"; {percent(target)} takes {about}{nouns.count_blocks(needed)}"
    return finding(result, event, nouns, takes)


def chance_text(chance: Probability) -> str:
    return percent(chance) if chance.exact else f"{chance:.1%} ± {chance.se:.1%} (simulated)"


def tables(result: Arrangements) -> dict[str, pd.DataFrame]:
    return {"Events": result.events.rename(index=EVENT_NAMES)}


def type_probabilities(result: Arrangements, ax: Axes) -> None:
    types = result.types.nlargest(MOST_BARS, "probability").sort_index()
    bars = ax.barh(range(len(types)), types["probability"], color=BLUE, height=0.62)
    ax.bar_label(bars, [number(chance) for chance in types["probability"]], padding=3)
    ax.set_yticks(range(len(types)), [plain(pattern, 24) for pattern in types["pattern"]])
    ax.set(xlabel="probability", ylim=(len(types) - 0.4, -0.6))
    ax.margins(x=0.2)
    some = "The likeliest types" if len(types) < len(result.types) else "Types"
    ax.set_title(f"{some} of arrangement", loc="left")
    tips = (f"Type {kind}: {number(chance)}" for kind, chance in types["probability"].items())
    set_marks(ax, row_marks(tips), len(types))


def curved_events(result: Arrangements) -> list[str]:
    return [event for event in EVENTS if is_quick(event, result.p)]


@lru_cache(maxsize=64)
def _curve(event: str, p: bytes, levels: tuple[int, ...], stops: tuple[int, ...]) -> list[float]:
    """Kept, since dragging the marker leaves the curves as they are."""
    chances = np.frombuffer(p).reshape(levels)
    return [float(event_probability(event, chances, blocks, None)) for blocks in stops]


def _stops(result: Arrangements) -> tuple[int, ...]:
    """Every number of blocks while they are few; the axis doubles when the marker nears its end."""
    last = min(max(enough_blocks(result.p), 10), MAX_BLOCKS)
    while last <= result.blocks and last < MAX_BLOCKS:
        last = min(2 * last, MAX_BLOCKS)
    # The curves turn sharply among the first few blocks.
    spread = [*np.linspace(1, last, _MOST_STOPS), *np.geomspace(1, last, _MOST_STOPS // 4)]
    return tuple(np.unique(np.round(spread)).astype(int).tolist())


def event_curves(result: Arrangements, ax: Axes) -> None:
    stops = _stops(result)
    events = curved_events(result)
    if not events:
        raise TooLarge("The cells have too many different probabilities for curves to be drawn.")
    curves = {event: _curve(event, result.p.tobytes(), result.levels, stops) for event in events}
    lines = [
        ax.plot(stops, curves[event], _DASHES[event], color=_COLOURS[event])[0] for event in events
    ]

    def tip(i: int) -> str:
        chances = (f"{percent(curves[event][i])}: {EVENT_NAMES[event]}" for event in events)
        return "\n".join([counted(stops[i], "block"), *chances])

    legend_below(ax, lines, [EVENT_NAMES[event] for event in events], columns=2)
    ax.set(xlabel="blocks", ylabel="probability", xlim=(0, stops[-1] + 0.5), ylim=(-0.02, 1.06))
    ax.locator_params("x", integer=True)
    marker(ax, result.blocks, stops, tip)
    ax.set_title("The chance of each event", loc="left", pad=9)


PICTURES = {"types": type_probabilities, "curves": event_curves}
