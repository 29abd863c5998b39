"""partition, factorial and contrast against Ogawa and Ishii, and Kramer and Bradley."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import (
    assert_close,
    dense_sequence,
    dummies,
    example,
    filled,
    fitted,
    layouts,
    simulated,
)

import ibd_widgets as ibd


def test_hog_feed_matches_tables_3_and_4():
    fit = example("hog_feed")
    totals = [-0.27, -0.25, -0.1075, 0.2225, -0.5725, 0.335, 0.425, 1.045, -0.625, -0.2025]
    assert_close(fit.adjusted_totals, totals)
    assert_close(fit.anova["ss"].round(4), [3.2284, 0.7467, 3.0585, 7.0336])
    table = ibd.partition(fit).table
    assert table.index.tolist() == ["Main effects", "Interactions"]
    assert_close(table["ss"].round(4), [0.1342, 0.6124])
    assert_close(table["F"].round(3), [0.230, 0.841])
    assert_close(table["efficiency"], [1 - 1 / 16, 1 - 4 / 16])


def test_theta_and_pi_recover_the_triangular_parameters():
    data = ibd.datasets.load("hog_feed")
    theta = np.array([2, -1, 0.5, -3, 1.5])
    pi = pd.Series(0.0, range(1, 11))
    pi[[1, 8, 3, 5]] = [1, 1, -1, -1]  # (1,2) + (3,4) − (1,4) − (2,3): every row sums to zero
    data["gain"] = (
        theta[data["first"] - 1] + theta[data.second - 1] + data.mixture.map(pi) + data.litter
    )
    result = ibd.partition(ibd.analyze(data, **ibd.datasets.info("hog_feed").roles))
    assert_close(result.theta["estimate"], theta)
    assert_close(result.pi["estimate"], pi)


@pytest.mark.slow
@given(layouts())
def test_parts_add_to_the_whole(data):
    for fit in (
        fitted(data.eval("odd = treatment % 2")),
        fitted(data.eval("odd = treatment % 2"), covariates="x"),
    ):
        whole = fit.anova.loc["treatment", ["df", "ss"]].astype(float)
        assert_close(ibd.partition(fit).table[["df", "ss"]].sum(), whole)
        assert_close(ibd.factorial(fit, "odd").table[["df", "ss"]].sum(), whole)


def test_one_lost_plot_splits_by_efficiency_and_says_so():
    fit = ibd.analyze(ibd.datasets.load("hog_feed")[1:], **ibd.datasets.info("hog_feed").roles)
    result = ibd.partition(fit)
    assert result.scheme is None
    assert "distinct efficiency factors" in result.notes[0]
    assert_close(
        np.repeat(result.table["efficiency"], result.table["df"]), ibd.efficiency(fit).factors
    )


def test_a_supplied_scheme_splits_a_balanced_design():
    result = ibd.partition(example("catalyst"), [[1, 2], [3, 4]])
    assert_close(result.table["ss"], [3 / 8 * (16 / 3) ** 2, 22.75 - 3 / 8 * (16 / 3) ** 2])


def group_divisible(subclass):
    """Treatment 10i + j is level j of C in group i."""
    if subclass == "singular":
        blocks = [[10 * i + j for i in pair for j in range(3)] for pair in [(0, 1), (1, 2), (0, 2)]]
    elif subclass == "semi-regular":
        blocks = [[a, 10 + b, 20 + (a + b) % 3] for a, b in product(range(3), repeat=2)]
    else:
        blocks = [[10 * (t % 4) + t // 4 for t in (s, (s + 1) % 8, (s + 3) % 8)] for s in range(8)]
    return filled(blocks).eval("A = treatment // 10\nC = treatment % 10")


@pytest.mark.parametrize("subclass", ["singular", "semi-regular", "regular"])
def test_every_closed_form_of_kramer_and_bradley(subclass):
    data = group_divisible(subclass)
    fit = fitted(data)
    assert ibd.association_scheme(fit.design).subclass == subclass
    m, n, r, k = data.A.nunique(), data.C.nunique(), fit.design.r, fit.design.k
    v, meetings = m * n, fit.design.concurrence
    l1, l2 = meetings.loc[0, 1], meetings.loc[0, 10]
    within = l1 + r * k - r
    q = (data.y - data.groupby("block").y.transform("mean")).groupby(data.treatment).sum()
    q = q.to_numpy().reshape(m, n)
    others = q.sum(axis=1, keepdims=True) - q
    t = (k * (l1 + l2 * v - l2) * q + k * (l1 - l2) * others) / (v * l2 * within)  # 4.3
    assert_close(fit.means["mean"] - data.y.mean(), t.ravel())
    whole = within / k * (t**2).sum() + (l2 - l1) / k * (t.sum(axis=1) ** 2).sum()  # 4.5
    assert_close(fit.anova.loc["treatment", "ss"], whole)

    pairs = ibd.efficiency(fit.design).pairs.loc[[(0, 1), (0, 10)]]
    second = 2 * k * (l1 + l2 * v - l2) / (v * l2 * within)
    assert_close(pairs["variance"], [2 * k / within, second])  # 4.9, 4.10
    e1, e2 = within / (r * k), v * l2 * within / (r * k * (l1 + l2 * v - l2))
    assert_close(pairs["efficiency"], [e1, e2])  # 4.11, 4.12

    a, c = t.mean(axis=1), t.mean(axis=0)
    d = t - a[:, None] - c
    sums = [n * l2 * v / k * a @ a, m * within / k * c @ c, within / k * (d**2).sum()]  # 5.8–5.10
    table = ibd.factorial(fit, ["A", "C"]).table
    assert table["df"].to_dict() == {"A": m - 1, "C": n - 1, "A:C": (m - 1) * (n - 1)}
    assert_close(table["ss"], sums)
    assert_close(table["efficiency"], [l2 * v / (r * k), e1, e1])  # 5.27–5.29
    split = ibd.partition(fit)
    assert_close(split.table["ss"], [sums[0], sums[1] + sums[2]])
    assert_close(split.theta["estimate"], a)
    assert_close(split.pi["estimate"], (t - a[:, None]).ravel())

    def variance(weights, factor=None):
        se = ibd.contrast(fit, weights, factor=factor).table["se"].iloc[0]
        return se**2 / fit.anova.loc["Residual", "ms"]

    assert_close(variance({0: 1, 1: -1}, "A"), 2 * k / (n * l2 * v))  # 5.22
    assert_close(variance({0: 1, 1: -1}, "C"), 2 * k / (m * within))  # 5.23
    effect = np.eye(v) - 1 / v
    own = k * ((n - 1) / (n * within) + (m - 1) / (m * n * l2 * v))  # 5.24
    same_group = k * ((m - 1) / (m * n * l2 * v) - 1 / (n * within))  # 5.25
    assert_close(variance(effect[0]), own)
    assert_close(variance(effect[0] + effect[1]), 2 * own + 2 * same_group)
    assert_close(variance(effect[0] + effect[n]), 2 * own - 2 * k / (m * n * l2 * v))  # 5.26
    cross = {(0, 0): 0.5, (0, 1): -0.5, (1, 0): -0.5, (1, 1): 0.5}
    assert_close(variance(cross, ["A", "C"]), k / within)  # misprinted before 5.29

    xi, eta = np.arange(m) - (m - 1) / 2, np.arange(n) - (n - 1) / 2
    singles = [
        n * l2 * v * (xi @ a) ** 2 / (k * xi @ xi),  # 6.4
        m * within * (eta @ c) ** 2 / (k * eta @ eta),  # 6.6
        within * (xi @ t @ eta) ** 2 / (k * (xi @ xi) * (eta @ eta)),  # 6.9
    ]
    trends = ibd.contrast(fit, factor=["A", "C"], degree=9)
    assert_close(trends.table.loc[["A linear", "C linear", "A linear × C linear"], "ss"], singles)
    assert trends.orthogonal
    assert_close(trends.table["ss"].sum(), whole)


def test_sub_factors_agree_with_a_dense_fit_after_a_lost_plot():
    data = simulated("group_divisible")[1:]
    table = ibd.factorial(fitted(data), ["A1", "A2", "C"]).table
    terms = [dummies(data, *name.split(":")) for name in ["block", *table.index]]
    assert_close(table[["df", "ss"]], dense_sequence(data.y, terms)[1:-1])
    assert ibd.factorial(fitted(data), ["A1", "C"], order=1).table["df"].tolist() == [1, 1, 9]


def test_a_half_fraction_names_its_aliases():
    data = filled([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
    data = data.eval("A = treatment % 2\nB = treatment // 2\nC = (A + B) % 2")
    result = ibd.factorial(fitted(data), ["A", "B", "C"])
    assert result.aliases == {"A:B": ["C"], "A:C": ["B"], "B:C": ["A"]}
    assert result.table["df"].tolist() == [1, 1, 1, 0, 0, 0, 0]


def test_confounding_with_blocks():
    data = filled([[0, 3], [1, 2]] * 2 + [[0, 1], [2, 3]]).eval(
        "A = treatment % 2\nB = treatment // 2"
    )
    assert_close(ibd.factorial(fitted(data), ["A", "B"]).table["efficiency"], [1, 2 / 3, 1 / 3])
    wholly = fitted(data[:8])
    assert ibd.factorial(wholly, ["A", "B"]).notes == (
        "A:B cannot be tested: it is confounded with blocks.",
    )
    lost = ibd.contrast(wholly, {"AB": [1, -1, -1, 1], "A": [1, -1, 1, -1]})
    assert lost.table["estimate"].isna().tolist() == [True, False]
    assert "not estimable: 'AB'" in lost.notes[0]


def test_trends_respect_unequal_spacing():
    data = filled([[0, 1, 4], [0, 1, 10], [0, 4, 10], [1, 4, 10]]).eval("y = 3 * treatment + block")
    table = ibd.contrast(fitted(data), degree=3).table
    doses = np.array([0, 1, 4, 10])
    assert_close(table["estimate"], [3 * np.linalg.norm(doses - doses.mean()), 0, 0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {1: 1, 2: 1}}, "add to 2"),
        ({"weights": {1: 1, 9: -1}}, "no level '9'"),
        ({"weights": [1, -1]}, "list 4 numbers"),
        ({"weights": {1: 0}}, "no weights other than zero"),
        ({}, "Give either weights"),
        ({"degree": 1, "factor": "batch"}, "changes within catalyst"),
    ],
)
def test_bad_contrasts(options, message):
    with pytest.raises(ibd.IbdError, match=message):
        ibd.contrast(example("catalyst"), **options)


@pytest.mark.parametrize("one", [1, 1.0, "1", "1.0", np.int64(1), np.float32(1)])
def test_whole_numbers_name_levels_beside_fractions(one):
    data = filled([range(6)] * 3).eval("dose = treatment % 3 / 2\nlate = treatment // 3")
    fit, means = fitted(data, treatment=["dose", "late"]), data.groupby("dose").y.mean()
    estimate = ibd.contrast(fit, {one: 1, 0: -1}, factor="dose").table["estimate"]
    assert_close(estimate, means[1] - means[0])
    against = ibd.compare(fit, "dunnett", control=(one, 0)).table.index.get_level_values("second")
    assert set(against) == {"1.0:0"}


def test_labels_that_differ_only_by_a_point_zero_stay_apart():
    data = filled([["1", "1.0", "2"]] * 3)
    estimate = ibd.contrast(fitted(data), {"1.0": 1, 1: -1}).table["estimate"]
    assert_close(estimate, data.groupby("treatment").y.mean().diff()["1.0"])
