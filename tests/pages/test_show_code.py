"""The code under each view is run, and must give the tables and figures on screen."""

import ipywidgets as w
import pandas as pd
import pytest
from driving import choose, click, control, markup, problems, visible
from results import awkward_table
from support import simulated

import ibd_widgets as ibd
from ibd_widgets.pages.page import FigurePanel


def assert_reproduced(view, monkeypatch, **variables):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    assert not problems(view)
    exec(view.code, variables)
    assert len(shown) == len(view._page.panels) > 0
    for panel, again in zip(view._page.panels, shown, strict=True):
        if isinstance(panel, FigurePanel):
            assert again._repr_png_() == panel.result.plot(panel.kind)._repr_png_()
        else:
            pd.testing.assert_frame_equal(pd.DataFrame(again), panel.frame)
            assert panel.html(0) in markup(view)


def test_every_tab_and_every_choice_of_what_to_show(monkeypatch):
    data = awkward_table()
    explorer = ibd.Explorer(data, response="<i>$x^$")
    for title in explorer._tabs.titles:
        explorer.tab = title
        view = explorer.view
        menus = [
            c
            for c in visible(view)
            if isinstance(c, w.Dropdown) and c.description in ("Split", "Show", "List")
        ]
        for label, _ in menus[0].options if menus else [(None, None)]:
            if label:
                menus[0].label = label
            if label == "Treatments into trends":
                choose(view, "Trend in", "A2")
            assert_reproduced(view, monkeypatch, data=data)


def test_hand_made_classes_cuts_and_options(monkeypatch):
    view = ibd.widgets.ClassificationView("taster_ages")
    click(view, "Options")
    choose(view, "At", "20")
    choose(view, "Test against", "Both, pooled")
    assert_reproduced(view, monkeypatch)
    click(view, "age", among="As a slope")
    click(view, "By hand")
    click(view, "Create")
    control(view, "Class A").index = [0]
    click(view, "Move to B")
    assert view.value.assignment["panel"].tolist() == ["B", "A", "B"]
    assert_reproduced(view, monkeypatch)


@pytest.mark.parametrize(
    ("name", "tab", "toggles"),
    [
        ("hog_feed", "Design", ["Algebra", "Unbalanced pairs"]),
        ("hog_feed", "Efficiency", ["Each pair"]),
        ("rocket_propellant", "Design", []),
    ],
)
def test_extra_panels(name, tab, toggles, monkeypatch):
    explorer = ibd.Explorer(name, tab=tab)
    for label in toggles:
        click(explorer, label)
    assert_reproduced(explorer.view, monkeypatch)


def test_correlation_effects_and_a_bare_design(monkeypatch):
    data = simulated("doubly_balanced")
    view = ibd.widgets.SumsOfSquaresView(data, correlation_effects=True)
    choose(view, "Split", "Correlation effects")
    assert_reproduced(view, monkeypatch, data=data)
    design = ibd.Design([[1, 2], [2, 3], [1, 3]])
    assert_reproduced(ibd.widgets.EfficiencyView(design), monkeypatch, design=design)
