import json
import re
from html import unescape

import pandas as pd
from driving import click, markup, problems, text
from support import assert_close

import ibd_widgets as ibd


def gesture(view, action, detail, age=0):
    message = {"action": action, "detail": detail, "page": view._body.page - age}
    view._body._handle_custom_msg(message, [])


def test_a_drop_is_the_same_as_editing_the_column_and_leaves_the_table_alone():
    data, roles = ibd.datasets.load("two_way_classes"), ibd.datasets.info("two_way_classes").roles
    explorer = ibd.Explorer("two_way_classes", tab="Classification")
    gesture(explorer.view, "move", {"blocks": [0], "cell": 3})
    edited = data.copy()
    edited.loc[data.block == 1, ["alpha", "gamma"]] = 2
    want = ibd.classify(ibd.analyze(edited, **roles), ["alpha", "gamma"])
    assert_close(explorer.view.value.table.ss, want.table.ss)
    pd.testing.assert_frame_equal(pd.DataFrame(explorer.value.data), data)
    exec(explorer.view.code, scope := {})
    assert_close(scope["classes"].table.ss, want.table.ss)
    assert_close(
        ibd.Explorer(state=json.loads(json.dumps(explorer.state))).view.value.table.ss,
        want.table.ss,
    )


def test_a_gesture_on_a_page_that_has_been_replaced_is_ignored():
    explorer = ibd.Explorer("catalyst", tab="Data")
    gesture(explorer.view, "set aside", ["r:2"], age=1)
    assert explorer.value.design.plots == 12


def test_a_plot_that_is_set_aside_is_stated_everywhere():
    data, roles = ibd.datasets.load("hog_feed"), ibd.datasets.info("hog_feed").roles
    explorer = ibd.Explorer(data, tab="Data")
    gesture(explorer.view, "set aside", ["r:2"])
    assert_close(explorer.value.anova.ss, ibd.analyze(data.drop(index=2), **roles).anova.ss)
    explorer.tab = "Means"
    assert "Set aside by you: row 2." in text(explorer.view)
    assert explorer.report().html.count("Set aside by you: row 2.") >= 8
    assert data.gain.notna().all()
    click(explorer, "Undo")
    assert explorer.value.design.plots == 40


def test_rows_that_share_a_label_cannot_be_set_aside():
    view = ibd.widgets.DataView(ibd.datasets.load("catalyst").set_axis([0] * 12))
    gesture(view, "set aside", ["r:2"])
    assert "reset_index" in problems(view)[0]


def test_thirty_means_are_all_ranked_labelled_and_lettered():
    data = ibd.simulate(ibd.designs.complete_blocks(30, 3), treatment_effects=1, seed=1)
    data["treatment"] = "Line " + data.treatment.astype(str)
    view = ibd.widgets.MeansView(data)
    drawn = re.findall(r">(Line \d+)</text>", markup(view))
    assert drawn == view.value.means["mean"].sort_values(ascending=False).index.tolist()
    assert "unadjusted LSD" in markup(view)


def test_tables_sort_by_value_and_not_by_text():
    view = ibd.widgets.MeansView("hog_feed")
    pairs = json.loads(unescape(re.findall('data-table="([^"]*)"', markup(view))[-1]))
    assert pairs["ranks"][-1] == view.value.table["p"].rank(method="dense").tolist()
    assert max(pairs["ranks"][1]) == pairs["ranks"][1][8]  # 10 comes after 9
