from itertools import combinations

import numpy as np
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import assert_close, example, fitted, simulated

import ibd_widgets as ibd
from ibd_widgets.analysis.treatments.letters import letter_display
from ibd_widgets.engine.maximum_t import tukey


@pytest.mark.slow
@pytest.mark.parametrize("means", [3, 24, 300, 1400])
@pytest.mark.parametrize("df", [1, 2, 5, 31.5, 500, 70_000])
def test_the_studentized_range_matches_scipy(means, df):
    t = np.array([0, 0.3, 1.5, 2.5, 3.5, 4.2, 5, 7, 40])
    want = stats.studentized_range.sf(t * np.sqrt(2), means, df)
    assert_close(tukey(means).p(t, np.full(len(t), df)), want, 2e-7)


def test_tukey_intervals_use_the_range_quantile():
    table = ibd.compare(example("catalyst"), level=0.9).table
    assert_close(table["se"], np.sqrt(2 * 3 * 0.65 / 8))
    assert_close(
        (table["upper"] - table["difference"]) / table["se"] * np.sqrt(2),
        stats.studentized_range.ppf(0.9, 4, 5),
        1e-7,
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["holm", "bonferroni"])
def test_adjustments_match_statsmodels(method):
    fit = fitted("ragged")
    peer = smf.ols("y ~ C(block) + C(treatment)", fit.data).fit()
    plain = ibd.compare(fit, "none").table
    assert_close(plain.loc[1, "p"], peer.pvalues.filter(like="treatment"))
    assert_close(ibd.compare(fit, method).table["p"], multipletests(plain["p"], method=method)[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fit", "tolerance"),
    [(example("catalyst"), 1e-4), (fitted("group_divisible"), 1e-3)],
    ids=["exact", "sampled"],
)
def test_dunnett_matches_the_multivariate_t(fit, tolerance):
    result, data = (
        ibd.compare(fit, "dunnett", control=1),
        fit.data.iloc[:, :3].set_axis(["b", "t", "y"], axis=1),
    )
    peer = smf.ols("y ~ C(b) + C(t)", data).fit()
    names = peer.params.filter(like="C(t)").index
    correlation = peer.cov_params().loc[names, names] / np.outer(peer.bse[names], peer.bse[names])
    joint = stats.multivariate_t(shape=np.ascontiguousarray(correlation), df=peer.df_resid)

    def outside(t):
        edge = np.full(len(names), abs(t))
        return 1 - joint.cdf(edge, lower_limit=-edge, maxpts=100_000, random_state=1)

    assert_close(result.table["difference"], peer.params[names])
    assert_close(result.table["p"][:4], [outside(t) for t in peer.tvalues[names][:4]], tolerance)
    first = result.table.iloc[0]
    assert_close(outside((first["upper"] - first["difference"]) / first["se"]), 0.05, tolerance)
    assert bool(result.notes) == (tolerance == 1e-3)


@given(st.integers(2, 70), st.integers(0, 999), st.floats(0, 1))
def test_letters_are_shared_just_by_alike_pairs(count, seed, density):
    random = np.random.default_rng(seed)
    alike = np.triu(random.random((count, count)) < density, 1)
    letters = letter_display(alike | alike.T, random.permutation(count))
    spaced = any(" " in held or held[-1].isdigit() for held in letters)
    sets = [set(held.split() if spaced else held) for held in letters]
    assert all(bool(sets[i] & sets[j]) == alike[i, j] for i, j in combinations(range(count), 2))


def test_a_disconnected_design_is_compared_within_components():
    data = simulated("disconnected")
    result = ibd.compare(fitted(data))
    components = result.means["component"]
    for (first, second), row in result.table.iterrows():
        assert row.notna().all() if components[first] == components[second] else row.isna().all()
    peer = smf.ols(
        "y ~ 0 + C(block) + " + " + ".join(f"I(1 * (treatment == {t}))" for t in (1, 3, 4)),
        data,
    ).fit()
    assert_close(
        result.table.loc[(1, 2), ["difference", "se"]], [peer.params.iloc[-3], peer.bse.iloc[-3]]
    )
