"""The user's choices as JSON-ready values, and back. It is a stored format."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Hashable, Mapping
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.roles import Roles
from .choices import Choices, Classes, Handling, Handmade, Simulation


def written(value: object) -> object:
    """A record keeps only what differs from its defaults, so that a state stays short."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    if isinstance(value, Handmade):
        return {"levels": list(value.levels), "classes": list(value.classes)}
    if is_dataclass(value) and not isinstance(value, type):
        usual = type(value)()
        names = (field.name for field in fields(value))
        changed = (name for name in names if getattr(value, name) != getattr(usual, name))
        return {name: written(getattr(value, name)) for name in changed}
    if isinstance(value, Mapping):  # as pairs, since a column's name need not be text
        return [[written(key), written(item)] for key, item in value.items()]
    if isinstance(value, tuple | list):
        return [written(item) for item in value]
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return {"label": str(value)}


def digest(values: list[object]) -> str:
    """Ties a stored choice to the blocks or the layout that it was made for."""
    return hashlib.sha256(repr(values).encode()).hexdigest()[:12]


class StateReader:
    """Turns what `written` made back into choices. The state must have been `checked`.

    Labels that JSON cannot hold, such as dates, are found again in the table.
    """

    def __init__(self, data: pd.DataFrame | None) -> None:
        self._data = pd.DataFrame() if data is None else data

    def choices(self, stored: Mapping[str, Any]) -> Choices:
        return Choices(
            roles=Roles.of(**self.record(stored.get("roles", {}))),
            answers=self.mapping(stored.get("answers", ())),
            left_out=self._value(stored.get("left_out", [])),
            responses={
                self._value(name): Handling(**self.record(each))
                for name, each in stored.get("responses", ())
            },
            simulation=Simulation(**stored.get("simulation", {})),
            classes=self._classes(stored.get("classes", {})),
            shelved={key: self._classes(each) for key, each in stored.get("shelved", ())},
            settings=self.mapping(stored.get("settings", ())),
        )

    def mapping(self, pairs: Any) -> dict[Any, Any]:
        return {self._value(key): self._value(item) for key, item in pairs}

    def _classes(self, stored: Mapping[str, Any]) -> Classes:
        handmade = {
            self._value(name): Handmade(tuple(made["levels"]), tuple(made["classes"]))
            for name, made in stored.get("handmade", ())
        }
        plain = {name: item for name, item in stored.items() if name not in ("cuts", "handmade")}
        return Classes(
            **self.record(plain), cuts=self.mapping(stored.get("cuts", ())), handmade=handmade
        )

    def record(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._value(item) for name, item in stored.items()}

    def _value(self, stored: Any) -> Any:
        if isinstance(stored, list | tuple):
            return tuple(map(self._value, stored))
        if isinstance(stored, Mapping):
            return self._labels.get(stored["label"], stored["label"])
        return stored

    @cached_property
    def _labels(self) -> dict[str, Hashable]:
        data = self._data
        places = [
            data.columns,
            data.index,
            *(c for _, c in data.items() if c.dtype.kind not in "biuf"),
        ]
        return {str(x): x for place in places for x in place.tolist() if not isinstance(x, str)}
