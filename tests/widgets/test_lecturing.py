"""The working as a view, and the gestures of a lecture."""

import base64
import json
import re

import numpy as np
import pytest
from driving import choose, click, control, gesture, markup, problems, text, visible
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets.analysis.lessons.arithmetic import given, named
from ibd_widgets.display.lessons.on_screen import slack_of


def labels(widget):
    return {getattr(each, "description", "") for each in visible(widget)}


def test_every_step_opens_and_hidden_answers_are_not_stored():
    view = ibd.widgets.WorkingView("two_way_classes")
    steps = [label for label, _ in control(view, "Step").options]
    assert steps[-2:] == ["8 Classes", "9 Arrangement"]
    for step in steps:
        choose(view, "Step", step)
        assert not problems(view)
    choose(view, "Step", "4 Sums of squares")
    assert "115.625" in view._last_view()["text/html"]
    click(view, "Hide the answers")
    assert "115.625" not in view._last_view()["text/html"]
    assert "differ." not in view._message.value


def test_download_offers_the_whole_working_or_its_questions():
    def file(view):
        return base64.b64decode(re.search('base64,(.*?)"', markup(view))[1]).decode()

    view = ibd.widgets.WorkingView("catalyst", step="Adjust")
    click(view, "Download")
    choose(view, "Format", "LaTeX")
    assert r"\documentclass" in file(view)
    assert "11.67" in file(view)
    click(view, "Hide the answers")
    assert "11.67" not in file(view)


def test_a_large_design_gets_one_sentence_and_the_report_no_working():
    explorer = ibd.Explorer(ibd.designs.square_lattice(5, 2), tab="Working")
    assert "too large to work by hand" in problems(explorer)[0]
    assert "<h2>Working" not in ibd.report("catalyst").html


def test_a_student_may_be_out_by_just_what_the_printed_numbers_are():
    total = named("T", given("y", 100.5) + given("y", 117.9))
    assert slack_of(total) == 0
    assert_close(slack_of(named("t", named("Q", given("x", 20) / 3) * 30)), 6.667 * 30 - 200)


def test_mistyped_probabilities_cost_no_step_and_simulated_downloads_say_so():
    explorer = ibd.Explorer("two_way_classes", tab="Arrangements")
    choose(explorer, "Cell probabilities", "0.5, 0.5, 0.2")
    explorer.tab = "Working"
    choose(explorer, "Step", "9 Arrangement")
    assert "until Arrangements is mended" in text(explorer)
    assert "simulated" in repr(ibd.widgets.WorkingView(ibd.designs.bibd(7, 3)).value)


def tasters():
    data = ibd.simulate(ibd.designs.bibd(6, 3), seed=2).rename(columns={"block": "taster"})
    data = data.assign(sex=np.where(data.taster % 2, "F", "M"), age=15 + 3 * data.taster)
    explorer = ibd.Explorer(data, tab="Classification", treatment="treatment", block="taster")
    click(explorer, "age", among="Classify by")
    click(explorer, "Options")
    choose(explorer, "At", "30")
    return data, explorer


def test_typed_probabilities_stay_with_their_cells():
    def chances():
        explorer.tab = "Arrangements"
        found = explorer.view.value.p.ravel().tolist()
        explorer.tab = "Classification"
        return found

    data, explorer = tasters()
    explorer.tab = "Arrangements"
    choose(explorer, "Cell probabilities", "0.1, 0.2, 0.3, 0.4")
    explorer.tab = "Classification"
    gesture(explorer.view, "move", {"blocks": [0], "cell": 1})
    assert explorer.view.value.cells.columns.tolist() == ["≤ 30", "> 30"]
    variables = {"data": data}
    exec(explorer.view.code, variables)
    assert variables["classes"].cells.equals(explorer.view.value.cells)
    assert_close(chances(), [0.1, 0.2, 0.3, 0.4])
    click(explorer, "sex", among="Classify by")
    assert_close(chances(), [0.5, 0.5])
    click(explorer, "sex", among="Classify by")  # now age runs down, and sex across
    assert_close(chances(), [0.1, 0.3, 0.2, 0.4])

    again = ibd.Explorer(data, state=json.loads(json.dumps(explorer.state)), tab="Working")
    choose(again, "Step", "9 Arrangement")
    assert "p=[0.1, 0.3, 0.2, 0.4]" in again.view.code


def test_a_column_has_one_copy_which_can_be_dragged_back_or_removed():
    view = ibd.widgets.ClassificationView("two_way_classes")
    before = view.value.table
    gesture(view, "move", {"blocks": [0], "cell": 2})
    click(view, "alpha*", among="Classify by")
    click(view, "alpha", among="Classify by")
    gesture(view, "move", {"blocks": [4], "cell": 1})  # gamma now runs down
    assert {"alpha*", "alpha**"} & labels(view) == {"alpha*"}
    gesture(view, "move", {"blocks": [4], "cell": 0})
    assert "alpha*" not in labels(view)
    gesture(view, "move", {"blocks": [4], "cell": 1})
    click(view, "Remove alpha*")
    assert view.value.assignment.columns.tolist() == ["gamma", "alpha"]
    assert_close(view.value.table["ss"].iloc[-3:].to_numpy(), before["ss"].iloc[-3:].to_numpy())


def test_a_drag_counts_before_the_kernel_has_heard_of_a_block_dropped_back():
    view = ibd.widgets.ClassificationView("two_way_classes")
    on_screen = view._body.page
    gesture(view, "move", {"blocks": [0], "cell": 0})
    gesture(view, "move", {"blocks": [0], "cell": 3}, age=view._body.page - on_screen)
    assert view.value.cells.to_numpy().tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize("kept", [("Classify by", "Interactions"), ("Classify by",)])
def test_interactions_are_offered_only_with_two_classifications_on(kept):
    view = ibd.widgets.ClassificationView("two_way_classes")
    click(view, "alpha", among="Classify by")
    assert "Interactions" not in labels(view)
    click(view.brief(*kept), "alpha", among="Classify by")
    assert ("Interactions" in labels(view)) == ("Interactions" in kept)


def test_weights_that_are_typed_faster_than_they_are_drawn_all_count():
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    gesture(view, "weigh", {"weights": ["2", None, None, None]})
    gesture(view, "weigh", {"weights": [None, "3", None, None]}, age=1)
    gesture(view, "weigh", {"weights": [None, None, "4,0", None]}, age=2)
    assert_close(view.value.p.ravel(), [0.2, 0.3, 0.4, 0.1])
