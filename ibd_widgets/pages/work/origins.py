"""Where the table on screen came from, and the code that gets it again."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ... import datasets
from ...analysis.fit import Fit
from ...analysis.planning.simulation import simulate
from ...core.checks import instance_of
from ...core.columns import as_table, from_other_library
from ...core.errors import IbdError
from ...core.result import facts_of
from ...core.roles import Roles
from ...data.reading.provenance import Reading, reading_of
from ...data.reading.reader import read_table
from ...data.roles.guess import Interpreter
from ...data.roles.interpretation import Interpretation
from ...data.roles.stored import stated_roles
from ...designs.books.columns import CHECK
from ...designs.design import Design, layout_of
from ..parts.problems import quietly
from ..parts.script import Script
from ..parts.variables import free_name, notebook_variables, users_names
from ..roles.interview import Answers, interpret_with
from .choices import Simulation


@dataclass(frozen=True)
class Upload:
    name: str  # under which the code reads it, and which no different file has
    content: bytes


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a table came from: an example, the user's file, table or fit, or a design.

    Attributes
    ----------
    title : str
        Its name in the Data menu.
    script : Script
        The code that gets it again. It ends with `data`, or with `design`.
    roles : Roles
        Those that came with it; none if they are to be guessed.
    data, design : DataFrame, Design
        One is None. A design has its responses simulated.
    story : str
        What an example is about.
    notes : tuple of str
        What was assumed or left out in reading its file.
    example : str or None
        The name of an example.
    attributes : sequence
        The columns that an example's blocks are first classified by.
    upload : Upload or None
        A file that exists only in memory.
    reading : Reading or None
        The call that read the table. If the widget was given the table, it may have changed since.
    interpreter : Interpreter or None
        What guesses the roles, if they are to be guessed.
    given : mapping
        Keywords that the widget was made with. They overrule any other roles.
    refusal : str
        Why there is no table, if the design has been overtaken by a plan that was refused.
    """

    title: str
    script: Script
    roles: Roles
    data: pd.DataFrame | None = None
    design: Design | None = None
    story: str = ""
    notes: tuple[str, ...] = ()
    example: str | None = None
    attributes: Sequence[Hashable] = ()
    upload: Upload | None = None
    reading: Reading | None = None
    interpreter: Interpreter | None = None
    given: Mapping[str, object] = field(default_factory=dict)
    refusal: str = ""
    _latest: list[tuple[Answers, Interpretation]] = field(default_factory=list, init=False)

    def interpret(self, answers: Answers) -> Interpretation:
        """The latest is kept, since most choices change no answer."""
        if self.interpreter is None:
            return Interpretation(self.roles.overridden(**self.given))
        if not self._latest or self._latest[0][0] != answers:
            found = interpret_with(self.interpreter, self.data, self.given, answers)
            self._latest[:] = [(answers, found)]
        return self._latest[0][1]

    @cached_property
    def stated_roles(self) -> Roles:
        """Those of an example or a fit, or those that a table states, as a field book does."""
        return self.roles if self.interpreter is None else stated_roles(self.data) or Roles()

    @property
    def not_guessed(self) -> dict[str, object]:
        """The roles that came with the user's own table, as keywords or in a fit."""
        if self.interpreter is not None:
            given = Roles.of(**self.given)
            return {role: getattr(given, role) for role in self.given}
        is_a_fit = self.example is None and self.design is None
        return self.interpret({}).roles.keywords() if is_a_fit else {}

    @cached_property
    def lines_that_read(self) -> list[str]:
        """Code that reads the widget's table again; none if `reading` no longer gives it."""
        if self.reading is None or self.data is None or not (name := self.script.given):
            return []
        script = Script()
        try:
            with quietly():
                table = script.call(name, read_table, self.reading.source, **self.reading.options)
        except IbdError:
            return []
        if self.data.index.is_unique:
            give_own_labels(table, script)
        return script.lines if table.equals(self.data) else []

    @property
    def key(self) -> str:
        return self.example or f"own: {self.title}"

    def table(self, simulation: Simulation) -> tuple[pd.DataFrame, Script]:
        """The table, and the code that ends with it."""
        if self.refusal:
            raise IbdError(self.refusal)
        script = self.script.copy()
        if self.design is None:
            return self.data, script
        classes: dict[str, object] = {}
        if blocks := layout_of(self.design).blocks:
            classes = {"classes": min(2, blocks[-1].width), "class_effects": simulation.class_sd}
        data = script.call(
            "data",
            simulate,
            self.design,
            treatment_effects=simulation.treatment_sd,
            block_effects=simulation.block_sd,
            **classes,
            mean=10.0,
            seed=simulation.seed,
        )
        if self.design.checks:
            _mark_checks(data, self.design, script)
        if self.roles.family != "normal":
            _rank_within_blocks(data, self.roles.family, script)
        return data, script


def _mark_checks(data: pd.DataFrame, design: Design, script: Script) -> None:
    """As a field book does, so that the rehearsal shows what the real analysis will."""
    column, *further = layout_of(design).roles.treatment
    if not further and CHECK not in data:
        data[CHECK] = data[column].isin(design.checks).map({True: "yes", False: "no"})
        script.lines += [
            f"is_check = data[{script.literal(column)}].isin(design.checks)",
            f'data[{script.literal(CHECK)}] = is_check.map({{True: "yes", False: "no"}})',
        ]


def _rank_within_blocks(data: pd.DataFrame, family: str, script: Script) -> None:
    """Simulated likings become what their tasters would answer."""
    liking = data.groupby("block")["response"]
    script.lines.append('liking = data.groupby("block")["response"]')
    if family == "ranks":
        data["response"] = liking.rank(ascending=False)
        script.lines.append('data["response"] = liking.rank(ascending=False)')
    else:
        best, worst = liking.rank(ascending=False) == 1, liking.rank() == 1
        data["response"] = best.astype(int) - worst.astype(int)
        script.lines += [
            "best, worst = liking.rank(ascending=False) == 1, liking.rank() == 1",
            'data["response"] = best.astype(int) - worst.astype(int)',
        ]


def example_origin(name: str) -> Origin:
    about = datasets.info(name)
    script = Script()
    data = script.call("data", datasets.load, name)
    story = f"{about.story} Source: {about.source}."
    return Origin(
        about.title,
        script,
        Roles.of(**about.roles),
        data,
        story=story,
        example=name,
        attributes=about.attributes,
    )


def table_origin(
    title: str, script: Script, data: pd.DataFrame, upload: Upload | None = None
) -> Origin:
    notes = tuple(data.attrs.get("notes", ()))
    return Origin(
        title, script, Roles(), data, notes=notes, upload=upload, interpreter=Interpreter(data)
    )


def give_own_labels(data: pd.DataFrame, script: Script) -> None:
    """The plots of a matrix share their row of the file, and each needs a label to be set aside.

    The table has just been read. It is changed in place, since a copy would forget its file.
    """
    if data.index.is_unique:
        return
    name = script.literal(data)
    script.lines += [
        f"places = {name}.groupby(level=0).cumcount() + 1",
        f'{name}.index = {name}.index.astype(str) + "." + places.astype(str).to_numpy()',
    ]
    places = data.groupby(level=0).cumcount() + 1
    data.index = data.index.astype(str) + "." + places.astype(str).to_numpy()


def design_origin(design: Design, script: Script, family: str = "normal") -> Origin:
    roles = replace(layout_of(design).roles, response="response")
    if family != "normal":  # as in its book, whose blocks are numbered on across any sites
        roles = replace(roles, family=family, site=())
    return Origin("Your design (simulated responses)", script, roles, design=design)


def origin_of(given: object) -> Origin:
    """What a widget was given: nothing, an example's name, a table, a fit or a design."""
    if given is None or isinstance(given, str):
        return example_origin(given or "catalyst")
    wanted = "a table, a fit, a design or an example's name"
    instance_of(from_other_library(given), (pd.DataFrame, Fit, Design), wanted)
    script = Script()
    if isinstance(given, Design):
        _name_given(script, "design", given, given)
        return design_origin(given, script)
    if isinstance(given, Fit):
        table = facts_of(given).given_table
        _name_given(script, "data", table, given, ".data")
        return Origin("Your table", script, facts_of(given).roles, table)
    data = as_table(given).copy()
    _name_given(script, "data", data, given)
    return replace(table_origin("Your table", script, data), reading=reading_of(given))


def variable_holding(value: object) -> str | None:
    variables = notebook_variables().items()
    return next((key for key, held in variables if held is value and key[0] != "_"), None)


def _name_given(script: Script, name: str, value: object, given: object, suffix: str = "") -> None:
    """Refer to the user's own variable if the notebook has one for this object."""
    if (found := variable_holding(given)) is None:
        found, suffix = free_name(name, users_names()), ""
        script.lines.append(f"# First set `{found}` to what you gave to the widget.")
    script.given = found
    if isinstance(value, pd.DataFrame) and not suffix and isinstance(given, pd.DataFrame):
        script.as_given = value
    if found + suffix != name:
        script.lines.append(f"{name} = {found}{suffix}")
    script.know(value, name)
