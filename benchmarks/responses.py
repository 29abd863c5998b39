"""Counts and rankings beside their peers, with the answers compared. Run by `make bench`."""

from functools import partial

import choix
import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from run import analysis, in_turns, peak_megabytes, row, scaled_row
from scipy import special
from trials import ROLES, timed, trial

ITEMS = 100
RANKS = {"response": "rank", "treatment": "item", "block": "person", "family": "ranks"}


def counts_against_statsmodels():
    data = trial(1000)
    rates = 20 * np.exp(0.3 * (data["y"] - data["y"].mean()) / data["y"].std())
    data["y"] = np.random.default_rng(0).poisson(rates)
    ours, (fit, anova, _) = timed(lambda: analysis(data, ROLES | {"family": "counts"}), 5)
    formula = "y ~ C(block) + C(treatment)"
    peer, theirs = timed(lambda: smf.glm(formula, data, family=sm.families.Poisson()).fit(), 1)
    assert_allclose(anova.loc["Residual", "deviance"], theirs.deviance, rtol=1e-6)
    assert_allclose(fit.dispersion, theirs.pearson_chi2 / theirs.df_resid, rtol=1e-6)
    row("Counts, 1,000 treatments", ours, peer, 40)


def rankings(people):
    """Three items for each person, from the best to the worst, and the same as a table."""
    random = np.random.default_rng(0)
    items = np.argsort(random.random((people, ITEMS)))[:, :3]
    liking = random.normal(0, 0.7, ITEMS)[items] + random.gumbel(size=items.shape)
    ordered = np.take_along_axis(items, np.argsort(-liking), axis=1)
    columns = np.repeat(np.arange(people), 3), ordered.ravel(), np.tile([1, 2, 3], people)
    return ordered.tolist(), pd.DataFrame(
        dict(zip(("person", "item", "rank"), columns, strict=True))
    )


def rankings_against_choix():
    ordered, data = rankings(20_000)
    works = lambda: analysis(data, RANKS)[2], lambda: choix.ilsr_rankings(ITEMS, ordered)
    ours, peer = in_turns(works, 3, 1)
    means, logs = (work() for work in works)
    assert_allclose(means["mean"], special.softmax(logs), rtol=1e-5)
    row("20,000 rankings of 3 out of 100", ours, peer, 5)


def against_fewer_rankings():
    works = [partial(analysis, rankings(people)[1], RANKS) for people in (200_000, 20_000)]
    scaled_row("200,000 rankings", [(timed(work, 3)[0], peak_megabytes(work)) for work in works], 1)


if __name__ == "__main__":
    print("| Work | Ours | Peer | Ratio | Target | |\n|---|--:|--:|---|--:|---|")
    counts_against_statsmodels()
    rankings_against_choix()
    against_fewer_rankings()
