"""A row for each taster, and a column of ranks for each sample."""

from itertools import combinations

import choix
import numpy as np
import pandas as pd
import pytest
from support import assert_close

import ibd_widgets as ibd

JAMS = ["Apple", "Berry", "Cherry", "Date"]


def sheet(tasters=60):
    liking = np.array([1.5, 0.3, 0, -1]) + np.random.default_rng(0).gumbel(size=(tasters, 4))
    return pd.DataFrame(liking, columns=JAMS).rank(axis=1, ascending=False).rename_axis("Taster")


def fit_of(text, **options):
    data = ibd.read_table(text.encode(), **options)
    return ibd.analyze(data, **ibd.guess_roles(data).roles)


def worths(strengths):
    return np.exp(strengths) / np.exp(strengths).sum()


def test_blanks_that_follow_taste_count_as_below_the_top_few():
    ranks = sheet().where(sheet() <= 2)
    choices = [
        (jam, [other for other, rank in enumerate(row) if not rank <= row[jam]])
        for row in ranks.to_numpy()
        for jam in np.flatnonzero(~np.isnan(row))
    ]
    fit = fit_of(ranks.to_csv())
    assert_close(fit.means["mean"], worths(choix.ilsr_top1(4, choices)), 1e-5)
    assert "not among the top few" in fit.data.attrs["doubts"][1]
    assert fit_of(ranks.to_csv(), layout="matrix_transposed").design.plots == ranks.count().sum()


@pytest.mark.parametrize(
    "served",
    [
        list(combinations(range(4), 2)),
        list(combinations(range(4), 3)),
        [(0, 1), (0, 2), (0, 3)],  # a control for everyone
    ],
)
def test_blanks_that_are_shared_out_evenly_were_never_tried(served):
    is_tried = [np.isin(range(4), served[i % len(served)]) for i in range(60)]
    ranks = sheet().where(np.array(is_tried)).rank(axis=1)
    orders = [np.argsort(row)[: len(served[0])].tolist() for row in ranks.to_numpy()]
    fit = fit_of(ranks.to_csv())
    assert_close(fit.means["mean"], worths(choix.ilsr_rankings(4, orders)), 1e-5)
    assert "never tried" in fit.data.attrs["doubts"][1]


@pytest.mark.parametrize(
    ("title", "heading"),
    [
        ("", "{} (4 = best)"),
        ("", "points_{}"),
        ("Rank the jams: 4 = best and 1 = worst\n", "{}"),
        ("1 is the least liked\n", "{}"),
        ("Rank from 1 (worst) to 4 (best)\n", "{}"),
        ("Higher is better\n", "{}"),
    ],
)
def test_a_sheet_that_says_the_highest_is_best_is_believed(title, heading):
    points = (5 - sheet()).rename(columns=heading.format)
    means = fit_of(title + points.to_csv()).means["mean"]
    assert_close(means[points.columns], points.mean())


@pytest.mark.parametrize(
    "text",
    [
        "Rank the jams: 1 = best and 4 = worst\n" + sheet().to_csv(),
        "Panel 4: best jam ranked 1\n" + sheet().to_csv(),
        sheet().assign(Age=20 + np.arange(60) % 37).to_csv(),
    ],
    ids=["a title", "a number in the title", "ages"],
)
def test_what_stands_beside_the_ranks_changes_no_worth(text):
    orders = np.argsort(sheet().to_numpy()).tolist()
    assert_close(fit_of(text).means["mean"], worths(choix.ilsr_rankings(4, orders)), 1e-5)


@pytest.mark.parametrize("headings", ["1st,2nd,3rd,4th", "Choice 1,Choice 2,Choice 3,Choice 4"])
def test_under_places_the_numbers_are_the_samples(headings):
    orders = np.argsort(sheet().to_numpy())
    table = pd.DataFrame(orders + 1, sheet().index, headings.split(","))
    fit = fit_of(table.to_csv())
    expected = worths(choix.ilsr_rankings(4, orders.tolist()))
    assert_close(fit.means["mean"][[1, 2, 3, 4]], expected, 1e-5)
    assert "taken as places" in fit.data.attrs["doubts"][0]


@pytest.mark.parametrize("last", [{}, {"Name": [f"P{i}" for i in range(60)]}])
def test_a_sheet_that_does_not_start_with_its_tasters_is_told_to(last):
    data = ibd.read_table(sheet().assign(**last).to_csv(index=False).encode())
    assert list(data) == [*JAMS, *last]
    assert "start the sheet with a column" in data.attrs["notes"][0]
