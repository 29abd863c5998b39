"""One step as HTML in which each number knows the numbers that it came from."""

from __future__ import annotations

from fractions import Fraction

from ...analysis.lessons.arithmetic import Quantity
from ...analysis.lessons.steps import Formula, Step
from ...analysis.lessons.writing import Figure, name_of, printed, rounding_of, sources_of
from ..tools.markup import Markup, joined, tag
from .notation import notation_html, symbol_html
from .on_paper import grid_html, sum_html

_MOST_RECALLED = 12
_POINT = "Point at a number to see where it came from; ↑ and ↓ go through the answers."
_TRY = "Type an answer and press Enter. Enter in an empty box shows it."


def slack_of(answer: Quantity) -> float:
    """How far out a student may be who works from the numbers as they are printed."""
    how = answer.how
    assert how is not None

    def moved_by(source: Quantity) -> Fraction:
        rounded = source.exact + rounding_of(source)
        found = how.computed(lambda x: (rounded if x is source else x.exact).as_integer_ratio())
        return abs(Fraction(*found) - answer.exact)

    return float(sum(map(moved_by, filter(rounding_of, set(sources_of(answer))))))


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
        number = self._figure(Figure(quantity, printed(quantity)))
        if quantity not in self._answers:
            return number
        if self._shows_answers or quantity.how is None:  # an inverse is given
            return tag("b", number)
        box = tag(
            "input",
            aria_label=name_of(quantity),
            placeholder="?",
            autocomplete="off",
            data_asks=self._id(quantity),
            data_answer=float(quantity.exact),
            data_slack=slack_of(quantity),
        )
        return joined([box, tag("b", number, hidden=True)])

    def _line(self, answer: Quantity, is_first: bool) -> Markup:
        """One whose answer is in no table is always there, since nothing else could bring it up."""
        stays = answer not in self._in_grids
        working: list[str] = [sum_html(answer, self._figure)]
        result = tag("b", self._figure(Figure(answer, printed(answer))))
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

    def _from_earlier(self) -> Markup:
        """What the sums need, and no table of this step holds."""
        sources = (each for answer in self._step.answers for each in sources_of(answer))
        held = self._in_grids | self._answers
        needed = [each for each in dict.fromkeys(sources) if each.how and each not in held]
        if not 0 < len(needed) <= _MOST_RECALLED:
            return Markup()
        parts = (tag("span", symbol_html(x), " = ", self._number(x)) for x in needed)
        return tag("p", "From earlier steps: ", *parts, class_="ibd-earlier")

    def html(self) -> Markup:
        grids = (tag("div", grid_html(each, self._number)) for each in self._step.grids)
        outcome = tag("p", self._step.outcome, class_="ibd-outcome", role="status", hidden=True)
        hint = _POINT if self._shows_answers else _TRY
        remarks = tag("p", self._step.remark, class_="ibd-note"), tag("p", hint, class_="ibd-note")
        return tag(
            "div",
            tag("div", *grids, self._from_earlier(), *remarks, class_="ibd-given"),
            tag("div", *map(self._formula, self._step.formulas), class_="ibd-formulas"),
            "" if self._shows_answers else outcome,
            class_="ibd-working",
            data_step=hash(tuple(each.exact for each in self._step.answers)),
        )
