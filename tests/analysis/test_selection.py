import numpy as np
import pytest
from support import assert_close, example
from trials import SERIES, season

import ibd_widgets as ibd


def of_yield(**options):
    data, truth = season(**options)
    return ibd.analyze(data, response="yield", **SERIES), truth


@pytest.fixture(scope="module")
def both():
    responses = ["yield", "lodging"]
    return ibd.overview(season()[0], responses=responses, better={"lodging": "lower"}, **SERIES)


def test_balanced_predictions_are_the_means_shrunk_by_one_less_one_over_f():
    fit, _ = of_yield()
    means = fit.data.groupby("entry")["yield"].mean()
    shrunk = means.mean() + (1 - 1 / fit.anova.loc["entry", "F"]) * (means - means.mean())
    chosen = ibd.select(fit, 4)
    assert_close(chosen.table["yield"][shrunk.index], shrunk, 1e-4)
    assert chosen.kept == means.nlargest(4).index.tolist()
    assert "BLUPs" in chosen.notes[0]
    assert chosen.table.equals(ibd.select(of_yield()[0], 4).table)


def test_the_index_is_the_signed_and_weighted_sum_of_standard_scores(both):
    table = ibd.select(both, 5, weights={"yield": 3, "lodging": 1}).table
    scores = table[["yield", "lodging"]].pipe(lambda own: (own - own.mean()) / own.std())
    assert_close(table["index"], 3 * scores["yield"] - scores["lodging"])
    assert table["kept"].tolist() == [True] * 5 + [False] * 15


def test_a_limit_bars_an_entry_and_the_finding_names_it(both):
    free = ibd.select(both, 5, weights={"yield": 1})
    worst = free.table["lodging"][free.kept].idxmax()
    limit = free.table["lodging"][worst] - 0.01
    held = ibd.select(both, 5, weights={"yield": 1}, limits={"lodging": (None, limit)})
    assert worst not in held.kept
    assert f"{worst} would be kept but for your limit on lodging" in held.finding


def test_checks_are_the_standard_and_are_not_kept(both):
    checks = ibd.select(both, 2).kept
    table = ibd.select(both, 5, checks=checks).table
    assert not table.loc[checks, ["kept", "chance"]].any(axis=None)
    assert_close(table["yield, % of checks"], 100 * table["yield"] / table["yield"][checks].mean())


@pytest.mark.slow
@pytest.mark.parametrize("entries", [6, 30])
def test_the_chances_and_the_gain_come_true(entries):
    keep, said, happened, misses = entries // 3, [], [], []
    for seed in range(120):
        fit, truth = of_yield(entries=entries, seed=seed, merit=0.3)
        chosen = ibd.select(fit, keep)
        said += chosen.table["chance"][chosen.kept].tolist()
        happened += [name in truth.nlargest(keep) for name in chosen.kept]
        misses.append(chosen.gain["gain"].iloc[0] - truth[chosen.kept].mean() + truth.mean())
    assert np.mean(said) == pytest.approx(np.mean(happened), abs=0.05)
    assert np.mean(misses) == pytest.approx(0, abs=0.04)


def test_noise_is_a_lottery_and_a_clear_winner_is_safe():
    assert "lottery" in ibd.select(of_yield(merit=0)[0], 4).headline
    assert ibd.select(example("catalyst"), 1).headline == "Keep catalyst 4. That is a safe choice."
    assert ibd.select(example("catalyst", better="lower"), 3).kept == [1, 2, 3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep": 20}, "at most 19"),
        ({"weights": {"yield": -1}}, "from 0 up"),
        ({"weights": {"yield": 0}}, "Every weight is 0"),
        ({"weights": {"yeild": 1}}, "the responses are"),
        ({"limits": {"yield": (99, None)}}, "No entry meets"),
        ({"limits": {"yield": (9, 8)}}, "above the most"),
        ({"limits": {"yield": 9}}, "least, most"),
        ({"checks": ["nobody"]}, "nobody"),
    ],
)
def test_a_bad_request_gets_a_sentence(both, options, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.select(both, **{"keep": 3} | options)


@pytest.mark.slow
def test_the_interval_of_the_gain_holds_in_a_small_noisy_trial():
    held = []
    for seed in range(150):
        fit, truth = of_yield(entries=12, sites=2, seed=seed, merit=0.2)
        chosen = ibd.select(fit, 3)
        gain = chosen.gain.iloc[0]
        held.append(gain["lower"] <= truth[chosen.kept].mean() - truth.mean() <= gain["upper"])
    assert np.mean(held) > 0.88


def test_the_headline_owns_up_to_fixed_sites_and_to_better_checks(both):
    fit = ibd.analyze(season()[0], response="yield", fixed_sites=True, **SERIES)
    assert ibd.select(fit, 4).headline.endswith("for these 4 sites only.")
    assert "short of the checks" in ibd.select(both, 4, checks=ibd.select(both, 2).kept).headline


def test_a_response_of_pure_noise_that_sways_the_choice_is_cautioned():
    data = season()[0].assign(noise=np.random.default_rng(0).normal(size=160))
    found = ibd.overview(data, responses=["yield", "noise"], **SERIES)
    assert "differ in noise, yet" in ibd.select(found, 4).cautions[-1]
    assert not ibd.select(found, 4, weights={"yield": 1}).cautions


def test_the_checks_of_an_augmented_trial_need_no_naming():
    data = ibd.designs.augmented(24, ["Ace", "Bee"], 6).to_frame()
    data["y"] = np.random.default_rng(0).normal(10, 1, len(data)) + 9 * (data.treatment == "Ace")
    fit = ibd.analyze(data, response="y", treatment="treatment", block="block")
    assert "Ace" not in ibd.select(fit, 3).kept
    assert "Ace" in ibd.select(fit, 3, checks=[]).kept
