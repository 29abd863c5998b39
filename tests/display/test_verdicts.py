"""Sentences that were once false, and which way is better."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import example, fitted, grid, varied

import ibd_widgets as ibd

SPRAYS = {"response": "y", "treatment": "spray", "block": "block"}


def graded(labels, step=3):
    data = varied(grid(block=6, spray=len(labels)), []).eval(f"y = y + 20 + {step} * spray")
    return data.assign(spray=np.array(labels)[data["spray"] - 1])


def panel(effect):
    data = varied(grid(block=24, treatment=4), []).eval("sex = block % 2\nage = block // 2 % 2")
    return fitted(data.eval(f"twin = sex\ntown = block % 4\ny = y + {effect}"))


@pytest.mark.parametrize("best", ["aa", "cheddar block", "3:1", "A or B", "{x}"])
def test_a_label_is_quoted_as_it_is_written(best):
    data = graded(["AA", "Aa", best]).rename(columns={"block": "taster", "spray": "N:P"})
    view = ibd.widgets.MeansView(data, response="y", treatment="N:P", block="taster")
    assert f"{best} has the highest y" in view.value.headline


def test_the_lowest_leads_the_sentence_the_letters_and_the_chart():
    fit = example("catalyst", better="lower")
    assert fit.anova.equals(example("catalyst").anova)
    result = ibd.compare(fit)
    assert result.headline == (
        "Catalyst 1 has the lowest time (71.4) and catalyst 4 the highest (75.0); catalysts 2 and "
        "3 are not clearly above the lowest."
    )
    assert result.letters.to_dict() == {1: "a", 2: "a", 3: "a", 4: "b"}
    for drawn in (result.plot(), fit.plot("means"), ibd.recover(fit).plot()):
        names = [label.get_text() for label in drawn.get_yticklabels()]
        assert names == [f"catalyst {number}" for number in (1, 2, 3, 4)]


def test_an_overview_names_the_best_of_each_response():
    data = graded(["Alba", "Brio", "Cora"]).eval("rust = y\nflat = block + y % 1")
    result = ibd.overview(
        data,
        responses=["y", "rust", "flat"],
        treatment="spray",
        block="block",
        better={"rust": "lower"},
    )
    assert result.table["best"].tolist() == ["Cora", "Alba", ""]
    assert result.headline == (
        "Cora has the highest y; Alba has the lowest rust; there is no clear difference in flat."
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: ibd.analyze(data, **SPRAYS, better="less"), "better"),
        (lambda data: ibd.analyze(data, **SPRAYS, family="ranks", better="higher"), "1 is always"),
        (lambda data: ibd.report(data, **SPRAYS, better={"rust": "lower"}), "no such column"),
    ],
)
def test_a_way_that_makes_no_sense_is_refused(call, words):
    with pytest.raises(ibd.IbdError, match=words):
        call(graded(["A", "B"]))


@pytest.mark.parametrize(
    ("labels", "control"),
    [
        (["Azole", "Untreated", "Zinc"], "Untreated"),
        (["10 ml", "0 ml", "0.5 ml"], "0 ml"),
        (["A", "water (control)", "0"], "water (control)"),
        (["Control A", "Control B", "C"], None),
        (["biological control", "nothing", "Check-Mate"], "nothing"),
        (["Controller", "Nile", "T0"], None),
    ],
)
def test_dunnett_finds_a_control_only_where_it_is_evident(labels, control):
    fit = ibd.analyze(graded(labels), **SPRAYS)
    if control is None:
        with pytest.raises(ibd.IbdError, match="control"):
            ibd.compare(fit, "dunnett")
    else:
        assert set(ibd.compare(fit, "dunnett").table.index.unique("second")) == {control}


def test_a_contrast_with_no_finite_estimate_has_its_direction():
    data = grid(spray=3, block=4).assign(y=[31, 42, 28, 37, 12, 9, 15, 11, 0, 0, 0, 0])
    fit = ibd.analyze(data, **SPRAYS, family="counts")
    for sign in (1, -1):
        said = ibd.contrast(fit, {1: sign, 3: -sign}).headline
        assert said.startswith("Spray 1 is clearly higher in y than spray 3.")


def test_levels_that_each_hold_a_cell_with_no_counts_are_not_said_to_be_alike():
    data = grid(block=4, spray=2, water=2)
    data["y"] = np.random.default_rng(0).poisson(10 * data["water"] ** 3) * (data["spray"] == 1)
    fit = ibd.analyze(data, **SPRAYS | {"treatment": ["spray", "water"]}, family="counts")
    result = ibd.compare(fit, factor="water")
    assert result.table["p"].isna().all()
    assert "cannot test" in result.headline


def test_factors_that_share_their_labels_are_named():
    data = varied(grid(block=5, a=2, b=2), []).eval("y = y + 20 + 4 * a - 3 * b")
    data[["a", "b"]] = data[["a", "b"]].replace({1: "scant", 2: "ample"})
    said = fitted(data, treatment=["a", "b"], transform="log").headline
    assert "a ample has the higher y" in said
    assert "b scant has the higher y" in said


def test_every_clear_classification_is_named():
    said = ibd.classify(panel("2 * sex + 1.8 * age"), ["sex", "age"]).headline
    assert "by sex (sex 1 is" in said
    assert "by age (age 1 is" in said


@pytest.mark.parametrize("other", ["twin", "town"])
@pytest.mark.parametrize("effect", ["3 * sex", "4 * sex * (treatment == 1)"])
def test_confounded_classes_claim_no_interaction(other, effect):
    for by in (["sex", other], [other, "sex"]):
        result = ibd.classify(panel(effect), by)
        assert re.search(f"(sex or {other}|{other} or sex) .which cannot be told", result.headline)
        assert "together" not in result.headline + result.by_treatment.headline
        by_type_2 = ibd.classify(panel(effect), by, ss_type=2).headline
        assert "do not clearly differ" not in by_type_2


def test_items_with_no_finite_worth_are_placed_by_whom_they_beat():
    meetings = ["AB", "BA", "AC", "BC"] * 10 + ["CD"] * 60 + ["DC"]
    rows = [(i, item, rank) for i, pair in enumerate(meetings) for rank, item in enumerate(pair, 1)]
    fit = fitted(pd.DataFrame(rows, columns=["block", "treatment", "y"]), family="ranks")
    assert ibd.compare(fit).letters.to_dict() == {"A": "a", "B": "a", "C": "b", "D": "c"}


def test_dunnett_within_each_level_speaks_of_the_control():
    data = varied(grid(block=4, sown=2, dose=3), []).eval("dose = dose - 1\ny = y + 5 * dose")
    fit = fitted(data, treatment=["sown", "dose"])
    assert ibd.compare(fit, "dunnett", factor="dose", by="sown").headline == (
        "With each sown, doses 2 and 1 are clearly higher in y than dose 0."
    )


@pytest.mark.slow
def test_a_series_with_no_interaction_claims_one_in_one_of_twenty():
    data = grid(site=4, block=3, A=2, B=3)
    fits = (
        fitted(varied(data, [], seed), treatment=["A", "B"], site="site") for seed in range(100)
    )
    claims = sum("site to site" in fit.headline for fit in fits)
    assert stats.binomtest(claims, 100, 0.05, alternative="greater").pvalue > 0.05


def test_wins_are_out_of_the_sites_where_an_entry_was_grown():
    data = varied(grid(site=5, block=3, treatment=6), []).query("treatment < 6 or site < 3")
    data = data.eval("y = y + 9 * (treatment == site) + 30 * (treatment == 6)")
    said = fitted(data, site="site").sites.headline
    assert "treatment 6 comes out highest at 2 of the 2 where" in said
