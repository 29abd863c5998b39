import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import assert_close, dense_sequence, dummies, fitted, layouts, simulated

import ibd_widgets as ibd


@pytest.mark.slow
@given(layouts())
def test_agrees_with_a_dense_pseudo_inverse(data):
    fit = fitted(data, block=["block", "side"], covariates="x")
    block, side, treatment = (dummies(data, name) for name in ("block", "side", "treatment"))
    x = data[["x"]].to_numpy()
    assert_close(fit.anova.iloc[:-1, :2], dense_sequence(data.y, [block, side, x, treatment]))
    assert_close(fit.block_anova.iloc[:-1, :2], dense_sequence(data.y, [x, treatment, block, side]))


@pytest.mark.slow
@given(layouts())
def test_means_agree_with_a_dense_pseudo_inverse(data):
    fit = fitted(data, covariates="x")
    treatment, block = dummies(data, "treatment"), dummies(data, "block")
    model = np.hstack([treatment, block, data[["x"]]])
    v, b = treatment.shape[1], block.shape[1]
    functions = np.hstack([np.eye(v), np.full((v, b), 1 / b), np.full((v, 1), data.x.mean())])
    weights = functions @ np.linalg.pinv(model, 1e-10)
    blank = np.where(np.abs(weights @ model - functions).max(axis=1) < 1e-8, 1, np.nan)
    assert_close(fit.means["mean"], weights @ data.y * blank)
    variance = fit.anova.loc["Residual", "ms"]
    assert_close(fit.means["se"], np.sqrt(variance * (weights**2).sum(axis=1)) * blank)
    assert fit.notes or fit.means.notna().all(axis=None)


@pytest.mark.slow
@given(layouts())
def test_relabelling_and_reordering_change_nothing(data):
    other = data.sample(frac=1, random_state=1)
    other = other.assign(treatment=other.treatment.map(lambda t: f"T{9 - t}"), block=-other.block)
    first, second = fitted(data), fitted(other)
    assert_close(second.anova, first.anova.to_numpy())
    assert_close(second.means[::-1], first.means.to_numpy())
    assert_close(ibd.partition(second).table, ibd.partition(first).table.to_numpy())
    assert second.design.description == first.design.description


def test_a_large_offset_costs_only_the_rounding_of_the_data():
    data = simulated("group_divisible")
    data["y"] = (data.y * 64).round() / 64  # exact in binary, with or without the offset
    near, far = fitted(data), fitted(data.assign(y=data.y + 1e9))
    assert_close(far.anova, near.anova.to_numpy(), 1e-12)
    for question in (ibd.partition, lambda fit: ibd.classify(fit, ["sex", "age"])):
        assert_close(question(far).table, question(near).table.to_numpy(), 1e-11)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_units_do_not_matter(scale):
    data = simulated("lost_plots")
    plain = fitted(data, covariates="moisture")
    scaled = fitted(
        data.assign(y=data.y * scale, moisture=data.moisture / scale), covariates="moisture"
    )
    assert_close(scaled.anova["p"], plain.anova["p"])
    assert_close(scaled.means["se"] / scale, plain.means["se"])
    assert_close(scaled.slopes["estimate"] / scale**2, plain.slopes["estimate"])


def test_a_small_residual_survives_huge_block_effects():
    data = simulated("rectangular")
    loud = fitted(data.assign(y=data.y + 1e7 * data.block))
    assert_close(loud.anova["ss"].iloc[1:3], fitted(data).anova["ss"].iloc[1:3], 1e-7)


def test_a_long_chain_keeps_its_rank():
    links = np.repeat(np.arange(1500), 2)
    data = pd.DataFrame({"block": links, "treatment": links + np.tile([0, 1], 1500)})
    fit = fitted(data.assign(y=np.sin(np.arange(3000))))
    assert fit.anova["df"].tolist() == [1499, 1500, 0, 2999]
    assert fit.means["mean"].notna().all()


def test_no_dense_matrix_of_plots_is_formed():
    random = np.random.default_rng(0)
    plots = 60_000
    data = pd.DataFrame(
        {"block": np.arange(plots) // 4, "treatment": random.integers(200, size=plots)}
    )
    data["y"] = random.normal(size=plots)
    tracemalloc.start()
    means = fitted(data).means
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(means) == 200
    assert peak < plots * 200 * 8 / 3


@pytest.mark.slow
def test_a_large_series_is_told_the_limit_that_applies_to_it():
    site, replicate, entry = np.indices((160, 2, 1000)).reshape(3, -1)
    block = np.where(replicate, 100 + entry % 100, entry // 10)
    data = pd.DataFrame({"site": site, "block": block, "entry": entry})
    data["y"] = np.random.default_rng(0).normal(size=len(data))
    with pytest.raises(ibd.IbdError, match=r"one 'site' at a time.*limit is 30,000,000"):
        ibd.analyze(
            data, response="y", treatment="entry", block="block", site="site"
        ).anova.to_dict()
