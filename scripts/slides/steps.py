"""Playing the steps in a cell's metadata on its widget. `docs/slides.md` lists the verbs."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import ipywidgets as w
from bs4 import BeautifulSoup, Tag
from traitlets import TraitError

from ibd_widgets.display.tools.live import source_key, treatment_key
from ibd_widgets.display.tools.sliding import stop_key

from .handle import Handle, Snapshot

METADATA_KEY = "ibd_steps"
_EXTRAS = {"say", "times", "explain"}
T = TypeVar("T")


class StepError(ValueError):
    """A step that is badly written, or that its widget cannot take."""


@dataclass(frozen=True)
class Done:
    caption: str
    # Pointing happens in the browser: "point" or "mark", with the position among the marks.
    pointer: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Scene:
    """A widget at the start, or after one step."""

    snapshot: Snapshot
    done: Done
    is_explained: bool = False


def play(handle: Handle, steps: Sequence[Mapping[str, Any]]) -> list[Scene]:
    """The opening scene, and one for each step."""
    if not isinstance(steps, list):
        raise StepError(f"{METADATA_KEY} must be a list of steps.")
    scenes = [Scene(handle.now(), Done(""))]
    with handle.restoring():
        for step in steps:
            try:
                scenes.append(_take(handle, step))
            except (ValueError, TypeError, TraitError) as error:
                written = json.dumps(step, ensure_ascii=False)
                raise StepError(f"The step {written} failed. {error}") from error
    return scenes


def _take(handle: Handle, step: Mapping[str, Any]) -> Scene:
    verbs = set(step) - _EXTRAS
    if len(verbs) != 1 or not verbs <= set(_VERBS):
        raise StepError(f"A step has one of the verbs {', '.join(_VERBS)}.")
    verb, times = verbs.pop(), step.get("times", 1)
    if times < 1:
        raise StepError("It must be done at least once.")
    for _ in range(times):
        done = _VERBS[verb](handle, step[verb])
        if handle.has_refused:
            raise StepError("The widget refused it.")
    caption = done.caption if times == 1 else f"{done.caption}, {times} times"
    done = Done(step.get("say", caption), done.pointer)
    return Scene(handle.now(), done, step.get("explain", False))


def _named(name: object, offered: Mapping[str, T]) -> T:
    if str(name) not in offered:
        raise StepError(f"There is no '{name}' among: {'; '.join(offered) or 'nothing'}.")
    return offered[str(name)]


def _on_screen(handle: Handle, selector: str) -> list[Tag]:
    return BeautifulSoup(handle.now().html, "html.parser").select(selector)


def _by_text(elements: Iterable[Tag]) -> dict[str, Tag]:
    return {element.get_text(): element for element in elements}


def _gesture(handle: Handle, action: str, detail: object) -> None:
    page = handle.now().page
    if page is None or action not in page.gestures:
        raise StepError("This view has no such gesture.")
    page.gestures[action](detail)


def _choose(handle: Handle, path: Sequence[Any]) -> Done:
    *drawers, label, value = path
    for drawer in drawers:
        _named(drawer, handle.live_controls()).value = True
    control = _named(label, handle.live_controls())
    if isinstance(control, w.Dropdown | w.ToggleButtons):
        control.value = _named(value, dict(control.options))
    else:
        control.value = value
    return Done(f"Setting {label} to “{value}”")


def _click(handle: Handle, label: str) -> Done:
    control = _named(label, handle.live_controls())
    if isinstance(control, w.ToggleButton):
        control.value = not control.value
        return Done(f"Turning “{label}” {'on' if control.value else 'off'}")
    if not isinstance(control, w.Button) or control.disabled:
        raise StepError(f"'{label}' cannot be pressed.")
    control.click()
    return Done(f"Pressing “{label}”")


def _plot_number(handle: Handle, plot: Sequence[object]) -> int:
    treatment, block = plot
    row = _named(block, _by_text(_on_screen(handle, ".ibd-place"))).parent
    return int(_named(treatment, _by_text(row.select(".ibd-chip")))["data-plot"])


def _swap(handle: Handle, plots: Sequence[Sequence[object]]) -> Done:
    first, second = plots
    _gesture(handle, "edit", [_plot_number(handle, first), _plot_number(handle, second)])
    return Done("Swapping {} in {} with {} in {}".format(*first, *second))


def _knock_out(handle: Handle, plot: Sequence[object]) -> Done:
    _gesture(handle, "edit", [_plot_number(handle, plot)] * 2)
    return Done("Knocking out {} in {}".format(*plot))


def _move(handle: Handle, drop: Sequence[object]) -> Done:
    block, cell = drop
    chip = _named(block, _by_text(_on_screen(handle, ".ibd-cell .ibd-chip")))
    titles = _on_screen(handle, ".ibd-cell > p")  # each ends with its count, in brackets
    target = _named(cell, {each.get_text().rpartition(" (")[0]: each.parent for each in titles})
    detail = {"blocks": [int(chip["data-block"])], "cell": int(target["data-cell"])}
    _gesture(handle, "move", detail)
    return Done(f"Moving {block} to “{cell}”")


def _set_aside(handle: Handle, words: str) -> Done:
    plots = _on_screen(handle, ".ibd-mark[data-action='set aside']")
    found = [plot for plot in plots if words in plot["data-tip"]]
    if len(found) != 1:
        raise StepError(f"{len(found)} plots have these words in their tips; one must.")
    _gesture(handle, "set aside", json.loads(found[0]["data-keys"]))
    return Done(f"Setting aside the plot with {words}")


def _slide(handle: Handle, stop: float) -> Done:
    _gesture(handle, "slide", [stop_key(stop)])
    return Done(f"Sliding the marker to {stop}")


def _weigh(handle: Handle, weights: Sequence[float]) -> Done:
    cells = len(_on_screen(handle, ".ibd-chance"))
    if len(weights) != cells:
        raise StepError(f"The grid has {cells} cells.")
    _gesture(handle, "weigh", {"weights": weights})
    return Done(f"Giving the cells the weights {', '.join(map(str, weights))}")


def _mark_number(handle: Handle, name: object) -> int:
    """The first mark of a treatment or a source, or else the first with these words in its tip."""
    marks, keys = _on_screen(handle, ".ibd-mark"), {treatment_key(name), source_key(name)}
    found = [i for i, mark in enumerate(marks) if keys & set(json.loads(mark["data-keys"]))]
    found += [i for i, mark in enumerate(marks) if str(name) in mark["data-tip"]]
    if not found:
        raise StepError(f"Nothing in the figure is called '{name}'.")
    return found[0]


def _point(handle: Handle, name: object) -> Done:
    return Done(f"Pointing at {name}", {"point": _mark_number(handle, name)})


def _mark(handle: Handle, name: object) -> Done:
    return Done(f"Marking the means that differ from {name}", {"mark": _mark_number(handle, name)})


_VERBS: dict[str, Callable[[Handle, Any], Done]] = {
    "choose": _choose,
    "click": _click,
    "swap": _swap,
    "knock out": _knock_out,
    "move": _move,
    "set aside": _set_aside,
    "slide": _slide,
    "weigh": _weigh,
    "point": _point,
    "mark": _mark,
}
