"""The REML engine, in its dense and its bordered form, against the likelihood written out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close, dummies, filled, fitted, series, simulated

import ibd_widgets as ibd


def dense_fit(data, fixed, random, variances):
    x = np.hstack([dummies(data, *term) for term in fixed])
    x = np.linalg.svd(x, full_matrices=False)[0][:, : np.linalg.matrix_rank(x)]
    shapes = [dummies(data, *term) @ dummies(data, *term).T for term in random]
    precision = np.linalg.inv(np.tensordot(variances, [*shapes, np.eye(len(x))], 1))
    normal = x.T @ precision @ x
    left = precision - precision @ x @ np.linalg.solve(normal, x.T @ precision)
    determinants = np.linalg.slogdet(normal)[1] - np.linalg.slogdet(precision)[1]
    return data.y @ left @ data.y + determinants, left


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(2, 5), st.integers(0, 3), st.sampled_from([0, 1, 8]))
def test_grouping_by_site_changes_nothing_and_the_peak_is_found(seed, sites, lost, spread):
    data = series(seed, sites, lost, spread)
    data["x"] = np.sin(np.arange(len(data)))

    def answers(**roles):
        fit = fitted(data, site="site", replicate="rep", **roles)
        combined = ibd.recover(fit)
        tables = fit.anova.iloc[:, :-1], fit.means, combined.means, combined.test, fit.sites.table
        return np.concatenate([np.ravel(table) for table in tables]), combined.variances

    plain, variances = answers(covariates="x")[0], answers()[1].fillna(0).to_numpy()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ibd_widgets.engine.least_squares._FEWEST_GROUPED", 0)
        patch.setattr("ibd_widgets.engine.least_squares._GROUP_COLUMNS", 1)
        assert_close(answers(covariates="x")[0], plain, 1e-4)
    terms = [["treatment"], ["site", "rep"]], [["site", "rep", "block"], ["site", "treatment"]]
    least = dense_fit(data, *terms, variances)[0]
    for step in np.vstack([np.eye(3), -np.eye(3)]):
        nearby = np.maximum(variances * (1 + 0.02 * step) + 0.001 * step * variances[-1], 0)
        assert dense_fit(data, *terms, nearby)[0] >= least - 1e-7


def test_blups_and_heritability_match_dense_algebra():
    data = series(5, sites=4, lost=2).eval("y = y + treatment")
    result = ibd.recover(fitted(data, site="site", replicate="rep"), treatments="random")
    random = [["site", "rep", "block"], ["site", "treatment"], ["treatment"]]
    left = dense_fit(data, [["site", "rep"]], random, result.variances.to_numpy())[1]
    z, genetic = dummies(data, "treatment"), result.variances["treatment"]
    assert_close(np.diff(result.means["mean"]), np.diff(genetic * z.T @ left @ data.y), 1e-6)
    errors = genetic * np.eye(6) - genetic**2 * z.T @ left @ z
    mean_difference = 2 * (np.trace(errors) - errors.sum() / 6) / 5
    assert_close(result.heritability, 1 - mean_difference / (2 * genetic), 1e-6)
    with pytest.raises(ibd.IbdError, match="predicted and not tested"):
        ibd.compare(result)


def test_heritability_in_complete_blocks_is_one_less_the_reciprocal_of_f():
    fit = fitted(filled([range(8)] * 3).eval("y = y + treatment + 3 * block"))
    result = ibd.recover(fit, treatments="random")
    assert_close(result.heritability, 1 - 1 / fit.anova.loc["treatment", "F"], 1e-6)


def test_kenward_roger_matches_pbkrtest_at_a_zero_variance_and_with_crossed_blocks():
    crossed = fitted(simulated("latin_replicates")[3:], block=["row", "column"], replicate="square")
    for fit, want in (
        (fitted("no_block_variance"), [3.2331278, 12.923077]),
        (crossed, [1.8044624, 22.149845]),
    ):
        assert_close(
            ibd.recover(fit, df="kenward-roger").test[["F", "error_df"]].iloc[0], want, 1e-5
        )


def test_collapsed_df_are_cautioned_and_a_confounded_effect_can_be_tested():
    data = filled([[0, 3, 5, 6], [1, 2, 4, 7]] * 2).eval("y = y + 6 * (block == 1)")
    data = data.eval("A = treatment % 2\nB = treatment // 2 % 2\nC = treatment // 4")
    combined = ibd.recover(fitted(data.eval("rep = (block + 1) // 2"), replicate="rep"))
    assert "collapse to 1, because" in combined.cautions[-1]
    table = ibd.factorial(combined, ["A", "B", "C"]).table
    assert_close(table["error_df"], [6] * 6 + [1], 1e-5)
    totals = data.groupby("block").y.sum().to_numpy()
    assert_close(
        table.loc["A:B:C", "F"], (totals @ [1, -1, 1, -1] / (totals @ [1, -1, -1, 1])) ** 2, 1e-6
    )
