"""A factorial's headline names what counts, and nothing that the data do not bear out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from support import grid

import ibd_widgets as ibd


def noise(data, seed=0):
    return np.random.default_rng(seed).normal(size=len(data))


def fit_of(data, factors, **roles):
    return ibd.analyze(data, response="y", treatment=list(factors), block="block", **roles)


def with_means(means):
    rows = [(block, *cell, mean) for block in range(4) for cell, mean in means.items()]
    data = pd.DataFrame(rows, columns=["block", "A", "B", "y"])
    return fit_of(data.assign(y=data["y"] + 0.3 * noise(data)), "AB")


def test_levels_are_not_averaged_over_different_combinations():
    """New is higher at each dose that it had, but lacks the highest dose."""
    fit = with_means(
        {("old", 0): 10, ("old", 5): 16, ("old", 9): 28, ("new", 0): 12, ("new", 5): 18}
    )
    assert fit.headline.startswith("A old with B 9 has the highest y")
    by_factor = ibd.factorial(fit, ["A", "B"]).headline
    assert "there is an effect on y of A" in by_factor
    assert "higher" not in by_factor


def test_an_untreated_control_beside_a_factorial_is_not_lost():
    treated = {(source, dose): 15 for source in ("urea", "nitrate") for dose in (5, 9)}
    fit = with_means({("none", 0): 10} | treated)
    assert "and A none with B 0 the lowest" in fit.headline
    assert ibd.factorial(fit, ["A", "B"]).headline == (
        "The contrast of A none with B 0 against the rest is clear; within the factorial, no clear "
        "difference in y comes from A or B."
    )


def test_an_interaction_does_not_hide_a_larger_effect_of_another_factor():
    data = grid(block=4, A=2, B=2, C=2, D=2)
    data["y"] = 10 * data["C"] + 3 * (data["A"] == data["B"]) + noise(data)
    low, high = data.groupby("C")["y"].mean()
    said = fit_of(data, "ABCD").headline
    assert said.startswith(
        f"C 2 has the higher y ({high:.2f}) and C 1 the lower ({low:.2f}); the effect of A on y "
        "depends on B; "
    )
    assert said.endswith("; D makes no clear difference.")


@pytest.mark.slow
def test_noise_is_stated_as_fact_in_one_trial_of_twenty():
    data = grid(block=3, A=2, B=2, C=2)
    headlines = [fit_of(data.assign(y=noise(data, seed)), "ABC").headline for seed in range(60)]
    hints = sum("could be chance" in each for each in headlines)
    facts = sum("the higher" in each or "the effect of" in each.lower() for each in headlines)
    assert stats.binomtest(facts, 60, 0.05).pvalue > 0.05
    assert stats.binomtest(facts + hints, 60, 1 - 0.95**7).pvalue > 0.05


def test_an_effect_that_changes_with_the_site_is_said_to():
    data = grid(site=4, block=3, A=2, B=2)
    data["y"] = data["site"].map({1: 0, 2: 6, 3: -6, 4: 4}) * data["A"] + noise(data)
    assert "change from site to site" in fit_of(data, "AB", site="site").headline


def test_the_finding_backs_a_factor_that_the_test_of_all_combinations_misses():
    data = grid(block=4, water=2, seed=6)
    data["y"] = 0.45 * data["water"] + np.random.default_rng(0).normal(size=len(data))
    roles = {"treatment": ["water", "seed"], "block": "block"}
    fit = ibd.analyze(data, response="y", **roles)
    p = anova_lm(ols("y ~ C(block) + C(water) * C(seed)", data).fit())["PR(>F)"]["C(water)"]
    assert p < 0.05 < fit.anova.loc["water:seed", "p"]
    assert "water 2 has the higher y" in fit.headline
    assert f"water (p = {p:.4f}) is significant" in fit.finding
    assert repr(fit).count(f"{p:.4f}") == 2
    several = ibd.overview(data.assign(z=data["y"] + data["seed"]), responses=["y", "z"], **roles)
    assert several.headline.startswith("water 2 has the higher y; ")
    (caution,) = several.cautions
    assert caution.startswith("For y: ")
    assert "misses the effect of water" in caution


def test_an_effect_that_terms_share_is_owned_up_to():
    data = grid(block=2, A=2, B=2, C=2, D=2).query("(A + B + C + D) % 2 == 0")
    data["y"] = 5 * data["A"] + 5 * (data["A"] == data["B"]) + noise(data)
    headline = ibd.factorial(fit_of(data, "ABCD"), list("ABCD")).headline
    assert "of A and B together or C and D together (which cannot be told apart)" in headline


def test_factors_are_not_cleared_while_their_interaction_is_left_out():
    data = grid(block=4, A=2, B=2, C=2)
    data["y"] = 5 * data["A"] + 6 * (data["B"] == data["C"]) + noise(data)
    headline = ibd.factorial(fit_of(data, "ABC"), list("ABC"), order=1).headline
    assert headline.endswith("; the treatments differ in other ways too.")


def test_a_factor_is_not_credited_with_the_effect_of_one_that_is_left_out():
    data = grid(block=4, A=2, B=3).query("A == 2 or B > 1 or block == 1")
    data["y"] = 6 * (data["B"] == 1) + 0.3 * noise(data)
    result = ibd.factorial(fit_of(data, "AB"), "A")
    assert result.table.loc["A", "p"] < 0.05
    assert "cannot be put down to A alone" in result.headline
    assert "unequal numbers of plots" in result.cautions[0]


def test_a_combination_with_no_counts_leads_the_comparisons_within_levels():
    data = grid(block=4, A=2, B=3)
    data["y"] = np.where(data.eval("A == 1 and B == 3"), 0, 20 + data["block"] * data["A"] % 3)
    result = ibd.compare(fit_of(data, "AB", family="counts"), factor="A", by="B")
    assert result.headline.startswith("With B 3, A 2 has the higher y; with B 1 and 2, no pair")


@pytest.mark.slow
@settings(max_examples=25)
@given(st.sets(st.integers(0, 11), min_size=4), st.integers(1, 3), st.integers(0, 99))
def test_any_set_of_combinations_has_a_headline(cells, order, seed):
    data = grid(block=3, A=2, B=2, C=3)
    cell = np.arange(len(data)) % 12
    data["y"] = 3 * noise(range(12), seed)[cell] + noise(data)
    data = data[np.isin(cell, list(cells))]
    factors = [name for name in "ABC" if data[name].nunique() > 1]
    fit = fit_of(data, factors)
    headline = ibd.factorial(fit, factors, order=min(order, len(factors))).headline
    if fit.anova["p"].min() < 0.05:
        assert not headline.startswith("No clear difference")
        assert not fit.headline.startswith("No clear difference")
