"""Rankings and best–worst answers, against a likelihood that is maximized by brute force."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special
from statsmodels.duration.hazard_regression import PHReg
from support import assert_close, fitted, grid

import ibd_widgets as ibd

ROLES = {"response": "y", "treatment": "item", "block": "question"}
ITEMS = 5


def ranked(questions=60, size=3, seed=0):
    random = np.random.default_rng(seed)
    items = np.argsort(random.random((questions, ITEMS)))[:, :size]
    data = grid(question=questions, place=size).assign(item=items.ravel()).drop(columns="place")
    liking = 0.3 * data["item"] + random.gumbel(size=len(data))
    return data.assign(y=liking.groupby(data["question"]).rank(ascending=False))


def orders(data):
    return (
        data.sort_values(["question", "y"])["item"].to_numpy().reshape(data["question"].max(), -1)
    )


def best_fit(log_likelihood):
    """The worths, and the deviance that they take from equal worths."""
    found = optimize.minimize(
        lambda x: -log_likelihood(np.append(0, x)), np.zeros(ITEMS - 1), method="BFGS", tol=1e-9
    )
    return special.softmax(np.append(0, found.x)), 2 * (
        -found.fun - log_likelihood(np.zeros(ITEMS))
    )


def first_of(logs):
    return np.sum(logs[:, 0] - special.logsumexp(logs, axis=1))


def agrees(fit, log_likelihood):
    worths, deviance = best_fit(log_likelihood)
    assert_close(fit.means["mean"], worths, 1e-5)
    assert_close(fit.anova.loc["item", "deviance"], deviance, 1e-6)


@pytest.mark.slow
@settings(max_examples=10)
@given(st.integers(2, 5), st.integers(1, 4), st.integers(0, 99))
def test_whole_rankings_and_those_of_the_top_few(size, top, seed):
    data = ranked(size=size, seed=seed)
    order, choices = orders(data), min(top, size - 1)
    fit = ibd.analyze(data.assign(y=data["y"].where(data["y"] <= top)), **ROLES, family="ranks")
    agrees(fit, lambda x: sum(first_of(x[order[:, i:]]) for i in range(choices)))


@pytest.mark.parametrize("blank", [0, np.nan])
def test_the_best_of_all_and_then_the_worst_of_the_rest(blank):
    data = ranked(size=4)
    order = orders(data)
    data["y"] = data["y"].map({1: 1, 4: -1}).fillna(blank)
    fit = ibd.analyze(data, **ROLES, family="best-worst")
    agrees(fit, lambda x: first_of(x[order]) + first_of(-x[order[:, :0:-1]]))


def test_ties_are_efrons_and_errors_are_those_of_a_cox_model():
    data = ranked(size=4)
    data.loc[(data["y"] == 2) & (data["question"] % 3 == 0), "y"] = 1
    columns = np.eye(ITEMS)[data["item"]][:, 1:]
    cox = PHReg(data["y"], columns, strata=data["question"], ties="efron").fit()
    pairs = ibd.compare(ibd.analyze(data, **ROLES, family="ranks"), "none").table.iloc[: ITEMS - 1]
    assert_close(pairs[["difference", "se"]].T, [-cox.params, cox.bse], 1e-6)
    assert_close(pairs["chance"], special.expit(-cox.params), 1e-6)


def test_a_worths_interval_needs_no_reference_item():
    data = ranked()
    means = ibd.analyze(data, **ROLES, family="ranks").means
    turned = ibd.analyze(data.eval("item = 4 - item"), **ROLES, family="ranks").means
    assert_close(means[["mean", "lower", "upper"]], turned[["mean", "lower", "upper"]][::-1], 1e-6)
    assert (means["lower"] < means["mean"]).all()


def test_saying_each_answer_twice_adds_nothing_where_the_person_is_named():
    data = ranked(questions=120).eval("person = (question - 1) // 4")
    twice = pd.concat([data, data.eval("question = question + 1000")])
    once, again = (
        ibd.analyze(d, **ROLES, replicate="person", family="ranks") for d in (data, twice)
    )
    assert_close(again.means["se"], once.means["se"], 1e-6)
    assert_close(again.anova.loc["item", "p"], once.anova.loc["item", "p"], 1e-6)
    assert "replicate='person'" in ibd.analyze(twice, **ROLES, family="ranks").cautions[0]


def test_who_prefers_what_is_the_gain_from_each_class_having_its_own_worths():
    data = ranked(questions=120).eval("group = question % 2")
    fit = ibd.analyze(data, **ROLES, family="ranks")
    own = [ibd.analyze(part, **ROLES, family="ranks") for _, part in data.groupby("group")]
    gain = (
        sum(each.anova.loc["item", "deviance"] for each in own) - fit.anova.loc["item", "deviance"]
    )
    classes = ibd.classify(fit, "group")
    assert_close(classes.by_treatment.table["deviance"].iloc[0], gain, 1e-6)
    assert_close(
        classes.by_treatment.means["mean"], pd.concat(each.means["mean"] for each in own), 1e-6
    )
    assert "no meaning" in classes.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 25))
def test_so_few_rankings_that_some_worths_are_infinite_still_give_an_answer(seed):
    data = ranked(questions=10, seed=seed).eval("group = question % 2")
    found = ibd.classify(ibd.analyze(data, **ROLES, family="ranks"), "group").by_treatment
    assert found.table["deviance"].iloc[0] >= 0
    assert found.cautions


@pytest.mark.parametrize(("place", "words"), [(0, "never lost"), (3, "never won")])
def test_an_item_that_always_wins_or_loses_spoils_no_other(place, words):
    others = [*permutations("BCD"), tuple("BCD"), tuple("BDC")]
    data = grid(question=8, y=4)
    data["item"] = [item for order in others for item in np.insert(order, place, "A")]
    fit = ibd.analyze(data, **ROLES, family="ranks")
    rest = data[data["item"] != "A"].assign(y=np.tile([1, 2, 3], 8))
    want = ibd.compare(ibd.analyze(rest, **ROLES, family="ranks"), "none").table
    assert_close(ibd.compare(fit, "none").table.loc[want.index, "p"], want["p"], 1e-6)
    assert f"'A' {words}" in fit.cautions[0]
    assert np.isnan(fit.means.loc["A", "mean"])


def test_ordered_words_serve_as_ranks():
    data = ranked()
    words = pd.Categorical.from_codes(data["y"].astype(int) - 1, ["best", "next", "last"], True)
    want = ibd.analyze(data, **ROLES, family="ranks").means["mean"]
    assert_close(ibd.analyze(data.assign(y=words), **ROLES, family="ranks").means["mean"], want)


@pytest.mark.parametrize(
    ("family", "values", "words"),
    [
        ("best-worst", [1, 1, -1], "more than one best in a block in rows 0 and 1"),
        ("best-worst", [1, 2, -1], "is no choice in row 1"),
        ("ranks", [0, 1, 2], "is no rank in row 0"),
    ],
)
def test_a_bad_answer_is_refused_by_its_row(family, values, words):
    data = ranked()
    data["y"] = data["y"] if family == "ranks" else 2 - data["y"]
    data.loc[:2, "y"] = values
    with pytest.raises(ibd.IbdError, match=words):
        ibd.analyze(data, **ROLES, family=family)


def test_ranks_analysed_as_measurements_draw_a_caution():
    assert 'family="ranks"' in ibd.analyze(ranked(), **ROLES).cautions[0]


def test_very_many_choices_give_what_fewer_do():
    """The engine takes the sets some at a time."""
    data = ranked()
    many = grid(copy=500).merge(data, how="cross").eval("question = question + 100 * copy")
    few, fit = (ibd.analyze(each, **ROLES, family="ranks").means for each in (data, many))
    assert_close(fit["se"] * np.sqrt(500), few["se"], 1e-6)


def test_blanks_that_all_fall_on_one_item_are_lost_samples():
    data = ranked(size=5)
    kept = data[(data["item"] != 4) | (data["question"] > 25)].copy()
    kept["y"] = kept.groupby("question")["y"].rank()
    fit = ibd.analyze(data.assign(y=kept["y"]), **ROLES, family="ranks")
    assert_close(fit.means["mean"], ibd.analyze(kept, **ROLES, family="ranks").means["mean"])


def test_a_rank_test_says_that_it_counts_a_person_several_times():
    data = ranked(questions=120).eval("person = (question - 1) // 4")
    fit = ibd.analyze(data, **ROLES, replicate="person", family="ranks")
    assert "every answer as a new person" in ibd.rank_test(fit).cautions[0]


def test_an_upset_among_many_rankings_is_not_called_a_studentized_residual():
    orders = [[1, 2, 3]] * 30 + [[2, 1, 3], [1, 3, 2]] * 3 + [[3, 2, 1]]
    data = grid(block=len(orders), treatment=3).assign(y=np.ravel(orders))
    found = ibd.diagnose(fitted(data, family="ranks"))
    assert found.outliers.empty
    assert found.table["studentized"].abs().max() > 3
    assert found.finding.startswith("No answer is too unlikely to be chance")


def test_many_rankings_are_mapped_by_their_log_worths():
    data = grid(block=40, treatment=3)
    liking = data.treatment + np.random.default_rng(0).normal(size=len(data))
    data["y"] = liking.groupby(data.block).rank()
    found = ibd.overview(data, responses="y", treatment="treatment", block="block", family="ranks")
    logs = np.log(found.means["y"])
    furthest = (logs - logs.mean()).abs().max() / found.table.loc["y", "LSD"]
    assert f"+{furthest:.3g}" in found.plot().get_title("left")
