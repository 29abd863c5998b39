"""A field's trend, against dense matrices and against nlme."""

import numpy as np
import pandas as pd
import pytest
from driving import click, problems, text
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize
from support import assert_close, dummies, grid

import ibd_widgets as ibd
from ibd_widgets.core.progress import watched_by
from ibd_widgets.core.result import facts_of

BLOCKS = {"response": "y", "treatment": "gen", "block": "rep"}
FIELD = BLOCKS | {"spatial": ["row", "col"]}


def field(rows=8, columns=9, entries=18, seed=0, lost=0, merit=1.0):
    random = np.random.RandomState(seed)
    data = grid(row=rows, col=columns).assign(rep=np.arange(rows * columns) // entries)
    data["gen"] = np.concatenate([random.permutation(entries) for _ in set(data["rep"])]) + 1
    soil = 2 * np.sin(data["col"] / 1.5 + data["row"] / 3) + random.normal(0, 0.5, 99)[data["row"]]
    merits = merit * random.normal(size=entries + 1)[data["gen"]]
    data["y"] = 20 + soil + merits + random.normal(0, 0.7, len(data))
    return data.drop(random.choice(len(data), lost, replace=False))


def covariance(data, trend, down, along, rows, columns, residual):
    apart = [np.abs(np.subtract.outer(*[data[name].to_numpy()] * 2)) for name in ("row", "col")]
    lines = rows * (apart[0] == 0) + columns * (apart[1] == 0)
    return trend * down ** apart[0] * along ** apart[1] + lines + residual * np.eye(len(data))


def dense_fit(data, matrix, *fixed):
    """The restricted deviance, and the effects against the first entry with their covariance."""
    columns = np.hstack([dummies(data, "gen")[:, 1:], *fixed])
    weighted = linalg.solve(matrix, columns, assume_a="pos")
    information = columns.T @ weighted
    effects = np.linalg.solve(information, weighted.T @ data["y"])
    left = data["y"] - columns @ effects
    sizes = np.linalg.slogdet(matrix)[1] + np.linalg.slogdet(information)[1]
    count = data["gen"].nunique() - 1
    deviance = sizes + left @ np.linalg.solve(matrix, left)
    return deviance, effects[:count], np.linalg.inv(information)[:count, :count]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_dense_search_finds_a_better_soil(seed):
    """With gaps, a missing column of the field, and a covariate."""
    data = field(seed=seed, lost=5).query("col != 4")
    data = data.assign(x=np.random.RandomState(seed).normal(size=len(data)))
    fit = ibd.analyze(data, **FIELD, covariates="x")
    ours, fixed = fit.field.table.iloc[0].to_numpy(), (dummies(data, "rep"), data[["x"]])
    deviance, effects, spread = dense_fit(data, covariance(data, *ours), *fixed)
    bounds = [(0, None), (-0.9, 0.995), (-0.9, 0.995), (0, None), (0, None), (1e-3, None)]
    best = optimize.minimize(
        lambda each: dense_fit(data, covariance(data, *each), *fixed)[0], ours, bounds=bounds
    )
    assert deviance < best.fun + 0.05
    pairs = ibd.compare(fit, "none").table.loc[1]
    assert_close(-pairs["difference"], effects, 1e-6)
    inflation = pairs["se"] ** 2 / spread.diagonal()
    assert inflation.between(1, 1.4).all()


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.integers(0, 8))
def test_the_slopes_of_the_likelihood_are_its_differences(seed, lost):
    """Two sites, each with its field and its variance, and a random interaction."""
    sites = [field(4, 6, 8, seed + i, lost // 2).assign(site=i) for i in range(2)]
    fit = ibd.analyze(pd.concat(sites, ignore_index=True), **FIELD, site="site", variances="site")
    likelihood = facts_of(fit).model.point.likelihood
    place = np.random.default_rng(seed).uniform(0.2, 1, len(likelihood.lowest))
    point = likelihood.at(place)
    differences = [
        (likelihood.at(place + step).deviance - likelihood.at(place - step).deviance) / 2e-5
        for step in 1e-5 * np.eye(len(place))
    ]
    assert_close(point.gradient * likelihood.stretch(point), differences, 1e-4)


def test_kenward_and_rogers_addition_is_the_dense_one():
    data = field()
    fit = ibd.analyze(data, **FIELD)
    point = facts_of(fit).model.point

    def matrix(place):
        soil = point.likelihood.at(place).noise.soil
        patch = soil.patches[0]
        return covariance(data, patch.ratio, *patch.correlations, *soil.line_ratios.values(), 1)

    steps = 1e-6 * np.eye(5)
    slopes = [(matrix(point.place + step) - matrix(point.place - step)) / 2e-6 for step in steps]
    columns = np.hstack([dummies(data, "gen")[:, 1:], dummies(data, "rep")])
    inverse = np.linalg.inv(matrix(point.place))
    plain = np.linalg.inv(columns.T @ inverse @ columns)
    weights = inverse @ columns @ plain
    projection = inverse - weights @ columns.T @ inverse
    middle = np.einsum(
        "ij,iab,bc,jcd->ad", point.uncertainty[:5, :5], slopes, projection, slopes, optimize=True
    )
    wanted = point.variance * (plain + 2 * weights.T @ middle @ weights).diagonal()[:17]
    assert_close(ibd.compare(fit, "none").table.loc[1, "se"] ** 2, wanted, 1e-5)


def transect():
    return field(1, 120, 20, seed=3).assign(row=1)


def test_a_single_line_of_plots_agrees_with_nlme():
    """gls(y ~ rep + gen, correlation = corExp(form = ~ col, nugget = TRUE)) in nlme 3.1."""
    fit = ibd.analyze(transect(), **FIELD)
    soil = fit.field.table.iloc[0]
    assert_close(soil[["correlation col"]], [0.69172], 0.01)
    assert_close(soil["trend"] + soil["residual"], 3.0279, 0.03)
    assert_close(ibd.compare(fit).table["difference"].iloc[:3], [0.76315, -2.725, -0.65441], 0.01)


def test_random_entries_are_the_dense_predictions():
    data = field()
    fit = ibd.analyze(data, **FIELD)
    found = ibd.recover(fit, treatments="random")
    point = found._point
    soil = point.noise.soil
    own = soil.patches[0].ratio, *soil.patches[0].correlations, *soil.line_ratios.values(), 1
    entries, reps = dummies(data, "gen"), dummies(data, "rep")
    ratios = found.variances / found.variances["Residual"]
    matrix = covariance(data, *own) + ratios["gen"] * entries @ entries.T
    inverse = np.linalg.inv(matrix + ratios["rep"] * reps @ reps.T)
    totals = inverse.sum(axis=0)
    projection = inverse - np.outer(totals, totals) / totals.sum()
    wanted = ratios["gen"] * entries.T @ projection @ data["y"]
    means = found.means["mean"]
    assert_close(means - means.mean(), wanted - wanted.mean(), 1e-4)
    errors = ratios["gen"] * np.eye(18) - ratios["gen"] ** 2 * entries.T @ projection @ entries
    average = 2 * (errors.trace() - errors.sum() / 18) / 17
    assert_close(found.heritability, 1 - average / (2 * ratios["gen"]), 1e-4)


def test_means_hold_for_this_field_whatever_the_order_of_the_rows_or_the_sides():
    data = field(lost=3)
    fit = ibd.analyze(data, **FIELD)
    shuffled = data.sample(frac=1, random_state=0).eval("col = 2.5 * col + 100")
    other = ibd.analyze(shuffled, **BLOCKS, spatial=["col", "row"])
    assert_close(other.means[["mean", "se"]], fit.means[["mean", "se"]], 1e-3)
    assert abs(fit.means["mean"].mean() - data["y"].mean()) < 0.1
    assert fit.means["se"].max() < fit.precision["SED"]


def test_the_trend_is_offered_and_says_what_it_was_worth():
    data = field(merit=0.6)
    plain, fit = ibd.analyze(data, **BLOCKS), ibd.analyze(data, **FIELD)
    worth = (plain.precision["SED"] / fit.precision["SED"]) ** 2
    assert worth > 2
    assert_close(fit.field.worth, worth)
    for sentence in (plain.cautions[0], fit.finding):
        assert f"worth {worth:.1f} times the plots" in sentence
    assert plain.headline.startswith("Provisional")
    assert fit.field.ranks["rank without"].equals(
        plain.means["mean"].rank(ascending=False)[fit.field.ranks.index]
    )


def test_an_even_field_gets_no_offer():
    data = field().assign(y=np.random.RandomState(1).normal(size=72))
    assert ibd.analyze(data, **BLOCKS).cautions == ()


@pytest.mark.slow
def test_one_button_allows_for_the_trend_and_the_state_keeps_it():
    data = field()
    explorer = ibd.Explorer(data, **BLOCKS)
    assert explorer.value.field is None
    click(explorer, "Allow for the trend")
    assert problems(explorer) == []
    assert "The soil" in text(explorer)
    assert_close(explorer.value.means, ibd.analyze(data, **FIELD).means)
    assert ibd.Explorer(data, state=explorer.state).value.field is not None


def test_rows_and_columns_give_way_to_the_trend_and_no_replicate_is_advised():
    data = field(12, 6, 24)
    fit = ibd.analyze(data, **BLOCKS | {"block": ["row", "col"]})
    assert not any("as the replicate" in caution for caution in fit.cautions)


def test_coordinates_that_start_afresh_in_each_replicate_are_parts_of_their_own():
    data = field().eval("row = (row - 1) % 2")
    assert "start afresh in each rep" in " ".join(ibd.analyze(data, **FIELD).notes)


def test_the_variogram_is_that_of_the_plots_less_their_treatments():
    data = field(merit=0).assign(rep=1)
    fit = ibd.analyze(data, **FIELD | {"block": ()})
    left = (data["y"] - fit.means["mean"][data["gen"]].to_numpy()).to_numpy().reshape(8, 9)
    observed = fit.field.variogram["observed"]
    assert_close(observed["row", 2], np.mean((left[2:] - left[:-2]) ** 2) / 2, 1e-6)
    assert_close(observed["col", 1], np.mean(np.diff(left) ** 2) / 2, 1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.assign(row=data["row"].where(data.index != 5)), "empty in row 5"),
        (lambda data: data.assign(col=data["col"] // 2), "the same 'row' and 'col'"),
        (lambda data: data.assign(row=data.index, col=data.index[::-1]), "on a grid of 5,184"),
        (lambda data: data.assign(gen=data.index), "leave no error"),
    ],
)
def test_a_field_that_cannot_be_fitted_gets_one_sentence(change, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.analyze(change(field()), **FIELD)


def test_too_large_a_field_is_refused_before_any_fit():
    data = grid(row=150, col=150).eval("gen = (row + col) % 50").assign(y=1.0, rep=1)
    with pytest.raises(ibd.IbdError, match="at most 20,000 plots"):
        ibd.analyze(data, **FIELD)


def test_a_long_fit_reports_its_progress(monkeypatch):
    monkeypatch.setattr("ibd_widgets.analysis.responses.weighted._LONG_WORK", 0)
    shares = []
    with watched_by(lambda _, share: shares.append(share)):
        ibd.analyze(field(), **FIELD)
    assert shares[-1] is None
    assert shares[:-1] == sorted(shares[:-1])
    assert shares[-2] > 0.5


def test_a_fit_that_does_not_converge_offers_the_simpler_one(monkeypatch):
    monkeypatch.setattr("ibd_widgets.engine.reml._MOST_STEPS", 1)
    with pytest.raises(ibd.IbdError, match="did not converge; leave out spatial"):
        ibd.analyze(field(), **FIELD)
    explorer = ibd.Explorer(field(), **FIELD)
    click(explorer, "Leave out the field's trend")
    assert explorer.value.field is None


@pytest.mark.slow
@pytest.mark.parametrize(("entries", "replicates"), [(6, 3), (20, 2)])
def test_a_small_field_does_not_hide_an_enormous_effect(entries, replicates):
    for seed in range(15):
        data = field(replicates, entries, entries, seed)
        data["y"] = 12 * (data["gen"] == 1) + np.random.RandomState(seed).normal(size=len(data))
        assert ibd.analyze(data, **FIELD).anova.loc["gen", "p"] < 0.05


@pytest.mark.slow
def test_sparse_counts_on_an_even_field_keep_their_means():
    data = field(20, 10, 4).assign(rep=lambda own: own["row"] // 11)
    data["y"] = np.random.RandomState(0).poisson(0.25 * data["gen"])
    means = ibd.analyze(data, **FIELD, family="counts").means
    assert np.allclose(means["mean"], means["raw_mean"], rtol=0.2)
