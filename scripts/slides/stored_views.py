"""A widget as HTML that needs no kernel, with a stored view for each setting of a few controls."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ibd_widgets import Explorer
from ibd_widgets.display.render import notes_html
from ibd_widgets.display.tools.markup import Markup, joined, tag
from ibd_widgets.pages.parts.form import Control, Form
from ibd_widgets.widgets.view import PageView

_MOST_VIEWS = 16
_TOGGLES = ("toggle", "toggles")
_HINT = "Dragging, clicking plots and other controls need the notebook."

Setting = tuple[tuple[str, object], ...]


@dataclass(frozen=True)
class Switch:
    """One button or menu entry, and the value that it gives its control."""

    name: str
    is_on: bool
    value: object


@dataclass
class Stored:
    content: Markup
    controls: list[tuple[Control, list[tuple[Switch, Setting]]]] = field(default_factory=list)


def _switches(control: Control) -> list[Switch]:
    now = control.slot.value
    if control.kind == "toggle":
        return [Switch(control.label, now, not now)]
    if control.kind == "menu":
        return [Switch(name, value == now, value) for name, value in control.options]
    return [
        Switch(name, True, tuple(other for other in now if other != value))
        if value in now
        else Switch(name, False, (*now, value))
        for name, value in control.options
    ]


def _controls(form: Form) -> Iterator[Control]:
    for row in form.rows:
        for control in row:
            yield from _controls(control.inside) if control.inside else [control]


class _Walk:
    """Works a view's controls as a user would, and notes where each switch leads."""

    def __init__(self, view: PageView) -> None:
        self._view, self._start = view, view._model.choices

    def controls(self) -> list[Control]:
        return list(_controls(self._view._cut(self._view._current()).form))

    def _setting(self, labels: set[str]) -> Setting:
        return tuple((control.label, control.slot.value) for control in self._kept(labels))

    def _kept(self, labels: set[str]) -> list[Control]:
        """A toggle that a kept control brings up is kept too."""
        return [c for c in self.controls() if c.label in labels or (labels and c.kind in _TOGGLES)]

    def views(self, labels: set[str]) -> dict[Setting, Stored] | None:
        """All that these controls can reach, the present one first; None if they are too many."""
        model, found = self._view._model, {}
        waiting = {self._setting(labels): (self._start, self._content())}
        try:
            while waiting:
                setting = next(iter(waiting))
                choices, content = waiting.pop(setting)
                found[setting] = stored = Stored(content)
                model.choose(**vars(choices))
                for control in self._kept(labels):
                    stored.controls.append((control, leads := []))
                    for switch in _switches(control):
                        model.choices = choices
                        control.slot.choose(switch.value)
                        leads.append((switch, reached := self._setting(labels)))
                        if reached not in found:
                            waiting.setdefault(reached, (model.choices, self._content()))
                        if len(found) + len(waiting) > _MOST_VIEWS:
                            return None
            return found
        finally:
            model.choose(**vars(self._start))

    def _content(self) -> Markup:
        return Markup(self._view._message.value + self._view._body.value)


def stored_html(widget: Explorer | PageView) -> Markup:
    view = widget
    if isinstance(widget, Explorer):  # a slide has room for the main part of the open tab
        view = widget.view.brief(*widget.view._current().form.labels)
    walk = _Walk(view)
    offered = [c for c in walk.controls() if c.kind in (*_TOGGLES, "menu")]
    labels, views = set(), walk.views(set())
    for control in sorted(offered, key=lambda control: control.kind == "menu"):
        if (more := walk.views(labels | {control.label})) is not None:
            labels, views = labels | {control.label}, more
    numbers = {setting: number for number, setting in enumerate(views)}
    pages = [
        joined([tag("p", *_buttons(each, numbers), class_="switches"), each.content])
        for each in views.values()
    ]
    lacks = (view._page and view._page.gestures) or len(labels) < len(walk.controls())
    return as_widget(pages, [_HINT] if lacks else [])


def as_widget(views: list[Markup], notes: Iterable[str] = ()) -> Markup:
    """One view is in the page at a time, since their drawings share ids."""
    templates = (tag("template", view) for view in views)
    return tag("div", tag("div"), notes_html(notes), *templates, class_="ibd-root stored")


def _buttons(stored: Stored, numbers: dict[Setting, int]) -> Iterator[Markup]:
    for control, leads in stored.controls:
        if control.kind == "menu":
            options = (
                tag("option", each.name, value=numbers[to], selected=bool(each.is_on))
                for each, to in leads
            )
            yield tag("label", control.label, " ", tag("select", *options))
            continue
        if control.kind == "toggles":
            yield tag("span", control.label)
        for each, to in leads:
            yield tag("button", each.name, value=numbers[to], aria_pressed=str(each.is_on).lower())
