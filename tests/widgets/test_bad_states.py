"""A state that was edited, damaged or made very large."""

import json

import numpy as np
import pandas as pd
import pytest
from driving import click, visible
from support import ROOT

import ibd_widgets as ibd
from ibd_widgets.pages.jobs.families import FAMILIES
from ibd_widgets.pages.jobs.picker import Picker
from ibd_widgets.pages.tabs import TABS
from ibd_widgets.pages.work.state import written
from ibd_widgets.pages.work.state_format import checked
from ibd_widgets.pages.work.study import Study

STORED = json.loads((ROOT / "tests" / "formats" / "explorer_state_1.json").read_text("utf-8"))


def with_a_panel(**panel):
    return STORED | {"classes": STORED["classes"] | {"handmade": [["panel", panel]]}}


def nested(depth):
    value = []
    for _ in range(depth):
        value = [value]
    return value


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("x", "must be what"),
        ({"format": True}, "must be what"),
        ({"format": 9}, "later release"),
        ({"format": 1, "classes": {"a": 1}}, "damaged in 'classes'"),
        ({"format": 1, "classes": {"by": 5}}, "damaged in 'classes'"),
        ({"format": 1, "classes": {"by": list(range(20_000))}}, "damaged in 'classes'"),
        ({"format": 1, "roles": {"block": {"a": 1}}}, "damaged in 'roles'"),
        ({"format": 1, "simulation": {"seed": "1"}}, "damaged in 'simulation'"),
        ({"format": 1, "simulation": {"block_sd": np.nan}}, "damaged in 'simulation'"),
        ({"format": 1, "left_out": "12"}, "damaged in 'left_out'"),
        ({"format": 1, "left_out": nested(5000)}, "damaged in 'left_out'"),
        ({"format": 1, "settings": [["dealt", ["", -1]]]}, "damaged in 'settings'"),
        ({"format": 1, "settings": [["edits of 1a", [[1]]]]}, "damaged in 'settings'"),
        (with_a_panel(levels=["A"], classes=["B"] * 10), "damaged in 'classes'"),
        (with_a_panel(levels=["A", "B"], classes=["A", "B"]), "damaged in 'classes'"),
    ],
)
def test_a_bad_state_gets_one_sentence(state, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.Explorer(state=state)


@pytest.mark.parametrize(
    "part",
    [
        "example",
        "tab",
        "picker",
        "given",
        "roles",
        "answers",
        "left_out",
        "responses",
        "simulation",
    ],
)
def test_each_part_refuses_a_number(part):
    with pytest.raises(ibd.IbdError, match=f"damaged in '{part}'"):
        ibd.Explorer(state={"format": 1, part: 5})


def controls_of(form):
    for each in (each for row in form.rows for each in row):
        yield from controls_of(each.inside) if each.inside else [each]


def declared(model, forms, settings):
    """The controls for the model's own settings, under each of these."""
    keys, found, setting = set(), {}, model.setting

    def noted(key, default):
        keys.add(key)
        return setting(key, default)

    model.setting = noted
    for each in settings:
        model.choose(settings=each)
        found |= {control.slot.key: control for form in forms() for control in controls_of(form)}
    return [control for key, control in found.items() if key in keys]


def tab_controls():
    study = Study("two_way_classes")
    settings = [{}, {"split": "contrast", "method": "dunnett"}]
    return declared(study, lambda: [study.outcome(tab).form for tab in TABS], settings)


def picker_controls():
    picker = Picker()
    settings = [{"job": job} for job in ("A field trial", "A tasting", "To a budget")]
    settings += [{"job": "A textbook design", "family": name} for name in list(FAMILIES)[:7]]
    return declared(picker, lambda: [picker.outcome().form], settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "controls"), [("settings", tab_controls), ("picker", picker_controls)]
)
def test_the_format_takes_what_each_control_gives_and_no_other_type(part, controls):
    found = controls()
    assert len(found) > 20
    for each in found:
        is_menu = each.kind == "menu"
        for value in [value for _, value in each.options] if is_menu else [each.slot.value]:
            checked({"format": 1, part: written({each.slot.key: value})})
        if not is_menu:
            wrong = 5 if isinstance(each.slot.value, str) else "5"
            with pytest.raises(ibd.IbdError, match=f"damaged in '{part}'"):
                checked({"format": 1, part: [[each.slot.key, wrong]]})


def test_many_plots_that_are_set_aside_share_one_button():
    rows = np.arange(40_000)
    data = pd.DataFrame({"block": rows // 4 % 10, "treatment": rows % 4})
    data["y"] = np.random.default_rng(0).normal(size=len(rows))
    roles = {"response": "y", "treatment": "treatment", "block": "block"}
    explorer = ibd.Explorer(data, state={"format": 1, "left_out": rows[:20_000].tolist()}, **roles)
    assert explorer.value.finding == ibd.analyze(data[20_000:], **roles).finding
    assert len(list(visible(explorer))) < 100
    click(explorer, "Put back all 20,000 rows")
    assert explorer.value.design.plots == 40_000
