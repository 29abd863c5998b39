"""The chances of the ways in which blocks fall into cells."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..cells.arrangement import Arrangements
from ..cells.events import Probability
from ..core.phrases import counted
from .tools.digits import number, percent
from .tools.intervals import MOST_BARS
from .tools.marks import BLUE, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EVENT_NAMES = {
    "all_filled": "every cell is filled",
    "main_effects": "all main effects can be estimated",
    "interaction": "some interaction can be tested",
    "equivalent": "each block is alone in its cell",
}


def finding(result: Arrangements, event: str = "all_filled") -> str:
    cells = " × ".join(map(str, result.levels))
    return (
        f"With {counted(result.blocks, 'block')} in {cells} cells, the chance that "
        f"{EVENT_NAMES[event]} is {chance_text(result.probability(event))}."
    )


def planning_finding(result: Arrangements, event: str, target: float, needed: int | None) -> str:
    """The chance of an event, and the blocks needed to raise it to the target."""
    now = finding(result, event)
    if needed is None:
        return now
    about = "" if result.probability(event).exact else "about "
    return f"{now[:-1]}; {percent(target)} takes {about}{counted(needed, 'block')}."


def chance_text(chance: Probability) -> str:
    return percent(chance) if chance.exact else f"{chance:.1%} ± {chance.se:.1%} (simulated)"


def tables(result: Arrangements) -> dict[str, pd.DataFrame]:
    return {"Events": result.events}


def type_probabilities(result: Arrangements, ax: Axes) -> None:
    types = result.types.nlargest(MOST_BARS, "probability").sort_index()
    bars = ax.barh(range(len(types)), types["probability"], color=BLUE, height=0.62)
    ax.bar_label(bars, [number(chance) for chance in types["probability"]], padding=3)
    ax.set_yticks(range(len(types)), [plain(pattern, 24) for pattern in types["pattern"]])
    ax.set(xlabel="probability", ylim=(len(types) - 0.4, -0.6))
    ax.margins(x=0.2)
    some = "The likeliest types" if len(types) < len(result.types) else "Types"
    ax.set_title(f"{some} of arrangement", loc="left")


PICTURES = {"types": type_probabilities}
