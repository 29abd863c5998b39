from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from results import AWKWARD
from support import ROOT, assert_close, layouts

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.core.columns import as_names

DESIGNS = {
    "bibd": designs.bibd(7, 3),
    "lattice": designs.square_lattice(3, 3),
    "youden": designs.youden(7, 3, seed=1),
    "graeco": designs.graeco_latin_square(4, seed=1),
    "squares": designs.latin_square(4, replicates=2, seed=1),
    "shared": designs.latin_square(4, replicates=2, shared="column", seed=1),
}


def roles_of(roles):
    return {role: as_names(names) for role, names in roles.items() if as_names(names)}


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_randomizing_keeps_the_design_and_the_file_keeps_its_roles(name, extension, tmp_path):
    design = DESIGNS[name]
    book = ibd.field_book(design, seed=5)
    assert book.design.description.replace("shared_", "") == design.description
    assert book.table["plot"].tolist() == list(range(1, design.plots + 1))
    ibd.save(book, tmp_path / f"book.{extension}")
    data = ibd.read_table(tmp_path / f"book.{extension}")
    assert data["response"].isna().all()
    assert data.attrs["notes"] == ()
    assert roles_of(ibd.guess_roles(data).roles) == roles_of(book.roles)
    explorer = ibd.Explorer(data.assign(response=np.sin(data["plot"])))
    assert explorer.value.anova.loc["Residual", "df"] == design.residual_df


@pytest.mark.slow
def test_every_treatment_is_equally_likely_in_a_plot():
    from scipy.stats import chisquare

    design = designs.search(4, 3, 2)
    first = [ibd.field_book(design, seed=seed).table["treatment"][0] for seed in range(200)]
    assert chisquare(np.bincount(first)[1:]).pvalue > 0.01


def test_the_seed_is_kept_and_repeats_the_book():
    book = ibd.field_book(DESIGNS["lattice"])
    pd.testing.assert_frame_equal(
        book.table, ibd.field_book(DESIGNS["lattice"], seed=book.seed).table
    )


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "names",
    [
        AWKWARD,
        ["1.1", "1.10", "007"],
        ["-", "+"],
        ["'=a", "@b", "'c"],
        ["1,5", "2,5"],
        ["NA", "None"],
    ],
)
def test_labels_read_back_unchanged(names, extension, tmp_path):
    book = ibd.field_book(designs.complete_blocks(len(names), 2), names, seed=1)
    ibd.save(book, tmp_path / f"book.{extension}")
    assert (
        ibd.read_table(tmp_path / f"book.{extension}")["treatment"].tolist()
        == book.table["treatment"].tolist()
    )


def test_format_1_opens():
    data = ibd.read_table(ROOT / "tests" / "formats" / "field_book_1.csv")
    assert set(data["treatment"]) == {"-N", "+P", "=1+1"}
    fit = ibd.Explorer(data).value
    assert fit.design.description == "Latin square: 3 × 3, 2 replicates with the same shared_column"


def test_factors_follow_the_groups():
    design = designs.group_divisible(3, 3, 6)
    book = ibd.field_book(design, factors={"N": [0, 40, 80], "sown": 3}, seed=3)
    assert_close(book.efficiency, [[2, 0.75], [2, 1], [4, 1]])
    fit = ibd.analyze(book.table.assign(response=np.sin(book.table["plot"])), **book.roles)
    assert_close(ibd.factorial(fit, ["N", "sown"]).table["efficiency"], [0.75, 1, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"treatments": list("abcdea")}, "given twice"),
        ({"treatments": list("abc")}, "has 6 treatments"),
        ({"treatments": [*"abcde", " "]}, "no name"),
        ({"factors": {"A": 2, "B": 2}}, "4 combinations"),
        ({"factors": {"A": 2, "B": 3}}, "reorder the factors"),
        ({"factors": {"block": 6}}, "its own column"),
    ],
)
def test_bad_names(options, message):
    with pytest.raises(ibd.IbdError, match=message):
        ibd.field_book(designs.group_divisible(3, 2, 4), **options)


WITH_CONTROL = [["control", *pair] for pair in ("AB", "CD", "EF", "AC", "BE", "DF")]
HALVES = [[1, 4, 6, 7], [2, 3, 5, 8]]  # a 2³ in standard order, with ABC confounded


def contents(table, *columns):
    return sorted(sorted(group) for _, group in table.groupby(list(columns))["treatment"])


@pytest.mark.slow
@given(layouts(), st.sampled_from([["block"], ["block", "side"]]), st.integers(0, 99))
def test_a_written_design_keeps_its_blocks_unless_it_is_balanced(data, blocks, seed):
    design = ibd.Design.from_frame(data, block=blocks)
    book = ibd.field_book(design, seed=seed)
    kept = contents(book.table, as_names(book.roles["block"])[0]) == contents(data, "block")
    assert kept or design.is_balanced
    assert_close(ibd.efficiency(book.design).factors, ibd.efficiency(design).factors)


def test_a_control_stays_in_every_block_under_any_way_of_naming():
    design = ibd.Design(WITH_CONTROL)
    names = {label: label.lower() + "!" for label in reversed(design.treatments)}
    listed = [names[label] for label in design.treatments]
    for given_names in (None, design.treatments[::-1], names, pd.Series(names), listed):
        table = ibd.field_book(design, given_names, seed=2).table
        assert table["treatment"].str.startswith("control").sum() == 6


def test_complete_rows_do_not_make_unbalanced_columns_free():
    frame = pd.DataFrame({"row": np.repeat([1, 2], 4), "column": [1, 2, 3, 4] * 2})
    frame["treatment"] = list("abcdbadc")
    design = ibd.Design.from_frame(frame, block=["row", "column"])
    for seed in range(5):
        assert contents(ibd.field_book(design, seed=seed).table, "column") == contents(
            frame, "column"
        )


@pytest.mark.parametrize("seed", range(3))
def test_planned_confounding_survives(seed):
    levels = {"A": [0, 1], "B": [0, 1], "C": [0, 1]}
    frame = ibd.Design(HALVES * 2).to_frame()
    frame = frame.eval(
        "A = (treatment - 1) // 4\nB = (treatment - 1) // 2 % 2\nC = (treatment - 1) % 2"
    )
    for design in (ibd.Design(HALVES * 2), ibd.Design.from_frame(frame, treatment=["C", "A", "B"])):
        book = ibd.field_book(design, factors=levels, seed=seed)
        assert_close(book.efficiency["efficiency"], [1] * 6 + [0])


@pytest.mark.parametrize(
    "sizes", [(3, 4, 2, 2), (4, 4, 2, 2), (4, 4, 2, 3), (4, 3, 3, 2), (2, 4, 2, 2)]
)
@pytest.mark.parametrize("written", [False, True])
def test_factors_follow_a_rectangular_grid(sizes, written):
    design, (m, n, rows, columns) = designs.rectangular(*sizes), sizes
    design = ibd.Design(design.blocks) if written else design
    for factors in [{"A": m, "B": n}, {"B": n, "A": m}][: 1 + (m != n)]:
        table = ibd.field_book(design, factors=factors, seed=1).table
        assert (table.groupby("block")[["A", "B"]].nunique() == [rows, columns]).all(axis=None)


def test_a_book_that_is_not_its_design_is_not_returned(monkeypatch):
    def merging(block, replicate, within):
        return np.roll(block.codes, 1) + 1

    monkeypatch.setattr("ibd_widgets.designs.books.places._numbered", merging)
    with pytest.raises(ibd.IbdError, match="failed its own count"):
        ibd.field_book(DESIGNS["bibd"], seed=1)


def test_a_graeco_latin_square_takes_two_lists_of_names():
    book = ibd.field_book(DESIGNS["graeco"], [list("abcd"), ["N", "E", "S", "W"]], seed=1)
    assert (pd.crosstab(book.table["treatment"], book.table["greek"])[list("NESW")] == 1).all(
        axis=None
    )
    assert book.design.description == "Graeco-Latin square: 4 × 4"
    with pytest.raises(ibd.IbdError, match="one list of names"):
        ibd.field_book(DESIGNS["squares"], [list("abcd"), list("wxyz")])


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"sites": range(501)}, "500"),
        ({"sites": count()}, "500"),
        ({"responses": count()}, "16,000"),
        ({"treatments": range(10**30)}, "100,000"),
        ({"checks": count()}, "100,000"),
        ({"factors": {"N": count()}}, "100,000"),
        ({"sites": 500}, "1,000,000"),
        ({"sites": 100, "responses": range(100)}, "20,000,000"),
    ],
)
def test_too_much_is_refused_with_its_limit(options, limit):
    with pytest.raises(ibd.IbdError, match=f"limit is {limit}"):
        ibd.field_book(designs.complete_blocks(1000, 3), **options)
