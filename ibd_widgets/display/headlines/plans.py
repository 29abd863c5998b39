"""Choosing an experiment, and recognising one in a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.phrases import counted, listed
from ...core.result import facts_of
from ..arrangements import event_headline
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
    return (
        f"Design 1 is the most precise within the budget: it takes {size}, and keeps "
        f"{whole_percent(best['efficiency'])} of the information."
    )


def field_book(result: FieldBook) -> str:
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
