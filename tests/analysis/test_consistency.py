from itertools import combinations

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from support import assert_close
from trials import PANEL, SERIES, panel, season

import ibd_widgets as ibd
from ibd_widgets.analysis.decisions.product_map import product_map


def across_sites(data, **options):
    return ibd.consistency(ibd.analyze(data, response="yield", **SERIES, **options))


def of_panel(data):
    return ibd.consistency(ibd.analyze(data, response="sweet", **PANEL))


def test_slopes_ecovalences_axes_and_winners_by_their_formulas():
    data, _ = season(sites=6, interaction=0.6)
    found = across_sites(data)
    cells = data.pivot_table("yield", "entry", "site")
    lines = [stats.linregress(cells.mean(), row) for _, row in cells.iterrows()]
    assert_close(found.treatments[["slope", "slope se"]], [(x.slope, x.stderr) for x in lines])
    left = (cells - cells.mean()).sub((cells - cells.mean()).mean(axis=1), axis=0)
    assert_close(found.treatments["ecovalence"], (left**2).sum(axis=1))
    squares = np.linalg.svd(left, compute_uv=False) ** 2
    assert_close(found.axes["share"], squares[:5] / squares.sum())
    assert found.treatments["best in"].tolist() == left.idxmax(axis=1).tolist()
    assert found.groups["winner"].tolist() == cells.idxmax().tolist()
    assert across_sites(data, better="lower").groups["winner"].tolist() == cells.idxmin().tolist()


def test_each_site_has_the_f_of_its_own_analysis():
    data, _ = season()
    own = smf.ols("Q('yield') ~ C(rep) + entry", data.query("site == 'S2'")).fit()
    row = across_sites(data).groups.loc["S2"]
    test = own.wald_test_terms(scalar=True).table.loc["entry"]
    assert_close(row[["error sd", "F"]], [own.scale**0.5, test["statistic"]])


def test_no_winner_is_named_within_noise_and_gaps_are_owned_up_to():
    data, _ = season(interaction=0)
    found = across_sites(data.query("not (entry == 'E01' and site == 'S1')"))
    assert "no site has a winner of its own" in found.headline
    assert "winner" not in found.groups
    assert "1 of the 80 cells are empty" in found.notes[0]
    assert found.treatments["slope"].notna().all()


def test_each_kind_of_poor_assessor_is_named_but_not_a_timid_one():
    data = panel(J2=-1, J5=0, J9=0.6)
    data.loc[data["assessor"] == "J7", "sweet"] = 5
    reasons = of_panel(data).groups["reason"]
    found = reasons[reasons != ""].to_dict()
    assert found == {"J2": "in reverse", "J5": "at random", "J7": "always alike"}


@pytest.mark.slow
def test_a_sound_panel_is_seldom_accused():
    assert sum(of_panel(panel(seed)).groups["flagged"].any() for seed in range(100)) <= 10


def test_every_assessor_on_every_attribute():
    data = panel()
    data["sour"] = data["sour"].mask(data["assessor"] == "J3", 10 - data["sour"])
    found = ibd.consistency(ibd.overview(data, responses=["sweet", "sour", "crisp"], **PANEL))
    assert found.headline == "J3 is out of line on sour."


def test_two_sites_are_too_few():
    with pytest.raises(ibd.IbdError, match="at least 3 sites"):
        across_sites(season(sites=2)[0])


@pytest.mark.parametrize("kind", ["biplot", "winners"])
def test_no_labels_overlap_on_a_crowded_biplot(kind):
    ax = across_sites(season(entries=60, sites=8)[0]).plot(kind)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-1) for text in ax.texts]
    assert len(boxes) > 20
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_site_with_few_pests_is_not_accused():
    data, truth = season(sites=5)
    rates = np.exp(data["entry"].map(truth) + np.where(data["site"] == "S1", -2, 3))
    for seed in range(4):
        data["yield"] = np.random.default_rng(seed).poisson(rates)
        found = across_sites(data, family="counts")
        assert not found.groups["flagged"]["S1"]
        assert any("too few counts" in note for note in found.notes)


@pytest.mark.slow
def test_the_map_is_the_principal_components_and_its_ellipses_hold_the_truth():
    responses, held = ["sweet", "sour", "crisp"], []
    for seed in range(30):
        data = panel(seed)
        found = product_map(ibd.overview(data, responses=responses, **PANEL))
        means = data.groupby("product")[responses].mean()
        squares = np.linalg.svd((means - means.mean()) / means.std(), compute_uv=False) ** 2
        assert_close(found.axes.shares, squares / squares.sum())
        truth = (means.rank() - 4) / 1.5  # the merits are evenly spaced, and far apart
        places = (truth / means.std()).to_numpy() @ np.linalg.pinv(found.axes.columns).T
        misses = np.linalg.solve(found.ellipses, (places - found.axes.rows)[:, :, None])
        held += list(np.sum(misses**2, axis=(1, 2)) <= 1)
    assert 0.9 < np.mean(held) < 0.99, np.mean(held)
