"""Controls as plain values. A page declares each one and gets back what is chosen in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar, cast

T = TypeVar("T")
Options = Mapping[str, T] | Iterable[tuple[str, T]]
ControlKind = Literal[
    "menu",
    "list",
    "toggle",
    "toggles",
    "text",
    "lines",
    "integer",
    "slider",
    "button",
    "drawer",
    "remark",
    "words",
    "question",
]


@dataclass(frozen=True)
class Slot(Generic[T]):
    """One choice: where it is kept, what it is now, and how to change it."""

    key: str
    value: T
    choose: Callable[[T], None]


@dataclass(frozen=True)
class Control:
    """One control as plain values, from which `widgets.forms` makes or updates a widget."""

    kind: ControlKind
    slot: Slot[Any]
    label: str
    tip: str
    options: tuple[tuple[str, object], ...] = ()  # of a menu or a list: labels with their values
    size: str = ""  # a class of the style sheet: "narrow", "wide", or a look such as "word"
    placeholder: str = ""
    limits: tuple[float, float, float] = (0, 1, 1)  # of a slider: lowest, highest and step
    inside: Form | None = None  # of a drawer
    finishes: bool = False  # whether a button ends its drawer's job


def named(values: Iterable[T]) -> list[tuple[str, T]]:
    """Options that are labelled as they print."""
    return [(str(value), value) for value in values]


def _pairs(options: Options[T]) -> tuple[tuple[str, T], ...]:
    return tuple(options.items() if isinstance(options, Mapping) else options)


class Form:
    """The controls of a page, in `rows`.

    It is made afresh after each choice. A method adds one control and returns what is now chosen
    in it, so a tab reads from top to bottom like a script that asks for its inputs.
    """

    def __init__(self) -> None:
        self.rows: list[list[Control]] = [[]]
        self.dormant: list[str] = []  # the labels of controls that other choices would bring up

    def new_row(self) -> None:
        self.rows.append([])

    @property
    def labels(self) -> list[str]:
        return [*(control.label for row in self.rows for control in row), *self.dormant]

    def without(self, labels: Collection[str]) -> Form:
        """A dormant control that stays comes out of its drawer, if that goes."""
        kept = Form()
        kept.rows = [[each for each in row if each.label not in labels] for row in self.rows]
        gone = (each.inside for row in self.rows for each in row if each.label in labels)
        inner = (each for inside in gone if inside for row in inside.rows for each in row)
        kept.rows[-1] += (x for x in inner if x.label in self.dormant and x.label not in labels)
        return kept

    def _add(self, kind: ControlKind, slot: Slot[T], label: str, tip: str, **details: Any) -> T:
        self.rows[-1].append(Control(kind, slot, label, tip, **details))
        return slot.value

    def menu(self, slot: Slot[Any], label: str, tip: str, options: Options[T], size: str = "") -> T:
        """A choice that is no longer on offer gives way to the first that is."""
        offered = _pairs(options)
        values = [value for _, value in offered]
        slot = slot if slot.value in values else replace(slot, value=values[0])
        return cast(T, self._add("menu", slot, label, tip, options=offered, size=size))

    def several(
        self,
        kind: Literal["list", "toggles"],
        slot: Slot[Any],
        label: str,
        tip: str,
        values: Iterable[T],
        name: Callable[[T], str] = str,
    ) -> tuple[T, ...]:
        """Any number of the values; nothing is shown if there are none."""
        offered = list(values)
        slot = replace(slot, value=tuple(value for value in slot.value if value in offered))
        options = tuple((name(value), value) for value in offered)
        return self._add(kind, slot, label, tip, options=options) if offered else ()

    def toggle(self, slot: Slot[bool], label: str, tip: str) -> bool:
        return self._add("toggle", slot, label, tip)

    def text(
        self, slot: Slot[str], label: str, tip: str, placeholder: str = "", size: str = ""
    ) -> str:
        return self._add("text", slot, label, tip, placeholder=placeholder, size=size)

    def lines(self, slot: Slot[str], label: str, tip: str, placeholder: str = "") -> str:
        """Text that may be a pasted column."""
        return self._add("lines", slot, label, tip, placeholder=placeholder)

    def integer(self, slot: Slot[int], label: str, tip: str) -> int:
        return self._add("integer", slot, label, tip)

    def slider(
        self, slot: Slot[float], label: str, tip: str, limits: tuple[float, float, float]
    ) -> float:
        """A value that is out of reach gives way to the nearest end."""
        slot = replace(slot, value=min(max(slot.value, limits[0]), limits[1]))
        return round(self._add("slider", slot, label, tip, limits=limits), 6)

    def button(
        self,
        label: str,
        tip: str,
        action: Callable[[], None],
        group: str = "",
        enabled: bool = True,
        finishes: bool = False,
        look: str = "",
    ) -> None:
        """`group` tells apart buttons with the same label, and `look` names a style."""
        slot = Slot(group + label, enabled, lambda _: action())
        self._add("button", slot, label, tip, finishes=finishes, size=look)

    def remark(self, words: str) -> None:
        self._add("remark", Slot(words, None, lambda _: None), words, "")

    def words(self, key: str, words: str) -> None:
        """Part of a sentence, between its controls."""
        self._add("words", Slot(key, words, lambda _: None), "", "")

    def question(self, words: str) -> None:
        """Starts a row, in which the buttons that follow are its answers."""
        self.new_row()
        self._add("question", Slot(words, None, lambda _: None), words, "")

    def drawer(self, label: str, tip: str, first_opened: Callable[[], None] = lambda: None) -> Form:
        """Controls that show while a toggle is on. Whether it is on is not one of the choices."""
        inside = Form()
        slot = Slot(label, None, lambda _: first_opened())
        self._add("drawer", slot, label, tip, inside=inside)
        return inside
