"""Calls that are run and written down together, so that the code shown is the code that ran."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .variables import notebook_variables, without_clashes

Value = TypeVar("Value")

_LONGEST_ARGUMENTS = 60  # characters on one line, which leaves room for the name and the function


@dataclass
class Script:
    """The Python behind a page, which Show code prints.

    Attributes
    ----------
    lines : list of str
        The statements so far.
    named : list
        Objects with the expressions that stand for them, so that a call says ``fit`` for the fit.
    needs : set of str
        Import statements, besides those of `display` and of the package.
    given : str
        The notebook's variable that the code starts from, if it starts from one.
    as_given : DataFrame or None
        What that variable then held, if it was a table.
    """

    lines: list[str] = field(default_factory=list)
    named: list[tuple[object, str]] = field(default_factory=list)
    needs: set[str] = field(default_factory=set)
    given: str = ""
    as_given: pd.DataFrame | None = None

    def copy(self) -> Script:
        return replace(self, lines=list(self.lines), named=list(self.named), needs=set(self.needs))

    def know(self, value: Value, expression: str) -> Value:
        """Let later calls refer to `value` by this expression."""
        self.named.append((value, expression))
        return value

    def assign(self, name: str, value: Value, expression: str) -> Value:
        """Write down how a value that is already at hand is made."""
        self.lines.append(f"{name} = {expression}")
        return self.know(value, name)

    def call(
        self, name: str, function: Callable[..., Any], *args: object, **keywords: object
    ) -> Any:
        """Make the call, and write it down as an assignment to `name`."""
        return self.assign(
            name, function(*args, **keywords), self.written(function, *args, **keywords)
        )

    def written(self, function: Callable[..., object], *args: object, **keywords: object) -> str:
        """The call as source, leaving out keywords that are at their defaults."""
        parameters = inspect.signature(function).parameters
        parts = [self.literal(arg) for arg in args]
        for key, value in keywords.items():
            default = parameters[key].default if key in parameters else inspect.Parameter.empty
            if not _is_default(value, default):
                parts.append(f"{key}={self.literal(value)}")
        if len(", ".join(parts)) > _LONGEST_ARGUMENTS:
            parts = ["".join(f"\n    {part}," for part in parts) + "\n"]
        return f"{self._public_name(function)}({', '.join(parts)})"

    def _public_name(self, function: Callable[..., Any]) -> str:
        import ibd_widgets as ibd

        name = function.__name__
        if inspect.ismethod(function):
            owner = function.__self__
            return f"{self.literal(owner)}.{name}"
        places = {"ibd": ibd, "ibd.designs": ibd.designs, "ibd.datasets": ibd.datasets}
        return next(f"{path}.{name}" for path, module in places.items() if name in module.__all__)

    def literal(self, value: object) -> str:
        """Source for a value: its name if it has one, and otherwise the value written out."""
        for known, expression in reversed(self.named):
            if known is value:
                return expression
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, str):
            return json.dumps(value, ensure_ascii=False)
        if isinstance(value, pd.Series):
            self.needs.add("import pandas as pd")
            parts = [self.literal(value.to_dict()), f"name={self.literal(value.name)}"]
            if isinstance(value.dtype, pd.CategoricalDtype):
                parts.append(
                    f"dtype=pd.CategoricalDtype({self.literal(list(value.cat.categories))})"
                )
            return f"pd.Series({', '.join(parts)})"
        if isinstance(value, Mapping):
            entries = (f"{self.literal(key)}: {self.literal(item)}" for key, item in value.items())
            return f"{{{', '.join(entries)}}}"
        if isinstance(value, list | tuple):
            items = ", ".join(map(self.literal, value))
            if isinstance(value, list):
                return f"[{items}]"
            return f"({items},)" if len(value) == 1 else f"({items})"
        if isinstance(value, pd.Timestamp):
            self.needs.add("import pandas as pd")
            return f"pd.Timestamp({self.literal(str(value))})"
        if isinstance(value, float):
            return repr(float(value))
        return repr(value) if isinstance(value, int | bytes | None) else self.literal(str(value))

    def source(self, replaceable: Collection[str] = ()) -> str:
        """It sets none of the notebook's variables, but for any that are `replaceable`."""
        imports = sorted(self.needs)
        imports += ["from IPython.display import display", "import ibd_widgets as ibd"]
        lines = [*imports, "", *self._if_it_has_changed(replaceable), *self.lines]
        return without_clashes("\n".join(lines), replaceable)

    def _if_it_has_changed(self, replaceable: Collection[str]) -> list[str]:
        now = notebook_variables().get(self.given, self.as_given)
        if self.as_given is None or self.given in replaceable or self.as_given.equals(now):
            return []
        return [f"# `{self.given}` has changed since the widget was made, so results may differ."]


def _is_default(value: object, default: object) -> bool:
    if isinstance(value, list | tuple | dict) and not value:
        return default is None or default == ()
    return isinstance(value, str | int | float | None) and value == default
