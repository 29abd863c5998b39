"""Whatever a label or a heading holds, it stays text on every page."""

import ast
import re
from base64 import b64decode
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import pytest
from driving import click, control, markup
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from support import simulated

import ibd_widgets as ibd
from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.marks import INK
from ibd_widgets.display.tools.markup import Markup, joined, tag
from ibd_widgets.pages.parts.lists import write_names
from ibd_widgets.widgets import controls
from ibd_widgets.widgets.tab_views import VIEWS

# They are short, since pictures cut a long label down.
HOSTILE = [
    '" z="',
    "' z='",
    "<u>",
    "$",
    "$^$",
    "\\",
    "&lt;",
    "<!--",
    "</svg><u>",
    "</title><u>",
    "</script><u>",
    "</pre><u>",
    " ★</b>",
]


class Parts(HTMLParser):
    """The kinds of element and attribute in some pages, and in the pages that they link to."""

    def __init__(self, pages):
        super().__init__()
        self.kinds, self.open = set(), []
        for page in pages:
            self.feed(page)
            assert (self.open, self.rawdata) == ([], "")

    def handle_starttag(self, name, attributes):
        place = "svg" if "svg" in self.open else "html"
        self.kinds |= {(place, name, key) for key in ["", *dict(attributes)]}
        if name not in ("img", "input", "meta"):
            self.open.append(name)
        if dict(attributes).get("download", "").endswith(".html"):
            content = dict(attributes)["href"].partition(",")[2]
            self.kinds |= Parts([b64decode(content).decode()]).kinds

    def handle_endtag(self, name):
        assert self.open.pop() == name

    def handle_comment(self, text):
        self.kinds.add(("comment", "", ""))


def explorer_pages(mark):
    data = simulated("group_divisible")[["block", "treatment", "sex", "y"]]
    for name in ("block", "treatment", "sex"):
        data[name] = data[name].astype(str) + mark
    data.columns = block, treatment, sex, y = [f"{letter}{mark}" for letter in "btsy"]
    explorer = ibd.Explorer(data, response=y, treatment=treatment, block=block)
    for explorer.tab in VIEWS:
        click(explorer, "Show code")
        yield markup(explorer)
        yield explorer.view.value._repr_html_()
    yield explorer._repr_mimebundle_()["text/html"]
    for button in ("Report", "Keep"):
        click(explorer, button)
        yield markup(explorer)
    yield ibd.classify(explorer.value, sex).by_treatment._repr_html_()
    yield markup(ibd.widgets.DesignLab(explorer.value))
    explorer.close()
    twice = data.loc[data.index.repeat(2)].assign(**{f"r{mark}": [1, 2] * len(data)})
    yield markup(ibd.Explorer(twice.assign(**{y: range(len(twice))}).reset_index(drop=True)))
    yield markup(ibd.Explorer(data, response=f"absent{mark}"))


def planning_pages(mark):
    names = [f"{letter}{mark}" for letter in "abcd"]
    picker = ibd.DesignPicker(names, 2, 6)
    click(picker, "More…")
    control(picker, "Plots wide").value = "4"
    control(picker, "Responses").value = write_names([f"y{mark}"])
    click(picker, "List plots")
    yield markup(picker)
    yield picker._repr_mimebundle_()["text/html"]
    served = ibd.designs.serving_order(4, 2, 12)
    assigned = ibd.designs.assign_classes(served, dict.fromkeys(names[:2], 6))
    book = ibd.field_book(
        assigned, names, sites=names[:2], responses=f"y{mark}", checks=names[:1], seed=1
    )
    yield from (assigned._repr_html_(), book._repr_html_(), book.design._repr_html_())
    yield from (ibd.field_map(book).html, ibd.serving_sheets(book).html)
    yield ibd.arrangements(4, (2, 2), names=names[:2])._repr_html_()


@cache
def kinds_in(pages, mark):
    return Parts(pages(mark)).kinds


@pytest.mark.slow
@pytest.mark.parametrize("pages", [explorer_pages, planning_pages])
@settings(max_examples=2, phases=[Phase.explicit, Phase.generate])
@given(pieces=st.lists(st.sampled_from(HOSTILE), min_size=2, max_size=3, unique=True))
@example(pieces=HOSTILE)
def test_hostile_labels_add_no_element_or_attribute(pages, pieces):
    around_a_dollar = ("html", "span", "")
    assert kinds_in(pages, "".join(pieces)) - kinds_in(pages, "x") <= {around_a_dollar}


class Content(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.text, self.attributes = "", {}
        self.feed(page)

    def handle_starttag(self, name, attributes):
        self.attributes |= dict(attributes)

    def handle_data(self, text):
        self.text += text


@given(st.lists(st.sampled_from(HOSTILE) | st.text()).map("".join), st.sampled_from(["p", "text"]))
def test_text_and_attributes_are_read_back_as_they_were_given(label, name):
    found = Content(tag(name, label, aria_label=label))
    assert (found.text, found.attributes) == (label, {"aria-label": label})


def test_only_markup_is_left_unescaped():
    assert joined([Markup("<br>"), "<br>", f"{tag('b')}"]) == "<br>&lt;br&gt;&lt;b&gt;&lt;/b&gt;"


def test_a_dollar_sign_opens_no_formula_and_ends_no_drawing():
    assert tag("p", "$a$") == "<p><span>$</span>a<span>$</span></p>"
    data = ibd.datasets.load("catalyst").rename(columns={"batch": "price $"})
    explorer = ibd.Explorer(
        data, response="time", treatment="catalyst", block="price $", tab="Design"
    )
    assert ">price $: 3 df</text>" in markup(explorer)
    menu = controls.dropdown("$<u>$", "")
    assert menu.description_allow_html
    assert Content(menu.description).text == "$<u>$"
    assert "$" not in menu.description


def test_a_picture_takes_the_theme_and_leaves_its_labels_alone():
    label = f'font-family: x; style="fill: {INK}"'
    svg = Canvas("salt").svg(lambda ax: ax.set_title(label, loc="left"), "Costs \\$1")
    assert f">{label}</text>" in svg
    assert Content(svg).attributes["aria-label"] == f"{label}. Costs \\$1"
    assert svg.count(INK) == 2


def test_no_other_module_writes_a_tag():
    folders = [Path(ibd.__file__).parent / name for name in ("display", "pages", "widgets")]
    writers = {
        path.name
        for folder in folders
        for path in folder.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and re.search(r"</|<[a-z]+ \w+=", str(node.value))
    }
    assert writers == {"markup.py", "canvas.py"}  # which reads what Matplotlib wrote
