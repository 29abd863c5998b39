"""Each student's own data on one design, and the answers to them."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError, TooLarge
from ...core.phrases import quoted
from ...core.result import Result, Table
from ...core.roles import Roles
from ...designs.design import Design, as_design, layout_of
from ...designs.layout import Layout, coded_layout
from ...engine.least_squares import Span
from .plots import Plots, require_workable
from .squares import Squares
from .steps import Lesson
from .working import lesson_of

MOST_STUDENTS = 2000
_BORDERLINE = (0.04, 0.06)  # a student's rounding could carry such a p across 5%
_MOST_DRAWS = 100
_LONGEST_SLUG = 40


@dataclass(frozen=True)
class Assignment:
    """One student's work."""

    file: str
    data: pd.DataFrame
    true_effects: Array
    lesson: Lesson
    squares: Squares


class Setter:
    """Makes any student's assignment afresh, since a whole class's lessons would fill memory."""

    def __init__(self, design: Design, seed: int) -> None:
        self._seed = seed
        self._kept: dict[object, Any] = {}
        require_workable(layout_of(design))
        self._frame, self.roles = _plain_table(layout_of(design))
        self.layout = layout = coded_layout(self._frame, self.roles)
        self._span = Span([*layout.blocking, layout.treatment])
        if self._span.rank == layout.plots:
            raise IbdError("This design leaves nothing to measure error, so there is no F to find.")
        self.answers: dict[Hashable, dict[str, object]] = {}
        self.assignment("")  # any refusal comes now, and not with the first student

    def _draw(self, random: np.random.Generator) -> tuple[Array, Array]:
        """Responses of three digits, and the true effects. Those are small for some students."""
        layout = self.layout
        treatment = layout.treatment
        scale = random.choice([0.5, 1.5, 2.5]) / np.sqrt(treatment.counts.mean())
        tenths = np.rint(15 * scale * random.standard_normal(treatment.width)).astype(int)
        excess, extra = divmod(int(tenths.sum()), treatment.width)
        tenths -= excess + (random.permutation(treatment.width) < extra)
        response = random.integers(25, 45) + 1.5 * random.standard_normal(layout.plots)
        for factor in layout.blocking:
            response += 2 * random.standard_normal(factor.width)[factor.codes]
        return (np.rint(10 * response) + tenths[treatment.codes]) / 10, tenths / 10

    def assignment(self, student: Hashable) -> Assignment:
        digest = hashlib.sha256(_spelling(student).encode()).digest()
        random = np.random.default_rng([int.from_bytes(digest), self._seed])
        for _ in range(_MOST_DRAWS):
            response, effects = self._draw(random)
            lesson, squares = lesson_of(Plots(self.layout, response, "response", self._kept))
            if _is_fair(lesson, squares):
                break
        data = self._frame.assign(response=response)
        own = Assignment(f"{_slug(student)}-{digest.hex()[:8]}", data, effects, lesson, squares)
        self.answers[student] = _answers(own)
        return own


def _plain_table(layout: Layout) -> tuple[pd.DataFrame, Roles]:
    """With one column of treatments. Blocks of one kind are numbered on through the replicates."""
    roles = Roles("response", ("treatment",), ("block",))
    columns: dict[Hashable, Any] = {}
    if layout.blocks[1:]:
        roles = replace(
            layout.roles, response="response", treatment=("treatment",), carry_over=None
        )
        columns = {name: layout.columns[name].labels for name in roles.unit_columns}
    else:
        if layout.replicate is not None:
            roles = replace(roles, replicate="replicate")
            columns["replicate"] = layout.replicate.codes + 1
        columns["block"] = layout.blocks[0].codes + 1
    return pd.DataFrame(columns | {"treatment": layout.treatment.labels}), roles


def _spelling(student: Hashable) -> str:
    """Stray spaces, another way to encode an accent, or 7.0 for 7, make no other student."""
    if isinstance(student, float | np.floating) and student.is_integer():
        student = int(student)
    return " ".join(unicodedata.normalize("NFC", str(student)).split())


def _slug(student: Hashable) -> str:
    """Safe as a file's name on any system. Letters of any script are kept."""
    plain = "-".join(re.findall(r"[^\W_]+", _spelling(student).lower()))
    return plain[:_LONGEST_SLUG].strip("-") or "student"


def _is_fair(lesson: Lesson, squares: Squares) -> bool:
    """Every student has a test with a plain answer, and every step to work through."""
    has_variance = all(each.exact for each in lesson.column("block variance"))
    return squares.has_error and has_variance and not _BORDERLINE[0] < squares.p < _BORDERLINE[1]


def _answers(own: Assignment) -> dict[str, object]:
    row: dict[str, object] = {"file": own.file, "F": float(own.squares.f.exact), "p": own.squares.p}
    for step in own.lesson.steps:
        for formula in step.formulas:
            for answer in formula.answers if formula.key else ():
                labels = f"[{', '.join(answer.labels)}]" if answer.labels else ""
                row[formula.key + labels] = float(answer.exact)
    effects = zip(own.squares.plots.labels, own.true_effects, strict=True)
    return row | {f"true effect[{label}]": effect for label, effect in effects}


class _Data(Mapping[Hashable, pd.DataFrame]):
    def __init__(self, setter: Setter, students: tuple[Hashable, ...]) -> None:
        self._setter = setter
        self._students = students

    def __getitem__(self, student: Hashable) -> pd.DataFrame:
        if student not in self._students:
            raise KeyError(student)
        return self._setter.assignment(student).data

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._students)

    def __len__(self) -> int:
        return len(self._students)

    def __repr__(self) -> str:
        return f"The data of {quoted(self._students)}"


@dataclass(frozen=True, eq=False, repr=False)
class Homework(Result):
    """The same questions for a class, each student with their own data: the result of `homework`.

    ``save(work, "homework.zip")`` writes a question sheet and the data for each student in the
    folder `students`, and the worked solutions and the key in `solutions`.
    """

    _facts: Setter
    _students: tuple[Hashable, ...]

    @property
    def data(self) -> Mapping[Hashable, pd.DataFrame]:
        """By student, a table with the `block`, the `treatment` and the `response`.

        A design with replicates also has `replicate`. One with several kinds of block, such as a
        Latin square, has its own columns in place of `block`.
        """
        return _Data(self._facts, self._students)

    @property
    def roles(self) -> dict[str, Any]:
        """The keywords with which `analyze` takes any student's data."""
        return self._facts.roles.keywords()

    @cached_property
    def key(self) -> Table:
        """The marker's key, with a row for each `student`.

        The columns are the name of their `file`, the treatments' `F` and `p`, the answers of each
        step such as `Q[1]` and `SS residual`, and each treatment's `true effect`.
        """
        setter = self._facts
        for student in self._students:
            if student not in setter.answers:
                setter.assignment(student)
        index = pd.Index(self._students, name="student", tupleize_cols=False)
        return Table([setter.answers[student] for student in self._students], index)


def _class_list(students: object) -> tuple[Hashable, ...]:
    if isinstance(students, pd.DataFrame | Mapping) or not is_listed(students):
        raise IbdError('Give the students as a list of names, such as ["Ana", "Ben"].')
    if len(students) > MOST_STUDENTS:
        raise TooLarge(f"There are {len(students):,} students, and the limit is {MOST_STUDENTS:,}.")
    names = tuple(students)
    if not names or not all(np.isscalar(x) and not pd.isna(x) and _spelling(x) for x in names):
        raise IbdError("Give at least one student, and a name or a number for each.")
    spellings = pd.Index(list(map(_spelling, names)))
    if spellings.has_duplicates:
        twice = quoted(spellings[spellings.duplicated()].unique())
        raise IbdError(f"The class list repeats {twice}; add an initial or a number to each.")
    return names


def homework(design: Design, students: Iterable[Hashable], *, seed: int = 0) -> Homework:
    """Give each student their own data on one design, with a worked solution and a key.

    A student's data depend on the seed and their name alone, so a late arrival changes nobody
    else's. The responses have one decimal, and no student's p lies between 0.04 and 0.06.

    Parameters
    ----------
    design : Design or Fit
        One that `working` covers. A fit stands for its design.
    students : list
        Their names or numbers, all different.
    seed : int, default 0
        Whoever knows it can make the key, so choose your own.

    Returns
    -------
    Homework
        `.data[student]` and `.key`. `save` writes all the files as a zip.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> work = ibd.homework(ibd.designs.bibd(4, 3), ["student 1", "student 2"], seed=2718)
    >>> work.data["student 1"].shape, len(work.key)
    ((12, 3), 2)
    """
    names = _class_list(students)
    return Homework(Setter(as_design(design), whole_number(seed, "The seed", 0)), names)
