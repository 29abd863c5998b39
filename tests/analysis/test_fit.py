import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm
from support import ROLES, assert_close, dummies, example, filled, fitted, projector, simulated

import ibd_widgets as ibd


def test_catalyst_matches_table_4_24_and_the_adjusted_totals():
    fit = example("catalyst")
    assert_close(fit.anova[["df", "ss"]], [[3, 55], [3, 22.75], [5, 3.25], [11, 81]])
    assert fit.anova.loc["catalyst", ["F", "p"]].round(4).tolist() == [11.6667, 0.0107]
    assert np.isnan(fit.anova.loc["batch", "F"])
    totals = np.array([-9, -7, -4, 20]) / 3
    assert_close(fit.adjusted_totals, totals)
    assert_close(fit.means["mean"], 870 / 12 + 3 * totals / (2 * 4))
    assert_close(fit.means["raw_mean"], np.array([218, 214, 216, 222]) / 3)


def test_latin_and_graeco_latin_squares_match_table_4_21():
    assert_close(example("rocket_propellant").anova["ss"], [68, 150, 330, 128, 676])
    anova = example("rocket_propellant", block=["batch", "operator", "assembly"]).anova
    assert_close(anova["ss"], [68, 150, 62, 330, 66, 676])
    assert anova.loc["formulation", ["F", "p"]].round(4).tolist() == [10, 0.0033]


@pytest.mark.parametrize(
    ("shared", "terms", "error_df"),
    [
        (["row", "column"], [["row"], ["column"]], 3 * (3 * 5 - 3)),
        (["column"], [["square", "row"], ["column"]], 3 * (3 * 4 - 2)),
        ([], [["square", "row"], ["square", "column"]], 3 * (3 * 3 - 1)),
    ],
)
def test_replicated_latin_squares_match_tables_4_14_to_4_16(shared, terms, error_df):
    data = simulated("latin_replicates")
    fit = fitted(data, block=["row", "column"], replicate="square", shared=shared)

    def between(columns):
        outer = data.groupby("square").y.transform("mean") if len(columns) > 1 else data.y.mean()
        return ((data.groupby(columns).y.transform("mean") - outer) ** 2).sum()

    assert_close(fit.anova["ss"][:4], [between(c) for c in [["square"], *terms, ["treatment"]]])
    assert fit.anova.loc["Residual", "df"] == error_df
    assert_close(fit.means["mean"], data.groupby("treatment").y.mean())


def test_covariates_agree_with_statsmodels():
    data = simulated("lost_plots")
    fit = fitted(data, covariates=["moisture"])
    peer = smf.ols("y ~ C(block) + moisture + C(treatment)", data).fit()
    assert_close(
        fit.slopes.iloc[0, [0, 1, 3]],
        [x["moisture"] for x in (peer.params, peer.bse, peer.pvalues)],
    )
    assert_close(
        fit.anova.loc["treatment", "p"], anova_lm(peer, typ=2).loc["C(treatment)", "PR(>F)"]
    )
    assert_close(fit.residuals, peer.resid)


def test_means_weight_replicates_equally_when_their_blocks_differ_in_number():
    data = filled([[1, 2], [2, 3], [1, 3], [1, 2, 3]])
    data["rep"] = np.where(data.block < 4, 1, 2)
    peer = smf.ols("y ~ C(block) + C(treatment)", data).fit()
    grid = pd.DataFrame({"block": [1, 2, 3, 4], "treatment": 1})
    want = peer.predict(grid) @ [1 / 6, 1 / 6, 1 / 6, 1 / 2]
    assert_close(fitted(data, replicate="rep").means.loc[1, "mean"], want)


def test_an_empty_cell_and_an_absent_row_agree():
    data = simulated("lost_plots")
    data.loc[data.treatment == 5, "y"] = np.nan
    empty, absent = fitted(data), fitted(data.dropna())
    pd.testing.assert_frame_equal(empty.anova, absent.anova)
    pd.testing.assert_frame_equal(empty.means, absent.means)
    assert "not analysed: '5'" in " ".join(empty.notes)


@pytest.mark.parametrize(
    ("data", "column", "reason"),
    [
        (simulated("disconnected"), "mean", "disconnected"),
        (filled([[1, 2], [2, 3]]), "se", "No degrees of freedom"),
        (
            filled([[1, 2], [2, 3], [1, 3]]).eval("y = 0.1 * block + 0.7 * treatment"),
            "se",
            "exactly",
        ),
        (filled([[1, 2], [2, 3], [1, 3]]).assign(y=0.1), "se", "exactly"),
    ],
)
def test_what_cannot_be_estimated_is_nan_with_a_reason(data, column, reason):
    fit = fitted(data)
    assert fit.means[column].isna().all()
    assert reason in " ".join(fit.notes)
    assert column == "mean" or fit.anova["p"].isna().all()


def test_label_order_and_combinations():
    data = filled([["T10", "T2"], ["T2", "T1"], ["T1", "T10"]])
    assert fitted(data).means.index.tolist() == ["T1", "T2", "T10"]
    data["treatment"] = pd.Categorical(data.treatment, ["unused", "T10", "T1", "T2"])
    assert fitted(data).means.index.tolist() == ["T10", "T1", "T2"]
    combined = fitted("group_divisible", treatment=["A1", "A2", "C"])
    assert_close(combined.anova.loc["A1:A2:C"], fitted("group_divisible").anova.loc["treatment"])


def test_labels_with_colons_and_reserved_names_stay_apart():
    data = filled([[1, 2], [1, 2]]).assign(a=["x:y", "x"] * 2, b=["z", "y:z"] * 2)
    assert fitted(data, treatment=["a", "b"]).means.index.is_unique
    anova = fitted(data.rename(columns={"block": "Total"}), block="Total").anova
    assert anova.index.tolist() == ["Total (column)", "treatment", "Residual", "Total"]


def test_the_users_table_is_neither_changed_nor_followed():
    data = simulated("lost_plots")
    before, fit = data.copy(), fitted(data)
    pd.testing.assert_frame_equal(data, before)
    data.loc[:, "y"] = 0.0
    pd.testing.assert_frame_equal(fit.anova, fitted(before).anova)


def test_correlation_effects_match_appendix_ii():
    data = simulated("doubly_balanced")
    fit = fitted(data, correlation_effects=True)
    wide = data.pivot(index="block", columns="treatment", values="y").to_numpy()
    pair_totals = np.nansum(wide[:, :, None] - wide[:, None, :], axis=0)
    tau = fitted(data).means["mean"].to_numpy()
    lambda_, delta = 3, 1
    alpha = (pair_totals - lambda_ * (tau[:, None] - tau)) / (2 * (lambda_ - delta))
    assert_close(fit.correlation.matrix, alpha)
    assert_close(fit.correlation.matrix.sum(axis=1), 0)
    assert_close(fit.correlation.test["ss"].iloc[0], (lambda_ - delta) * (alpha**2).sum())
    assert ibd.classify(fit, "sex").reductions["df"].tolist() == [29, 30, 42]


def test_correlation_effects_are_blank_where_the_design_cannot_estimate_them():
    effects = fitted(filled([[1, 2], [2, 3], [1, 3]] * 2), correlation_effects=True).correlation
    assert effects.table["estimate"].notna().all()
    effects = fitted(filled([[1, 2, 3, 4]] * 3), correlation_effects=True).correlation
    assert effects.table["estimate"].isna().all()
    assert "not estimable" in effects.notes[0]


def test_a_block_covariate_has_no_slope_within_blocks():
    fit = example("taster_ages", covariates="age")
    assert fit.slopes.isna().all(axis=None)
    assert "No slope for 'age'" in fit.notes[-1]
    data = fit.data
    left = np.eye(12) - projector(dummies(data, "taster"), dummies(data, "treatment"))
    assert_close(fit.anova.loc["Residual", "ss"], data.rating @ left @ data.rating)


@pytest.mark.parametrize(
    ("change", "roles", "message"),
    [
        ({"y": "high"}, {}, r"holds text \('high' in row 0\)"),
        ({"y": np.inf}, {}, "infinite"),
        ({"y": np.nan}, {}, "is empty"),
        ({"y": pd.Timestamp("2020")}, {}, "needs numbers"),
        ({"block": [1, 1, None, 2]}, {}, "empty in row 2"),
        ({"treatment": [1, "1", 2, 2]}, {}, "print alike"),
        ({"treatment": 1}, {}, "one level"),
        ({"x": [1, 2, None, 3]}, {"covariates": "x"}, "empty in row 2"),
        ({}, {"block": "treatment"}, "both the treatment and a block"),
        ({}, {"block": "blok"}, "did you mean 'block'"),
        ({}, {"treatment": []}, "Choose a treatment column"),
        ({}, {"shared": "block"}, "name the replicate"),
        ({}, {"response": ["y", "y"]}, "chosen by name"),
    ],
)
def test_bad_input_gets_one_sentence(change, roles, message):
    with pytest.raises(ibd.IbdError, match=message) as caught:
        ibd.analyze(filled([[1, 2], [1, 2]]).assign(**change), **(ROLES | roles))
    assert ". " not in str(caught.value)


def test_warns_of_block_labels_that_repeat_in_replicates():
    data = filled([[1, 2, 3], [4, 5, 6], [1, 2, 4], [3, 5, 6]])
    data = data.assign(rep=(data.block + 1) // 2, block=data.block % 2)
    with pytest.warns(ibd.IbdWarning, match="'rep' looks like replicates"):
        fitted(data)
    assert not fitted(data, replicate="rep").notes


def test_warns_of_duplicated_rows():
    data = filled([[1, 2], [1, 2]])
    with pytest.warns(ibd.IbdWarning, match=r"1 exact copy of earlier rows \(row 4\)"):
        fitted(pd.concat([data, data[:1]], ignore_index=True))


@pytest.mark.parametrize("name", ibd.datasets.names())
def test_examples_raise_no_cautions(name):
    assert example(name).notes == ()
    assert not example("rocket_propellant", block="batch").notes


def test_a_fit_can_be_sent_to_another_process():
    fit = example("catalyst")
    want = fit.means
    pd.testing.assert_frame_equal(
        ibd.compare(pickle.loads(pickle.dumps(fit))).means.iloc[:, :-1],
        want,
        check_frame_type=False,
    )
