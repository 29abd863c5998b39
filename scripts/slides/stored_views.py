"""A widget as HTML that needs no kernel: a view for each switch, and one after each step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.markup import Markup, joined, tag
from ibd_widgets.pages.parts.page import Page
from ibd_widgets.pages.parts.panels import FigurePanel
from ibd_widgets.pages.parts.script import Script

from .handle import Handle
from .steps import Scene, play
from .switches import widest_walk

_HINT = "To change anything else, run the notebook."


@dataclass(frozen=True)
class StoredWidget:
    html: Markup
    scenes: list[Scene]
    result: Markup  # the view that Explain speaks of; empty if there are no steps


def store(handle: Handle, steps: Sequence[Mapping[str, Any]]) -> StoredWidget:
    walk = widest_walk(handle)
    scenes = play(handle, steps)
    views = [
        joined([tag("p", *walk.buttons(number), class_="switches"), view.html])
        for number, view in enumerate(walk.views)
    ]
    numbers = dict(walk.numbers)
    for scene in scenes:
        if scene.snapshot not in numbers:  # no stored switch leads here, or away from here
            numbers[scene.snapshot] = len(views)
            views.append(scene.snapshot.html)
    stops = [
        {"view": numbers[scene.snapshot], "caption": scene.done.caption, **scene.done.pointer}
        for scene in scenes
    ]
    start = scenes[0].snapshot
    is_cut = (start.page and start.page.gestures) or len(walk.kept(start)) < len(start.controls)
    hint = tag("p", _HINT, class_="ibd-note needs-kernel") if is_cut else ""
    result = _result(scenes) if steps else Markup()
    return StoredWidget(as_widget(views, stops, hint), scenes, result)


def stored_figure(panel: FigurePanel, unique_name: str) -> Markup:
    """A result's picture, with marks to point at."""
    drawing = panel.svg(Canvas(unique_name), panel.result.finding)
    return as_widget([Page(Script(), panels=[panel]).html([drawing], lambda table: None)])


def _result(scenes: Sequence[Scene]) -> Markup:
    scene = next((scene for scene in scenes if scene.is_explained), scenes[-1])
    stop = {"view": 0, **scene.done.pointer}
    return tag("div", as_widget([scene.snapshot.second_copy()], [stop]), class_="output result")


def as_widget(
    views: Sequence[Markup], stops: Sequence[Mapping[str, object]] = ({"view": 0},), hint: str = ""
) -> Markup:
    """One view is in the page at a time, since their drawings share ids."""
    bar = ""
    if len(stops) > 1:
        buttons = tag("button", "Back", value=-1), tag("button", "Show me", value=1)
        bar = tag("p", *buttons, tag("span", aria_live="polite"), class_="steps")
    templates = (tag("template", view) for view in views)
    stage = tag("div", class_="stage")
    return tag(
        "div", bar, stage, hint, *templates, class_="ibd-root stored", data_stops=list(stops)
    )
