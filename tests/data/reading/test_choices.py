"""Files with a row for each question, written from a known order and read back."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ibd_widgets as ibd

NAMES = np.array(["Oat", "Rye", "Spelt", "Wheat", "Teff", "Millet", "Rice", "Maize", "Emmer"])


def read(table, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ibd.IbdWarning)
        return ibd.read_table(text.encode(), **options)


def notes_of(table):
    return " ".join(table.attrs["notes"])


def survey(k, rows=40, seed=0, names=NAMES):
    """The items of each row, and the rank that each was given."""
    random = np.random.default_rng(seed)
    items = np.array([random.permutation(names)[:k] for _ in range(rows)])
    return items, np.array([random.permutation(k) + 1 for _ in range(rows)])


def pointer(items, ranks, rank, way):
    places = (ranks == rank).argmax(axis=1)
    if way == "name":
        return items[np.arange(len(items)), places]
    return places + 1 if way == "place" else np.array(list("ABCDEFG"))[places]


def wide(items, ranks, way="letter", ends=("best", "worst"), headings="item{}"):
    k = items.shape[1]
    names = [headings.format(i + 1) for i in range(k)] if isinstance(headings, str) else headings
    table = pd.DataFrame(items, columns=names[:k])
    for heading, rank in zip(ends, (1, k), strict=False):
        table[heading] = pointer(items, ranks, rank, way)
    return table


def coded(ranks):
    k = ranks.shape[1]
    return (ranks if k <= 3 else 1 * (ranks == 1) - (ranks == k)).ravel().tolist()


@pytest.mark.slow
@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    k=st.integers(2, 6),
    way=st.sampled_from(["letter", "place", "name"]),
    ends=st.sampled_from([("best", "worst"), ("Taste_pos", "Taste_neg"), ("MostLiked", "Least")]),
    headings=st.sampled_from(["item{}", ["red", "green", "blue", "pink", "grey", "tan"]]),
    names=st.sampled_from([NAMES, np.arange(1, 10), np.array(list("ABCDEFGHI"))]),
    order=st.sampled_from(["as asked", "worst first", "answers first"]),
    seed=st.integers(0, 99),
)
def test_the_answers_come_back_however_they_were_written(
    k, way, ends, headings, names, order, seed
):
    items, ranks = survey(k, seed=seed, names=names)
    table = wide(items, ranks, way, ends, headings)
    shown = table.columns[:k].tolist()
    orders = {"worst first": [*shown, *ends[::-1]], "answers first": [*ends, *shown]}
    table = table[orders.get(order, table.columns)]
    table.insert(0, "farmer", np.arange(101, 141))
    long = read(table)
    roles = ibd.guess_roles(long).roles
    assert long[roles["treatment"]].tolist() == items.ravel().tolist()
    assert long[roles["response"]].tolist() == coded(ranks)
    assert roles["family"] == ("ranks" if k <= 3 else "best-worst")
    assert (roles["block"], roles.get("replicate")) == ("farmer", None)
    assert long.index.tolist() == np.repeat(np.arange(2, 42), k).tolist()


@pytest.mark.parametrize("way", ["letter", "place", "name"])
def test_two_items_give_the_share_of_wins_as_the_worth(way):
    items, ranks = survey(2, names=NAMES[:2])
    long = read(wide(items, ranks, way, ["winner"]))
    fit = ibd.analyze(long, **ibd.guess_roles(long).roles)
    assert fit.means["mean"]["Oat"] == pytest.approx(np.mean(items[ranks == 1] == "Oat"))


@pytest.mark.parametrize("headings", [("respondent", "task"), ("who", "turn"), ("ID", "screen")])
@pytest.mark.parametrize("way", ["place", "name"])
def test_a_person_with_several_questions_is_the_replicate(headings, way):
    items, ranks = survey(4, rows=60, names=np.arange(1, 13))
    table = wide(items, ranks, way)
    table.insert(0, headings[1], np.arange(60) % 5 + 1)
    table.insert(0, headings[0], np.arange(60) // 5 + 1)
    table.insert(0, "respondent_sex", np.where(np.arange(60) < 30, "f", "m"))
    long = read(table)
    roles = ibd.guess_roles(long).roles
    assert roles["replicate"] == headings[0]
    assert long.groupby([roles["replicate"], roles["block"]]).size().eq(4).all()
    assert long["choice"].tolist() == coded(ranks)
    assert long["respondent_sex"].tolist() == table["respondent_sex"].repeat(4).tolist()


@pytest.mark.parametrize("stem", ["rank", "r"])
@pytest.mark.parametrize("names", [NAMES, np.arange(1, 10)])
def test_ranks_beside_or_after_their_items(stem, names):
    items, ranks = survey(4, names=names)
    table = wide(items, ranks, ends=())
    table[[f"{stem}{i}" for i in range(1, 5)]] = ranks
    for columns in (table.columns, sorted(table.columns, key=lambda name: name[-1])):
        long = read(table[columns])
        assert long[stem].tolist() == ranks.ravel().tolist()
        assert ibd.guess_roles(long).roles["family"] == "ranks"


@pytest.mark.parametrize("way", ["letter", "place", "name"])
def test_items_listed_from_the_best_down(way):
    items, ranks = survey(4)
    table = wide(items, ranks, ends=())
    for rank, heading in enumerate(["first", "second", "third", "fourth"], start=1):
        table[heading] = pointer(items, ranks, rank, way)
    assert read(table)["rank"].tolist() == ranks.ravel().tolist()


TRICOT = """id,option_a,option_b,option_c,yield_pos,yield_neg,taste_neg,taste_pos
1,Oat,Rye,Teff,A,C,A,B
2,Rye,Teff,Rice,Not observed,Not observed,c,a
3,Teff,Rice,Oat,B,,Tie,Tie
4,Rice,Oat,Rye,B,B,A,C
5,Oat,Teff,Rye,D,A,B,A
6,Rye,Rye,Oat,A,C,C,B
7,Rice,Rye,Teff,C,A,B,C
8,Teff,Oat,Rice,B,C,A,C
"""


def test_each_trait_gets_a_column_and_each_bad_row_a_note():
    long, gap = read(TRICOT), [np.nan] * 3
    expected = [[1, 2, 3], gap, [2.5, 1, 2.5], gap, gap, gap[:2], [3, 2, 1], [2, 1, 3]]
    np.testing.assert_array_equal(long["yield"], np.concatenate(expected))
    assert long["taste"].head(9).tolist() == [3, 1, 2, 1, 2, 3, 2, 2, 2]
    assert long.attrs["notes"][1:] == (
        "Left out the answers in row 7, where an item is shown twice.",
        "Left out the answer in row 6, where 'D' in 'yield_pos' is not one of the items shown.",
        "Left out the answer in row 5, where 'yield_pos' and 'yield_neg' name the same item.",
    )
    assert len(ibd.analyze(long, **ibd.guess_roles(long).roles).means) == 4


def test_headings_that_do_not_tell_best_from_worst_are_owned_up_to():
    items, ranks = survey(3)
    long = read(wide(items, ranks, ends=("eka", "toka")))
    assert long["rank"].tolist() == coded(ranks)
    assert "'eka' as the best and 'toka' as the worst" in notes_of(long)


def test_answers_that_could_be_names_or_letters_are_owned_up_to():
    items, ranks = survey(3, names=np.array(list("ABC")))
    assert "name or its letter" in notes_of(read(wide(items, ranks, "name")))


def test_places_may_count_from_zero():
    items, ranks = survey(5)
    table = wide(items, ranks, "place")
    table[["best", "worst"]] -= 1
    assert read(table)["choice"].tolist() == coded(ranks)


def test_the_rows_can_be_kept_and_items_kept_as_text():
    assert read(TRICOT, layout="long").shape == (8, 8)
    items, ranks = survey(3, names=np.arange(1, 7))
    assert read(wide(items, ranks), labels="item1")["item"].iloc[0] == str(items[0, 0])


def test_two_questions_in_a_row_are_not_mixed_up():
    first = wide(*survey(3), ends=("q1_best", "q1_worst"), headings="q1_item{}")
    second = wide(*survey(3, seed=1), ends=("q2_best", "q2_worst"), headings="q2_item{}")
    table = read(first.join(second))
    assert table.shape == (40, 10)
    assert "give each question a row of its own" in notes_of(table)


def ordinary_tables():
    random = np.random.default_rng(0)
    items, ranks = survey(3)
    diallel = wide(items[:, :2], ranks, ends=(), headings="parent{}")
    yield diallel.assign(rep=[1, 2] * 20, site=list("AABB") * 10, y=random.normal(size=40))
    yield diallel.assign(mother=diallel["parent1"], y=random.normal(size=40))
    yield wide(items, ranks, ends=()).assign(
        **{f"liking{i}": random.integers(1, 4, 40) for i in (1, 2, 3)}
    )
    marks = np.array([random.permutation(np.arange(50, 70))[:3] for _ in range(40)])
    yield pd.DataFrame(marks, columns=["judge1", "judge2", "judge3"]).assign(
        best=marks.argmax(axis=1) + 1, group=list("xy") * 20
    )
    both = np.hstack([ranks, survey(3, seed=1)[1]])
    yield pd.DataFrame(both, columns=[f"{trait}_{x}" for trait in ("sweet", "sour") for x in "ABC"])
    yield pd.DataFrame(
        5 * survey(2, names=np.arange(1, 7))[0], columns=["price1", "price2"]
    ).assign(choice=random.integers(1, 3, 40), income=random.normal(size=40))
    bodies = np.tile(items, 2)[:, [0, 1, 3, 2]]  # two options are of one kind
    yield wide(bodies, survey(4)[1], "place", ["choice"], "type{}")
    for k in (2, 4):
        book = ibd.field_book(ibd.designs.serving_order(5, k, 20, questions=2), seed=1).table
        book["response"] = book["treatment"].groupby(book["block"]).rank()
        yield book.rename(columns={"plot": "row", "response": "choice"})


@pytest.mark.slow
def test_an_ordinary_table_keeps_its_rows():
    for table in ordinary_tables():
        assert read(table).shape == table.shape, list(table)


def answered(k, **places):
    """A file with the item at each of these ranks, and the ranks themselves."""
    items, ranks = survey(k)
    answers = {heading: pointer(items, ranks, rank, "name") for heading, rank in places.items()}
    return read(wide(items, ranks, ends=()).assign(**answers)), ranks


@pytest.mark.parametrize(
    "places",
    [
        {"third": 3, "second": 2, "first": 1},
        {"taste_2nd": 2, "taste_1st": 1, "taste_3rd": 3},
        {"first_choice": 1, "second_choice": 2},
        {"best": 1, "second_best": 2},
        {"most_disliked": 3, "most_liked": 1},
        {"least_disliked": 1, "most_disliked": 3},
    ],
)
def test_headings_give_the_order_wherever_their_columns_stand(places):
    long, ranks = answered(3, **places)
    guess = ibd.guess_roles(long)
    assert long[guess.roles["response"]].tolist() == coded(ranks)
    assert not guess.doubts


def test_the_most_of_something_is_not_called_the_best():
    long, ranks = answered(3, least_disease=3, most_disease=1)
    assert long["most disease first"].tolist() == coded(ranks)
    assert "need not be the best" in ibd.guess_roles(long).doubts[0]


@pytest.mark.parametrize(
    ("headings", "family", "doubt"),
    [
        ("score_a score_b score_c", None, ""),
        ("rank_a rank_b rank_c", "ranks", ""),
        ("rank_1 rank_2 rank_3", "ranks", "or the number of the item put in each place"),
        ("q_a q_b q_c", "ranks", "do not say which way"),
    ],
)
def test_a_number_for_each_item_is_read_by_its_heading(headings, family, doubt):
    items, ranks = survey(3)
    table = wide(items, ranks, ends=())
    table[headings.split()] = ranks
    long = read(table)
    guess = ibd.guess_roles(long)
    assert long[guess.roles["response"]].tolist() == coded(ranks)
    assert guess.roles.get("family") == family
    assert len(guess.doubts) == bool(doubt)
    assert doubt in "".join(guess.doubts)


@pytest.mark.parametrize("corner", ["Taster", "Name"])
def test_a_column_of_ranks_for_each_sample_opens_on_the_worths(corner):
    liking = np.array([1, 2, -2, 3]) + np.random.default_rng(0).normal(size=(20, 4))
    wide = pd.DataFrame(liking, columns=["Arborio", "Basmati", "IR64", "Jasmine"])
    wide = wide.rank(axis=1, ascending=False).astype(int).rename_axis(corner)
    data = ibd.read_table(wide.to_csv().encode())
    guess = ibd.guess_roles(data)
    assert "1 as the best" in guess.doubts[0]
    worths = ibd.analyze(data, **guess.roles).means["mean"]
    assert list(worths.sort_values(ascending=False).index) == list(wide.mean().sort_values().index)
