import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from layouts import FAMILIES, with_irrelevant_columns

import ibd_widgets as ibd


def table(family, seed=0):
    return FAMILIES[family](np.random.default_rng(seed))


def said(data, **roles):
    return " ".join(ibd.analyze(data, **roles).cautions)


def blocks_with_noise(seed=0, effect=0.0):
    data = pd.DataFrame({"block": np.repeat(range(8), 5), "treatment": np.tile(range(5), 8)})
    noise = np.random.default_rng(seed).normal(size=40)
    return data.assign(y=50 + effect * data.treatment + noise)


PLAIN = {"response": "y", "treatment": "treatment", "block": "block"}


def test_merged_sites_are_named_and_later_results_repeat_it():
    data, _ = table("series")
    fit = ibd.analyze(data, **PLAIN, replicate="replicate")
    assert "once for each 'site'" in fit.cautions[0]
    assert "site='site'" in fit.cautions[0]
    assert fit.cautions[0] in ibd.compare(fit).cautions


def test_readings_are_noticed_with_or_without_a_column_for_them():
    data, roles = table("subsamples")
    assert "once for each 'sample'" in said(data, **PLAIN)
    assert "subsamples=True" in said(data.drop(columns="sample"), **PLAIN)
    assert not said(data, **roles)


def test_a_check_that_repeats_in_its_block_is_no_sign():
    data = blocks_with_noise().replace({"treatment": {4: 0}})
    assert not said(data.assign(position=np.tile(range(5), 8)), **PLAIN)


def test_a_period_left_out_is_named_with_the_share_that_statsmodels_gives():
    data, _ = table("crossover")
    data["y"] += 2 * data.period
    without, with_ = (
        smf.ols(f"y ~ C(subject) + C(treatment){more}", data).fit().mse_resid
        for more in ("", " + C(period)")
    )
    sentence = said(data, response="y", treatment="treatment", block="subject")
    assert f"'period' is not in the model, but explains {1 - with_ / without:.0%}" in sentence


def test_a_class_of_blocks_with_other_treatment_effects_is_named():
    data = blocks_with_noise().assign(soil=np.repeat(["clay", "sand"], 20))
    assert not said(data, **PLAIN)
    data["y"] += np.where(data.soil == "clay", 2, -2) * data.treatment
    assert "change with 'soil'" in said(data, **PLAIN)


def test_a_number_is_named_only_if_it_changes_the_verdict_and_could_be_a_covariate():
    before = np.random.default_rng(6).normal(size=40)
    hidden = blocks_with_noise(effect=0.7).assign(before=before)
    hidden["y"] += 6 * before
    assert ibd.analyze(hidden, **PLAIN).anova.loc["treatment", "p"] > 0.05
    assert "must not be affected by the treatments" in said(hidden, **PLAIN)
    assert not said(hidden.assign(y=hidden.y + 10 * hidden.treatment), **PLAIN)
    trait = blocks_with_noise(effect=1)
    assert not said(trait.assign(straw=2 * trait.y + 0.3 * before), **PLAIN)


def test_one_plot_that_decides_is_named_with_both_p_values():
    data = blocks_with_noise(effect=0.35)
    data.loc[7, "y"] *= 10
    with_, without = (
        ibd.analyze(each, **PLAIN).anova.loc["treatment", "p"]
        for each in (data, data.drop(index=7))
    )
    assert with_ > 0.05 > without > 0.0001
    assert f"With it, p = {with_:.2g}" in said(data, **PLAIN)
    assert f"without it, p = {without:.2g}" in said(data, **PLAIN)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["balanced", "Latin square", "split plot"])
def test_right_models_seldom_draw_a_caution(family):
    generator = np.random.default_rng(3)
    tables = [FAMILIES[family](generator) for _ in range(30)]
    loud = [said(with_irrelevant_columns(data, generator), **roles) for data, roles in tables]
    assert sum(map(bool, loud)) <= 3


def test_unused_columns_of_any_kind_do_no_harm():
    data, noise = blocks_with_noise(), np.random.default_rng(1).normal(size=(40, 2))
    data = data.assign(lists=[[i] for i in range(40)], endless=np.append(noise[1:, 0], np.inf))
    assert not said(pd.concat([data, pd.DataFrame(noise, columns=["a", "a"])], axis=1), **PLAIN)


def test_a_split_plot_taken_for_plain_blocks_is_told_its_formula():
    design = ibd.designs.split_plot({"water": 2, "variety": 4}, 4)
    data = ibd.simulate(design, block_effects=2, sigma=0.5, seed=12)
    roles = {"response": "response", "treatment": ["water", "variety"]}
    (caution,) = ibd.analyze(data, **roles, block="replicate").cautions
    units = caution.partition("large plots, give the units as ")[2].removesuffix(".")
    # By counting: (4 − 1)(2 − 1) df for whole plots, and 2(4 − 1)(4 − 1) within them.
    assert ibd.analyze(data, **roles, units=units).anova["df"].tolist() == [3, 1, 3, 3, 3, 18, 31]
