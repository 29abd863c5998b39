"""A form as ipywidgets. Each control is made when it is first shown, and then kept."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import ipywidgets as w

from ..display.tools.markup import joined, tag
from ..pages.parts.form import Control, Form
from . import controls

Act = Callable[[Callable[[], None]], None]


class _Field:
    """The widget of one control."""

    def __init__(self, control: Control, act: Act, done: Callable[[], None]) -> None:
        self.control = control
        self._writing = False
        self._done = done
        self.widget = _make(control)
        if control.kind == "button":
            self.widget.on_click(lambda _: act(self._press))
        elif control.kind not in ("drawer", "remark", "question", "words"):
            self.widget.observe(lambda _: None if self._writing else act(self._choose), "value")

    def _press(self) -> None:
        control = self.control
        control.slot.choose(None)
        if control.finishes:
            self._done()

    def _choose(self) -> None:
        """A menu or a list holds positions, since a widget cannot offer None."""
        control = self.control
        value = self.widget.value
        if control.kind == "menu":
            value = control.options[value][1]
        elif control.kind in ("list", "toggles"):
            value = tuple(control.options[position][1] for position in value)
        control.slot.choose(value)

    def show(self, control: Control) -> None:
        self.control = control
        self._writing = True
        try:
            self._write(control)
        finally:
            self._writing = False

    def _write(self, control: Control) -> None:
        value = control.slot.value
        values = [value for _, value in control.options]
        if control.options:
            controls.offer(
                self.widget, [(label, i) for i, (label, _) in enumerate(control.options)]
            )
            value = (
                values.index(value) if control.kind == "menu" else tuple(map(values.index, value))
            )
        if control.kind == "slider":
            self.widget.max = control.limits[1]
        if control.kind == "button":
            self.widget.disabled = not value
        elif control.kind == "words":
            self.widget.value = joined([value])
        elif control.kind not in ("drawer", "remark", "question"):
            self.widget.value = value


def _make(control: Control) -> w.Widget:
    label = control.label
    tip = control.tip
    makers: dict[str, Callable[[], w.Widget]] = {
        "menu": lambda: controls.dropdown(label, tip, size=control.size),
        "list": lambda: controls.select(label, tip),
        "toggles": lambda: controls.Toggles(label, tip),
        "text": lambda: controls.text(label, tip, control.placeholder, control.size),
        "lines": lambda: controls.lines(label, tip, control.placeholder),
        "integer": lambda: controls.integer(label, tip),
        "slider": lambda: controls.slider(label, tip, *control.limits),
        "button": lambda: controls.button(label, tip),
        "toggle": lambda: controls.toggle(label, tip),
        "drawer": lambda: controls.toggle(label, tip),
        "remark": lambda: w.HTML(tag("p", label, class_="ibd-empty")),
        "words": lambda: w.HTML().add_class("ibd-words"),
        "question": lambda: w.HTML(joined([label])).add_class("ibd-question"),
    }
    widget = controls.steps(label, tip) if control.size == "steps" else makers[control.kind]()
    return widget.add_class(f"ibd-{control.size}") if control.size else widget


class FormBox(w.VBox):
    """Shows a form, and then each new one, in the same widgets.

    `act` runs what a control asks for. `contents` makes what goes in the drawers that a form
    leaves empty. If this box is itself in a drawer, `done` shuts that.
    """

    def __init__(
        self,
        act: Act,
        contents: Mapping[str, Callable[[], w.Widget]] | None = None,
        done: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__()
        self._act = act
        self._contents = contents or {}
        self._done = done
        self._form = Form()
        self._fields: dict[tuple[str, str, str], _Field] = {}
        self._rows: list[w.HBox] = []
        self._drawers: dict[str, w.Widget] = {}

    def show(self, form: Form) -> None:
        self._form = form
        self._rows += [controls.row() for _ in range(len(form.rows) - len(self._rows))]
        widgets = [[self._field(control).widget for control in row] for row in form.rows]
        in_use = {widget for row in widgets for widget in row}
        opened = []
        for position, row in enumerate(self._rows):
            is_spare = position >= len(form.rows)
            declared, shown = ([], []) if is_spare else (form.rows[position], widgets[position])
            _arrange(row, shown, moved=in_use.difference(shown))
            is_asking = any(control.kind == "question" for control in declared)
            if is_asking:
                row.add_class("ibd-asking")
            else:
                row.remove_class("ibd-asking")
            drawers = (pair for pair in zip(declared, shown, strict=True) if pair[0].inside)
            opened += [self._drawer(control) for control, opener in drawers if opener.value]
        _arrange(self, [*self._rows, *opened])

    def unfold(self, label: str) -> None:
        self._fields["drawer", label, label].widget.value = True

    def shut(self, label: str) -> None:
        """Close a drawer whose job is done."""
        self._fields["drawer", label, label].widget.value = False

    def _field(self, control: Control) -> _Field:
        key = control.kind, control.slot.key, control.label
        if key not in self._fields:
            self._fields[key] = _Field(control, self._act, self._done)
            if control.kind == "drawer":
                opened = partial(self._opened, control)
                self._fields[key].widget.observe(lambda _: self._act(opened), "value")
        self._fields[key].show(control)
        return self._fields[key]

    def _opened(self, control: Control) -> None:
        is_new = control.label not in self._drawers
        self.show(self._form)
        if is_new:
            control.slot.choose(None)

    def _drawer(self, control: Control) -> w.Widget:
        label = control.label
        if label not in self._drawers:
            made = (
                self._contents[label]()
                if label in self._contents
                else FormBox(self._act, done=partial(self.shut, label))
            )
            self._drawers[label] = made.add_class("ibd-drawer")
        if label not in self._contents:
            self._drawers[label].show(control.inside)
        return self._drawers[label]


def _arrange(box: w.Box, wanted: Sequence[w.Widget], moved: Collection[w.Widget] = ()) -> None:
    """Hide what is not wanted instead of removing it, so that the rest keep their focus.

    What has `moved` to another box must be removed, since hiding it would hide it there too.
    """
    children = [widget for widget in box.children if widget not in moved]
    for position, widget in enumerate(wanted):
        earliest = children.index(wanted[position - 1]) + 1 if position else 0
        if widget in children[:earliest]:  # the order has changed
            children.remove(widget)
            children.insert(earliest - 1, widget)
        elif widget not in children:
            children.insert(earliest, widget)
    box.children = tuple(children)
    for widget in children:
        controls.show(widget, widget in wanted)
