import json
import re
from html import unescape
from itertools import combinations

import pandas as pd
import pytest
from driving import click, gesture, markup, problems, text, visible
from support import assert_close

import ibd_widgets as ibd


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


@pytest.mark.slow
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


def test_a_table_too_long_to_send_is_sorted_and_filtered_as_a_whole():
    data = ibd.simulate(ibd.designs.complete_blocks(120, 2), treatment_effects=1, seed=1)
    data["treatment"] = "Line " + data.treatment.astype(str)
    view = ibd.widgets.MeansView(data)
    assert "25 of 7,140 rows" in text(view)
    asked = {"caption": "Differences, first less second", "column": 2, "sign": -1, "start": 50}
    found = view._page.rows(asked | {"filter": "line 11"})
    table = view.value.table.reset_index()
    table = table[table["first"].str.contains("Line 11") | table["second"].str.contains("Line 11")]
    want = table.sort_values("difference", ascending=False).iloc[50:100]
    assert found["count"] == len(table)
    assert [row[:2] for row in found["rows"]] == want[["first", "second"]].to_numpy().tolist()


def average_variance(design):
    return ibd.efficiency(design).pairs["variance"].mean(skipna=False)


@pytest.mark.slow
def test_the_lab_edits_a_copy_and_its_code_reproduces_it():
    design = ibd.Design([[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]])
    lab = ibd.widgets.DesignLab(design)
    for pair in ([0, 11], [4, 4], [5, 5], [5, 5]):
        gesture(lab, "edit", pair)
    assert lab.value.blocks == {1: [4, 2, 3], 2: [1, 4], 3: [1, 3, 4], 4: [2, 3, 1]}
    exec(lab.code, scope := {"design": design})
    assert scope["design"] is design
    assert scope["design_2"].blocks == lab.value.blocks
    click(lab, "Start again")
    assert lab.value.blocks == design.blocks
    click(lab, "Best next swap")
    assert problems(lab) == []
    assert "✓ No single swap makes this design better." in text(lab)


def crossed_design():
    square = [[1, 2, 3, 4], [2, 1, 5, 4], [3, 5, 1, 2], [4, 5, 3, 3]]
    plots = [(i, j, x) for i, row in enumerate(square) for j, x in enumerate(row)][:-1]
    frame = pd.DataFrame(plots, columns=["row", "column", "treatment"])
    return ibd.Design.from_frame(frame, block=["row", "column"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [ibd.Design([[1, 2, 3], [1, 2, 4], [1, 2, 5], [3, 4, 5], [3, 4, 6], [5, 6]]), crossed_design()],
    ids=["blocks", "rows and columns"],
)
def test_the_best_next_swap_is_that_of_brute_force(design):
    lab, frame, found = ibd.widgets.DesignLab(design), design.to_frame(), []
    for pair in combinations(frame.index, 2):
        swapped = frame.copy()
        swapped.loc[list(pair), "treatment"] = frame.treatment[list(pair[::-1])].to_numpy()
        found.append(average_variance(ibd.Design.from_frame(swapped, **design.roles)))
    click(lab, "Best next swap")
    assert_close(average_variance(lab.value), pd.Series(found).min())


def test_the_best_next_swap_joins_a_disconnected_design():
    lab = ibd.widgets.DesignLab(ibd.Design([[1, 2], [1, 2], [3, 4], [3, 4]]))
    assert "disconnected" in text(lab)
    click(lab, "Best next swap")
    assert lab.value.is_connected
    ringed = re.findall(r'ibd-swapped"[^>]*>(\d)<', markup(lab))
    said = re.findall(r"treatment (\d) \(now in block (\d)\)", text(lab))
    assert len(ringed) == 2
    assert sorted(ringed) == sorted(treatment for treatment, _ in said)
    assert all(int(treatment) in lab.value.blocks[int(block)] for treatment, block in said)


def test_a_brief_view_keeps_the_named_controls_and_its_gestures():
    view = ibd.widgets.ClassificationView("two_way_classes").brief("Classify by")
    gesture(view, "move", {"blocks": [0], "cell": 3})
    labels = [getattr(each, "description", "") for each in visible(view)]
    assert "gamma" in labels
    assert "Options" not in labels
    assert (markup(view).count("<svg"), markup(view).count("<table")) == (1, 1)
    assert view.value.cells.iloc[1, 1] == 2
    with pytest.raises(ibd.IbdError, match="Classify by"):
        view.brief("Classes")


def test_the_arrangement_type_follows_a_drop():
    explorer = ibd.Explorer("two_way_classes", tab="Classification")
    assert "arrangement type 5" in text(explorer)
    gesture(explorer.view, "move", {"blocks": [1], "cell": 0})  # the only block of its cell
    assert "arrangement type 4" in text(explorer)
    explorer.tab = "Arrangements"
    assert "The observed arrangement is of type 4." in text(explorer)
