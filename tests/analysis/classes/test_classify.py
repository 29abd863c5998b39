from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from statsmodels.stats.anova import anova_lm
from support import (
    assert_close,
    dense_sequence,
    dummies,
    example,
    filled,
    fitted,
    layouts,
    projector,
    simulated,
)

import ibd_widgets as ibd


def test_example_a_matches_table_8():
    result = ibd.classify(example("one_way_classes"), "group")
    want = [[9, 349, 9, 7], [10, 349.08, 8, 6.92], [11, 350.44, 7, 5.56]]
    assert_close(result.reductions.round(2), want)
    assert_close(result.r2_difference, (350.4444444 - 349.0833333) / 356, 1e-7)
    assert not result.equivalent


def test_example_b_matches_table_14():
    result = ibd.classify(example("two_way_classes"), ["alpha", "gamma"], ss_type=3, error="pooled")
    assert_close(result.table["ss"][:3].round(2), [0.20, 0.64, 0.23])
    assert_close(result.reductions.loc["classes"].round(2), [9, 805.63, 15, 3.37])
    assert result.cells.to_numpy().tolist() == [[2, 2], [1, 1]]


def test_ages_match_table_16():
    fit = example("taster_ages")
    slope = ibd.classify(fit, [], covariates="age")
    assert_close(slope.table[["df", "ss"]].round(2), [[1, 38.00], [1, 12.17], [4, 0.83], [6, 51]])
    classes = ibd.classify(fit, "age")
    assert (classes.equivalent, classes.error) == (True, "residual")
    assert round(classes.table.loc["age", "ss"], 2) == 50.17


def test_equal_cells_give_the_same_sums_in_either_order_as_table_10_says():
    data = filled([[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]).eval("a = block % 2\nc = block > 2")
    one, other = (ibd.classify(fitted(data), by).table["ss"] for by in (["a", "c"], ["c", "a"]))
    assert_close(one[["a", "c"]], other[["a", "c"]])
    assert_close(one.iloc[:3].sum(), fitted(data).block_anova.loc["block", "ss"])


@pytest.mark.parametrize("ss_type", [2, 3])
def test_types_2_and_3_agree_with_statsmodels(ss_type):
    data = simulated("rectangular").eval("a = block % 2\nc = (block * block + block // 4) % 3")
    table = ibd.classify(fitted(data), ["a", "c"], ss_type=ss_type, error="pooled").table
    data = data.astype({"a": str, "c": str, "treatment": str})
    peer = anova_lm(smf.ols("y ~ treatment + C(a, Sum) * C(c, Sum)", data).fit(), typ=ss_type)
    assert_close(table.iloc[:3][["ss", "F", "p"]], peer.iloc[-4:-1][["sum_sq", "F", "PR(>F)"]])


@pytest.mark.slow
@given(layouts())
def test_parts_agree_with_a_dense_fit_and_add_to_the_whole(data):
    fit = fitted(data)
    result = ibd.classify(fit, ["a", "c"])
    terms = [["treatment"], ["a"], ["c"], ["a", "c"], ["block"]]
    want = dense_sequence(data.y, [dummies(data, *term) for term in terms])
    assert_close(result.table[["df", "ss"]], [*want[1:], want[1:].sum(axis=0)])
    assert_close(result.table["ss"][:-2].sum(), fit.block_anova.loc["block", "ss"])
    assert result.equivalent == (want[-2, 0] == 0)
    for name, df in result.table["df"][:3].items():
        assert df or any(note.startswith(f"{name} cannot be tested") for note in result.notes)
    assert result.means.shape == (data.a.nunique() + data.c.nunique(), 5)


def test_each_error_term_is_the_named_mean_square():
    fit = fitted("group_divisible")
    tables = {e: ibd.classify(fit, "sex", error=e).table for e in ("blocks", "residual", "pooled")}
    ms, rest = tables["blocks"]["ms"], tables["blocks"][1:3]
    errors = [ms.iloc[1], ms.iloc[2], rest["ss"].sum() / rest["df"].sum()]
    assert_close([table["F"].iloc[0] for table in tables.values()], ms.iloc[0] / np.array(errors))


def test_lost_and_confounded_terms_are_explained():
    fit = fitted("group_divisible")
    assert (
        "site cannot be tested: it is confounded with sex."
        in ibd.classify(fit, ["sex", "site"]).notes
    )
    one_empty = ibd.classify(fit, ["sex", "age"])
    assert "sex:age cannot be tested: some combinations" in one_empty.notes[0]
    assert one_empty.means["mean"].isna().sum() == 2
    with pytest.raises(ibd.IbdError, match=r"cell with sex = \w, age = \w+ is empty; use type 2"):
        ibd.classify(fit, ["sex", "age"], ss_type=3)
    apart = fitted(filled([[1, 2], [1, 2], [3, 4], [3, 4]]).eval("half = block > 2"))
    assert "confounded with treatments" in ibd.classify(apart, "half").notes[0]


def test_means_slopes_and_expected_mean_squares_match_dense_algebra():
    data = simulated("group_divisible").eval("size = block ** 0.5")
    result = ibd.classify(fitted(data), "sex", covariates="size")
    treatment, sex, block = (dummies(data, name) for name in ("treatment", "sex", "block"))
    size = (data[["size"]] - data["size"].mean()).to_numpy()
    steps = [projector(*[treatment, size, sex, block][: i + 1]) for i in range(4)]
    weights = [np.trace(block.T @ p @ block) / np.trace(p) for p in np.diff(steps, axis=0)]
    assert_close(result.expected_mean_squares["block_variance"], [*weights, 0])
    within, residual = result.table["ms"].iloc[-3:-1]
    spread = residual * np.eye(len(data)) + (within - residual) / weights[-1] * block @ block.T
    functions = np.hstack([np.full((2, 12), 1 / 12), np.eye(2), np.zeros((2, 1))])
    functions = np.vstack([functions, np.eye(15)[-1]])
    loads = functions @ np.linalg.pinv(np.hstack([treatment, sex, size]), 1e-10)
    got = np.vstack([result.means[["mean", "se"]], result.slopes])
    assert_close(got, np.column_stack([loads @ data.y, np.sqrt(np.diag(loads @ spread @ loads.T))]))
    assert_close(result.means["effect"], result.means["mean"] - result.means["mean"].mean())


def test_class_efficiency_in_a_symmetric_bibd_is_that_of_its_dual():
    result = ibd.classify(example("catalyst"), {1: "a", 2: "a", 3: "b", 4: "c"})
    assert_close(result.efficiency.loc["class"], [2, 0, 8 / 9])


def test_cuts_are_closed_on_the_right():
    result = ibd.classify(example("taster_ages"), "age", cuts={"age": [25]})
    assert result.assignment["age"].tolist() == ["≤ 25", "≤ 25", "> 25"]


def test_a_table_by_block_equals_the_columns():
    fit = example("two_way_classes")
    columns = ibd.classify(fit, ["alpha", "gamma"])
    for by in (columns.assignment[::-1], ["alpha", columns.assignment["gamma"]]):
        pd.testing.assert_frame_equal(ibd.classify(fit, by).table, columns.table)


def test_other_blocking_terms_stay_in_the_model():
    data = simulated("latin_replicates").eval("edge = row == 1")
    fit = fitted(data, block=["row", "column"], replicate="square")
    base = [dummies(data, "treatment"), dummies(data, "square", "column")]
    want = dense_sequence(data.y, [*base, dummies(data, "edge"), dummies(data, "square", "row")])
    assert_close(ibd.classify(fit, "edge", block="row").table[["df", "ss"]][:-1], want[2:])
    by_pair = data.groupby(["square", "row"])[["edge"]].first()
    assert_close(ibd.classify(fit, by_pair, block="row").table[["df", "ss"]][:-1], want[2:])


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("treatment", {}, r"changes within block 1 \(1 in row 0, 4 in row 1\)"),
        ("score", {}, "both the response and a classification"),
        ({1: "a", 2: "b"}, {}, "no class for block '3', '4', '5' and '6'"),
        ("alpha", {"error": "plots"}, "must be 'blocks', 'residual' or 'pooled'"),
        ("alpha", {"ss_type": 4}, "1, 2 or 3"),
        ("alpha", {"cuts": {"gamma": [1]}}, "cuts must map"),
        ("alpha", {"block": "gamma"}, "not a block column"),
    ],
)
def test_bad_input(by, options, message):
    with pytest.raises(ibd.IbdError, match=message):
        ibd.classify(example("two_way_classes"), by, **options)


@pytest.mark.slow
@pytest.mark.parametrize("term", [None, "gamma"])
def test_the_exact_permutation_test_matches_refitting_every_assignment(term):
    fit = example("two_way_classes")
    observed = ibd.classify(fit, ["alpha", "gamma"], interactions=False)
    cells = [tuple(cell) for cell in observed.assignment.to_numpy()]
    orders = {
        o for o in permutations(cells) if not term or [c[0] for c in o] == [c[0] for c in cells]
    }

    def f_ratio(order):
        by = pd.DataFrame(order, range(1, 7), ["alpha", "gamma"])
        table = ibd.classify(fit, by, interactions=False).table
        tested = table[1:2] if term else table[:2]
        return tested["ss"].sum() / tested["df"].sum() / table["ms"].iloc[2]

    want, test = (
        np.array([f_ratio(order) for order in orders]),
        ibd.permutation_test(observed, term),
    )
    assert test.exact
    assert_close(np.sort(test.statistics), np.sort(want))
    assert_close(test.p, np.mean(want >= f_ratio(cells) - 1e-9))


def test_the_sampled_permutation_test_is_seeded_and_near_the_exact_one():
    classes = ibd.classify(fitted("doubly_balanced"), "sex")
    exact, sampled = (
        ibd.permutation_test(classes),
        ibd.permutation_test(classes, samples=2000, seed=4),
    )
    assert (exact.exact, sampled.exact) == (True, False)
    assert abs(sampled.p - exact.p) < 3 * sampled.se
    assert sampled.p == ibd.permutation_test(classes, samples=2000, seed=4).p


def test_permutations_keep_blocks_in_their_replicate():
    data = filled([[1, 2], [3, 4], [1, 3], [2, 4], [1, 4], [2, 3]] * 2)
    fit = fitted(data.eval("rep = (block + 1) // 2\nfirst = block % 2"), replicate="rep")
    assert ibd.permutation_test(ibd.classify(fit, "first")).assignments == 2**6


def test_equivalent_classes_cannot_be_permuted():
    with pytest.raises(ibd.IbdError, match="fits equally well"):
        ibd.permutation_test(ibd.classify(example("taster_ages"), "age"))


@pytest.mark.slow
@pytest.mark.parametrize("error", ["blocks", "residual", "pooled"])
def test_standard_errors_rest_on_the_error_of_the_test(error):
    for seed in range(8):
        data = filled([range(4)] * 8, seed).eval("half = block % 2\nsize = block ** 2")
        for by, slope in (("half", ()), ([], "size")):
            result = ibd.classify(fitted(data), by, covariates=slope, error=error)
            found = result.slopes if slope else result.means[["effect", "effect_se"]]
            assert_close((found.iloc[0, 0] / found.iloc[0, 1]) ** 2, result.table["F"].iloc[0])


def test_classes_of_tasters_are_found_though_position_is_the_last_block_column():
    data = ibd.simulate(ibd.designs.serving_order(4, 3, 12), block_effects=1, seed=1)
    data["age"] = data.block % 2
    fit = ibd.analyze(data, response="response", treatment="treatment", block=["block", "position"])
    want = ibd.classify(fit, "age", block="block").table
    assert want["df"].tolist()[:2] == [1, 10]
    assert ibd.classify(fit, "age").table.equals(want)
    assert ibd.widgets.ClassificationView(fit).value.table.equals(want)
