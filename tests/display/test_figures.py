"""What the figures say, read back from their artists and set against the numbers."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from support import example, filled, fitted, series

import ibd_widgets as ibd
from ibd_widgets.display.tools.marks import BLUE
from ibd_widgets.pages.jobs.picker import Picker
from ibd_widgets.pages.tabs import TAB_NAMED
from ibd_widgets.pages.work.study import Study


def words(ax):
    return [text.get_text() for text in ax.texts]


def row_names(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def accented(ax):
    (dots,) = (line for line in ax.lines if to_hex(line.get_color()) == BLUE)
    return {row_names(ax)[y] for y in dots.get_ydata()}


def page_of(study, title):
    return study.outcome(TAB_NAMED[title]).page


def trial_with_checks():
    book = ibd.field_book(ibd.designs.augmented(12, ["A", "B"], 4), seed=1).table
    effects = 2.0 * pd.factorize(book["treatment"])[0]
    return book.assign(response=np.random.default_rng(1).normal(50 + effects))


def test_a_small_layout_has_each_value_at_its_treatment_and_block():
    ax, data = example("catalyst").plot("map"), ibd.datasets.load("catalyst")
    written = {text.get_position(): text.get_text() for text in ax.texts}
    assert written == {(r.batch - 1, r.catalyst - 1): str(r.time) for r in data.itertuples()}


@pytest.mark.parametrize("picture", [lambda fit: fit.plot("map"), lambda fit: fit.design.plot()])
def test_each_site_has_a_map_and_each_plot_a_cell(picture):
    data = series()
    said = words(picture(fitted(data, site="site", replicate="rep")))
    headings = [text for text in said if text.startswith("site ")]
    assert headings == [f"site {site}" for site in sorted(data.site.unique())]
    assert len(said) - len(headings) == len(data)


def test_means_are_ranked_and_written_with_their_letters():
    ax = ibd.compare(example("catalyst")).plot()
    assert row_names(ax) == [f"catalyst {number}" for number in (4, 3, 2, 1)]
    assert words(ax) == ["mean", "75.0", "72.0", "71.6", "71.4", "", *"abbb"]
    assert accented(ax) == {"catalyst 4"}


def test_the_leaders_are_those_that_share_a_letter_with_the_highest():
    result = ibd.compare(fitted("group_divisible"), "none")
    top = set(result.letters[result.means["mean"].idxmax()])
    alike = {f"treatment {name}" for name, own in result.letters.items() if top & set(own)}
    assert 1 < len(alike) < len(result.letters)
    assert accented(result.plot()) == alike


@pytest.mark.parametrize("title", ["Means", "Recovery"])
def test_the_table_follows_the_chart_and_sets_means_against_the_checks(title):
    page = page_of(Study(trial_with_checks()), title)
    (table,) = (panel for panel in page.tables if "mean" in panel.frame)
    means = table.frame["mean"]
    assert row_names(page.value.plot()) == list(means.index)
    assert set(table.shown.index[table.shown["check"] != ""]) == {"A", "B"}
    assert table.shown["% of check"].tolist() == pytest.approx(
        (200 * means / (means["A"] + means["B"])).tolist()
    )
    assert list(table.frame) == list(page.value.means)


def test_digits_follow_the_error_but_the_data_keep_theirs():
    html = page_of(Study("catalyst"), "Means").tables[0].html(0, "catalyst")
    assert ">71.4<" in html
    assert "71.375" not in html
    data = ibd.datasets.load("catalyst").assign(se=30.0, mean=1.125)
    study = Study(data, ibd.datasets.info("catalyst").roles)
    assert ">1.125<" in page_of(study, "Data").tables[-1].html(0, "catalyst")


def test_heritability_is_given_unasked():
    study = Study(trial_with_checks())
    expected = ibd.recover(study.fit, treatments="random").heritability
    assert page_of(study, "Recovery").headline.endswith(f" {expected:.2f}.")


def test_each_treatment_has_the_difference_between_its_classes():
    data = filled([list("abcde")] * 8)
    data["sex"] = np.where(data.block % 2, "F", "M")
    ax = ibd.classify(fitted(data), "sex").by_treatment.plot()
    means = data.groupby(["sex", "treatment"]).y.mean()  # the blocks are complete
    expected = (means["F"] - means["M"]).sort_values(ascending=False)
    gaps = [text.split(" ± ")[0].replace("−", "-") for text in words(ax)[-len(expected) :]]
    assert row_names(ax) == list(map(str, expected.index))
    assert list(map(float, gaps)) == pytest.approx(expected.tolist(), abs=0.051)


def test_the_headline_of_arrangements_is_about_the_chosen_event():
    study = Study("two_way_classes")
    study.choose(settings={"event": "main_effects"})
    page = page_of(study, "Arrangements")
    assert "all main effects can be estimated 90.8%" in page.headline
    assert page.figures[0].readouts["x:6"] == page.headline


def test_arrangements_says_when_its_blocks_are_not_those_of_the_trial():
    roles = {"response": "time", "treatment": "catalyst", "block": ()}
    study = Study(ibd.datasets.load("catalyst").drop(columns="batch"), roles)
    assert "the 5 are an example" in page_of(study, "Arrangements").finding


@pytest.mark.slow
def test_the_picker_explains_a_candidate_that_is_above_the_bound():
    picker = Picker(10, 4, 15)
    assert "keeps more" not in picker.outcome().page.finding
    picker.setting("choice", "").choose("2. Alpha design (resolvable) (15 blocks)")
    finding = picker.outcome().page.finding
    assert finding.endswith("Design 1 keeps more (83.3%) with 60 plots in 15 blocks.")
