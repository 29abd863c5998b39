import pandas as pd
import pytest

import ibd_widgets as ibd
from ibd_widgets import designs

AUGMENTED = designs.augmented(12, 2, 4)
EXTRA_PLOTS = designs.search(8, 3, [2] * 6 + [6, 6], effort=0.05)
PARTLY_REPLICATED = designs.search(12, 4, [2] * 4 + [1] * 8, effort=0.05)
LINES = [f"L{i}" for i in range(1, 13)]


def plots(book):
    return book.table["treatment"].value_counts().to_dict()


def marked(book):
    return set(book.table.loc[book.table["check"] == "yes", "treatment"])


@pytest.mark.parametrize("design", [AUGMENTED, ibd.Design(AUGMENTED.blocks)])
@pytest.mark.parametrize("at", [(0, 1), (3, 9), (0, 13), (12, 13)])
def test_named_checks_are_in_every_block_wherever_they_are_listed(design, at):
    names = list(LINES)
    names.insert(at[0], "A")
    names.insert(at[1], "B")
    book = ibd.field_book(design, iter(names), checks=iter("BA"), sites=2, seed=1)
    assert plots(book) == {"A": 8, "B": 8} | dict.fromkeys(LINES, 2)
    assert book.table.query("check == 'yes'").groupby(["site", "block"]).size().tolist() == [2] * 8
    assert marked(book) == {"A", "B"}
    assert book.cautions == ()


def test_a_list_that_holds_the_designs_own_checks_needs_no_keyword():
    book = ibd.field_book(designs.augmented(12, ["A", "B"], 4), ["A", "B", *LINES], seed=1)
    assert plots(book) == {"A": 4, "B": 4} | dict.fromkeys(LINES, 1)
    assert marked(book) == {"A", "B"}


def test_entries_keep_their_order_when_checks_take_the_extra_plots():
    book = ibd.field_book(PARTLY_REPLICATED, LINES, checks=["L11", "L12"], seed=1)
    assert {name for name, n in plots(book).items() if n == 2} == {"L1", "L2", "L11", "L12"}


def test_combinations_of_factors_can_be_checks():
    factors = {"N": [0, 40], "P": 4}
    book = ibd.field_book(EXTRA_PLOTS, factors=factors, checks=["0:1", (40, 1)], seed=1)
    assert {name for name, n in plots(book).items() if n == 6} == {"0:1", "40:1"} == marked(book)
    assert (book.table["treatment"] == book.table.N.map(str) + ":" + book.table.P.map(str)).all()


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_names_by_label_stay_with_their_labels(kind):
    names = kind({"Check 1": "A", "Check 2": "B"} | {f"E{name[1:]}": name for name in LINES})
    assert plots(ibd.field_book(AUGMENTED, names, seed=1))["A"] == 4
    with pytest.raises(ibd.IbdError, match="not for 'E1' and 'E2'"):
        ibd.field_book(AUGMENTED, names, checks=["L1", "L2"])


@pytest.mark.parametrize(
    ("design", "names", "checks", "words"),
    [
        (AUGMENTED, ["A", "B", *LINES], ["A"], "for 2 checks, but checks names 1"),
        (AUGMENTED, [*LINES, "A", "B"], ["A", "B", "L1"], "for 2 checks, but checks names 3"),
        (AUGMENTED, None, ["E1", "E2"], "check plots for 'Check 1' and 'Check 2'"),
        (EXTRA_PLOTS, None, [1, 2], "check plots for '7' and '8'"),
        (PARTLY_REPLICATED, LINES, LINES[:5], "for 4 checks"),
        (AUGMENTED, [*LINES, "A", "B"], ["C"], "no level 'C'"),
        (designs.bibd(3, 2), dict(enumerate("abc")), None, "no treatment '0'"),
    ],
)
def test_checks_that_cannot_be_honoured_are_refused(design, names, checks, words):
    with pytest.raises(ibd.IbdError, match=words):
        ibd.field_book(design, names, checks=checks)


def test_a_check_that_is_tied_to_a_single_plot_is_cautioned():
    book = ibd.field_book(PARTLY_REPLICATED, checks=[12], seed=1)
    assert "'12' only 1 plot" in book.cautions[0]
