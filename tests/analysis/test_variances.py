"""Unequal variances and fixed sites, against nlme, statsmodels and closed forms."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from driving import choose, click
from scipy import stats
from statsmodels.stats.anova import anova_lm
from support import assert_close, grid

import ibd_widgets as ibd

BLOCKS = {"response": "y", "treatment": "gen", "block": "rep"}
SERIES = BLOCKS | {"site": "site"}


def series(sites=4, seed=0, noise=(1, 1, 2, 4), interaction=1.0, merit=0.5):
    random = np.random.RandomState(seed)
    data = grid(site=sites, rep=3, gen=8)
    own = random.normal(0, interaction, (sites + 1, 9))[data["site"], data["gen"]]
    errors = random.normal(size=len(data)) * np.array(noise)[data["site"] - 1]
    return data.assign(y=10 * data["site"] + merit * data["gen"] + own + errors)


def test_a_variance_for_each_site_agrees_with_nlme():
    """lme(y ~ site:rep + gen, random = ~ 1 | gen:site, weights = varIdent(form = ~ 1 | site))."""
    fit = ibd.analyze(series().drop([3, 40]), **SERIES, variances="site")
    assert_close(fit.error_variances, [0.40265, 1.1489, 2.5539, 7.7609], 1e-3)
    assert_close(ibd.compare(fit).table["difference"].iloc[:3], [-0.23979, -2.2719, -1.4124], 1e-3)


def test_a_variance_for_each_of_two_treatments_is_welchs_test():
    data = grid(plot=7, gen=2).iloc[:-1]
    data = data.assign(y=np.random.RandomState(0).normal(size=13) * data["gen"] ** 2)
    fit = ibd.analyze(data, response="y", treatment="gen", variances="gen")
    welch = stats.ttest_ind(*(own for _, own in data.groupby("gen")["y"]), equal_var=False)
    assert_close(fit.error_variances, data.groupby("gen")["y"].var(), 1e-4)
    assert_close(ibd.compare(fit).table["p"], [welch.pvalue], 1e-4)


@pytest.mark.slow
def test_the_caution_on_noisy_sites_is_a_button_that_weights_them():
    explorer = ibd.Explorer(series(), **SERIES)
    pooled = explorer.value
    click(explorer, "Weight each site by its precision")
    assert explorer.value.error_variances.idxmax() == 4
    assert explorer.value.precision["SED"] < pooled.precision["SED"]
    assert not any("pools them" in caution for caution in explorer.value.cautions)
    choose(explorer, "Error", "one for all")
    assert explorer.value.error_variances is None


def test_stuck_ratings_are_provisional_and_a_variance_each_gives_welchs_pairs():
    data = grid(rep=4, gen=8)
    varying = np.random.RandomState(0).normal(65, 8, 32).round()
    data["y"] = np.where(data["gen"] < 4, varying, 100 * (data["gen"] > 5))
    assert ibd.compare(ibd.analyze(data, **BLOCKS)).headline.startswith("Provisional")
    fit = ibd.analyze(data, **BLOCKS, variances="gen")
    assert_close(fit.error_variances, data.groupby("gen")["y"].var(), 1e-2)
    welch = stats.ttest_ind(data.y[data.gen == 1], data.y[data.gen == 2], equal_var=False)
    assert_close(ibd.compare(fit, "none").table["p"][1, 2], welch.pvalue, 1e-2)


def test_fixed_sites_are_the_linear_model_with_the_interaction():
    data = series().drop([3, 40])
    fit = ibd.analyze(data, **SERIES, fixed_sites=True)
    theirs = smf.ols("y ~ C(site) / C(rep) + C(gen) + C(gen):C(site)", data).fit()
    before, after = (
        smf.ols(f"y ~ C(site) / C(rep){more}", data).fit().ssr for more in ("", " + C(gen)")
    )
    assert_close(fit.anova.loc["gen", "F"], (before - after) / 7 / theirs.scale)
    assert anova_lm(theirs).loc["Residual", "df"] == fit.anova.loc["Residual", "df"]
    whole = series().assign(mean=theirs.predict(series()))
    assert_close(fit.means["mean"], whole.groupby("gen")["mean"].mean())
    at_each = whole.groupby(["site", "gen"])["mean"].mean()
    for source in (fit, ibd.analyze(data, **SERIES)):
        pairs = ibd.compare(source, "none", by="site")
        assert_close(pairs.means["mean"], at_each)
        assert_close(pairs.table["se"][4, 1, 2], np.sqrt(2 * theirs.scale / 3))


def test_each_site_is_compared_by_its_own_variance():
    data = series()
    pairs = ibd.compare(ibd.analyze(data, **SERIES, variances="site"), by="site").table
    for site, own in data.groupby("site"):
        alone = ibd.compare(ibd.analyze(own, **BLOCKS)).table
        assert_close(pairs.loc[site], alone, 1e-3)


def test_two_sites_get_the_offer_and_the_sentence_says_where_it_holds():
    data = series(2, interaction=2, merit=0.6).replace({"site": {1: "Ames", 2: "Boone"}})
    fit = ibd.analyze(data, **SERIES)
    assert fit.anova.loc["gen", "p"] > 0.05
    assert any("fixed_sites=True" in caution for caution in fit.cautions)
    fixed = ibd.analyze(data, **SERIES, fixed_sites=True)
    for result in (fixed, ibd.compare(fixed)):
        assert "This holds for Ames and Boone only." in result.headline


def test_an_entry_that_a_fixed_site_lacks_has_no_mean():
    fit = ibd.analyze(series().query("gen != 2 or site != 1"), **SERIES, fixed_sites=True)
    assert fit.means["mean"].isna().tolist() == [False, True, *[False] * 6]
    assert fit.headline.startswith("Provisional")


def test_a_pair_of_times_that_only_the_pooled_error_parts_is_provisional():
    data = grid(animal=16, week=5).eval("diet = animal % 2")
    flagged = 0
    for seed in range(25):
        data["y"] = np.random.RandomState(seed).normal(size=(16, 5)).cumsum(axis=1).ravel()
        fit = ibd.analyze(data, response="y", treatment=["diet", "week"], units="animal")
        pairs = ibd.compare(fit, "none", factor="week")
        gains = data.query("week == 5").assign(y=lambda own: own.y - data.y[data.week == 1].values)
        paired = smf.ols("y ~ C(diet, Sum)", gains).fit().pvalues["Intercept"]
        is_named = any("1 with 5" in caution for caution in pairs.cautions)
        assert is_named == (pairs.table["p"][1, 5] < 0.05 < paired)
        flagged += is_named
    assert flagged


def test_a_panels_book_tests_products_against_the_tasters_own_tastes():
    book = ibd.field_book(ibd.designs.serving_order(12, 4, 10, questions=6), seed=1)
    data = book.table.assign(response=np.random.RandomState(0).normal(size=240))
    for roles in (book.roles, ibd.guess_roles(data).roles):
        assert ibd.analyze(data, **roles).anova.loc["treatment", "error"] == "replicate:treatment"


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        ({"fixed_sites": True}, "name the site column"),
        ({"variances": "y"}, "response"),
        ({"variances": "missing"}, "missing"),
        ({"overdispersion": "plots"}, "goes with family"),
        ({"spatial": "rep"}, "two columns"),
    ],
)
def test_roles_that_make_no_sense_are_refused(roles, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.analyze(series(1), **BLOCKS, **roles)


def test_stuck_ratings_that_hide_the_blocks_are_set_aside_and_not_weighted():
    rows = [[0] * 4, [0] * 4, [20, 35, 50, 65], [31, 44, 61, 74], [39, 56, 69, 86]]
    data = grid(gen=5, rep=4).assign(y=np.ravel(rows))
    assert ibd.analyze(data, **BLOCKS, variances="gen").headline.startswith("Provisional")
    explorer = ibd.Explorer(data, **BLOCKS)
    click(explorer, "Compare the rest on their own")
    assert_close(explorer.value.means, ibd.analyze(data.query("gen > 2"), **BLOCKS).means)


@pytest.mark.parametrize("family", ["normal", "counts"])
def test_a_site_where_nothing_grew_does_not_take_all_the_weight(family):
    data = grid(site=3, rep=4, gen=4)
    data["y"] = np.random.RandomState(0).poisson(10, 48) * (data["site"] < 3)
    pooled = ibd.analyze(data, **SERIES, family=family)
    assert not any("times as large" in caution for caution in pooled.cautions)
    fit = ibd.analyze(data, **SERIES, family=family, variances="site")
    assert fit.anova.loc["gen", "p"] > 0.1
    assert np.allclose(fit.means["mean"], pooled.means["mean"], rtol=0.05)


def test_a_fixed_site_with_no_counts_leaves_the_test_of_the_others():
    data = grid(site=3, rep=4, gen=4)
    data["y"] = np.random.RandomState(0).poisson(2.5 * 2 ** data["gen"]) * (data["site"] < 3)
    fit, rest = (
        ibd.analyze(own, **SERIES, family="counts", fixed_sites=True)
        for own in (data, data.query("site < 3"))
    )
    assert_close(fit.anova.loc["gen", "F"], rest.anova.loc["gen", "F"], 1e-2)
    assert_close(fit.means["mean"], rest.means["mean"] * 2 / 3, 1e-2)


def test_sites_that_share_an_error_they_should_not_are_compared_provisionally():
    assert ibd.compare(ibd.analyze(series(), **SERIES), by="site").headline.startswith("Provis")


def test_a_score_that_recurs_on_a_coarse_scale_is_not_stuck():
    data = ibd.datasets.load("two_way_classes")
    assert data.query("treatment == 4")["score"].tolist() == [1] * 4
    assert not ibd.analyze(data, **ibd.datasets.info("two_way_classes").roles).cautions
