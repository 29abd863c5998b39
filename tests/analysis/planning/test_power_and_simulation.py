import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_close, dummies, example, fitted, grid, projector, varied

import ibd_widgets as ibd

EFFECTS = np.array([1, 0, 0.5, -1, 0, 0, 2, 0, -0.5, 0])


def test_noncentralities_follow_equation_5_9():
    design = example("hog_feed").design
    scheme, table = ibd.association_scheme(design), ibd.power(design, EFFECTS, sigma=0.8).table
    parts = [
        (16 - rho) / 4 * EFFECTS @ e @ EFFECTS / 0.64
        for rho, e in zip(scheme.roots, scheme.idempotents, strict=True)
    ]
    assert_close(table["noncentrality"], [sum(parts), *parts[1:]])
    critical = stats.f.isf(0.05, table["df"], 21)
    assert_close(table["power"], stats.ncf.sf(critical, table["df"], 21, table["noncentrality"]))


@pytest.mark.slow
def test_power_is_the_rejection_rate_of_simulated_trials():
    design = example("hog_feed").design
    trials = (
        ibd.simulate(design, treatment_effects=EFFECTS, block_effects=3, seed=s) for s in range(300)
    )
    p = [
        ibd.analyze(data, response="response", **design.roles).anova["p"].iloc[1] for data in trials
    ]
    want = ibd.power(design, EFFECTS).table["power"].iloc[0]
    assert abs(np.mean(np.array(p) < 0.05) - want) < 3 * np.sqrt(want * (1 - want) / 300)


def test_an_effect_size_gives_the_least_power():
    design = example("hog_feed").design
    given = ibd.power(design, EFFECTS)
    least = ibd.power(design, effect_size=given.effect_size)
    assert_close(least.table["noncentrality"].iloc[0], 40 * 0.75 * EFFECTS.var())
    assert least.table["power"].iloc[0] < given.table["power"].iloc[0]
    assert_close(least.curve.iloc[0], 0.05)
    assert (least.curve.diff().iloc[1:] >= 0).all(axis=None)
    assert_close(ibd.power(design, effect_size=500).table["power"], 1)


def test_no_error_df_means_no_power():
    result = ibd.power(ibd.Design([[1, 2], [2, 3]]))
    assert result.table["power"].isna().all()
    assert "no test" in result.notes[-1]


def test_simulation_adds_each_effect_and_is_seeded():
    design = ibd.Design([["a", "b"], ["a", "c"], ["b", "c"]])
    effects = {
        "treatment_effects": {"b": 1},
        "block_effects": [10, 20, 30],
        "class_effects": {"M": 100},
    }
    data = ibd.simulate(design, **effects, classes=["F", "M", "F"], sigma=0)
    assert data["response"].tolist() == [10, 11, 120, 120, 31, 30]
    pd.testing.assert_frame_equal(ibd.simulate(design, seed=3), ibd.simulate(design, seed=3))
    assert not ibd.simulate(design, seed=3).equals(ibd.simulate(design, seed=4))
    with pytest.raises(ibd.IbdError, match="needs classes"):
        ibd.simulate(design, class_effects=[1, 2])


def test_the_least_power_is_reached_and_not_undercut_under_unequal_replication():
    design = ibd.Design(
        [[0, *pair] for pair in [(1, 2), (3, 4), (5, 6), (1, 3), (2, 5), (4, 6)]] * 2
    )
    n = design.incidence.to_numpy(float)
    worst = np.linalg.eigh(np.diag(n.sum(axis=1)) - n / n.sum(axis=0) @ n.T)[1][:, 1]
    least = ibd.power(design, effect_size=1).table["power"].iloc[0]
    assert_close(ibd.power(design, worst / worst.std()).table["power"].iloc[0], least)
    for effects in np.random.default_rng(0).normal(size=(20, 7)):
        given = ibd.power(design, effects / effects.std())
        assert_close(given.effect_size, 1)
        assert given.table["power"].iloc[0] > least


def test_the_power_of_a_fit_allows_for_its_carry_over():
    data = varied(ibd.designs.serving_order(6, 2, 30).to_frame(), [])
    before = data.assign(before=data.groupby("block").treatment.shift().fillna(0))
    others = projector(*(dummies(before, name) for name in ("block", "position", "before")))
    z = dummies(data, "treatment")
    least = np.linalg.eigvalsh(z.T @ (z - others @ z))[1]
    fit = fitted(data, block=["block", "position"], carry_over="position")
    want = stats.ncf.sf(stats.f.isf(0.05, 5, 19), 5, 19, least * 6 * 0.5**2)
    assert_close(ibd.power(fit).table["power"].iloc[0], want, 1e-6)


def test_each_factor_of_a_split_plot_has_the_power_that_its_own_error_allows():
    fit = fitted(varied(grid(block=5, A=3, B=4), ["block A"]), treatment=["A", "B"], whole_plot="A")
    inflation = fit.anova["ms"]["Whole plots"] / fit.anova["ms"]["Residual"]
    want = [
        stats.ncf.sf(stats.f.isf(0.05, df, error_df), df, error_df, 60 * 0.5**2 / spread)
        for df, error_df, spread in ((2, 8, inflation), (3, 36, 1), (6, 36, 1))
    ]
    assert_close(ibd.power(fit).table["power"], want, 1e-6)
    planned = ibd.power(fit.design)
    assert_close(planned.table["power"], [np.nan, *want[1:]], 1e-6)
    assert "among whole plots, which only data can give" in planned.notes[0]


def test_the_power_of_a_fit_repeats_a_caution_on_its_layout_but_not_one_on_its_values():
    readings = fitted(varied(grid(block=4, treatment=5, plant=3), []).drop(columns="plant"))
    assert "subsamples=True" in "".join(ibd.power(readings).cautions)
    skewed = fitted(varied(grid(block=8, treatment=5), []).eval("y = exp(treatment + y / 2)"))
    assert "grows with its mean" in "".join(skewed.cautions)
    assert ibd.power(skewed).cautions == ()


def test_effects_given_to_a_fit_are_told_its_own_sigma():
    fit = fitted(varied(grid(block=5, treatment=4), []).eval("y = 50 * y"))
    sigma = np.sqrt(fit.anova.loc["Residual", "ms"])
    (caution,) = ibd.power(fit, [0, 0, 0, 10]).cautions
    assert caution.endswith(f"sigma={sigma:.3g}.")
    assert ibd.power(fit, [0, 0, 0, 10], sigma=sigma).cautions == ibd.power(fit).cautions == ()
