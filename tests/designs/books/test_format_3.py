import re
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, assert_close

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.designs.design import layout_of
from ibd_widgets.designs.optimisation.advice import best_swap
from ibd_widgets.designs.precision import error_df_of_factors

TWO = {"water": ["wet", "dry"], "variety": list("ABC")}
THREE = {**TWO, "spray": 2}


def grid(**sizes):
    return pd.DataFrame(product(*(range(1, n + 1) for n in sizes.values())), columns=list(sizes))


def design_of(table, treatment, units):
    return ibd.Design.from_frame(table, treatment=treatment, units=units)


def filled(table):
    return table.assign(response=np.random.default_rng(0).normal(9, 1, len(table)).round(2))


def errors(table, roles):
    """The error df of each main effect."""
    factors = np.atleast_1d(roles["treatment"])
    return ibd.analyze(table, **roles).anova.loc[factors, "error_df"].round(6).tolist()


def shorthand():
    table = filled(grid(b=4, A=3, B=2))
    return ibd.analyze(table, response="response", treatment=["A", "B"], block="b", whole_plot="A")


def latin_whole_plots():
    table = grid(r=4, c=4, B=2).eval("A = (r + c) % 4")
    return design_of(table, ["A", "B"], "r*c")


def incomplete_whole_plots():
    return design_of(grid(b=4, A=4, B=2).query("b != A"), ["A", "B"], "b/A")


# Each design, and the error df of each of its factors from the textbook's table.
CASES = {
    "split": (lambda: designs.split_plot(TWO, 4), [3, 12]),
    "split-split": (lambda: designs.split_plot(THREE, 4), [3, 12, 18]),
    "strip": (lambda: designs.split_plot(TWO, 4, strips=True), [3, 6]),
    "strip-split": (lambda: designs.split_plot(THREE, 4, strips=True), [3, 6, 18]),
    "strip-split-split": (
        lambda: designs.split_plot({**THREE, "cut": 2}, 3, strips=True),
        [2, 4, 12, 24],
    ),
    "odd names": (lambda: designs.split_plot({"sowing date": 2, "N (kg/ha)": 3}, 3), [2, 8]),
    "shorthand": (shorthand, [6, 9]),
    "named whole plots": (
        lambda: design_of(grid(pen=9, B=2).eval("A = pen % 3"), ["A", "B"], "pen"),
        [6, 6],
    ),
    "split strips": (
        lambda: design_of(grid(r=3, A=2, B=2, C=3), ["A", "B", "C"], "r/A/(B*C)"),
        [2, 4, 8],
    ),
    "two on whole plots": (
        lambda: design_of(grid(r=3, A=2, B=2, C=3), ["A", "B", "C"], "r/A:B"),
        [6, 6, 16],
    ),
    "levels of replicate": (
        lambda: design_of(grid(f=2, r=2, b=2, A=2, B=2), ["A", "B"], "f/r/b/A"),
        [7, 14],
    ),
    "Latin whole plots": (latin_whole_plots, [6, 12]),
    "incomplete blocks": (incomplete_whole_plots, [5, 8]),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_book_keeps_the_errors_of_its_design_and_reads_back(case, tmp_path):
    make, df = CASES[case]
    book = ibd.field_book(make(), seed=1)
    book.table["response"] = filled(book.table)["response"]
    assert errors(book.table, book.roles) == df
    planned = error_df_of_factors(layout_of(book.design))
    assert [planned.get(name, book.design.residual_df) for name in book.factors] == df
    for extension in ("csv", "xlsx"):
        ibd.save(book, tmp_path / f"book.{extension}")
        guess = ibd.guess_roles(ibd.read_table(tmp_path / f"book.{extension}"))
        assert (guess.roles, guess.doubts) == (book.roles, ())
    assert ibd.field_book(book.design, seed=2).roles == book.roles


CHANGES = {
    "sorted": lambda table: table.sort_values("response"),
    "no format": lambda table: table.drop(columns="format"),
    "lost rows": lambda table: table.drop(index=[0, 1, 2, 9]),
    "notes last": lambda table: table.assign(notes=["wet", None] * (len(table) // 2)),
    "times for labels": lambda table: table.assign(treatment="0" + table["treatment"] + ":00"),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_book_survives_what_people_do_to_it(case):
    book = ibd.field_book(CASES[case][0](), seed=1)
    table = filled(book.table)
    changed = [change(table) for change in CHANGES.values()]
    for place in range(table.shape[1]):
        changed.append(table.copy())
        changed[-1].insert(place, "notes", ["lodged"] + ["ok"] * (len(table) - 1))
    changed.append(changed[1].assign(notes="ok").iloc[::-1].iloc[:-1])
    for each in changed:
        guess = ibd.guess_roles(each)
        assert (guess.roles, guess.doubts) == (book.roles, ())


def test_a_plot_that_was_sown_wrongly_can_be_corrected_in_its_factor():
    book = ibd.field_book(designs.split_plot(TWO, 4), seed=1)
    table = filled(book.table)
    table.loc[0, "variety"] = table.loc[1, "variety"]
    assert ibd.guess_roles(table).roles == book.roles


def test_a_table_that_numbers_whole_plots_afresh_is_not_taken_for_a_book():
    table = filled(ibd.field_book(designs.split_plot(TWO, 4), seed=1).table).drop(columns="format")
    table["whole_plot"] %= 2
    assert "states its own layout" not in " ".join(ibd.guess_roles(table).reasons)


def test_a_stored_book_of_format_3_opens_and_its_seed_repeats():
    data = ibd.read_table(ROOT / "tests" / "formats" / "field_book_3.csv")
    assert ibd.guess_roles(data).roles == {
        "response": "yield",
        "treatment": ["water", "variety", "spray"],
        "site": "site",
        "units": "replicate/(water*variety)",
    }
    design = designs.split_plot(THREE, 2, strips=True)
    table = ibd.field_book(design, sites=["Hill", "Vale"], responses="yield", seed=1).table
    assert data.iloc[:, :-1].to_numpy().tolist() == table.iloc[:, :-1].to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize("strips", [False, True])
def test_each_treatment_is_equally_likely_on_each_plot_and_blocks_are_independent(strips):
    design = designs.split_plot({"A": 2, "B": 2, "C": 2}, 2, strips=strips)
    books = [ibd.field_book(design, seed=seed).table for seed in range(320)]
    for plot in range(16):
        counts = Counter(book["treatment"][plot] for book in books)
        assert len(counts) == 8
        assert stats.chisquare(list(counts.values())).pvalue > 0.01 / 16

    def agreement(name, first, second):
        return sum(book[name][first] == book[name][second] for book in books)

    apart = [("A", 0, 8), ("B", 0, 8), ("C", 0, 2), ("C", 0, 4)]
    if strips:
        assert agreement("B", 0, 4) == len(books)
    else:
        apart.append(("B", 0, 4))
    for pair in apart:
        assert stats.binomtest(agreement(*pair), len(books)).pvalue > 0.001
    assert agreement("A", 0, 3) == len(books)


@pytest.mark.slow
def test_with_no_blocks_every_order_is_possible_and_replication_is_kept():
    design = ibd.Design.from_frame(pd.DataFrame({"treatment": list("aabc")}), block=())
    books = [ibd.field_book(design, seed=seed) for seed in range(120)]
    orders = {"".join(book.table["treatment"]) for book in books}
    assert len(orders) == 12
    assert {order.count("a") for order in orders} == {2}
    guess = ibd.guess_roles(filled(books[0].table))
    assert guess.roles == books[0].roles == {"response": "response", "treatment": "treatment"}
    assert [text.get_text() for text in books[0].plot().texts] == list(books[0].table["treatment"])
    assert sorted(ibd.field_book(design, list("xyz")).table["treatment"]) == list("xxyz")


def test_blocks_stay_within_every_level_of_replicate():
    table = grid(farm=2, rep=2, block=2, plot=2).eval("gen = (block * 2 + plot + rep) % 4")
    book = ibd.field_book(design_of(table, "gen", "farm/rep/block"), seed=1)
    assert book.roles["units"] == "replicate/replicate_2/block"
    assert book.table["replicate_2"].tolist() == np.repeat([1, 2, 3, 4], 4).tolist()
    assert (pd.crosstab(book.table["replicate_2"], book.table["treatment"]) == 1).all(axis=None)


@pytest.mark.parametrize("days", [[0, 7, 14], ["first", "middle", "last"]])
def test_repeated_measures_stay_in_order(days):
    table = grid(animal=6, day=3).eval("diet = animal % 2").sample(frac=1, random_state=0)
    table["day"] = np.array(days)[table["day"] - 1]
    books = [ibd.field_book(design_of(table, ["diet", "day"], "animal"), seed=s) for s in range(5)]
    for book in books:
        assert book.table["day"].tolist() == days * 6
        assert "'day' is taken for repeated measures" in book.cautions[-1]
    assert len({tuple(book.table["diet"]) for book in books}) > 1


def test_a_factor_that_split_plot_applies_is_shuffled_under_any_heading():
    book = ibd.field_book(designs.split_plot({"diet": 2, "day": 3}, 6), seed=1)
    assert book.table["day"].tolist() != [1, 2, 3] * 12
    assert book.cautions == ()


def test_periods_stay_in_order_when_each_is_read_twice():
    table = grid(cow=6, period=3, reading=2).eval("diet = (cow + period) % 3")
    book = ibd.field_book(design_of(table, "diet", "cow*period"), seed=3).table
    orders = book.drop_duplicates(["row", "column"]).groupby("row")["treatment"].agg(tuple)
    assert len(set(orders)) == 3
    assert len({(second - first) % 3 for first, second, _ in orders}) == 1


def test_the_options_of_a_book():
    design = designs.split_plot(TWO, 3)
    options = {"sites": ["N", "S"], "responses": ["height", "yield"], "seed": 1}
    plain = ibd.field_book(design, **options, checks="dry:A")
    table = plain.table
    assert plain.roles["site"] == "site"
    assert ibd.guess_roles(table).roles == plain.roles
    assert table["treatment"][:18].tolist() != table["treatment"][18:].tolist()
    assert table["treatment"][table["check"] == "yes"].tolist() == ["dry:A"] * 6
    assert ibd.field_book(design, codes=True).table["code"].is_unique
    snake = ibd.field_book(design, **options, serpentine=True).table
    assert snake["position"][:6].tolist() == [1, 2, 3, 6, 5, 4]
    in_place = snake.sort_values(["site", "replicate", "position"])
    assert in_place["treatment"].tolist() == table["treatment"].tolist()


def test_each_effect_has_the_efficiency_of_the_stratum_that_tests_it():
    assert_close(ibd.field_book(designs.split_plot(THREE, 6)).efficiency["efficiency"], [1] * 7)
    # Whole plots in a BIBD of 4 in blocks of 3 keep 8/9, and so do subplots in one.
    assert_close(ibd.field_book(incomplete_whole_plots()).efficiency["efficiency"], [8 / 9, 1, 1])
    subplots = design_of(grid(b=4, A=2, B=4).query("b != B"), ["A", "B"], "b/A")
    assert_close(ibd.field_book(subplots).efficiency["efficiency"], [1, 8 / 9, 8 / 9])


def test_an_error_with_very_few_df_draws_the_only_caution():
    (caution,) = ibd.field_book(designs.split_plot(TWO, 3)).cautions
    assert "'water' will be tested against an error with only 2 df" in caution
    assert ibd.field_book(designs.split_plot(TWO, 6)).cautions == ()
    unreplicated = design_of(grid(A=2, B=2, copy=2), ["A", "B"], "A")
    assert "leaves 'A' no df" in ibd.field_book(unreplicated).cautions[0]


SPLIT = designs.split_plot(TWO, 4)
NO_BLOCKS = ibd.Design.from_frame(grid(treatment=4, copy=3), block=())
STAGGERED = grid(A=3, B=3, copy=2).query("A != B")
REFUSALS = {
    "two or more factors": lambda: designs.split_plot({"A": 3}, 4),
    "One replicate": lambda: designs.split_plot(TWO, 1),
    "'A' needs two or more levels": lambda: designs.split_plot({"A": ["x"], "B": 2}, 4),
    "own column 'block'": lambda: designs.split_plot({"Block": 2, "B": 2}, 4),
    "column 'whole_plot'": lambda: designs.split_plot({"whole_plot": 2, "B": 2}, 4),
    "given twice": lambda: designs.split_plot({"n": 2, "N": 2}, 4),
    "has no name": lambda: designs.split_plot({"": 2, "N": 2}, 4),
    "limit is 2,000": lambda: designs.split_plot({"A": 1000, "B": 1000}, 4),
    "limit is 100,000": lambda: designs.split_plot(TWO, 50_000),
    "limit is 6": lambda: designs.split_plot(dict.fromkeys("ABCDEFG", 2), 2),
    "its own factors": lambda: ibd.field_book(SPLIT, list("abcdef")),
    "column 'subplot'": lambda: ibd.field_book(SPLIT, responses="subplot"),
    "has sites": lambda: ibd.field_book(ibd.field_book(SPLIT, sites=2).design),
    "from 2 to 3 plots": lambda: ibd.field_book(
        ibd.Design.from_frame(SPLIT.to_frame()[1:], **SPLIT.roles)
    ),
    "neither nest nor cross": lambda: ibd.field_book(design_of(STAGGERED, ["A", "B"], "A + B")),
    "leave out serpentine": lambda: ibd.field_book(NO_BLOCKS, serpentine=True),
    "print its field_map": lambda: ibd.serving_sheets(ibd.field_book(SPLIT)),
    "no blocks to hand out": lambda: designs.assign_classes(NO_BLOCKS, {"a": 1, "b": 1}),
    "hold whole plots": lambda: designs.assign_classes(SPLIT, {"a": 2, "b": 2}),
    "break up any whole plots": lambda: best_swap(layout_of(SPLIT)),
    "there are no blocks": lambda: ibd.association_scheme(NO_BLOCKS, [[1, 2], [3, 4]]),
    "takes no classes": lambda: ibd.simulate(NO_BLOCKS, classes=2),
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_refusals(reason):
    with pytest.raises(ibd.IbdError, match=reason):
        REFUSALS[reason]()


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_map_has_every_plot_once_whatever_the_order_of_the_rows(case):
    table = ibd.field_book(CASES[case][0](), serpentine=True, seed=1).table
    html = ibd.field_map(table).html
    numbers = re.findall(r'class="plot"><b>(\d+)</b>', html)
    assert sorted(map(int, numbers)) == table["plot"].tolist()
    assert "plot gap" not in html
    assert ibd.field_map(table.sample(frac=1, random_state=0)).html == html


def test_the_map_heads_each_whole_plot_with_its_level_and_leaves_gaps():
    table = ibd.field_book(SPLIT, seed=1).table
    html = ibd.field_map(table.drop(index=3)).html
    headings = re.findall(r"Whole plot \d+</span><b>water: (\w+)</b>", html)
    assert headings == table["water"][::3].tolist()
    assert f'<div class="plot gap"></div><div class="plot"><b>5</b>{table["variety"][4]}' in html


@pytest.mark.parametrize("strips", [False, True])
def test_the_picture_puts_each_plot_where_the_book_does(strips):
    design = designs.split_plot(TWO, 3, strips=strips)
    book = ibd.field_book(design, serpentine=True, seed=1)
    table, ax = book.table.sort_values(["replicate", "position"]), book.plot()
    assert [text.get_text() for text in ax.texts] == table["variety"].tolist()
    assert [tick.get_text() for tick in ax.get_yticklabels()] == table["water"][::3].tolist()


def test_each_error_of_a_simulation_varies_as_much_as_blocks():
    design = designs.split_plot({"A": 2, "B": 2, "C": 2}, 1500)
    table = ibd.simulate(design, block_effects=2, sigma=0)
    assert (table.groupby(["replicate", "A", "B"])["response"].nunique() == 1).all()
    subplots = table["response"].to_numpy()[::2].reshape(-1, 2, 2)
    assert subplots.var(axis=2, ddof=1).mean() == pytest.approx(4, rel=0.1)
    assert subplots.mean(axis=2).var(axis=1, ddof=1).mean() == pytest.approx(4 + 4 / 2, rel=0.1)
