"""Working a widget's controls from Python, as the browser would."""

import html
import re

import ipywidgets as w

from ibd_widgets.widgets.controls import Toggles
from ibd_widgets.widgets.layout_views import LayoutCards, LayoutTrays
from ibd_widgets.widgets.links import Links
from ibd_widgets.widgets.surface import Surface


def visible(widget):
    if widget.layout.display == "none":
        return
    yield widget
    children = getattr(widget, "children", ())
    for child in [children[widget.selected_index]] if isinstance(widget, w.Tab) else children:
        yield from visible(child)


def control(widget, label):
    return next(each for each in visible(widget) if getattr(each, "description", "") == label)


def choose(widget, label, value):
    found = control(widget, label)
    setattr(found, "label" if isinstance(found, w.Dropdown | w.ToggleButtons) else "value", value)


def click(widget, label, among=None):
    if among:
        groups = (each for each in visible(widget) if isinstance(each, Toggles))
        widget = next(group for group in groups if among in group.children[0].value)
    found = control(widget, label)
    if isinstance(found, w.Button):
        found.click()
    else:
        found.value = not found.value


def markup(widget):
    holders = w.HTML | Surface | Links
    return "".join(each.value for each in visible(widget) if isinstance(each, holders))


def text(widget):
    return html.unescape(re.sub("<[^>]*>", "", markup(widget)))


def problems(widget):
    found = re.findall('<p class="ibd-problem"[^>]*>(.*?)</p>', markup(widget))
    return [html.unescape(problem) for problem in found]


def _send(widget, kind, action, detail):
    view = next(each for each in visible(widget) if isinstance(each, kind))
    gesture(view, action, detail)


def cards(widget):
    """The titles of the layouts that are on offer."""
    found = re.findall('class="ibd-layout".*?<b>(.*?)</b>', markup(widget))
    return [html.unescape(title) for title in found]


def pick(widget, title):
    _send(widget, LayoutCards, "pick", cards(widget).index(title))


def trays(widget):
    """By its title, each tray's number and the numbers of its chips by their headings."""
    control(widget, "Edit layout").value = True
    board = next(each for each in visible(widget) if isinstance(each, LayoutTrays))
    pattern = r'data-cell="(\d+)"[^>]*aria-label="(.*?)">(.*?)</div>'
    return {
        title: (int(number), {n: int(i) for i, n in re.findall(r'block="(\d+)">(.*?)<', chips)})
        for number, title, chips in re.findall(pattern, markup(board))
    }


def move(widget, column, tray):
    shown = trays(widget)
    chip = next(chips[column] for _, chips in shown.values() if column in chips)
    _send(widget, LayoutTrays, "move", {"blocks": [chip], "cell": shown[tray][0]})


def gesture(view, action, detail, age=0):
    message = {"action": action, "detail": detail, "page": view._body.page - age}
    view._body._handle_custom_msg(message, [])
