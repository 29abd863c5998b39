"""The analysis of a block design, a step at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.checks import instance_of
from ...core.errors import IbdError
from ...core.result import Cautioned, Result, Table, facts_of
from ..classes.classify import Classification
from ..fit import Fit
from ..fit_facts import FitFacts
from .arithmetic import Quantity
from .between_blocks import add_recovery
from .chance import add_chance
from .classes import add_split
from .plots import Plots, require_workable
from .squares import Squares
from .steps import Lesson, Step
from .within_blocks import WithinBlocks
from .writing import as_text, name_of, numbers_put_in, printed


@dataclass(frozen=True, eq=False)
class Worked:
    """The lesson behind a working, and whether its answers are shown."""

    lesson: Lesson
    squares: Squares
    shows_answers: bool


@dataclass(frozen=True, eq=False, repr=False)
class Working(Result):
    """The analysis as it is done by hand: the result of `working`.

    It shows every step, and `save` writes them as html or tex. The tables hold the answers even if
    the display hides them.

    Attributes
    ----------
    fit : Fit
        The fit that is worked.
    """

    fit: Fit
    _facts: Worked
    _basis: Cautioned

    @property
    def _labels(self) -> pd.Index:
        return self._facts.squares.plots.layout.treatment.levels

    def _columns(self, *keys: str) -> Table:
        columns = {key: _floats(self._facts.lesson.column(key)) or np.nan for key in keys}
        return Table(columns, self._labels)

    @property
    def totals(self) -> Table:
        """The total `T` of each treatment (row), and its adjusted total `Q`."""
        return self._columns("T", "Q")

    @property
    def information(self) -> Table:
        """The information matrix C, with a row and a column for each treatment."""
        rows = self._facts.squares.within.information
        return Table(list(map(_floats, rows)), self._labels, self._labels)

    @property
    def effects(self) -> Table:
        """The `intra`-block, `inter`-block and `combined` effect of each treatment (row).

        Each column adds to zero. The last uses Yates's weights, where `recover` uses REML.
        """
        return self._columns("intra", "inter", "combined")

    @cached_property
    def steps(self) -> Table:
        """Every number that is worked out, indexed by its `step` and its name, `quantity`.

        The columns are the `formula`, the same with the `numbers` put in, and the `value`.
        """
        tables = {step.title: table_of_step(step) for step in self._facts.lesson.steps}
        return Table(pd.concat(tables, names=["step"]))

    @property
    def notes(self) -> tuple[str, ...]:
        """Why a step is missing, and so the reason for every NaN."""
        return tuple(self._facts.lesson.notes)

    def _rests_on(self) -> Cautioned | None:
        return self._basis if self._facts.shows_answers else None  # they quote the answers


def _floats(quantities: Sequence[Quantity]) -> list[float]:
    return [float(each.exact) for each in quantities]


def table_of_step(step: Step) -> pd.DataFrame:
    def numbers(answer: Quantity) -> str:
        return (as_text(numbers_put_in(answer)) + printed(answer)).removeprefix(" = ").strip()

    rows = [
        (name_of(answer), as_text([formula.general]), numbers(answer), float(answer.exact))
        for formula in step.formulas
        for answer in formula.answers
    ]
    table = pd.DataFrame(rows, columns=["quantity", "formula", "numbers", "value"])
    return table.set_index("quantity")


def lesson_of(plots: Plots) -> tuple[Lesson, Squares]:
    """From the totals to the combined effects."""
    within = WithinBlocks(plots)
    squares = Squares(within)
    steps = [within.totals_step(), within.adjust_step(), within.solve_step(), squares.step()]
    lesson = Lesson(f"{plots.name} by {plots.layout.treatment.name}", steps)
    add_recovery(lesson, squares)
    return lesson, squares


def _plots_of(facts: FitFacts) -> Plots:
    model, transform = facts.model, facts.roles.transform
    if not model.is_normal:
        raise IbdError(
            "The working is for measurements; counts, proportions and ranks are fitted by "
            "iteration, which is no work for a hand."
        )
    if model.is_weighted:
        raise IbdError("The working does not cover a field's trend or unequal variances.")
    if model.regressors:
        raise IbdError("The working does not cover covariates, carry-over or correlation effects.")
    require_workable(facts.layout)
    name = facts.response if transform is None else f"{transform}({facts.response})"
    return Plots(facts.layout, model.response, name)


def working(fit: Fit | Classification, *, p: object = None, answers: bool = True) -> Working:
    """Show the analysis of a block design as a student does it by hand.

    Each step gives its formulas, and the same with the numbers put in. A BIBD, a Latin square and
    a group divisible design get their closed forms, and any other design the matrix form.

    Parameters
    ----------
    fit : Fit or Classification
        The result of `analyze`, for measurements in blocks. That of `classify` adds the split of
        the blocks, and the chance of their arrangement.
    p : array or list, optional
        The probabilities of the cells of a classification, as in `arrangements`; by default equal.
    answers : bool, default True
        If false, it shows and saves as a question sheet: the data, the tasks and the formulas.

    Returns
    -------
    Working
        `.totals`, `.information`, `.effects` and `.steps`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> fit = ibd.analyze(ibd.datasets.load("catalyst"), **ibd.datasets.info("catalyst").roles)
    >>> ibd.working(fit).steps.loc[("Adjust", "Q[4]"), "numbers"]
    '222 − (221 + 207 + 218) / 3 = 20/3 ≈ 6.667'
    """
    instance_of(fit, (Fit, Classification), "the result of analyze or classify")
    classes = fit if isinstance(fit, Classification) else None
    whole = fit.fit if isinstance(fit, Classification) else fit
    facts = facts_of(whole)
    found = classes and facts_of(classes)
    if p is not None and not (found and found.classes.attributes):
        raise IbdError("p is for the cells of a classification; give the result of classify.")
    lesson, squares = lesson_of(_plots_of(facts))
    if classes and found and found.fitted.terms:
        add_split(lesson, squares, classes)
    if found and found.classes.attributes:
        add_chance(lesson, found.classes, p, found.nouns)
    lesson.notes[:0] = facts.left_out
    if facts.roles.transform is not None:
        lesson.notes.append(
            f"All is on the scale of {squares.plots.name}, the means too; any logarithm is natural."
        )
    return Working(whole, Worked(lesson, squares, bool(answers)), classes or facts)
