"""A headline gives the practical answer, and claims no more than the tests allow."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import assert_close, example, grid, layouts, varied

import ibd_widgets as ibd
from ibd_widgets.core.result import facts_of

JARGON = re.compile(r"[σχλρ±=<>]|\b(df|nan|inf|PBIBD|F)\b")


def trial(effects, blocks=6, noise=0.3, **roles):
    data = grid(taster=blocks, place=len(effects))
    data["jam"] = np.array(list(effects))[data["place"] - 1]
    data["liking"] = data["jam"].map(effects) + np.random.default_rng(0).normal(0, noise, len(data))
    return ibd.analyze(
        data.drop(columns="place"), response="liking", treatment="jam", block="taster", **roles
    )


def test_the_lectures_example():
    said = "Catalyst 4 has the highest time, 3.0 to 3.6 above each of the others."
    assert example("catalyst").headline == ibd.compare(example("catalyst")).headline == said


@pytest.mark.parametrize(
    ("effects", "words"),
    [
        ({"Plum": 5, "Fig": 5, "Pear": 5}, "No jam clearly differs from another in liking"),
        ({"Plum": 5, "Fig": 2, "Pear": 5}, "has the highest liking (4.94) and Fig the lowest"),
        ({"Plum": 5, "Fig": 8}, "Fig has the higher liking"),
        ({"Plum": 2, "Fig": 8, "Pear": 7.9, "Lime": 2}, "is not clearly below"),
    ],
)
def test_it_names_a_treatment_only_where_the_comparisons_do(effects, words):
    assert words in trial(effects).headline


@pytest.mark.slow
@settings(max_examples=25)
@given(st.lists(st.floats(0, 3), min_size=3, max_size=6))
def test_above_each_of_the_others_means_that_tukey_agrees(sizes):
    fit = trial({f"J{i}": size for i, size in enumerate(sizes)})
    letters, top = ibd.compare(fit).letters, fit.means["mean"].idxmax()
    is_alone = not any(set(letters[top]) & set(other) for other in letters.drop(top))
    claims = fit.headline.startswith(f"{top} has the highest liking, ")
    assert claims == (is_alone and fit.anova.loc["jam", "p"] < 0.05)


def test_entries_are_set_against_the_highest_check():
    effects = {"Old": 5, "Older": 3, "New": 8, "Same": 5, "Poor": 1}
    data = trial(effects).data.assign(check=lambda d: d["jam"].isin(["Old", "Older"]))
    fit = ibd.analyze(data, response="liking", treatment="jam", block="taster")
    assert "only New is clearly above the highest check, Old" in fit.headline
    assert "and 1 clearly below" in fit.headline


def test_who_prefers_what_gives_each_products_difference_between_the_classes():
    data = grid(taster=20, place=4)
    data["jam"] = np.array(["Mango", "Plum", "Fig", "Plain"])[data["place"] - 1]
    data["age"] = np.where(data["taster"] % 2, "young", "older")
    gains = data["jam"].map({"Mango": 3, "Plain": -2}).fillna(0) * (data["age"] == "young")
    data["liking"] = 5 + gains + np.random.default_rng(1).normal(0, 0.5, len(data))
    fit = ibd.analyze(data, response="liking", treatment="jam", block="taster")
    found = ibd.classify(fit, "age")
    means = data.pivot_table("liking", "jam", "age")
    gaps = means["older"] - means["young"]
    table = facts_of(found.by_treatment).gaps("age").loc[("older", "young")]
    assert_close(table["difference"], gaps)
    assert_close(table["se"], np.sqrt(2) * found.by_treatment.means["se"].iloc[0])
    assert found.headline == (
        f"For Mango, liking is {-gaps['Mango']:.2f} lower among older tasters than among young "
        f"tasters; for Plain it is {gaps['Plain']:.2f} higher."
    )


def test_an_interaction_comes_before_the_main_effects():
    data = grid(block=4, water=2, sown=2)
    data["y"] = 5.0 * (data["water"] == data["sown"]) + stats.norm.rvs(size=16, random_state=0)
    fit = ibd.analyze(data, response="y", treatment=["water", "sown"], block="block")
    assert fit.headline.startswith("The effect of water on y depends on sown")


def test_a_headline_that_is_quoted_alone_carries_its_cautions():
    data = pd.concat([trial({"Plum": 5, "Fig": 8}).data] * 2, ignore_index=True)
    fit = ibd.analyze(data, response="liking", treatment="jam", block="taster")
    assert re.fullmatch("Provisional: .* Read the cautions?.", ibd.compare(fit).headline)


@pytest.mark.slow
@settings(max_examples=20)
@given(layouts())
def test_every_result_has_one_in_plain_words_whatever_the_layout(data):
    fit = ibd.analyze(data, response="y", treatment="treatment", block="block")
    attribute = data.columns.difference(["y", "treatment", "block"])[0]
    questions = [
        ibd.compare,
        ibd.recover,
        ibd.diagnose,
        ibd.rank_test,
        ibd.partition,
        ibd.anatomy,
        lambda fit: fit,
        lambda fit: fit.design,
        lambda fit: ibd.efficiency(fit.design),
        lambda fit: ibd.power(fit, effect_size=1),
        lambda fit: ibd.recover(fit, treatments="random"),
        lambda fit: ibd.compare(fit, "dunnett", control=fit.design.treatments[0]),
        lambda fit: ibd.contrast(fit, degree=1),
        lambda fit: ibd.classify(fit, attribute),
        lambda fit: ibd.classify(fit, attribute).by_treatment,
    ]
    for question in questions:
        try:
            result = question(fit)
        except ibd.IbdError:
            continue
        assert result.headline.endswith(".")
        assert not JARGON.search(result.headline)


def test_a_treatment_with_no_counts_is_named_and_the_rest_compared():
    data = grid(block=4, place=3).assign(spray=list("ABC") * 4)
    data["bugs"] = [0, 20, 90, 0, 25, 101, 0, 19, 88, 0, 27, 97]
    fit = ibd.analyze(data, response="bugs", treatment="spray", block="block", family="counts")
    said = "Spray C has the highest number of bugs (93.8) and spray A the lowest (0);"
    assert fit.headline.startswith(said)
    assert ibd.compare(fit).headline.startswith(said)
    assert "spray A is clearly lower" in ibd.compare(fit, "dunnett", control="B").headline
    assert "has 3 df and not 6" in " ".join(fit.notes)


def test_a_share_at_either_end_is_given_as_a_percentage():
    data = grid(block=4, place=4).assign(lot=list("ABCD") * 4, sown=20)
    data["germinated"] = [0, 9, 14, 20, 0, 7, 15, 20, 0, 10, 12, 20, 0, 8, 16, 20]
    roles = {"treatment": "lot", "block": "block", "family": "proportions", "trials": "sown"}
    headline = ibd.analyze(data, response="germinated", **roles).headline
    assert headline.startswith(
        "lot D has the highest share germinated (100%) and lot A the lowest (0%)"
    )


def test_a_control_with_no_counts_is_not_said_to_be_like_the_rest():
    data = grid(block=4, spray=3)
    data["bugs"] = [0, 20, 22, 0, 25, 21, 0, 19, 23, 0, 27, 24]
    fit = ibd.analyze(data, response="bugs", treatment="spray", block="block", family="counts")
    assert "2 and 3 are clearly higher" in ibd.compare(fit, "dunnett", control=1).headline


def test_a_level_with_no_counts_has_its_place_in_the_order():
    data = grid(block=4, seed=2, spray=3)
    data["bugs"] = np.where(data["spray"] == 1, 0, 20 + data["block"] * data["seed"])
    roles = {"treatment": ["seed", "spray"], "block": "block", "family": "counts"}
    headline = ibd.compare(ibd.analyze(data, response="bugs", **roles), factor="spray").headline
    assert "and spray 1 the lowest (0)." in headline


def test_an_item_that_always_wins_is_the_one_that_is_named():
    data = grid(taster=30, jam=4)
    liking = pd.Series(np.random.default_rng(0).gumbel(size=120)) + 99 * (data["jam"] == 1)
    data["rank"] = liking.groupby(data["taster"]).rank(ascending=False)
    fit = ibd.analyze(data, response="rank", treatment="jam", block="taster", family="ranks")
    assert fit.headline.startswith("jam 1 ranks highest, clearly above each of the others.")
    assert ibd.compare(ibd.rank_test(fit)).headline.startswith("jam 1 ranks highest")


def test_where_one_class_is_lower_throughout_the_headline_says_so():
    data = grid(block=12, variety=3).eval("soil = block % 2")
    drops = data["variety"].map({1: 4, 2: 9, 3: 8}) * data["soil"]
    data["y"] = 20 - drops + np.random.default_rng(0).normal(0, 0.3, len(data))
    fit = ibd.analyze(data, response="y", treatment="variety", block="block")
    said = ibd.classify(fit, "soil").headline
    assert re.fullmatch(
        r"For variety 2, y is 8\.\d+ higher .*; for variety 1 it is 3.98 higher.", said
    )


def test_a_mere_hint_still_names_the_best_first():
    data = varied(grid(block=4, treatment=5), [], seed=193)
    fit = ibd.analyze(data, response="y", treatment="treatment", block="block", better="lower")
    assert data.groupby("treatment")["y"].mean().idxmin() == 5
    assert fit.anova["p"]["treatment"] > 0.05 > ibd.compare(fit).table["p"].min()
    assert fit.headline.startswith("Treatment 5 has the lowest y, with a hint that it is below")
