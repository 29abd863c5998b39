"""One step as HTML in which each number knows the numbers that it came from."""

from __future__ import annotations

from fractions import Fraction
from math import floor, log10

from ...analysis.lessons.arithmetic import Quantity, Sum
from ...analysis.lessons.steps import Formula, Step
from ...analysis.lessons.writing import Figure, figure, is_printed_exactly, name_of, sources_of
from ..tools.markup import Markup, joined, tag
from .notation import notation_html, symbol_html
from .on_paper import grid_html, sum_html

_POINT = "Point at a number to see where it came from; ↑ and ↓ go through the answers."
_TRY = "Type an answer and press Enter. Enter in an empty box shows it."


def tolerance_of(answer: Quantity) -> float:
    """How far out a student may be: three figures will do, but a plain total must be exact."""
    how, size = answer.how, abs(answer.exact)
    terms = [term for _, term in how.terms] if isinstance(how, Sum) else [how]
    if all(isinstance(x, Quantity) and is_printed_exactly(x.exact) for x in terms):
        return 1e-9
    if not size:
        return 0.005
    rounding = Fraction(10) ** (floor(log10(size)) - 2) / 2
    return float(max(min(Fraction(1, 50), size / 100), rounding)) * (1 + 1e-9)


class StepOnScreen:
    """The tables on the left, and each formula with one of its sums on the right."""

    def __init__(self, step: Step, shows_answers: bool) -> None:
        self._step = step
        self._shows_answers = shows_answers
        self._answers = set(step.answers)
        self._in_grids = {each for grid in step.grids for each in grid.quantities}
        self._numbers: dict[Quantity, int] = {}

    def _id(self, quantity: Quantity) -> int:
        return self._numbers.setdefault(quantity, len(self._numbers))

    def _figure(self, each: Figure) -> Markup:
        return tag("span", each.text, data_number=self._id(each.quantity))

    def _number(self, quantity: Quantity) -> Markup:
        """An answer that is hidden becomes a box to type it in."""
        number = self._figure(Figure(quantity, figure(quantity.exact)))
        if quantity not in self._answers:
            return number
        if self._shows_answers:
            return tag("b", number)
        box = tag(
            "input",
            aria_label=name_of(quantity),
            placeholder="?",
            autocomplete="off",
            data_asks=self._id(quantity),
            data_answer=float(quantity.exact),
            data_tolerance=tolerance_of(quantity),
        )
        return joined([box, tag("b", number, hidden=True)])

    def _line(self, answer: Quantity, is_first: bool) -> Markup:
        """One whose answer is in no table is always there, since nothing else could bring it up."""
        stays = answer not in self._in_grids
        working: list[str] = [sum_html(answer, self._figure)]
        result = tag("b", self._figure(Figure(answer, figure(answer.exact))))
        if stays and not self._shows_answers:
            working = [tag("span", *working, hidden=True), tag("span", " = ", class_="ibd-asked")]
            result = self._number(answer)
        return tag(
            "p",
            symbol_html(answer),
            *working,
            result,
            class_="ibd-sum",
            data_line=self._id(answer),
            data_from=[self._id(each) for each in sources_of(answer)],
            data_stays=stays,
            hidden=not (stays or (is_first and self._shows_answers)),
        )

    def _formula(self, formula: Formula) -> Markup:
        return tag(
            "div",
            tag("p", formula.words, class_="ibd-note"),
            tag("p", notation_html(formula.general), class_="ibd-general"),
            *(self._line(answer, i == 0) for i, answer in enumerate(formula.answers)),
            class_="ibd-formula",
        )

    def html(self) -> Markup:
        grids = (tag("div", grid_html(each, self._number)) for each in self._step.grids)
        hint = _POINT if self._shows_answers else _TRY
        remarks = tag("p", self._step.remark, class_="ibd-note"), tag("p", hint, class_="ibd-note")
        return tag(
            "div",
            tag("div", *grids, *remarks, class_="ibd-given"),
            tag("div", *map(self._formula, self._step.formulas), class_="ibd-formulas"),
            class_="ibd-working",
        )
