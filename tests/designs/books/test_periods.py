import numpy as np
import pandas as pd
import pytest

import ibd_widgets as ibd
from ibd_widgets import designs

WILLIAMS = ["abdc", "bcad", "cdba", "dacb"]
SEEDS = range(4)


def crossover(orders, subject="cow", period="period"):
    rows = [(i, t + 1, name) for i, order in enumerate(orders) for t, name in enumerate(order)]
    table = pd.DataFrame(rows, columns=[subject, period, "treatment"])
    return table.assign(y=np.sin(np.arange(len(table))))


def orders_in(book, subject="block", period="position"):
    table = book.table.sort_values(period)
    return sorted(table.groupby(subject)["treatment"].sum())


def is_balanced(orders):
    pairs = pd.Series([order[i : i + 2] for order in orders for i in range(3)]).value_counts()
    return len(pairs) == 12 and pairs.nunique() == 1


# Not balanced in any way, so that treatments keep their labels and orders can be compared.
UNEVEN = ["abc", "bca", "cab", "acd", "dab", "bdc", "adb", "cda"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_book_of_a_fit_keeps_the_order_that_carry_over_follows(seed):
    data = crossover(UNEVEN, period="week").sample(frac=1, random_state=0)
    roles = {"response": "y", "treatment": "treatment", "block": ["cow", "week"]}
    fit = ibd.analyze(data, **roles, carry_over="week")
    for source in (fit, fit.design, ibd.field_book(fit, seed=9).design):
        book = ibd.field_book(source, seed=seed)
        assert orders_in(book) == sorted(UNEVEN)
        assert ibd.guess_roles(book.table).roles == book.roles


def test_carry_over_is_kept_when_the_units_are_a_formula():
    roles = {"response": "y", "treatment": "treatment", "units": "cow*week", "carry_over": "week"}
    fit = ibd.analyze(crossover(UNEVEN, period="week"), **roles)
    assert orders_in(ibd.field_book(fit, seed=1)) == sorted(UNEVEN)


@pytest.mark.parametrize("period", ["period", "position", "Serving order", "visitNo"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_column_called_a_period_is_kept(period, step):
    design = ibd.Design.from_frame(crossover(UNEVEN, period=period), block=["cow", period][::step])
    assert orders_in(ibd.field_book(design, seed=1)) == sorted(UNEVEN)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("period", "copies"), [("lactation", 1), ("column", 2)])
def test_a_williams_square_stays_one_under_any_heading(period, copies, seed):
    table = crossover(WILLIAMS * copies, "row", period)
    book = ibd.field_book(ibd.Design.from_frame(table, block=["row", period]), seed=seed)
    assert is_balanced(orders_in(book))


def test_an_order_that_may_be_chance_is_shuffled_with_a_caution():
    square = ibd.Design.from_frame(crossover(WILLIAMS, "row", "column"), block=["row", "column"])
    for design in (square, ibd.Design(map(list, WILLIAMS))):
        assert "shuffles that order" in ibd.field_book(design, seed=1).cautions[0]


def test_periods_in_words_come_as_the_table_lists_them():
    table = crossover(UNEVEN)
    table["period"] = table["period"].map({1: "spring", 2: "summer", 3: "autumn"})
    design = ibd.Design.from_frame(table, block=["cow", "period"])
    assert orders_in(ibd.field_book(design, seed=1)) == sorted(UNEVEN)
    mixed = ibd.Design.from_frame(table.sample(frac=1, random_state=0), block=["cow", "period"])
    with pytest.raises(ibd.IbdError, match="number the levels of 'period'"):
        ibd.field_book(mixed)


@pytest.mark.parametrize(
    "labels",
    [
        ["morning", "noon", "evening"],
        ["IX", "X", "XI"],
        ["2025-12-30", "2026-01-06", "2026-01-13"],
        pd.Categorical(["evening", "morning", "noon"], ordered=True),
    ],
)
def test_periods_whose_labels_have_an_order_keep_it_however_the_rows_run(labels):
    table = crossover(UNEVEN).sample(frac=1, random_state=0)
    table["period"] = pd.Series(labels).array.take(table["period"].to_numpy() - 1)
    design = ibd.Design.from_frame(table, block=["cow", "period"])
    assert orders_in(ibd.field_book(design, seed=1)) == sorted(UNEVEN)


def test_a_missing_period_stays_a_gap():
    design = ibd.Design.from_frame(crossover(UNEVEN).drop(index=1), block=["cow", "period"])
    table = ibd.field_book(design, seed=1).table
    short = table[table.groupby("block")["plot"].transform("size") == 2]
    assert short["position"].tolist() == [1, 3]
    assert short["previous"].isna().all()


@pytest.mark.parametrize("shared", [(), "period"])
def test_replicated_squares_keep_their_periods(shared):
    table = crossover(WILLIAMS * 2).eval("square = cow // 4")
    design = ibd.Design.from_frame(
        table, block=["cow", "period"], replicate="square", shared=shared
    )
    for seed in SEEDS:
        book = ibd.field_book(ibd.field_book(design, seed=seed).design, seed=seed)
        assert is_balanced(orders_in(book, *book.roles["block"]))


def test_a_serving_order_survives_a_trip_through_its_table():
    served = designs.serving_order(4, 4, 8)
    design = ibd.Design.from_frame(served.to_frame(), **served.roles)
    assert is_balanced(orders_in(ibd.field_book(design, list("abcd"), seed=1)))
