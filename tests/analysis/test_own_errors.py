"""Where repeats, series, covariates and classes meet, each test keeps the error that it needs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_close, grid, varied

import ibd_widgets as ibd
from ibd_widgets.core.result import facts_of


def remedied(data, **roles):
    """The fit that the first caution's remedy gives."""
    sign = facts_of(ibd.analyze(data, response="y", **roles)).further_cautions[0]
    return ibd.analyze(data, **sign.remedies[0].value.keywords())


def paired_p(data, unit, factor):
    means = data.pivot_table("y", unit, factor)
    return stats.ttest_rel(*means.to_numpy().T).pvalue


def test_the_remedy_for_crossed_replicates_is_a_series():
    sizes = {"place": 4, "year": 3, "block": 2, "gen": 5}
    data = varied(grid(**sizes), ["place gen", "year gen", "place year gen"])
    fit = remedied(data, treatment="gen", units="(place*year)/block")
    want = ibd.analyze(data, response="y", treatment="gen", block="block", site=["place", "year"])
    assert_close(fit.anova.loc["gen", "p"], want.anova.loc["gen", "p"])


@pytest.mark.parametrize("sessions", [1, 2])
def test_the_remedy_for_a_factorial_panel_gives_each_factor_its_own_error(sessions):
    data = varied(grid(taster=30, session=sessions, a=2, b=3), ["taster a", "taster b"])
    fit = remedied(data, treatment=["a", "b"], units="taster/session")
    assert_close(fit.anova.loc["a", "p"], paired_p(data, "taster", "a"), 1e-4)


def test_classes_of_a_factorial_panel_are_tested_against_each_terms_own_error():
    data = varied(
        grid(taster=16, session=2, a=2, b=3), ["taster a", "taster b", "taster a b"]
    ).eval("age = taster % 2")
    fit = ibd.analyze(data, response="y", treatment=["a", "b"], units="taster/session")
    gains = data.pivot_table("y", ["age", "taster"], "a").diff(axis=1)[2]
    table = ibd.classify(fit, "age").by_treatment.table
    assert_close(table.loc["age:a", "p"], stats.ttest_ind(gains[0], gains[1]).pvalue, 1e-4)


def test_with_two_factors_within_animals_each_term_has_its_own_epsilon():
    data = varied(grid(animal=20, side=2, day=6), ["animal side", "animal side day"])
    growth = 3 * np.random.default_rng(0).normal(size=(20, 6)).cumsum(axis=1)
    data["y"] += growth[data["animal"] - 1, data["day"] - 1]
    roles = {"response": "y", "treatment": ["side", "day", "diet"]}
    data["diet"] = data["animal"] % 2
    pooled = ibd.analyze(data, **roles, units="animal").cautions
    assert "animal:(side*day)" in pooled[0]
    assert not any("ε" in caution for caution in pooled)
    fit = ibd.analyze(data, **roles, units="animal/(side*day)")
    days = data.pivot_table("y", "animal", "day").to_numpy()
    contrasts = np.linalg.svd(np.eye(6) - 1 / 6)[0][:, :5]
    values = np.linalg.eigvalsh(sum(np.cov((days[i::2] @ contrasts).T) for i in (0, 1)))
    epsilon = values.sum() ** 2 / (5 * values @ values)
    p = stats.f.sf(fit.anova.loc["day", "F"], 5 * epsilon, 90 * epsilon)
    assert f"(ε = {epsilon:.2f}) gives p = {p:.2g} for day" in " ".join(fit.cautions)


def test_uneven_repeated_measures_draw_a_caution_in_a_series_too():
    data = grid(farm=4, animal=10, day=6).eval("diet = animal % 2")
    data["y"] = np.random.default_rng(0).normal(size=(40, 6)).cumsum(axis=1).ravel()
    fit = ibd.analyze(data, response="y", treatment=["diet", "day"], units="animal", site="farm")
    assert "Greenhouse" in " ".join(fit.cautions)


def test_the_anatomy_counts_what_carry_over_costs():
    """A Williams square of four keeps 10/11 of the information on direct effects."""
    data = varied(grid(subject=4, period=4), [])
    data["treatment"] = (np.array([0, 1, 3, 2])[data["period"] - 1] + data["subject"]) % 4
    roles = {"treatment": "treatment", "block": ["subject", "period"], "carry_over": "period"}
    table = ibd.anatomy(ibd.analyze(data, response="y", **roles)).table
    assert_close(table.loc[("Within", "treatment"), "efficiency"], 10 / 11)


def test_the_anatomy_counts_what_a_covariate_costs():
    data = varied(grid(block=8, t=2), [])
    data["x"] = data["t"] + 0.3 * np.random.default_rng(1).normal(size=16)
    fit = ibd.analyze(data, response="y", treatment="t", block="block", covariates="x")
    within = data[["x", "t"]] - data.groupby("block")[["x", "t"]].transform("mean")
    kept = 1 - within.corr().loc["x", "t"] ** 2
    assert_close(ibd.anatomy(fit).table.loc[("Within", "t"), "efficiency"], kept)


def test_rank_tests_and_their_pairs_keep_the_cautions_on_the_layout():
    data = varied(grid(taster=12, session=3, product=4), ["taster product"])
    fit = ibd.analyze(data, response="y", treatment="product", units="taster/session")
    test = ibd.rank_test(fit)
    assert fit.cautions[0] in test.cautions
    assert set(test.cautions) <= set(ibd.compare(test).cautions)
    assert not any("analysed as measurements" in each for each in ibd.compare(test).cautions)


@pytest.mark.parametrize("names", ["Nov Dec Jan Feb", "Fri Sat Sun Mon", "Jan Feb Mar Apr"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_periods_may_run_round_the_end_of_the_calendar(names, shuffled):
    data = varied(grid(subject=8, period=4), [])
    data["t"] = (np.array([0, 1, 3, 2])[data["period"] - 1] + data["subject"]) % 4
    data = data.sample(frac=1, random_state=0) if shuffled else data
    roles = {"treatment": "t", "block": ["subject", "period"], "carry_over": "period"}
    want = ibd.analyze(data, response="y", **roles)
    named = data.assign(period=np.array(names.split())[data["period"] - 1])
    assert_close(ibd.analyze(named, response="y", **roles).anova["ss"], want.anova["ss"])


def series():
    data = varied(grid(place=6, year=3, block=2, gen=4), ["place", "place year", "place gen"])
    data = data.eval("soil = place % 2").eval("height = place ** 2")
    fit = ibd.analyze(data, response="y", treatment="gen", block="block", site=["place", "year"])
    return fit, data.groupby("place")[["y", "soil", "height"]].mean()


def test_a_class_of_places_is_tested_against_places():
    fit, places = series()
    p = stats.ttest_ind(*(own["y"] for _, own in places.groupby("soil"))).pvalue
    assert_close(ibd.classify(fit, "soil").table.loc["soil", "p"], p)
    by_place = pd.Series(places["soil"], name="kind")
    assert_close(ibd.classify(fit, by_place).table.loc["kind", "p"], p)
    assert_close(ibd.classify(fit, "soil", block="place").table.loc["soil", "p"], p)
    assert_close(ibd.classify(fit, "soil").means["mean"], places.groupby("soil")["y"].mean())


def test_a_slope_of_places_is_tested_against_places():
    fit, places = series()
    found = ibd.classify(fit, [], covariates="height")
    line = stats.linregress(places["height"], places["y"])
    assert_close(found.table.loc["height", "p"], line.pvalue)
    assert_close(found.slopes.loc["height"], [line.slope, line.stderr])
    assert "against gen:place" in found.by_treatment.finding


def test_a_plot_whose_readings_are_all_out_is_named():
    data = varied(grid(block=5, t=5, reading=3), ["block t"])
    data.loc[[30, 31, 32], "y"] += 40
    found = ibd.diagnose(
        ibd.analyze(data, response="y", treatment="t", block="block", subsamples=True)
    )
    assert "is the whole unit of block 3 with t 1." in found.headline
    assert found.finding.endswith("rows 30, 31 and 32.")


def test_treatments_within_a_class_of_places_average_its_places():
    fit, _ = series()
    means = ibd.classify(fit, "soil").by_treatment.means["mean"]
    assert_close(means, fit.data.groupby(["soil", "gen"])["y"].mean(), 1e-6)


def test_an_error_whose_variance_is_put_at_zero_is_said_to_borrow_df():
    data = varied(grid(rep=3, tillage=3, nitrogen=4), [])
    data["y"] -= data.groupby(["rep", "tillage"])["y"].transform("mean") * 0.9
    roles = {"treatment": ["tillage", "nitrogen"], "units": "rep/tillage"}
    fit = ibd.analyze(data[1:], response="y", **roles)
    assert fit.anova.loc["tillage", "error_df"] > 4
    assert "estimated as zero, so those tests borrow the df" in fit.cautions[0]
    assert fit.headline.startswith("Provisional")
