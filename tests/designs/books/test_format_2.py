import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_close

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.core.result import facts_of
from ibd_widgets.display.design import plot_places

PEOPLE = pd.DataFrame({"sex": list("fm") * 7}, index=[f"P{i}" for i in range(14)])
BOOKS = {
    "augmented": lambda: ibd.field_book(designs.augmented(12, ["A", "B", "C"], 3), seed=1),
    "sites": lambda: ibd.field_book(
        designs.row_column(3, 3, 2), sites=["N", "S"], serpentine=True, seed=1
    ),
    "one site": lambda: ibd.field_book(designs.bibd(7, 3), sites=["Home"], seed=1),
    "responses": lambda: ibd.field_book(
        designs.latin_square(4), responses=["height", "yield"], seed=1
    ),
    "tasting": lambda: ibd.field_book(
        designs.assign_classes(designs.serving_order(7, 3, 14), PEOPLE), codes=True, seed=1
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", BOOKS)
def test_every_book_comes_back_with_its_roles(kind, extension, tmp_path):
    book = BOOKS[kind]()
    book.table[book.roles["response"]] = (
        np.random.default_rng(0).normal(9, 1, len(book.table)).round(2)
    )
    ibd.save(book, tmp_path / f"book.{extension}")
    data = ibd.read_table(tmp_path / f"book.{extension}")
    guess = ibd.guess_roles(data)
    assert (guess.roles, guess.doubts) == (book.roles, ())
    assert_close(
        ibd.analyze(data, **guess.roles).anova.ss, ibd.analyze(book.table, **book.roles).anova.ss
    )


def test_a_stored_book_of_format_2_opens_and_its_seed_repeats():
    data = ibd.read_table(ROOT / "tests" / "formats" / "field_book_2.csv")
    assert ibd.guess_roles(data).roles == {
        "response": "response",
        "treatment": "treatment",
        "block": ["block", "position"],
    }
    columns = ["block", "position", "treatment", "code", "sex"]
    assert (
        data[columns].to_numpy().tolist() == BOOKS["tasting"]().table[columns].to_numpy().tolist()
    )


def test_names_keep_their_replication_and_equal_ones_are_shuffled():
    design = designs.search(7, 3, [2] * 6 + [6], effort=0.1)
    books = [ibd.field_book(design, list("abcdefZ"), seed=seed) for seed in range(6)]
    for book in books:
        assert book.table.treatment.value_counts()["Z"] == 6
        assert book.design.checks == ("Z",)
    assert len({book.design.concurrence.to_numpy().tobytes() for book in books}) > 1


def test_a_tasting_keeps_its_orders_and_its_classes():
    table = BOOKS["tasting"]().table
    assert (pd.crosstab(table.treatment, table.position) == 2).all(axis=None)
    assert pd.crosstab(table.previous, table.treatment).max(axis=None) == 1
    assert table.drop_duplicates("block").name.tolist() == PEOPLE.index.tolist()
    assert (pd.crosstab(table.treatment, table.sex) == 3).all(axis=None)


@pytest.mark.parametrize("tasters", [8, 400])
def test_a_code_stands_for_one_product_and_no_taster_meets_it_twice(tasters):
    table = ibd.field_book(designs.serving_order(4, 4, tasters), codes=True, seed=1).table
    assert table.code.between(100, 999).all()
    assert (table.groupby("code").treatment.nunique() == 1).all()
    assert not table.duplicated(["block", "code"]).any()


def test_sites_are_drawn_afresh_and_serpentine_changes_only_the_numbers():
    design = designs.row_column(3, 3, 2)
    straight, turning = (
        ibd.field_book(design, sites=2, serpentine=s, seed=1).table for s in (False, True)
    )
    assert straight.treatment[:18].tolist() != straight.treatment[18:].tolist()
    assert turning.column[:9].tolist() == [1, 2, 3, 3, 2, 1, 1, 2, 3]
    in_place = turning.sort_values(["site", "row", "column"])
    assert in_place.treatment.tolist() == straight.treatment.tolist()


def test_a_name_that_the_book_needs_is_refused_only_when_it_is_needed():
    design, factors = designs.complete_blocks(4, 2), {"site": 2, "N": 2}
    assert "site" in ibd.field_book(design, factors=factors).table
    for options in ({"sites": 2}, {"responses": ["a", "b"]}):
        with pytest.raises(ibd.IbdError, match="already has a column 'site'"):
            ibd.field_book(design, factors=factors, **options)


def test_a_lost_plot_leaves_a_gap_on_paper_and_on_screen():
    book = ibd.field_book(designs.square_lattice(3, 2), seed=1)
    data = book.table.assign(response=np.arange(18.0) ** 2 % 7)
    first_row = re.search("<tbody>(.*?)</tr>", ibd.field_map(data.drop(index=1)).html)[1]
    assert re.findall(r"gap|(?<=<b>)\d+", first_row) == ["1", "gap", "3"]
    blank = data.assign(response=data.response.mask(data.index == 1))
    for table in (data.drop(index=1), blank.drop(columns="position")):
        layout = facts_of(ibd.analyze(table, **book.roles)).layout
        assert plot_places(layout)[2][:3].tolist() == [0, 2, 0]


def test_names_stay_text_and_never_reach_a_taster():
    names = ["<script>", "b&b", "plain"]
    book = ibd.field_book(designs.serving_order(3, 3, 6), names, codes=True, seed=1)
    plan, slips = ibd.serving_sheets(book).html.split('<div class="slips">')
    assert plan.count("&lt;script&gt;") == 6
    assert "script" not in slips
    assert "<script>" not in ibd.field_map(book).html
