"""What a step of the working is made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .arithmetic import Quantity


class Notation(str):
    """Symbols, in the notation of `Formula.general`. Any other string is plain text."""

    __slots__ = ()


@dataclass(frozen=True)
class Formula:
    """One formula, and each number that it gives.

    `general` is written as on a blackboard, but with TeX's _ and ^ and braces. Letters that touch
    are one word, such as SS. It never holds the user's words.
    """

    words: str
    general: str
    answers: Sequence[Quantity]
    key: str = ""  # its column in a marker's key, if it has one
    is_matrix: bool = False  # then a printed working shows the sum for its first entry only


Cell = str | Quantity | Sequence[str | Quantity]


@dataclass(frozen=True)
class Grid:
    """A table of the working. Its first row and its first column are headings."""

    caption: str
    rows: Sequence[Sequence[Cell]]

    @property
    def quantities(self) -> set[Quantity]:
        parts = (part for row in self.rows for cell in row for part in parts_of(cell))
        return {part for part in parts if isinstance(part, Quantity)}

    def beside(self, symbol: str, values: Sequence[Cell]) -> Grid:
        """With one more column. Any rows of totals are left blank in it."""
        column = [Notation(symbol), *values, *[""] * (len(self.rows) - 1 - len(values))]
        return Grid(self.caption, [[*row, x] for row, x in zip(self.rows, column, strict=True)])

    def above(self, symbol: str, values: Sequence[Cell]) -> Grid:
        """With one more row."""
        row = [Notation(symbol), *values, *[""] * (len(self.rows[0]) - 1 - len(values))]
        return Grid(self.caption, [*self.rows, row])


def grid(
    caption: str,
    corner: str,
    down: Iterable[object],
    across: Iterable[object] = (),
    cells: Sequence[Sequence[Cell]] = (),
) -> Grid:
    rows = [[str(label), *(cells[i] if cells else ())] for i, label in enumerate(down)]
    return Grid(caption, [[corner, *map(str, across)], *rows])


def parts_of(cell: Cell) -> Sequence[str | Quantity]:
    return [cell] if isinstance(cell, str | Quantity) else cell


@dataclass(frozen=True)
class Step:
    """One screen of the working."""

    title: str
    idea: str  # what is done, and why
    task: str  # the same as a question for a student
    grids: Sequence[Grid]
    formulas: Sequence[Formula]
    remark: str = ""  # what the symbols are, which gives no answer away
    outcome: str = ""  # what the answers show
    givens: Sequence[Grid] = ()  # what a question sheet must print, and no earlier step did

    @property
    def answers(self) -> list[Quantity]:
        return [answer for formula in self.formulas for answer in formula.answers]


@dataclass
class Lesson:
    """The steps of one working, and the reason for each that is missing."""

    title: str  # such as "time by catalyst"
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def column(self, key: str) -> Sequence[Quantity]:
        """The answers with this key; none if their step is missing."""
        formulas = (formula for step in self.steps for formula in step.formulas)
        return next((formula.answers for formula in formulas if formula.key == key), ())
