"""Each response keeps its own kind and its own plots set aside, wherever it is shown."""

import json

import numpy as np
import pandas as pd
import pytest
from driving import choose, click, text
from support import assert_close, fitted, grid

import ibd_widgets as ibd

ROLES = {"treatment": "treatment", "block": "block"}
SLIP = 7
TASTE, LOOK = "taste (1 = best)", "look (1 = best)"


def trial():
    data = grid(block=4, treatment=6)
    random = np.random.default_rng(0)
    data["crop"] = 6 + 0.3 * data["treatment"] + random.normal(0, 0.2, len(data))
    data.loc[SLIP, "crop"] *= 10
    data["weeds"] = np.exp(0.6 * data["treatment"] + random.normal(0, 0.2, len(data)))
    data["sown"] = random.integers(45, 55, len(data))
    data["germinated"] = random.binomial(data["sown"], data["treatment"] / 8)
    return data


def each_by_itself():
    data = trial()
    return {
        "crop": fitted(data.drop(index=SLIP), response="crop"),
        "weeds": fitted(data, response="weeds", transform="log"),
        "germinated": fitted(
            data, response="germinated", family="proportions", trials="sown", overdispersion="plots"
        ),
    }


@pytest.fixture
def explorer():
    opened = ibd.Explorer(trial(), response="crop", tab="Means", **ROLES)
    click(opened, f"Set aside row {SLIP}")
    choose(opened, "Response", "weeds")
    click(opened, "Take logarithms")
    yield opened
    opened.close()


@pytest.mark.slow
def test_each_comes_back_as_it_was_left_and_a_state_holds_them_all(explorer):
    restored = ibd.Explorer(trial(), state=json.loads(json.dumps(explorer.state)))
    for name, fit in each_by_itself().items():
        for each in (explorer, restored):
            choose(each, "Response", name)
            assert_close(each.value.means["mean"], fit.means["mean"])
            assert ("Set aside by you" in text(each)) == (name == "crop")


@pytest.mark.slow
def test_side_by_side_and_in_the_report_each_is_analysed_in_its_own_way(explorer):
    click(explorer, "Many responses")
    scope = {"data": trial()}
    exec(explorer.view.code, scope)
    report = explorer.report().html
    fits = each_by_itself()
    assert set(explorer.view.value.means) == set(fits)
    for name, fit in fits.items():
        assert_close(explorer.view.value.means[name], fit.means["mean"])
        assert_close(scope["result"].means[name], fit.means["mean"])
        assert fit.finding.replace("<", "&lt;") in report
    assert f"Set aside by you in crop: row {SLIP}." in text(explorer.view)


def test_a_scale_that_is_given_with_no_response_is_for_all():
    explorer = ibd.Explorer(trial(), transform="log", **ROLES)
    for name in ("weeds", "crop"):
        choose(explorer, "Response", name)
        expected = fitted(trial(), response=name, transform="log")
        assert_close(explorer.value.means["mean"], expected.means["mean"])


@pytest.mark.parametrize(
    "kinds", [{"hay": {}}, {"weeds": "log"}, {"weeds": {"block": "sown"}}, "x"]
)
def test_kinds_must_be_kinds_of_the_responses(kinds):
    with pytest.raises(ibd.IbdError, match="kinds must give"):
        ibd.overview(trial(), responses=["crop", "weeds"], kinds=kinds, **ROLES)


def ranked_book():
    book = ibd.field_book(
        ibd.designs.bibd(5, 3), responses=["taste", "look"], family="ranks", seed=1
    )
    table = pd.DataFrame(book.table)
    random = np.random.default_rng(0)
    for name in (TASTE, LOOK):
        table[name] = pd.Series(random.random(len(table))).groupby(table["block"]).rank()
    return table.assign(
        liking=np.clip(table["treatment"] + random.integers(-1, 2, len(table)), 1, 5)
    )


@pytest.mark.slow
@pytest.mark.parametrize("opened_as", ["book", "fit", "named"])
def test_a_score_beside_rankings_is_not_read_as_ranks(opened_as):
    table = ranked_book()
    given = fitted(table, response=TASTE, family="ranks") if opened_as == "fit" else table
    explorer = ibd.Explorer(given, **({"response": "liking"} if opened_as == "named" else {}))
    for name, family in {"liking": "normal", LOOK: "ranks", TASTE: "ranks"}.items():
        choose(explorer, "Response", name)
        expected = fitted(table, response=name, family=family)
        assert_close(explorer.value.means["mean"], expected.means["mean"])


@pytest.mark.slow
def test_stacked_traits_keep_their_own_scales_and_the_report_names_the_trait():
    data = trial()
    stacked = data.melt(["block", "treatment"], ["crop", "weeds"], var_name="trait")
    explorer = ibd.Explorer(stacked)
    click(explorer, "crop (assumed)")
    click(explorer, f"Set aside row {SLIP}")
    choose(explorer, "Trait", "weeds")
    click(explorer, "Take logarithms")
    assert "Set aside by you" not in text(explorer)
    assert "<h1>weeds (value) by treatment</h1>" in explorer.report().html
    restored = ibd.Explorer(stacked, state=json.loads(json.dumps(explorer.state)))
    for name in ("crop", "weeds"):
        choose(restored, "Trait", name)
        assert_close(restored.value.means["mean"], each_by_itself()[name].means["mean"])


def test_a_response_with_a_lost_plot_stays_among_the_many():
    data = trial()[["block", "treatment", "crop", "germinated"]].astype({"crop": object})
    data.loc[SLIP, "crop"] = "lost"
    explorer = ibd.Explorer(data, response="crop", tab="Means", **ROLES)
    click(explorer, "Treat 'lost' as missing")
    choose(explorer, "Response", "germinated")
    click(explorer, "Many responses")
    assert_close(explorer.view.value.means["crop"], each_by_itself()["crop"].means["mean"])
