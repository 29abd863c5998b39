"""Counts and proportions, against statsmodels' GLM."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from support import assert_close, grid

import ibd_widgets as ibd

ROLES = {"response": "y", "treatment": "t", "block": "block"}
COUNTS, SHARES = {"family": "counts"}, {"family": "proportions", "trials": "n"}


def trial(seed=0, lost=0):
    """Overdispersed counts `y`, which are also successes out of `n`."""
    random = np.random.default_rng(seed)
    data = grid(block=6, a=2, b=3).eval("t = 10 * a + b").eval("group = block % 2")
    data["x"], data["n"] = random.normal(size=36), random.integers(40, 60, 36)
    logits = 0.4 * data["a"] - 0.3 * data["b"] + random.normal(0, 0.4, 36)
    data["y"] = random.binomial(data["n"], special.expit(logits))
    return data.drop(random.choice(36, lost, replace=False))


def glm(data, kind, terms):
    if kind is COUNTS:
        return smf.glm(f"y ~ {terms}", data, family=sm.families.Poisson()).fit(tol=1e-12)
    model = smf.glm(f"y + I(n - y) ~ {terms}", data, family=sm.families.Binomial())
    return model.fit(tol=1e-12)


def dispersion(fitted):
    return fitted.pearson_chi2 / fitted.df_resid


@settings(max_examples=12)
@given(st.sampled_from([COUNTS, SHARES]), st.integers(0, 99), st.integers(0, 4), st.booleans())
def test_tests_and_differences_are_those_of_a_quasi_likelihood(kind, seed, lost, adjusted):
    data, more = trial(seed, lost), " + x" * adjusted
    fit = ibd.analyze(data, **ROLES, **kind, covariates=["x"] * adjusted)
    full, blocks = glm(data, kind, f"C(block) + C(t){more}"), glm(data, kind, f"C(block){more}")
    drop, spread = blocks.deviance - full.deviance, dispersion(full)
    assert_close(fit.dispersion, spread, 1e-6)
    assert_close(fit.anova.loc[["t", "Residual"], "deviance"], [drop, full.deviance], 1e-6)
    assert_close(fit.anova.loc["t", "p"], stats.f.sf(drop / 5 / spread, 5, full.df_resid), 1e-6)
    pair, own = ibd.compare(fit, "none").table.loc[(11, 12)], "C(t)[T.12]"
    want = [-full.params[own], full.bse[own] * np.sqrt(spread), np.exp(-full.params[own])]
    assert_close(pair[["difference", "se", "ratio"]], want, 1e-6)


@pytest.mark.parametrize("kind", [COUNTS, SHARES])
def test_means_average_the_blocks_on_the_scale_of_the_link(kind):
    data = trial(lost=3)
    full = glm(data, kind, "C(block) + C(t)")
    cells = grid(block=6).merge(data[["t"]].drop_duplicates(), how="cross")
    links = full.predict(cells, which="linear").groupby(cells["t"]).mean()
    means = ibd.analyze(data, **ROLES, **kind).means
    assert_close(means["mean"], full.family.link.inverse(links), 1e-6)
    assert (means["lower"] > 0).all()


@pytest.mark.parametrize("kind", [COUNTS, SHARES])
def test_factors_and_classes_partition_the_deviance(kind):
    data = trial(lost=2)
    fit = ibd.analyze(data, response="y", treatment=["a", "b"], block="block", **kind)
    models = ["C(block)", "C(block) + C(a)", "C(block) + C(a) + C(b)", "C(block) + C(t)"]
    deviances = [glm(data, kind, terms).deviance for terms in models]
    assert_close(ibd.factorial(fit, ["a", "b"]).table["deviance"][:3], -np.diff(deviances), 1e-6)
    classes = ibd.classify(fit, "group")
    drop = glm(data, kind, "C(t)").deviance - glm(data, kind, "C(t) + group").deviance
    assert_close(classes.table["deviance"].iloc[0], drop, 1e-6)
    own = " + ".join(f"I(group * (t == {t}))" for t in (12, 13, 21, 22, 23))
    drop = deviances[-1] - glm(data, kind, f"C(block) + C(t) + {own}").deviance
    assert_close(classes.by_treatment.table["deviance"].iloc[0], drop, 1e-5)


def test_a_treatment_with_no_counts_leaves_the_others_as_they_would_be_without_it():
    data = trial()
    data.loc[data["t"] == 11, "y"] = 0
    fit = ibd.analyze(data, **ROLES, **COUNTS)
    want = ibd.compare(ibd.analyze(data[data["t"] != 11], **ROLES, **COUNTS), "none").table
    assert_close(ibd.compare(fit, "none").table.loc[want.index, "p"], want["p"], 1e-6)
    assert "'11'" in fit.cautions[0]


def test_a_pair_with_no_finite_difference_is_tested_by_its_deviance():
    data = grid(block=4, t=4).assign(y=[0, 3, 9, 20, 0, 1, 14, 31, 0, 2, 7, 18, 0, 6, 11, 25])
    fit = ibd.analyze(data, **ROLES, **COUNTS)
    poisson = sm.families.Poisson()
    rest = smf.glm("y ~ C(block) + C(t)", data[data["t"] > 1], family=poisson).fit()
    dispersion = max(rest.pearson_chi2 / rest.df_resid, 1)
    for other in (2, 3, 4):
        merged = data.assign(t=data["t"].replace(1, other))
        drop = smf.glm("y ~ C(block) + C(t)", merged, family=poisson).fit().deviance - rest.deviance
        p = stats.f.sf(drop / dispersion, 1, rest.df_resid)
        assert_close(ibd.compare(fit, "none").table.loc[(1, other), "p"], p, 1e-6)
        assert_close(ibd.compare(fit).table.loc[(1, other), "p"], min(6 * p, 1), 1e-6)


@pytest.mark.parametrize("kind", [COUNTS, SHARES])
def test_readings_of_a_plot_are_added_up(kind):
    readings = grid(reading=2).merge(trial(), how="cross")
    readings["y"] -= readings["reading"]
    plots = readings.groupby(["block", "t"], as_index=False)[["y", "n"]].sum()
    fit = ibd.analyze(readings, **ROLES, **kind, subsamples=True)
    assert_close(fit.anova["deviance"], ibd.analyze(plots, **ROLES, **kind).anova["deviance"])
    assert len(fit.data) == len(readings)
    assert_close(ibd.Explorer(fit).value.anova["deviance"], fit.anova["deviance"])


@pytest.mark.parametrize(
    ("kind", "value", "words"),
    [
        (COUNTS, -1, "is negative in row 7"),
        (COUNTS, 2.5, "not a whole number in row 7"),
        (SHARES, 999, "more than 'n' in row 7"),
        ({"transform": "log"}, 0, "is 0 in row 7"),
        ({"transform": "sqrt"}, -1, "is negative in row 7"),
        ({"transform": "logit"}, 100, "between 0 and 100 in row 7"),
    ],
)
def test_a_bad_value_is_refused_by_its_row(kind, value, words):
    data = trial().astype({"y": float})
    data.loc[7, "y"] = value
    with pytest.raises(ibd.IbdError, match=words):
        ibd.analyze(data, **ROLES, **kind)


@pytest.mark.parametrize(
    ("transform", "forth", "back"),
    [
        ("log", np.log, np.exp),
        ("sqrt", np.sqrt, np.square),
        ("logit", lambda y: special.logit(y / 100), lambda x: 100 * special.expit(x)),
    ],
)
def test_a_transform_tests_on_its_scale_and_takes_the_means_back(transform, forth, back):
    data = trial(lost=3)
    fit = ibd.analyze(data, **ROLES, transform=transform)
    want = ibd.analyze(data.assign(y=forth(data["y"])), **ROLES)
    assert_close(ibd.compare(fit).table["p"], ibd.compare(want).table["p"])
    for got, plain in ((fit, want), (ibd.recover(fit), ibd.recover(want))):
        columns = ["mean", "lower", "upper"]
        assert_close(got.means[columns], back(plain.means[columns]), 1e-6)


def test_few_counts_for_many_treatments_draw_a_caution():
    data, random = grid(block=3, t=100), np.random.default_rng(0)
    for mean, is_rough in ((8, True), (80, False)):
        data["y"] = random.poisson(random.gamma(mean / 3, 3, len(data)))
        assert bool(ibd.analyze(data, **ROLES, **COUNTS).cautions) == is_rough


def test_none_out_of_a_few_has_a_lower_logit_than_some_out_of_many():
    data = grid(block=5, t=2).assign(n=[5, 200] * 5, y=[0, 4, 0, 3, 0, 5, 0, 2, 0, 4])
    means = ibd.analyze(data, **ROLES, transform="logit", trials="n").means["mean"]
    assert means[1] < means[2]


def test_a_code_for_missing_values_draws_a_caution_however_often_it_comes():
    data = trial()
    data.loc[[3, 8], "y"] = -999
    assert "is -999 in rows 3 and 8" in ibd.analyze(data, **ROLES).cautions[0]


@pytest.mark.parametrize(("limit", "letters"), [(0, "cab"), (50, "abc")])
def test_a_treatment_at_its_limit_has_its_place_among_the_letters(limit, letters):
    data = pd.DataFrame({"block": [1, 2, 3, 4] * 3, "treatment": list("AAAABBBBCCCC"), "sown": 50})
    data["y"] = [limit] * 4 + [44, 46, 47, 45, 20, 24, 21, 19]
    roles = {"response": "y", "treatment": "treatment", "block": "block", "trials": "sown"}
    assert "".join(ibd.compare(ibd.analyze(data, family="proportions", **roles)).letters) == letters


def test_among_too_many_to_test_one_at_its_limit_has_no_letter_but_is_named():
    data = grid(block=3, t=60)
    data["y"] = np.random.default_rng(0).poisson(5 + data["t"]) * (data["t"] > 2)
    result = ibd.compare(ibd.analyze(data, **ROLES, **COUNTS, better="lower"))
    assert list(result.letters[:2]) == ["", ""]
    assert result.headline.startswith("t 1 and 2 have the lowest y (0) and ")
    assert "too many to test" in " ".join(result.notes)


def test_tasters_who_answer_alike_throughout_count_in_the_shares():
    answers = [(1, 1)] * 60 + [(1, 0)] * 20 + [(0, 1)] * 20 + [(0, 0)] * 10
    data = grid(taster=110, jam=2).assign(liked=np.ravel(answers), n=1)
    data["sex"] = np.where((data["taster"] % 2 == 0) | (data["taster"] <= 40), "f", "m")
    roles = {"treatment": "jam", "block": "taster", "family": "proportions", "trials": "n"}
    fit = ibd.analyze(data, response="liked", **roles)
    assert_close(fit.means["mean"], [80 / 110] * 2, 1e-6)
    assert (fit.means["lower"] < 80 / 110).all()
    in_classes = ibd.classify(fit, "sex").by_treatment.means["mean"]
    assert_close(in_classes, data.groupby(["sex", "jam"])["liked"].mean(), 1e-6)


def test_a_block_with_no_counts_lowers_the_rates():
    data = grid(block=4, spray=2).assign(y=[0, 0, 4, 8, 4, 8, 4, 8])
    fit = ibd.analyze(data, response="y", treatment="spray", block="block", family="counts")
    assert_close(fit.means["mean"], [3, 6], 1e-6)


def test_the_half_that_a_logit_adds_is_taken_off_the_means():
    data = grid(block=4, dose=4).assign(n=10, dead=[0, 9, 10, 4, 0, 9, 10, 6] * 2)
    roles = {"treatment": "dose", "block": "block", "transform": "logit", "trials": "n"}
    means = ibd.analyze(data, response="dead", **roles).means
    assert_close(means["mean"], [0, 0.9, 1, 0.5])
    assert (means["lower"] <= means["mean"]).all()
    assert (means["mean"] <= means["upper"]).all()


def test_a_few_counts_against_none_get_no_less_than_the_exact_p():
    data = grid(block=3, t=4).assign(y=[0, 1, 10, 20, 0, 1, 11, 21, 0, 1, 10, 19])
    p = ibd.compare(ibd.analyze(data, **ROLES, **COUNTS), "none").table.loc[(1, 2), "p"]
    assert_close(p, stats.binomtest(0, 3).pvalue, 1e-5)


def test_sprays_that_all_leave_nothing_still_beat_the_control():
    data = grid(t=4, block=4).assign(y=[20, 25, 31, 18] + [0] * 12)
    fit = ibd.analyze(data, **ROLES, **COUNTS, better="lower")
    assert fit.headline.startswith("t 2, 3 and 4 have the lowest y (0) and t 1 the highest")
    assert "".join(ibd.compare(fit).letters) == "baaa"
    said = ibd.compare(fit, "dunnett", control=1).headline
    assert said.startswith("t 2, 3 and 4 are clearly lower in y than t 1.")


def test_an_average_that_one_empty_cell_drags_down_is_not_compared():
    data = grid(block=4, a=2, b=2).assign(y=[0, 102, 40, 41, 0, 99, 42, 39] * 2)
    fit = ibd.analyze(data, **ROLES | {"treatment": ["a", "b"]}, **COUNTS)
    assert ibd.compare(fit, factor="a").table["p"].isna().all()


def test_logits_of_very_unequal_totals_are_provisional():
    data = grid(t=3, block=4).assign(n=[2] * 4 + [100] * 8)
    data["y"] = [2] * 4 + [95, 96, 94, 97, 50, 48, 53, 51]
    assert ibd.analyze(data, **ROLES, transform="logit", trials="n").headline.startswith("Prov")
    assert ibd.compare(ibd.analyze(data, **ROLES, **SHARES)).table.loc[(1, 2), "p"] > 0.5
