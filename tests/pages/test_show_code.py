"""The code under each view is run, and must give the tables and figures on screen."""

import ipywidgets as w
import pandas as pd
import pytest
from driving import choose, click, control, markup, move, problems, visible
from results import awkward_table
from support import ROLES, crossover, fitted, series, simulated, split_plot

import ibd_widgets as ibd
from ibd_widgets.pages.parts.panels import FigurePanel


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
            assert panel.html(0, view._page.treatment) in markup(view)


@pytest.mark.slow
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


@pytest.mark.slow
def test_hand_made_classes_cuts_and_options(monkeypatch):
    view = ibd.widgets.ClassificationView("taster_ages")
    click(view, "Options")
    choose(view, "At", "20")
    choose(view, "Test against", "Both, pooled")
    assert_reproduced(view, monkeypatch)
    click(view, "age", among="As a slope")
    click(view, "By hand")
    click(view, "Create")
    click(view, "By hand")
    control(view, "Class A").index = [0]
    click(view, "Move to B")
    assert view.value.assignment["panel"].tolist() == ["B", "A", "B"]
    assert_reproduced(view, monkeypatch)


@pytest.mark.slow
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


@pytest.mark.slow
def test_correlation_effects_and_a_bare_design(monkeypatch):
    data = simulated("doubly_balanced")
    view = ibd.widgets.SumsOfSquaresView(data, correlation_effects=True)
    choose(view, "Split", "Correlation effects")
    assert_reproduced(view, monkeypatch, data=data)
    design = ibd.Design([[1, 2], [2, 3], [1, 3]])
    assert_reproduced(ibd.widgets.EfficiencyView(design), monkeypatch, design=design)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "roles", "steps"),
    [
        (series(lost=2), {"site": "site", "replicate": "rep"}, [("Split", "Treatments by site")]),
        (
            split_plot(),
            {"treatment": ["A", "B"], "whole_plot": "A"},
            [("Split", "Treatments into factors"), ("SS type", "3")],
        ),
        (split_plot(readings=2), {"treatment": ["A", "B"], "subsamples": True}, []),
        (
            crossover(),
            {"block": ["block", "period"], "carry_over": "period"},
            [("Split", "Carry-over effects")],
        ),
    ],
)
def test_every_kind_of_experiment(data, roles, steps, monkeypatch):
    explorer = ibd.Explorer(data, **(ROLES | roles))
    assert explorer.value.anova.equals(fitted(data, **roles).anova)
    for label, choice in steps:
        choose(explorer, label, choice)
        assert_reproduced(explorer.view, monkeypatch, data=data)
    for tab, toggle in (("Means", "Use block totals"), ("Recovery", "Random treatments")):
        explorer.tab = tab
        assert_reproduced(explorer.view, monkeypatch, data=data)
        click(explorer, toggle)
        assert_reproduced(explorer.view, monkeypatch, data=data)


@pytest.mark.slow
def test_new_roles_and_options_are_chosen_with_controls(monkeypatch):
    data = split_plot(readings=2).eval("height = 2 * y + reading")
    explorer = ibd.Explorer(
        data, **(ROLES | {"treatment": ["A", "B"]}), whole_plot=(), subsamples=False
    )
    move(explorer, "reading", "Readings of a plot")
    for label, choice in (("Split", "Treatments into factors"), ("Interactions", "None")):
        choose(explorer, label, choice)
    move(explorer, "A", "Applied to large plots")
    assert explorer.view.value.table["error"].tolist()[:2] == ["Whole plots", "Plots"]
    explorer.tab = "Means"
    choose(explorer, "Means of", "B")
    assert_reproduced(explorer.view, monkeypatch, data=data)
    click(explorer, "Many responses")
    assert explorer.view.value.table.index.tolist() == ["y", "height"]
    assert_reproduced(explorer.view, monkeypatch, data=data)
