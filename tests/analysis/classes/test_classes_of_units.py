"""Classes go to the units that they describe, and each test has that unit's error."""

import numpy as np
import pandas as pd
import pytest
from support import assert_close, dense_sequence, dummies, fitted, grid, varied

import ibd_widgets as ibd


def ratios(data, terms, *pairs):
    """Of the sequential mean squares of some terms, with the residual's last."""
    df, ss = dense_sequence(data.y, [dummies(data, *term.split()) for term in terms]).T
    return [ss[a] / df[a] / (ss[b] / df[b]) for a, b in pairs]


def tasting():
    data = varied(ibd.designs.serving_order(4, 4, 12).to_frame(), ["block"]).eval("sex = block % 2")
    return data, fitted(data, block=["block", "position"])


def test_classes_of_tasters_stay_with_tasters_however_they_are_given():
    data, fit = tasting()
    right = ibd.classify(fit, "sex", block="block")
    by_taster = dict(zip(data.block, data.sex, strict=True))
    for by in (
        "sex",
        by_taster,
        pd.Series(by_taster).rename_axis("block"),
        data.sex,
        right.assignment,
    ):
        result = ibd.classify(fit, by)
        assert_close(result.table["ss"], right.table["ss"])
        assert result.cautions == ()


def test_keys_that_match_no_block_or_fit_two_columns_draw_a_caution():
    _, fit = tasting()
    by_taster = {taster: taster % 2 for taster in range(1, 13)}
    assert "'5', '6'" in ibd.classify(fit, by_taster, block="position").cautions[0]
    assert "'99', which no block" in ibd.classify(fit, by_taster | {99: 0}).cautions[0]
    square = fitted(
        varied(ibd.designs.latin_square(4, seed=1).to_frame(), []), block=["row", "column"]
    )
    assert (
        "fit both 'column' and 'row'" in ibd.classify(square, {1: 0, 2: 0, 3: 1, 4: 1}).cautions[0]
    )


@pytest.mark.parametrize(
    "roles",
    [
        {"block": ["taster", "session"]},
        {"block": "taster"},
        {"block": "session", "replicate": "taster"},
        {"block": (), "units": "taster/(session + treatment)"},
    ],
)
def test_a_second_session_is_not_a_second_taster(roles):
    data = grid(taster=12, session=2, treatment=4).eval("sex = taster % 2")
    data = varied(data, ["taster", "taster treatment"])
    result = ibd.classify(fitted(data, **roles), "sex")
    terms = ["sex", "taster", "treatment", "sex treatment", "taster treatment"]
    found = result.table["F"].iloc[0], result.by_treatment.table["F"].iloc[0]
    assert_close(found, ratios(data, terms, (0, 1), (3, 4)))
    assert_close(result.by_treatment.table["error_df"].iloc[0], 30)
    assert_close(result.by_treatment.means["mean"], data.groupby(["sex", "treatment"]).y.mean())


def test_tasters_nested_in_sessions_and_repeats_taken_as_fresh_evidence_draw_cautions():
    data = varied(
        grid(taster=12, session=2, treatment=4).eval("sex = taster % 2"), ["taster treatment"]
    )
    nested = ibd.classify(fitted(data, block="taster", replicate="session"), "sex")
    assert "taster/(session + treatment)" in nested.by_treatment.cautions[-1]
    crossed = fitted(data, block=["taster", "session"])
    assert "taster + session + taster:treatment" in crossed.cautions[0]


def test_blocks_of_a_split_plot_meet_each_factor_against_its_own_error():
    data = varied(grid(block=6, A=3, B=2).eval("soil = block % 2"), ["block", "block A"])
    result = ibd.classify(fitted(data, treatment=["A", "B"], whole_plot="A"), "soil")
    terms = ["soil", "block", "A", "soil A", "block A", "B", "A B", "soil B", "soil A B"]
    assert_close(result.by_treatment.table["F"][:3], ratios(data, terms, (3, 4), (7, 9), (8, 9)))
    assert_close(result.table["F"].iloc[0], ratios(data, terms, (0, 1)))
    assert ibd.permutation_test(result).assignments == 20


def test_zones_are_tested_against_sites_and_animals_can_have_classes():
    data = varied(
        grid(site=6, block=2, treatment=4).eval("zone = site % 2"), ["site", "site treatment"]
    )
    result = ibd.classify(fitted(data, site="site"), "zone")
    terms = ["zone", "site", "treatment", "zone treatment", "site treatment"]
    found = result.table["F"].iloc[0], result.by_treatment.table["F"].iloc[0]
    assert_close(found, ratios(data, terms, (0, 1), (3, 4)))
    data = varied(grid(cow=12, day=3).eval("diet = cow % 2\nbreed = cow > 6"), ["cow"])
    result = ibd.classify(fitted(data, treatment=["diet", "day"], block=(), units="cow"), "breed")
    assert_close(result.table["F"].iloc[0], ratios(data, ["diet", "breed", "cow"], (1, 2)))
    terms = ["diet", "breed", "diet breed", "cow"]
    assert_close(result.by_treatment.table.loc["breed:diet", "F"], ratios(data, terms, (2, 3)))
    assert np.isfinite(result.by_treatment.means["se"]).all()
