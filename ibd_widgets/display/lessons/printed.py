"""What a printed working holds, in whichever language it is then set."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...analysis.lessons.arithmetic import Quantity
from ...analysis.lessons.steps import Formula, Grid, Step


@dataclass(frozen=True)
class Section:
    """One step. On a question sheet it has no answers, and only the tables that are given."""

    step: Step
    number: int
    shows_answers: bool

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.step.title}"

    @property
    def lead(self) -> str:
        return self.step.idea if self.shows_answers else self.step.task

    @property
    def grids(self) -> Sequence[Grid]:
        """Of the rest, only those with an answer in them: a page can be turned back."""
        if not self.shows_answers:
            return self.step.givens
        answers = set(self.step.answers)
        return [each for each in self.step.grids if answers & each.quantities] or self.step.grids

    def worked(self, formula: Formula) -> Sequence[Quantity]:
        """The answers whose sums are written out. A matrix's first two show how the rest go."""
        if not self.shows_answers:
            return ()
        own = formula.answers[:2] if formula.is_matrix else formula.answers
        return [answer for answer in own if answer.how is not None]

    @property
    def outcome(self) -> str:
        return self.step.outcome if self.shows_answers else ""


@dataclass(frozen=True)
class Paper:
    """A whole working, or a question sheet."""

    title: str
    cautions: Sequence[str]
    steps: Sequence[Step]
    notes: Sequence[str]
    shows_answers: bool

    @property
    def sections(self) -> list[Section]:
        return [Section(step, i, self.shows_answers) for i, step in enumerate(self.steps, 1)]
