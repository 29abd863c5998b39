"""Tastings that ask for ranks or choices, and that give each taster several questions."""

import re
import warnings
from collections import Counter
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from driving import choose, click, problems, text
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ibd_widgets as ibd
from ibd_widgets.designs import assign_classes, serving_order


def spread(table, first, second):
    return np.ptp(pd.crosstab(table[first], table[second]).to_numpy())


@pytest.mark.slow
@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(3, 10), st.integers(2, 5), st.integers(6, 12), st.integers(2, 5))
def test_each_taster_and_each_position_gets_the_products_evenly(v, k, tasters, questions):
    assume(k <= v)
    book = ibd.field_book(serving_order(v, k, tasters, questions=questions), seed=1).table
    assert book.groupby("replicate")["block"].nunique().tolist() == [questions] * tasters
    assert book.groupby("block")["treatment"].nunique().tolist() == [k] * tasters * questions
    assert np.ptp(book["treatment"].value_counts().to_numpy()) <= 1
    assert spread(book, "treatment", "replicate") <= 1
    assert spread(book, "treatment", "position") <= 1


def meetings(table):
    blocks = table.groupby("block")["treatment"]
    return Counter(pair for _, held in blocks for pair in combinations(sorted(held), 2))


def test_pairs_meet_equally_often_where_they_can():
    assert Counter(meetings(serving_order(6, 3, 10, questions=2).to_frame()).values()) == {4: 15}
    for _, own in serving_order(7, 3, 4, questions=7).to_frame().groupby("replicate"):
        assert Counter(meetings(own).values()) == {1: 21}


@pytest.mark.slow
def test_a_taster_keeps_one_class_and_all_their_questions():
    design = serving_order(6, 3, 12, questions=2)
    assigned = assign_classes(design, {"women": 7, "men": 5})
    book = ibd.field_book(assigned, seed=2).table
    assert book.groupby("replicate")["class"].agg(set).tolist() == [{"women"}] * 7 + [{"men"}] * 5
    assert spread(book, "treatment", "replicate") == 0
    assert assigned.table["class"].tolist() == ["women"] * 14 + ["men"] * 10
    assert ibd.serving_sheets(book).html.count("<p>class: men</p>") == 5


@cache
def five_products(k, questions):
    return serving_order(5, k, 20, questions=questions)


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("family", ["ranks", "best-worst"])
@pytest.mark.parametrize(("k", "questions", "sites"), [(2, 1, 3), (4, 1, None), (4, 3, 2)])
def test_a_filled_book_opens_on_the_worths(tmp_path, extension, family, k, questions, sites):
    design = five_products(k, questions)
    book = ibd.field_book(design, family=family, sites=sites, seed=1)
    table, response = pd.DataFrame(book.table), book.roles["response"]
    liking = 0.5 * table["treatment"] + np.random.default_rng(0).gumbel(size=len(table))
    ranks = liking.groupby(table["block"]).rank(ascending=False)
    answers = ranks if family == "ranks" else 1 * (ranks == 1) - (ranks == k)
    table[response] = answers.mask(answers == 0)  # nobody types the zeros
    ibd.save(table, tmp_path / f"book.{extension}")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        back = ibd.read_table(tmp_path / f"book.{extension}")

    assert ibd.guess_roles(back).roles == book.roles
    assert book.roles.get("replicate") == ("replicate" if questions > 1 else None)
    direct = ibd.analyze(
        table.assign(y=answers), **book.roles | {"response": "y", "family": family}
    ).means["mean"]
    worths = ibd.Explorer(back).value.means["mean"]
    np.testing.assert_allclose(worths, direct)
    assert worths.sum() == pytest.approx(1)
    assert worths[5] > worths[1]


def test_a_response_that_is_merely_called_rank_stays_a_measurement():
    book = ibd.field_book(serving_order(4, 3, 8), responses="rank", seed=1)
    assert "family" not in ibd.guess_roles(book.table).roles


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "boxes", "headings"),
    [
        ("normal", 0, ["taste"]),
        ("ranks", 1, ["taste: rank"]),
        ("best-worst", 2, ["taste: best", "taste: worst"]),
    ],
)
def test_a_slip_asks_the_book_s_question(family, boxes, headings):
    design = serving_order(5, 4, 6, questions=2)
    names = ["oat", "rye", "teff", "rice", "emmer"]
    book = ibd.field_book(design, names, family=family, responses="taste", codes=True, seed=1)
    slips = ibd.serving_sheets(book).html.split('<div class="slip ')[1:]
    for slip, (_, own) in zip(slips, book.table.groupby("replicate"), strict=True):
        assert re.findall(r"<td>(\d{3})</td>", slip) == own["code"].astype(str).tolist()
        assert re.findall("<th>(.*?)</th>", slip) == ["Order", "Sample", *headings] * 2
        assert slip.count('class="box') == 8 * boxes
        assert not any(name in slip for name in names)


def test_ranks_need_plain_blocks():
    with pytest.raises(ibd.IbdError, match="plain blocks"):
        ibd.field_book(ibd.designs.split_plot({"water": 2, "seed": 3}, 3), family="ranks")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("asked", "answers"), [("Ranks", [1, 2, 3, 4]), ("Best and worst", [-1, 0, 0, 1])]
)
@pytest.mark.usefixtures("brief_searches")
def test_the_picker_s_tasting_is_simulated_as_it_will_be_answered(asked, answers):
    explorer = ibd.Explorer()
    click(explorer, "Plan")
    choices = {"I am planning": "A tasting", "Samples each": 4, "Ask for": asked, "Sites": "2"}
    for label, value in {**choices, "Tasters": 12, "Questions": 3}.items():
        choose(explorer, label, value)
    assert not problems(explorer)
    assert "Each taster gets each product 2 times" in text(explorer)
    fit = explorer.value
    assert fit.data.groupby("block")["response"].agg(sorted).tolist() == [answers] * 72
    assert fit.means["mean"].sum() == pytest.approx(1)

    variables = {}
    exec(explorer.view.code, variables)
    pd.testing.assert_frame_equal(variables["fit"].anova, fit.anova)

    restored = ibd.Explorer(state=explorer.state)
    click(restored, "Plan")
    pd.testing.assert_frame_equal(restored.value.anova, fit.anova)
