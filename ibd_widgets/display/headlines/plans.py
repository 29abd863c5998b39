"""Choosing an experiment, and recognising one in a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.phrases import counted, listed
from ...core.result import facts_of
from ..arrangements import event_headline
from ..field_plan import field_of_the_book
from .designs import size_of
from .words import whole_percent

if TYPE_CHECKING:
    from ...cells.arrangement import Arrangements
    from ...data.roles.guess import Guess
    from ...datasets import Dataset
    from ...designs.books.randomization import FieldBook
    from ...designs.offers import Candidates
    from ...designs.optimisation.classes import ClassAssignment


def candidates(result: Candidates) -> str:
    best = result.table.iloc[0]
    size = f"{counted(best['blocks'], 'block')} and {counted(best['plots'], 'plot')}"
    if best["in_budget"] != "yes":
        return f"Nothing fits in {counted(result.budget, 'block')}; the nearest takes {size}."
    if result.power is not None:
        return on_the_budget(result, 1)
    return (
        f"Design 1 is the most precise within the budget: it takes {size}, and keeps "
        f"{whole_percent(best['efficiency'])} of the information."
    )


def on_the_budget(result: Candidates, number: int) -> str:
    """Whether a design has the power that is wanted, and what would."""
    from ...designs.offers import fewest_blocks  # the searches load only when they are needed

    table, wanted = result.table, result.power or 0
    own, goal = table.loc[number], f"{100 * wanted:g}%"

    def power_of(design: pd.Series) -> str:
        """Rounding must not make a miss look like a hit."""
        shown = min(design["power"], wanted - 0.01) if design["power"] < wanted else design["power"]
        return whole_percent(np.nan_to_num(shown))

    has = f"{power_of(own)} power in {counted(own['blocks'], 'block')}"
    if own["in_budget"] != "yes":
        return f"Design {number} is over your budget of {result.budget:,}: it has {has}."
    if own["power"] >= wanted:
        return f"Design {number} reaches the {goal} that you want: it has {has}."
    short = f"Design {number} has {has}, short of the {goal} that you want"
    enough = table[table["power"] >= wanted]
    if (fewest := fewest_blocks(result)) is not None:
        return f"{short}; that takes at least {counted(fewest, 'block')}."
    if enough.empty:
        return f"{short}, and no design on offer reaches that."
    within = enough[enough["in_budget"] == "yes"]
    if len(within):
        return f"{short}; design {within.index[0]} reaches it within your budget."
    nearest = enough["blocks"].idxmin()
    return f"{short}; that takes {counted(enough['blocks'][nearest], 'block')} (design {nearest})."


def field_book(result: FieldBook) -> str:
    if (field := field_of_the_book(result)) is not None:
        return field.words
    return f"The plan is ready: {size_of(result.design)}, in random order."


def class_assignment(result: ClassAssignment) -> str:
    kept = result.efficiency["assigned"].min()
    if kept > 1 - 1e-9:
        return "The classes are shared out so that no comparison loses anything."
    return f"As the classes are shared out, every comparison keeps at least about {kept:.0%}."


def arrangements(result: Arrangements) -> str:
    return event_headline("all_filled", result.blocks, result.probability("all_filled"))


def dataset(result: Dataset) -> str:
    return f"{result.title}."


def guess(result: Guess) -> str:
    roles = facts_of(result).roles
    if not roles.treatment:
        return "No column of this table looks like the treatments of an experiment."
    of = "" if roles.response is None else f" for {roles.response}"
    sure = "seems to compare" if result.doubts else "compares"
    return f"This table {sure} the levels of {listed(roles.treatment)}{of}."
