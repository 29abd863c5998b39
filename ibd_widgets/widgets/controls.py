"""Labelled controls, and the rows that they stand in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import ipywidgets as w
import traitlets as t

from ..display.tools.markup import caption, tag


def _field(control: w.Widget, label: str, tip: str, size: str) -> w.Widget:
    control.description = label
    control.tooltip = tip
    if {"$", "\\"} & set(label):  # ipywidgets would typeset it as a formula
        control.description = caption(label)
        control.description_allow_html = True
    control.add_class("ibd-field")
    if size:
        control.add_class(f"ibd-{size}")
    return control


def dropdown(
    label: str, tip: str, options: Mapping[str, object] | None = None, size: str = ""
) -> w.Widget:
    return _field(w.Dropdown(options=list((options or {}).items())), label, tip, size)


def select(label: str, tip: str) -> w.Widget:
    return _field(w.SelectMultiple(rows=5), label, tip, "")


def text(label: str, tip: str, placeholder: str = "", size: str = "") -> w.Widget:
    return _field(w.Text(placeholder=placeholder, continuous_update=False), label, tip, size)


def text_area(label: str, tip: str, placeholder: str) -> w.Widget:
    return _field(w.Textarea(placeholder=placeholder, rows=3), label, tip, "wide")


def lines(label: str, tip: str, placeholder: str) -> w.Widget:
    """It reports when the user leaves it, since Enter starts a new line."""
    control = w.Textarea(placeholder=placeholder, rows=2, continuous_update=False)
    return _field(control, label, tip, "")


def integer(label: str, tip: str, value: int = 1) -> w.Widget:
    return _field(w.IntText(value), label, tip, "narrow")


def slider(label: str, tip: str, low: float, high: float, step: float) -> w.Widget:
    """It reports only when released, so that dragging queues no redraws."""
    control = w.FloatSlider(min=low, max=high, step=step, continuous_update=False)
    return _field(control, label, tip, "")


def toggle(label: str, tip: str) -> w.Widget:
    return w.ToggleButton(description=label, tooltip=tip)


def button(label: str, tip: str) -> w.Widget:
    return w.Button(description=label, tooltip=tip)


def row(*children: w.Widget) -> w.Widget:
    return w.HBox(children).add_class("ibd-row")


def show(widget: w.Widget, visible: object) -> None:
    widget.layout.display = "" if visible else "none"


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
