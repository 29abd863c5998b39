"""Picking a layout from pictures, and moving columns between trays."""

import json

import numpy as np
import pandas as pd
import pytest
from driving import cards, choose, click, markup, move, pick, problems, text, trays
from hypothesis import given, settings
from hypothesis import strategies as st
from support import grid, varied

import ibd_widgets as ibd
from ibd_widgets.core.formula import formula_terms

OATS = varied(grid(block=6, variety=3, nitrogen=4), ["block variety"], seed=1)
LARGE, PLOTS = "Applied to large plots", "Applied to plots"
THREE = grid(rep=3, water=2, nitro=3, gen=2)
# For each formula: a table, its treatments, and the moves from plain blocks of its first column.
STRUCTURES = {
    None: (grid(n=4, gen=3), ["gen"], [("n", "Not used")]),
    "rep/block": (
        grid(rep=3, gen=6).eval("block = (gen + rep) % 6 // 3"),
        ["gen"],
        [("rep", "Replicates"), ("block", "Blocks")],
    ),
    "rep/(row + col)": (
        grid(rep=2, row=4, col=4).eval("gen = (row + col) % 4"),
        ["gen"],
        [("rep", "Replicates"), ("row", "Blocks"), ("col", "Blocks")],
    ),
    "block/gen": (grid(block=3, gen=4, plant=2), ["gen"], [("plant", "Readings of a plot")]),
    "block/plot": (
        grid(block=3, gen=4, plant=2).eval("plot = 10 * block + gen"),
        ["gen"],
        [("plot", "Animals or plots")],
    ),
    "block/gen/plant": (
        grid(block=3, gen=3, plant=2, leaf=2),
        ["gen"],
        [("plant", "Readings of a plot")],
    ),
    "rep/water/nitro": (
        THREE,
        ["water", "nitro", "gen"],
        [("water", LARGE), ("nitro", "Applied to medium plots")],
    ),
    "rep/(nitro*gen)": (
        THREE.query("water == 1"),
        ["nitro", "gen"],
        [("nitro", "Applied in strips"), ("gen", "Applied in strips")],
    ),
    "animal": (
        grid(animal=8, day=3).eval("diet = animal % 2"),
        ["day"],
        [("diet", PLOTS)],
    ),
    "taster/(session + product)": (
        grid(taster=5, session=2, product=3),
        ["product"],
        [("session", "Sessions")],
    ),
}


def terms(formula):
    return formula and set(map(frozenset, formula_terms(formula)))


def restored(explorer, data):
    return ibd.Explorer(data, state=json.loads(json.dumps(explorer.state)))


@pytest.mark.slow
@pytest.mark.parametrize("formula", STRUCTURES)
def test_chips_reach_each_structure_with_no_error_on_the_way(formula):
    data, treatment, moves = STRUCTURES[formula]
    data = varied(data, [])
    explorer = ibd.Explorer(data, response="y", treatment=treatment, block=data.columns[0])
    for column, tray in moves:
        move(explorer, column, tray)
        assert column in trays(explorer)[tray][1]
        assert problems(explorer) == []
    assert terms(explorer.value.units) == terms(formula)
    scope = {"data": data}
    exec(explorer.view.code, scope)
    pd.testing.assert_frame_equal(scope["fit"].anova, explorer.value.anova)
    assert trays(restored(explorer, data)) == trays(explorer)
    assert "cannot quite show" not in text(explorer)
    from_the_fit = ibd.Explorer(explorer.value)
    assert trays(from_the_fit)
    assert "cannot quite show" not in text(from_the_fit)


def test_a_series_is_mended_in_one_move():
    data = varied(grid(place=3, block=2, gen=4), ["place gen"])
    explorer = ibd.Explorer(data, response="y", treatment="gen", block="block")
    move(explorer, "place", "Sites")
    want = ibd.analyze(data, response="y", treatment="gen", block="block", site="place")
    assert explorer.value.finding == want.finding


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.data())
def test_any_move_gives_a_fit_or_a_plain_sentence_and_loses_no_column(draws):
    data = varied(grid(block=3, variety=2, nitrogen=3, plant=2), []).eval("height = y ** 2")
    explorer = ibd.Explorer(data, tab="Data")
    for _ in range(6):
        column = draws.draw(st.sampled_from(list(data)))
        tray = draws.draw(st.sampled_from(list(trays(explorer))))
        move(explorer, column, tray)
        shown = trays(explorer)
        assert column in shown[tray][1]
        assert sorted(name for _, chips in shown.values() for name in chips) == sorted(data)
        assert explorer.value is not None or problems(explorer)
        assert "fault" not in text(explorer)
    explorer.close()


@pytest.mark.slow
def test_one_pick_settles_the_layout_and_is_kept_and_can_be_undone():
    explorer = ibd.Explorer(OATS)
    assert len(cards(explorer)) == 4
    pick(explorer, "variety on large plots")
    for each in (explorer, restored(explorer, OATS)):
        assert each.value.units == "block/variety"
        assert cards(each) == []
        assert "Provisional" not in text(each)
    click(explorer, "Undo")
    assert len(cards(explorer)) == 4


@pytest.mark.slow
def test_the_cards_name_just_the_terms_whose_verdict_depends_on_the_answer():
    roles = {"response": "y", "treatment": ["variety", "nitrogen"], "block": "block"}
    # Whole plots that differ much, with no effect of variety beyond them.
    whole = np.where((OATS.block + OATS.variety) % 2, 6, -6) + 1.5 * OATS.variety
    data = OATS.assign(y=whole + 10 * OATS.nitrogen + np.random.default_rng(0).normal(size=72))
    data["y"] += 1.5 * data.variety
    plain, split = (
        ibd.factorial(ibd.analyze(data, **roles, whole_plot=names), roles["treatment"]).table["p"]
        for names in ((), "variety")
    )
    assert plain["variety"] < 0.05 < split["variety"]
    assert "different answers for variety." in text(ibd.Explorer(data))
    clear = data.assign(y=data.y + 50 * data.variety)
    assert "they give the same verdict" in text(ibd.Explorer(clear))


def test_headings_and_labels_stay_text_on_cards_and_chips():
    data = OATS.rename(columns={"variety": "<i>variety"}).astype({"<i>variety": str})
    explorer = ibd.Explorer(data.replace({"<i>variety": {"1": "<u>"}}))
    trays(explorer)
    assert "<i>variety on large plots" in cards(explorer)
    assert "<i>variety" not in markup(explorer)
    assert "<u>" not in markup(explorer)


def test_the_answers_of_an_earlier_release_still_settle_the_layout():
    roles = {"response": "y", "treatment": ["variety", "nitrogen"], "block": ["block"]}
    state = {"format": 1, "roles": roles, "answers": [["whole plots", []]]}
    explorer = ibd.Explorer(OATS, state=state)
    assert explorer.value.units == "block"
    assert cards(explorer) == []


@pytest.mark.slow
def test_any_column_can_be_said_to_stack_traits_as_in_an_earlier_release():
    data = varied(grid(what=2, block=3, variety=4), []).rename(columns={"y": "value"})
    roles = {"response": "value", "treatment": ["variety"], "block": ["block"]}
    state = {"format": 1, "roles": roles, "answers": [["meaning of what", "trait"], ["trait", 2]]}
    explorer = ibd.Explorer(data)
    move(explorer, "what", "Traits")
    choose(explorer, "Trait", "2")
    want = ibd.analyze(data[data.what == 2], **roles).finding
    assert explorer.value.finding == ibd.Explorer(data, state=state).value.finding == want


def test_a_proposed_family_goes_with_its_response():
    data = grid(block=4, variety=5).assign(n=30, y=np.arange(20) ** 2 % 29)
    explorer = ibd.Explorer(data.assign(height=np.sqrt(np.arange(20))))
    assert "logit" in explorer.value.finding
    move(explorer, "height", "Measured")
    assert "logit" not in explorer.value.finding
