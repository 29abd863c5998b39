"""Cautions, and the ways out of them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from .roles import Roles


@dataclass(frozen=True)
class Caution:
    key: str
    sign: str
    advice: str  # in terms of the keywords of `analyze`
    remedies: tuple[tuple[str, Roles], ...] = ()  # each in words, and as the roles that it gives
    row: Hashable | None = None  # a row that could be left out
    of_the_layout: bool = False  # then it bears on every result, and not only on the F test
    decisive: bool = True  # whether the verdict may depend on it
    of_the_values: bool = False  # whether it concerns their distribution, and so spares ranks

    @property
    def sentence(self) -> str:
        return f"{self.sign} {self.advice}"
