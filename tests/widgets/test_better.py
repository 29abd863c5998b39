"""Which way is better, on the screen and in the report; and what else they show or leave out."""

import base64
import html
import re

from driving import choose, click, control, text
from support import ROLES, grid, varied

import ibd_widgets as ibd


def trial():
    data = varied(grid(block=5, treatment=3), []).eval("y = y + 20 + 4 * treatment")
    return data.eval("rust = y + block / 7")


def test_each_response_keeps_its_own_way(explore):
    explorer = explore(trial(), **ROLES)
    choose(explorer, "Response", "rust")
    choose(explorer, "Better", "lower")
    assert "Treatment 1 has the lowest rust" in text(explorer)
    assert 'better="lower"' in explorer.view.code
    choose(explorer, "Response", "y")
    assert "Treatment 3 has the highest y" in text(explorer)
    explorer.tab = "Means"
    click(explorer, "Many responses")
    both = "Treatment 3 has the highest y; treatment 1 has the lowest rust."
    assert both in text(explorer)
    assert both in text(explore(trial(), state=explorer.state))
    assert "Treatment 1 has the lowest rust" in explorer.report().html
    click(explorer, "rust", among="Lower is better")
    assert explorer.view.value.table["better"].tolist() == ["higher", "higher"]


def test_a_mapping_gives_the_way_of_a_response_that_is_not_yet_open(explore):
    explorer = explore(trial(), **ROLES, better={"rust": "lower"})
    assert control(explorer, "Better").label == "higher"
    choose(explorer, "Response", "rust")
    assert control(explorer, "Better").label == "lower"
    assert "has the lowest y" in ibd.report(trial(), **ROLES, better={"y": "lower"}).html


def test_dunnett_starts_on_the_evident_control(explore):
    data = trial().replace({"treatment": {1: "Azole", 2: "Untreated", 3: "Zinc"}})
    explorer = explore(data, tab="Means", **ROLES)
    choose(explorer, "Adjustment", "Dunnett")
    assert control(explorer, "Control").label == "Untreated"


def test_a_split_plot_shows_the_means_that_its_headline_quotes(explore):
    data = varied(grid(block=4, gen=3, nitro=4), ["block gen"]).eval("y = y + 3 * nitro")
    roles = ROLES | {"treatment": ["gen", "nitro"], "whole_plot": "gen"}
    explorer = explore(data, tab="Data", **roles)
    assert "nitro 4 has the highest y" in text(explorer)
    assert 'ibd.compare(fit, factor=["nitro"])' in explorer.view.code
    explorer.tab = "Means"
    assert explorer.view.value.means.index.name == "nitro"
    assert "Means of y, by nitro" in explorer.report().html


def test_a_report_and_its_downloads_hold_no_column_that_was_not_analysed():
    data = trial().assign(email=lambda rows: "person" + rows["block"].astype(str) + "@example.org")
    document = html.unescape(ibd.report(data, **ROLES).html)
    (download,) = re.findall('"data:[^,]*base64,([^"]*)"', document)
    assert base64.b64decode(download).decode("utf-8-sig").split()[0] == "block,treatment,y"
    assert "example.org" not in document


def test_a_class_that_nobody_chose_gives_no_taster_away_in_a_report():
    data = varied(grid(block=12, treatment=3), [])
    data["status"] = data["block"].map(lambda block: "positive" if block % 2 else "negative")
    assert "positive" not in ibd.report(data, **ROLES).html
    document = ibd.report(data.eval("y = y + 9 * (block % 2)"), **ROLES).html
    assert "differ in y by status" in document
    assert 'class="ibd-chip"' not in document.partition("<script")[0]


def test_a_figure_does_not_keep_the_range_of_the_one_before(explore):
    data = trial().eval("rust = 1000 * rust")
    explorer = explore(data, tab="Diagnostics", **ROLES | {"response": "rust"})
    assert "50000" in text(explorer)
    choose(explorer, "Response", "y")
    assert not re.search(r"[1-5]0000[1-5]0000", text(explorer))
