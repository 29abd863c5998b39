"""The views that a widget's toggles and menus can reach, and the buttons that lead among them."""

from collections.abc import Iterator
from dataclasses import dataclass

from ibd_widgets.display.tools.markup import Markup, tag
from ibd_widgets.pages.parts.form import Control

from .handle import Handle, Snapshot

_MOST_VIEWS = 16  # each adds a drawing to the file
_TOGGLES = ("toggle", "toggles")


@dataclass(frozen=True)
class Switch:
    """One button or menu entry, and the value that it gives its control."""

    name: str
    is_on: bool
    value: object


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


class Walk:
    """Works some menus and every toggle as a user would, and notes where each switch leads."""

    def __init__(self, start: Snapshot, menus: frozenset[str] | None) -> None:
        """With None for the menus, not even the toggles are worked."""
        self._menus = menus
        self.views = [start]
        self.numbers = {start: 0}  # several snapshots may look like one view
        self._leads: dict[tuple[int, str], list[int]] = {}

    def kept(self, snapshot: Snapshot) -> list[Control]:
        if self._menus is None:
            return []
        return [c for c in snapshot.controls if c.kind in _TOGGLES or c.label in self._menus]

    def _setting(self, snapshot: Snapshot) -> tuple[tuple[str, object], ...]:
        return tuple((control.label, control.slot.value) for control in self.kept(snapshot))

    def completes(self, handle: Handle) -> bool:
        """Whether all that the controls can reach fits in the views that there is room for."""
        settings = {self._setting(self.views[0]): 0}
        for number, view in enumerate(self.views):  # which grows as it goes
            for control in self.kept(view):
                leads = self._leads[number, control.label] = []
                for switch in _switches(control):
                    reached = handle.after(view, control, switch.value)
                    lead = settings.setdefault(self._setting(reached), len(self.views))
                    if lead == _MOST_VIEWS:
                        return False
                    if lead == len(self.views):
                        self.views.append(reached)
                    self.numbers[reached] = lead
                    leads.append(lead)
        return True

    def buttons(self, number: int) -> Iterator[Markup]:
        for control in self.kept(self.views[number]):
            leads = zip(_switches(control), self._leads[number, control.label], strict=True)
            if control.kind == "menu":
                options = (
                    tag("option", each.name, value=to, selected=bool(each.is_on))
                    for each, to in leads
                )
                yield tag("label", control.label, " ", tag("select", *options))
                continue
            if control.kind == "toggles":
                yield tag("span", control.label)
            for each, to in leads:
                yield tag("button", each.name, value=to, aria_pressed=str(each.is_on).lower())


def widest_walk(handle: Handle) -> Walk:
    """The toggles, and then each menu in turn that there is still room for."""
    start, menus = handle.now(), frozenset[str]()
    with handle.unwatched():
        widest = Walk(start, menus)
        if not widest.completes(handle):
            return Walk(start, None)
        for control in start.controls:
            if control.kind == "menu":
                wider = Walk(start, menus | {control.label})
                if wider.completes(handle):
                    widest, menus = wider, menus | {control.label}
    return widest
