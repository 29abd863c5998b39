"""Rows on which the conclusion turns make it provisional until they are settled."""

import numpy as np
import pandas as pd
import pytest
from driving import click, text
from scipy import stats
from support import grid, varied

import ibd_widgets as ibd

SPLIT = {"response": "y", "treatment": ["water", "variety"], "units": "rep/water"}
RANKED = {"response": "rank", "treatment": "item", "block": "farmer", "family": "ranks"}


def split_plot(seed=1, flood=0):
    data = varied(grid(rep=5, water=3, variety=4), ["rep water"], seed)
    return data.eval(f"y = y + 20 + 4 * (water == 3) - {flood} * (rep == 1 and water == 3)")


def rankings(ranked):
    """Item 1 is the worst. `ranked` picks three items from an order, the best first."""
    random = np.random.default_rng(1)
    rows = []
    for farmer in range(120):
        order = np.argsort([1, 0, 0, 0, 0, 0, -1] - random.gumbel(size=7)) + 1
        three = ranked(order.tolist(), random)
        rows += [(farmer, i, three.index(i) + 1 if i in three else np.nan) for i in range(1, 8)]
    return pd.DataFrame(rows, columns=["farmer", "item", "rank"])


def always_with_the_first(order, random):
    tried = {1, *random.choice(range(2, 8), 2, replace=False)}
    return [item for item in order if item in tried]


def test_a_flooded_whole_plot_is_named_and_can_be_set_aside(explore):
    data = split_plot(flood=25)
    fit = ibd.analyze(data, **SPLIT)
    without = ibd.analyze(data.drop(range(8, 12)), **SPLIT).anova.loc["water", "p"]
    assert without < 0.05 < fit.anova.loc["water", "p"]
    assert "One whole plot decides the verdict: rep 1 with water 3." in fit.cautions[-1]
    assert "is the whole plot of rep 1 with water 3" in ibd.diagnose(fit).headline
    explorer = explore(data, **SPLIT)
    assert "Provisional" in text(explorer)
    click(explorer, "Set aside rows 8, 9, 10 and 11")
    assert "Provisional" not in text(explorer)
    assert explorer.value.anova.loc["water", "p"] == pytest.approx(without)


@pytest.mark.slow
def test_sound_whole_plots_are_out_of_line_one_time_in_twenty():
    said = [ibd.diagnose(ibd.analyze(split_plot(seed), **SPLIT)).headline for seed in range(150)]
    alarms = sum("whole plot" in each for each in said)
    assert stats.binomtest(alarms, 150, 0.05).pvalue > 0.01


def test_an_outlier_that_only_changes_the_leader_is_decisive():
    data = varied(grid(block=8, lot=6), []).eval("y = y + 20 * (lot > 3) + 1.5 * (lot == 6)")
    data.loc[3, "y"] += 25
    fit = ibd.analyze(data, response="y", treatment="lot", block="block")
    assert fit.headline.startswith("Provisional")
    assert "With it, lot 4 leads; without it, lot 6 leads." in fit.cautions[-1]


def test_blanks_that_may_mean_not_tried_are_asked_about(explore):
    data = rankings(always_with_the_first)
    assert ibd.analyze(data, **RANKED).headline.startswith("Provisional")
    explorer = explore(data, **RANKED)
    click(explorer, "Take the blanks as not tried")
    assert "Provisional" not in text(explorer)
    assert explorer.value.means["mean"].idxmin() == 1
    assert "You chose to take blank ranks as not tried" in explorer.report().html
    assert explore(data, state=explorer.state).value.means.equals(explorer.value.means)


def test_a_true_top_three_draws_no_caution():
    assert ibd.analyze(rankings(lambda order, _: order[:3]), **RANKED).cautions == ()
