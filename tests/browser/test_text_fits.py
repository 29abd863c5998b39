"""No text of any tab overprints other text or is cut off, as Chromium measures it."""

from importlib.resources import files

import pytest
from support import series, simulated, split_plot

from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.markup import Markup
from ibd_widgets.pages.tabs import TABS
from ibd_widgets.pages.work.study import Study

STYLE = files("ibd_widgets.display").joinpath("style.css").read_text("utf-8")
CELL_WIDTH = 860  # of a notebook's output at 1280 px, with the file browser open
FAULTS = """() => {
    const faults = [];
    for (const figure of document.querySelectorAll(".ibd-figure")) {
        const frame = figure.getBoundingClientRect();
        const texts = [...figure.querySelectorAll("text")]
            .filter(text => text.textContent.trim())
            .map(text => [text.textContent, text.getBoundingClientRect()]);
        texts.forEach(([words, a], i) => {
            const outside = Math.max(frame.left - a.left, a.right - frame.right,
                frame.top - a.top, a.bottom - frame.bottom);
            if (outside > 1.5) faults.push(`clipped: ${words}`);
            for (const [others, b] of texts.slice(0, i)) {
                const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                // A box is a little larger than its ink.
                if (Math.min(across, down) > 2.5) faults.push(`overlap: ${others} | ${words}`);
            }
        });
    }
    for (const box of document.querySelectorAll(".ibd-panel, .ibd-scroll, .ibd-picture")) {
        if (box.scrollWidth > box.clientWidth + 1) {
            faults.push(`cut off: ${box.innerText.slice(0, 40)}`);
        }
    }
    return faults;
}"""


def long_names(data, *columns):
    renamed = {name: "Marvellous Strawberry " + data[name].astype(str) for name in columns}
    return data.assign(**renamed).rename(columns={"y": "grain yield at 15% moisture"})


def studies():
    long = {"response": "grain yield at 15% moisture"}
    blocks = {"treatment": "treatment", "block": "block"}
    split = {"treatment": ["A", "B"], "block": "block", "whole_plot": "A"}
    sites = {"site": "site", "replicate": "rep", **blocks}
    return {
        "lecture": ("catalyst", {}),
        "classes": ("two_way_classes", {}),
        "long names": (long_names(simulated("group_divisible"), "treatment", "sex"), long | blocks),
        "split plot": (long_names(split_plot(), "A"), long | split),
        "series": (long_names(series(), "site"), long | sites),
    }


def tab_html(study, tab):
    page = study.outcome(tab).page
    if page is None:
        return ""
    figures = [panel.svg(Canvas(f"{tab.title}{i}"), "") for i, panel in enumerate(page.figures)]
    return page.answer_html + page.html(figures, lambda _: 0)


@pytest.fixture
def faults(lab):
    page = lab.browser.new_page()

    def of(html):
        body = f'<div class="ibd-root" style="width:{CELL_WIDTH}px">{html}</div>'
        page.set_content(f"<!doctype html><style>{STYLE}</style>{body}")
        return page.evaluate(FAULTS)

    return of


@pytest.mark.parametrize("name", studies())
def test_text_fits_on_every_tab(faults, name):
    study = Study(*studies()[name])
    pages = {tab.title: tab_html(study, tab) for tab in TABS}
    assert sum("ibd-figure" in html for html in pages.values()) >= 8
    assert {title: found for title, html in pages.items() if (found := faults(html))} == {}


def test_faults_are_noticed(faults):
    def draw(ax):
        ax.text(0.5, 0.5, "Strawberry")
        ax.text(0.52, 0.5, "legend")
        ax.text(0.95, 0.2, "Marvellous").set_in_layout(False)

    table = '<div class="ibd-panel"><div style="width:2000px">tested against</div></div>'
    assert faults(Canvas("salt").svg(draw, "") + Markup(table)) == [
        "overlap: Strawberry | legend",
        "clipped: Marvellous",
        "cut off: tested against",
    ]
