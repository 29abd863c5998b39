"""Counts and proportions with an effect for each plot, against glmmTMB and dense matrices."""

import numpy as np
import pytest
from scipy import special
from support import assert_close, dummies, grid

import ibd_widgets as ibd

BLOCKS = {"response": "y", "treatment": "spray", "block": "block"}
COUNTS = {"family": "counts", "overdispersion": "plots"}


def patchy(seed=0, blocks=6, effect=0.3):
    random = np.random.RandomState(seed)
    data = grid(block=blocks, spray=6)
    logs = random.normal(size=blocks + 1)[data["block"]] + effect * data["spray"]
    return data.assign(y=random.poisson(30 * np.exp(logs + random.normal(0, 0.4, len(data)))))


def at_sites():
    random = np.random.RandomState(1)
    data = grid(site=8, block=3, spray=6).assign(n=random.randint(40, 200, 144))
    logits = random.normal(0, 0.4, (9, 7))[data["site"], data["spray"]] + 0.2 * data["spray"] - 1
    return data.assign(y=random.binomial(data["n"], special.expit(random.normal(logits, 0.3))))


def test_counts_agree_with_glmmtmb():
    """y ~ block + spray + (1 | plot), poisson, REML = TRUE, in glmmTMB 1.1.5."""
    pairs = ibd.compare(ibd.analyze(patchy(), **BLOCKS, **COUNTS)).table.loc[1]
    assert_close(-pairs["difference"], [0.18948, 0.67768, 1.1698, 1.3199, 1.7672], 0.01)
    assert np.allclose(pairs["se"], [0.27168, 0.2709, 0.26943, 0.26888, 0.26837], rtol=0.03)


def test_proportions_in_a_series_agree_with_glmmtmb():
    """~ site:block + spray + (1 | site:spray) + (1 | plot), binomial, REML = TRUE."""
    fit = ibd.analyze(at_sites(), **BLOCKS, site="site", family="proportions", trials="n")
    pairs = ibd.compare(fit).table.loc[1]
    assert_close(-pairs["difference"], [0.37716, 0.58728, 0.58968, 0.74834, 1.245], 0.01)
    assert np.allclose(pairs["se"], [0.21253, 0.21215, 0.21229, 0.21211, 0.21272], rtol=0.03)


def test_the_working_model_is_williamss_by_dense_iteration():
    data = patchy(3)
    columns = np.hstack([dummies(data, "spray")[:, 1:], dummies(data, "block")])
    predictor, extra = np.log(data["y"].to_numpy() + 0.5), 0.1
    for _ in range(200):
        means = np.exp(predictor)
        working, weights = predictor + data["y"].to_numpy() / means - 1, 1 / (1 / means + extra)
        spread = np.linalg.inv(columns.T @ (weights[:, None] * columns))
        effects = spread @ columns.T @ (weights * working)
        left = working - columns @ effects
        predictor = working - left * weights / means
        extra *= weights @ left**2 / 25
    fit = ibd.analyze(data, **BLOCKS, **COUNTS)
    wald = effects[:5] @ np.linalg.solve(spread[:5, :5], effects[:5]) / 5
    assert_close(fit.anova.loc["spray", ["F", "error_df"]], [wald, 25], 1e-3)
    assert_close(ibd.compare(fit).table.loc[1, "se"], np.sqrt(spread.diagonal()[:5]), 1e-3)


def test_a_spray_that_leaves_nothing_is_the_best_and_lends_no_df():
    data = patchy().eval("y = y * (spray != 4)")
    fit = ibd.analyze(data, **BLOCKS, **COUNTS, better="lower")
    assert fit.headline.startswith("Spray 4 has the lowest")
    assert fit.means.loc[4, "mean"] == 0
    rest = ibd.analyze(data.query("spray != 4"), **BLOCKS, **COUNTS)
    assert fit.anova.loc["Residual", "df"] == rest.anova.loc["Residual", "df"]
    ours, theirs = (ibd.compare(each, "none").table.loc[(1, 2)] for each in (fit, rest))
    assert_close(ours, theirs, 1e-2)


def test_the_released_call_is_provisional_just_when_plot_effects_reverse_it():
    reversals = 0
    for seed in range(12):
        data = patchy(seed, 4, effect=0)
        released, safer = (
            ibd.analyze(data, **BLOCKS, family="counts", overdispersion=model)
            for model in (None, "plots")
        )
        assert "deviance" in released.anova
        if (released.anova.loc["spray", "p"] < 0.05) != (safer.anova.loc["spray", "p"] < 0.05):
            reversals += 1
            assert released.headline.startswith("Provisional")
    assert reversals


def test_whole_plots_of_counts_are_tested_against_their_own_error():
    data = patchy().eval("water = spray % 2").eval("kind = (spray - 1) // 2")
    roles = {"treatment": ["water", "kind"], "block": "block", "whole_plot": "water"}
    fit = ibd.analyze(data, response="y", **roles, family="counts")
    on_logs = ibd.analyze(data, response="y", **roles, transform="log")
    assert fit.anova["error"].tolist() == on_logs.anova["error"].tolist()
    assert np.allclose(fit.means["mean"], on_logs.means["mean"], rtol=0.05)


def test_odds_from_a_few_answers_each_are_cautioned_and_recovery_mends_them():
    random = np.random.RandomState(0)
    data = grid(block=600, spray=3).assign(n=1)
    logits = random.normal(size=601)[data["block"]] + np.log(4) * (data["spray"] == 1) - 0.5
    data["y"] = random.binomial(1, special.expit(logits))
    fit = ibd.analyze(data, **BLOCKS, family="proportions", trials="n")
    assert ibd.compare(fit).table["ratio"][1, 2] > 6
    assert any("4 would show as about 8" in caution for caution in fit.cautions)
    recovered = ibd.compare(ibd.recover(fit))
    assert 3 < recovered.table["ratio"][1, 2] < 5
    assert not any("would show" in caution for caution in recovered.cautions)


@pytest.mark.parametrize("site", [False, True])
def test_new_tables_of_counts_open_with_plot_effects(site):
    data = (at_sites().drop(columns="n") if site else patchy()).rename(columns={"y": "aphid count"})
    assert ibd.guess_roles(data).roles.items() >= COUNTS.items()


def test_fewer_pests_never_weaken_the_evidence():
    def p_against_the_next(counts):
        rows = [counts, [8, 15, 21, 10], [25, 12, 30, 18], [45, 80, 28, 52]]
        data = grid(spray=4, block=4).assign(y=np.ravel(rows))
        return ibd.compare(ibd.analyze(data, **BLOCKS, **COUNTS)).table["p"][1, 2]

    assert p_against_the_next([1, 2, 0, 1]) < 0.05
    assert p_against_the_next([0, 0, 0, 0]) < 0.05
