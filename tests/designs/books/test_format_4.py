"""Books with a width: designs laid on a field, and designs made for one."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from driving import click, control, text
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from support import ROOT, assert_close, dummies, projector

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.display.exports import as_bytes

PLACE = ["field_row", "field_column"]
DESIGNS = {
    "alpha": lambda: designs.search(14, 4, 2, resolvable=True, effort=0.02),
    "bibd": lambda: designs.bibd(7, 3),
    "augmented": lambda: designs.augmented(12, ["Ace", "Bee"], 4),
    "latin": lambda: designs.latin_square(4, seed=1),
    "rows and columns": lambda: designs.row_column(3, 4, 3, effort=0.02),
    "split": lambda: designs.split_plot({"water": 2, "seed": 4}, 3),
    "split-split": lambda: designs.split_plot({"water": 2, "seed": 3, "spray": 2}, 3),
    "strips": lambda: designs.split_plot({"water": 2, "seed": 3}, 3, strips=True),
}


def sown(book, width):
    table = book.table
    for _, site in table.groupby(table.get("site", np.zeros(len(table)))):
        assert len(site.drop_duplicates(PLACE)) == len(site) == width * site["field_row"].max()
        for order in ("plot", "sowing_order"):
            steps = site.sort_values(order)[PLACE].diff().abs().sum(axis=1)
            assert (steps[1:] == 1).all()
    return table[table["filler"] == "no"]


def pieces(plots):
    grid = np.zeros(plots[PLACE].max() + 1)
    grid[plots["field_row"], plots["field_column"]] = 1
    return ndimage.label(grid)[1]


def harvested(book, extension="csv"):
    """As it comes back: shuffled, and with yields from the fillers too."""
    table = book.table.assign(response=np.random.default_rng(0).normal(10, 1, len(book.table)))
    table["response"] += 90 * (table["filler"] == "yes")
    return ibd.read_table(as_bytes(table.sample(frac=1, random_state=1).round(2), extension))


@pytest.mark.parametrize("width", [5, 8])
@pytest.mark.parametrize("name", DESIGNS)
def test_units_stay_whole_and_the_filled_book_gives_the_analysis_of_its_design(name, width):
    design = DESIGNS[name]()
    book, plain = (ibd.field_book(design, seed=3, width=each) for each in (width, None))
    plots = sown(book, width)
    for unit in {"replicate", "block", "whole_plot", "subplot", "row", "column", "row_strip"}:
        for _, own in plots.groupby(unit) if unit in plots else ():
            assert pieces(own) == 1, unit
    shared = plain.table.columns.drop(["plot", "format", "response"], errors="ignore").tolist()
    assert Counter(plots[shared].itertuples(index=False)) == Counter(
        plain.table[shared].itertuples(index=False)
    )
    back = harvested(book)
    guess = ibd.guess_roles(back)
    assert not guess.doubts
    want = ibd.analyze(back[back["filler"] == "no"].drop(columns="filler"), **plain.roles)
    assert_close(ibd.analyze(back, **guess.roles).anova["ss"], want.anova["ss"])


def test_whole_plots_are_rectangles():
    plots = sown(ibd.field_book(DESIGNS["split"](), seed=1, width=6), 6)
    assert (plots.groupby("whole_plot")[PLACE].nunique() == 2).all(axis=None)


@pytest.mark.parametrize(
    ("design", "width", "words"),
    [
        (lambda: designs.latin_square(5), 4, "nearest width that can is 5"),
        (lambda: designs.split_plot({"a": 2, "b": 5}, 3), 3, "nearest width that can is 5"),
        (lambda: designs.serving_order(4, 3, 8), 4, "no field"),
        (lambda: designs.for_field(6, 2, 4), 5, "4 plots wide"),
        (lambda: designs.bibd(7, 3), 0, "width"),
    ],
)
def test_a_width_that_cannot_be_is_refused(design, width, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.field_book(design(), width=width)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(9, 30), st.integers(2, 3), st.integers(4, 8), st.integers(0, 99))
def test_a_fitted_field_has_whole_replicates_and_no_repeat_in_a_line(v, r, width, seed):
    design = designs.for_field(v, r, width, seed=seed, effort=0.05)
    book = ibd.field_book(design, sites=2, seed=seed)
    plans = []
    for _, plots in sown(book, width).groupby("site"):
        assert len(book.table) // 2 - len(plots) < width
        assert plots["replicate"].is_monotonic_increasing
        assert (pd.crosstab(plots["treatment"], plots["replicate"]) == 1).all(axis=None)
        assert not any(plots.duplicated(["treatment", line]).any() for line in PLACE)
        plans.append(plots["treatment"].tolist())
    assert plans[0] != plans[1]
    assert ibd.guess_roles(harvested(book)).roles == book.roles


@pytest.mark.slow
def test_its_efficiency_is_high_and_few_pairs_lie_side_by_side_twice():
    plots = sown(ibd.field_book(designs.for_field(25, 4, 8), seed=1), 8)
    x = dummies(plots, "treatment")
    within = x - projector(*(dummies(plots, line) for line in PLACE)) @ x
    assert 1 / np.mean(4 / np.linalg.eigvalsh(x.T @ within)[1:]) > 0.849
    rows = (own["treatment"] for _, own in plots.groupby("field_row"))
    met = Counter(frozenset(pair) for row in rows for pair in pairwise(row))
    assert sum(count > 1 for count in met.values()) <= 2


def test_checks_are_spread_over_an_unreplicated_field():
    design = designs.for_field(103, [1] * 100 + [8] * 3, 12, effort=0.3)
    book = ibd.field_book(design, [f"E{i}" for i in range(100)] + list("ABC"), seed=1)
    checks = sown(book, 12).query("check == 'yes'")
    assert set(checks["treatment"]) == set("ABC")
    places = checks[PLACE].to_numpy(int)
    assert np.sort(np.abs(places[:, None] - places).sum(axis=2))[:, 1].min() > 1
    assert all(checks[line].value_counts().max() <= 3 for line in PLACE)
    back = harvested(book)
    assert ibd.analyze(back, **ibd.guess_roles(back).roles).design.v == 103


@pytest.mark.slow
def test_the_filled_book_opens_with_no_question_and_offers_the_trend():
    book = ibd.field_book(designs.for_field(23, 3, 8, effort=0.05), seed=1)
    explorer = ibd.Explorer(harvested(book, "xlsx"))
    assert "?" not in text(explorer)
    assert explorer.value.means["mean"].max() < 20
    assert control(explorer, "Allow for the trend")
    before = explorer.value.anova
    click(explorer, "Allow for the trend")
    assert explorer.value.field is not None
    click(explorer, "Allow for the trend")
    assert explorer.value.anova.equals(before)


def test_the_map_and_the_labels_have_every_plot_and_its_site():
    book = ibd.field_book(designs.bibd(7, 3), width=5, sites=["Hill", "Vale"], seed=1)
    sheet, labels = ibd.field_map(book).html, ibd.plot_labels(book).html
    assert (sheet.count("<td"), sheet.count(">filler<")) == (50, 8)
    assert labels.count("site Vale, ") == 25
    assert labels.index(">Plot 10<") < labels.index(">Plot 2<")  # up the first column


def test_a_stored_book_of_format_4_opens_and_its_seed_repeats():
    data = ibd.read_table(ROOT / "tests" / "formats" / "field_book_4.csv")
    roles = ibd.guess_roles(data).roles
    assert (roles["response"], roles["block"], roles["site"]) == ("yield", PLACE, "site")
    assert ibd.analyze(data, **roles).design.plots == 2 * 13 * 3
    table = ibd.field_book(designs.for_field(13, 3, 5), sites=["Hill", "Vale"], seed=1).table
    assert data["treatment"].astype(str).tolist() == table["treatment"].astype(str).tolist()


def test_every_mean_is_estimable_where_a_replicate_ends_with_a_row():
    book = ibd.field_book(designs.for_field(20, 3, 8, effort=0.05), seed=1)
    assert ibd.analyze(harvested(book), **book.roles).means["mean"].notna().all()
    assert not ibd.read_table(as_bytes(book, "csv")).attrs.get("notes")


def test_a_square_field_is_a_latin_square():
    assert designs.for_field(4, 4, 4, effort=0.05).description.startswith("Latin square")


@pytest.mark.parametrize(
    "edit",
    [
        lambda table: table.drop(columns="format"),
        lambda table: table.drop(columns="filler"),
        lambda table: table.rename(columns=str.upper),
        lambda table: table.replace({"yes": "Y"}),
        lambda table: table.rename(columns={"treatment": "Entry"}),
    ],
)
def test_an_edited_book_keeps_its_tests(edit):
    back = harvested(ibd.field_book(DESIGNS["split"](), width=7, seed=1))
    want, got = (ibd.analyze(each, **ibd.guess_roles(each).roles) for each in (back, edit(back)))
    assert_close(got.anova["p"].dropna().sort_values(), want.anova["p"].dropna().sort_values())


def test_a_split_plot_s_map_and_labels_name_the_factors():
    book = ibd.field_book(DESIGNS["split"](), width=7, seed=1)
    for sheet in (ibd.field_map(book), ibd.plot_labels(book)):
        assert sheet.html.count("water 2, seed 3<") == 3


@pytest.mark.slow
def test_the_trend_of_an_unreplicated_field_finds_no_differences_in_noise():
    book = ibd.field_book(designs.for_field(62, [1] * 60 + [6, 6], 9, effort=0.2), seed=1)
    assert ibd.guess_roles(harvested(book).drop(columns="format")).roles == book.roles
    rejected = 0
    for seed in range(40):
        noise = np.random.default_rng(seed).normal(0, 0.4, len(book.table))
        data = book.table.assign(response=np.sin(book.table["field_column"] / 1.5) + noise)
        rejected += ibd.analyze(data, **book.roles, spatial=PLACE).anova["p"]["treatment"] < 0.05
    assert rejected <= 6
