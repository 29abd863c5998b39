"""Where the table on screen came from, and the code that gets it again."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython

from .. import datasets
from ..analysis.fit import Fit
from ..core.checks import instance_of
from ..core.columns import as_table, from_other_library
from ..data.roles import guess_roles
from ..designs.design import Design
from ..display.script import Script


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    script: Script  # ends with `data`, or with `design` if responses are to be simulated
    roles: dict[str, Any]
    data: pd.DataFrame | None = None
    design: Design | None = None
    story: str = ""
    notes: tuple[str, ...] = ()
    example: str | None = None
    attributes: list[Any] = field(default_factory=list)


def example_source(name: str) -> Source:
    about, script = datasets.info(name), Script()
    data = script.call("data", datasets.load, name)
    story = f"{about.story} Source: {about.source}."
    return Source(about.title, script, about.roles, data, None, story, (), name, about.attributes)


def design_source(design: Design, script: Script) -> Source:
    roles = {"response": "response", **design.roles}
    return Source("Your design (simulated responses)", script, roles, design=design)


def source_of(given: Any) -> Source:
    """What a widget was given: nothing, an example's name, a table, a fit or a design."""
    if given is None or isinstance(given, str):
        return example_source(given or "catalyst")
    wanted = "a table, a fit, a design or an example's name"
    instance_of(from_other_library(given), (pd.DataFrame, Fit, Design), wanted)
    script = Script()
    if isinstance(given, Design):
        _name_given(script, "design", given, given)
        return design_source(given, script)
    if isinstance(given, Fit):
        _name_given(script, "data", given._all_rows, given, ".data")
        return Source("Your table", script, given._roles, given._all_rows)
    data = as_table(given).copy()
    _name_given(script, "data", data, given)
    notes = tuple(data.attrs.get("notes", ()))
    return Source("Your table", script, guess_roles(data), data, notes=notes)


def with_roles(source: Source, roles: dict[str, Any]) -> Source:
    """The user's roles replace the guesses, and free any column that they take."""
    chosen = {name for value in roles.values() for name in pd.Series([value]).explode()}
    kept = {}
    for role, value in source.roles.items():
        if isinstance(value, list):
            kept[role] = [name for name in value if name not in chosen]
        elif value not in chosen:
            kept[role] = value
    return replace(source, roles={**kept, **roles})


def _name_given(script: Script, name: str, value: Any, given: Any, suffix: str = "") -> None:
    """Refer to the user's own variable if the notebook has one for this object."""
    shell = get_ipython()
    variables = shell.user_ns.items() if shell else ()
    found = next((key for key, held in variables if held is given and key[0] != "_"), None)
    if found is None:
        script.lines.append(f"# `{name}` is what you gave to the widget.")
    elif found + suffix != name:
        script.lines.append(f"{name} = {found}{suffix}")
    script.know(value, name)
