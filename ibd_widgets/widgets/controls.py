"""Labelled controls, and the rows that they stand in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

import ipywidgets as w
import traitlets as t

from ..display.tools.markup import caption, tag


def _field(kind: type[w.Widget], label: str, tip: str, size: str = "", **traits: Any) -> w.Widget:
    """It is made whole, since each later change is one more message to the browser."""
    is_like_a_formula = bool({"$", "\\"} & set(label))  # ipywidgets would typeset it
    # ipywidgets shows no tooltip on a menu or a text box with a label, so frame.js reads this.
    classes = ["ibd-field", f"ibd-tip-{quote(tip)}"]
    return kind(
        description=caption(label) if is_like_a_formula else label,
        description_allow_html=is_like_a_formula,
        tooltip=tip,
        _dom_classes=[*classes, f"ibd-{size}"] if size else classes,
        **traits,
    )


def dropdown(
    label: str, tip: str, options: Mapping[str, object] | None = None, size: str = ""
) -> w.Widget:
    return _field(w.Dropdown, label, tip, size, options=list((options or {}).items()))


def steps(label: str, tip: str) -> w.Widget:
    """A menu whose options all stand in a row."""
    return w.ToggleButtons(description=label, tooltip=tip)


def select(label: str, tip: str) -> w.Widget:
    return _field(w.SelectMultiple, label, tip, rows=5)


def text(label: str, tip: str, placeholder: str = "", size: str = "") -> w.Widget:
    return _field(w.Text, label, tip, size, placeholder=placeholder, continuous_update=False)


def text_area(label: str, tip: str, placeholder: str) -> w.Widget:
    return _field(w.Textarea, label, tip, "wide", placeholder=placeholder, rows=3)


def lines(label: str, tip: str, placeholder: str) -> w.Widget:
    """It reports when the user leaves it, since Enter starts a new line."""
    return _field(w.Textarea, label, tip, placeholder=placeholder, rows=2, continuous_update=False)


def integer(label: str, tip: str, value: int = 1) -> w.Widget:
    return _field(w.IntText, label, tip, "narrow", value=value)


def slider(label: str, tip: str, low: float, high: float, step: float) -> w.Widget:
    """It reports only when released, so that dragging queues no redraws."""
    ends = {"min": low, "max": high, "step": step, "readout_format": ".0f" if step == 1 else ".2f"}
    return _field(w.FloatSlider, label, tip, "", **ends, continuous_update=False)


def toggle(label: str, tip: str) -> w.Widget:
    return w.ToggleButton(description=label, tooltip=tip)


def button(label: str, tip: str) -> w.Widget:
    return w.Button(description=label, tooltip=tip)


def row(*children: w.Widget) -> w.Widget:
    return w.HBox(children, _dom_classes=["ibd-row"])


def show(widget: w.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def offer(control: w.Widget, options: Sequence[tuple[str, object]]) -> None:
    """Change the options only if they differ, since that resets the selection."""
    if list(control.options) != list(options):
        control.options = tuple(options)


class Toggles(w.VBox):
    """A toggle button for each option. `value` keeps the order in which they were turned on."""

    options = t.Tuple()
    value = t.Tuple()

    def __init__(self, label: str, tip: str) -> None:
        self._tip = tip
        self._drawing = False
        self.buttons = w.HBox().add_class("ibd-buttons")
        title = w.HTML(tag("div", label, class_="ibd-label", title=tip))
        super().__init__([title, self.buttons])
        self.observe(self._draw, ["options", "value"])

    def _draw(self, _: object) -> None:
        self._drawing = True
        while len(self.buttons.children) < len(self.options):
            new = w.ToggleButton()
            new.observe(self._clicked, "value")
            self.buttons.children += (new,)
        for position, each in enumerate(self.buttons.children):
            show(each, position < len(self.options))
            if position < len(self.options):
                label, option = self.options[position]
                each.description = label
                each.tooltip = f"{label}: {self._tip}"
                each.value = option in self.value
        self._drawing = False

    def _clicked(self, change: t.Bunch) -> None:
        if not self._drawing:
            option = self.options[self.buttons.children.index(change.owner)][1]
            others = [other for other in self.value if other != option]
            self.value = (*others, option) if change.new else tuple(others)
