"""Each kind of response, from the menu through every tab to the report."""

import re

import numpy as np
import pandas as pd
import pytest
from driving import choose, click, problems, text
from support import assert_close, fitted, grid, varied

import ibd_widgets as ibd
from ibd_widgets.pages.tabs import TAB_NAMED

ROLES = {"treatment": "treatment", "block": "block"}
KINDS = {
    "Counts": ("count", {"family": "counts", "overdispersion": "plots"}),
    "Counts out of a total": (
        "count",
        {"family": "proportions", "trials": "seeds", "overdispersion": "plots"},
    ),
    "Ranks (1 is best)": ("place", {"family": "ranks"}),
    "Best (1) and worst (−1)": ("choice", {"family": "best-worst"}),
    "Logarithms": ("seeds", {"transform": "log"}),
}

NO_ANSWER = re.compile("measurements|no level in a ranking|to work by hand")


def table():
    data = ibd.Design(list(ibd.designs.bibd(7, 4).blocks.values()) * 6).to_frame()
    random = np.random.default_rng(0)
    data["count"] = random.poisson(np.exp(0.7 * data["treatment"]))
    data["seeds"] = data["count"] + random.poisson(30, len(data))
    liking = 0.3 * data["treatment"] + random.gumbel(size=len(data))
    data["place"] = liking.groupby(data["block"]).rank(ascending=False)
    data["choice"] = data["place"].map({1: 1, 4: -1}).fillna(0)
    return data.assign(group=np.where(data["block"] % 2, "odd", "even"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_menu_gives_the_call_and_every_tab_and_the_report_can_show_it(kind):
    response, keywords = KINDS[kind]
    explorer = ibd.Explorer(table(), response=response, **ROLES)
    choose(explorer, "Analyse as", kind)
    if "trials" in keywords:
        choose(explorer, "Out of", "seeds")
    fit = ibd.analyze(table(), response=response, **ROLES, **keywords)
    assert_close(explorer.value.means["mean"], fit.means["mean"])
    for tab in TAB_NAMED:
        explorer.tab = tab
        assert all(NO_ANSWER.search(each) for each in problems(explorer)), tab
    restored = ibd.Explorer(table(), state=explorer.state)
    assert_close(restored.value.means["mean"], fit.means["mean"])
    assert ("a linear model" in ibd.report(fit).html) == ("transform" in keywords)


def test_a_spread_that_grows_has_a_button_that_mends_it():
    explorer = ibd.Explorer(table(), response="count", **ROLES)
    assert "grows with its mean" in text(explorer)
    click(explorer, "Analyse them as counts")
    assert explorer.value.dispersion == pytest.approx(1, abs=0.3)


@pytest.mark.slow
def test_a_spread_that_is_accepted_for_one_response_is_still_asked_about_for_another():
    data = table()[["block", "treatment", "count"]].assign(weeds=lambda data: 2 * data["count"])
    explorer = ibd.Explorer(data, response="count", tab="Means", **ROLES)
    click(explorer, "Keep the analysis as it is")
    assert "Provisional" not in text(explorer)
    click(explorer, "Many responses")
    assert "Provisional" in text(explorer.view)
    own, other = explorer.report().html.split("Summary of")[1:]
    assert "among the high. The analysis was kept as it is." in own
    assert "Provisional" not in own
    assert "Provisional" in other.split("<details><summary><h2>")[0]
    choose(explorer, "Response", "weeds")
    assert "The spread of weeds grows" in text(explorer)
    assert "Provisional" in text(explorer)


def test_words_are_scored_in_the_order_that_is_typed():
    data = table()
    data["liking"] = pd.cut(data["place"], [0, 1, 3, 4], labels=["good", "fair", "poor"]).astype(
        str
    )
    explorer = ibd.Explorer(data, response="liking", **ROLES)
    choose(explorer, "Order of the words", "poor, fair, good")
    assert "'good' is the best, and 'poor' the worst" in text(explorer)
    scores = data["liking"].map({"poor": 1, "fair": 2, "good": 3})
    want = ibd.analyze(data.assign(y=scores), response="y", **ROLES)
    assert_close(explorer.value.means["mean"], want.means["mean"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["Measurements", "Ranks (1 is best)", "Best (1) and worst (−1)"])
def test_words_typed_from_the_worst_name_the_same_winner_under_every_kind(kind):
    data = table()
    data["said"] = data["choice"].map({1: "best", 0: "middle", -1: "worst"})
    explorer = ibd.Explorer(data, response="said", **ROLES)
    choose(explorer, "Order of the words", "worst, middle, best")
    choose(explorer, "Analyse as", kind)
    scores = data.groupby("treatment")["choice"].mean()
    assert explorer.value.means["mean"].idxmax() == scores.idxmax()


def test_a_kind_that_was_chosen_for_one_response_does_not_shut_out_another():
    data = varied(grid(block=4, treatment=5), [])
    data["weeds"] = np.random.default_rng(0).poisson(4 * data.treatment)
    explorer = ibd.Explorer(
        data, response="weeds", treatment="treatment", block="block", tab="Means"
    )
    choose(explorer, "Analyse as", "Counts")
    click(explorer, "Many responses")
    assert_close(explorer.view.value.means["y"], fitted(data).means["mean"])
    assert "Analysis of variance of y" in explorer.report().html
    choose(explorer, "Response", "y")
    pd.testing.assert_frame_equal(explorer.value.anova, fitted(data).anova)
