import gc
from collections import Counter

import ipywidgets as w
import pandas as pd
import pytest
from driving import choose, click, control, markup, move, problems, text, visible
from ipywidgets.widgets.widget import _instances
from matplotlib.figure import Figure
from results import awkward_table
from support import assert_close, example, filled, simulated

import ibd_widgets as ibd


def test_opens_on_a_finished_analysis():
    explorer = ibd.Explorer()
    assert_close(explorer.value.anova["ss"], [55, 22.75, 3.25, 81])
    assert "the levels of catalyst differ" in text(explorer)
    bundle = explorer._repr_mimebundle_()
    assert bundle["text/plain"] == "Explorer()"
    assert "22.75" in bundle["text/html"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        *ibd.datasets.names(),
        simulated("disconnected"),
        simulated("ragged"),
        filled([[1, 2], [2, 3]]),
    ],
    ids=lambda source: source if isinstance(source, str) else "table",
)
def test_every_tab_has_a_finding(source):
    explorer = ibd.Explorer(source)
    for title in explorer._tabs.titles:
        explorer.tab = title
        if title == "Recovery" and explorer.value.design.residual_df == 0:
            assert "needs a measure of plot error" in problems(explorer)[0]
            continue
        if title == "Working" and not explorer.value.design.is_connected:
            assert "needs a connected design" in problems(explorer)[0]
            continue
        assert not problems(explorer)
        assert "ibd-finding" in markup(explorer.view)
        assert explorer.view.value is not None


def test_toggles_split_the_block_sum_of_squares():
    explorer = ibd.Explorer(tab="Classification")
    choose(explorer, "Data", "Blocks in a two-way classification")
    assert_close(explorer.view.value.table["ss"][:2], [0.2, 0.45])
    click(explorer, "Interactions")
    assert "alpha:gamma" not in explorer.view.value.table.index
    click(explorer, "gamma")
    assert_close(explorer.view.value.table["ss"], [0.2, 0.925, 3.125, 4.25])
    explorer.tab = "Arrangements"
    assert (explorer.view.value.blocks, explorer.view.value.levels) == (6, (2,))
    assert markup(explorer).count("ibd-observed") == 1


def test_empty_cells_and_equivalence_are_marked():
    view = ibd.widgets.ClassificationView(simulated("group_divisible"))
    click(view, "age")
    assert markup(view).count("ibd-empty") == 1
    assert "block model: not equivalent" in text(view)
    assert "taster model: equivalent" in text(ibd.widgets.ClassificationView("taster_ages"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "label", "bad", "good", "sentence"),
    [
        ("Sums of squares", "Response", "sex", "y", "is in words"),
        ("Classification", "Blocks", "treatment", "block", "both the treatment and a block"),
        ("Arrangements", "Cell probabilities", "0.5 0.6", "1/3, 2/3", "add to 1.1"),
        ("Arrangements", "Subclasses", "two", "2 x 3", "not a number"),
        ("Arrangements", "Blocks", -1, 7, "whole number"),
    ],
)
def test_a_bad_choice_shows_one_sentence_and_no_old_numbers(tab, label, bad, good, sentence):
    explorer = ibd.Explorer(simulated("group_divisible"), tab=tab)
    place = explorer.view if tab == "Arrangements" else explorer
    choose(place, label, bad)
    (problem,) = problems(explorer)
    assert sentence in problem
    assert explorer.view.value is None
    assert "<table" not in markup(explorer)
    choose(place, label, good)
    assert not problems(explorer)
    assert "<table" in markup(explorer)


def test_an_attribute_that_changes_within_a_block():
    view = ibd.widgets.ClassificationView(simulated("group_divisible"))
    click(view, "Options")
    choose(view, "Add a column", "A1")
    assert "changes within block 1" in problems(view)[0]
    click(view, "A1", among="Classify by")
    assert view.value.table.index[0] == "sex"


def test_roles_can_be_chosen_when_none_can_be_guessed():
    explorer = ibd.Explorer(pd.DataFrame({"only": [1.5, 2.5]}))
    assert problems(explorer) == ["Choose the response and the treatment column."]


def test_a_further_block_and_returning_to_the_users_table():
    explorer = ibd.Explorer(example("rocket_propellant"))
    move(explorer, "assembly", "Blocks")
    assert explorer.value.anova.loc["Residual", "df"] == 8
    choose(explorer, "Data", "Hog feed mixtures in litters")
    choose(explorer, "Data", "Your table")
    assert explorer.value.design.description == "Graeco-Latin square: 5 × 5"


def test_only_the_open_tab_is_computed():
    explorer = ibd.Explorer()
    assert [len(holder.children) for holder in explorer._tabs.children].count(1) == 1
    first, explorer.tab = explorer.view, "Means"
    choose(explorer, "Adjustment", "Holm")
    assert first.value is None


@pytest.mark.slow
def test_cards_are_paged_and_tables_are_not():
    view = ibd.widgets.EfficiencyView(ibd.designs.complete_blocks(101, 2))
    click(view, "Each pair")
    assert "Page of" not in [getattr(each, "description", "")[:7] for each in visible(view)]
    view = ibd.widgets.ArrangementsView(blocks=6, levels=(2, 3))
    choose(view, "List", "Patterns")
    control(view, "Page of 3").value = 2
    assert "Showing rows 26–50 of 63" in text(view)


def test_labels_stay_text():
    explorer = ibd.Explorer(awkward_table(), response="<i>$x^$", tab="Classification")
    click(explorer, "Show code")
    assert "$x^$ <i>" in text(explorer)
    assert "<i>" not in markup(explorer)


def test_two_explorers_are_independent():
    first, second = (ibd.Explorer("two_way_classes", tab="Classification") for _ in range(2))
    before = markup(second)
    click(first, "alpha")
    choose(first, "Data", "Tasters of different ages")
    assert markup(second) == before


def test_closing_leaves_no_models():
    before = set(_instances)
    explorer = ibd.Explorer("two_way_classes", tab="Classification")
    assert len(_instances) > len(before) + 100
    explorer.close()
    assert set(_instances) == before


@pytest.mark.slow
def test_five_hundred_changes_make_no_more_models_or_figures():
    gc.freeze()  # what earlier tests left is then neither walked nor counted
    explorer = ibd.Explorer("two_way_classes", tab="Classification")

    def live():
        gc.collect()
        counts = Counter(map(type, gc.get_objects()))
        return {kind: counts[kind] for kind in counts if issubclass(kind, w.Widget | Figure)}

    def change(times):
        for step in range(times):
            click(explorer, ("alpha", "alpha", "Interactions", "Show code", "Options")[step % 5])

    change(10)
    before = live()
    change(500)
    assert live() == before
