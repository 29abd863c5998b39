import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import FAMILIES, disguised, is_equivalent
from support import filled, simulated

import ibd_widgets as ibd
from ibd_widgets.core.columns import as_names


def guessed(data):
    return {role: as_names(names) for role, names in ibd.guess_roles(data).roles.items()}


@pytest.mark.parametrize("name", ibd.datasets.names())
def test_the_examples_are_recognised(name):
    want = {role: as_names(names) for role, names in ibd.datasets.info(name).roles.items()}
    if name == "rocket_propellant":
        want["block"].append("assembly")  # the table is the whole Graeco-Latin square
    assert guessed(ibd.datasets.load(name)) == want


def test_a_block_column_gives_its_name_to_the_coordinate_that_it_repeats():
    data = simulated("latin_replicates")
    assert guessed(data)["block"] == ["row", "column"]
    assert set(guessed(data.assign(Blocks=data.row))["block"]) == {"Blocks", "column"}


def test_values_decide_when_names_say_nothing():
    data = filled([[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]).set_axis(["p", "q", "z"], axis=1)
    want = {"response": ["z"], "treatment": ["q"], "block": ["p"]}
    assert guessed(data.assign(n=range(12))[["z", "q", "n", "p"]]) == want


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_is_read_rightly_under_its_usual_headings(family):
    data, roles = FAMILIES[family](np.random.default_rng(1))
    guess = ibd.guess_roles(data)
    assert is_equivalent(data, roles, guess.roles)
    assert len(guess.doubts) == (family in ("split plot", "subsamples"))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(list(FAMILIES)), st.integers(0, 10_000))
def test_a_disguised_design_is_recovered_or_doubted(family, seed):
    generator = np.random.default_rng(seed)
    data, roles = disguised(*FAMILIES[family](generator), generator)
    guess = ibd.guess_roles(data)
    assert guess.doubts or is_equivalent(data, roles, guess.roles)


def test_the_sizes_of_the_effects_play_no_part():
    data, _ = FAMILIES["Latin square"](np.random.default_rng(0))
    data = data.set_axis(list("abcy"), axis=1)
    effects = [data.assign(y=data.y + 2 * pd.factorize(data[name])[0]) for name in "abc"]
    assert all(guessed(each) == guessed(data) for each in effects)


def test_ranks_are_the_response_only_if_nothing_was_measured():
    data, _ = FAMILIES["balanced"](np.random.default_rng(0))
    data["rank"] = data.groupby("block").y.rank().astype(int)
    assert guessed(data.drop(columns="y"))["response"] == ["rank"]
    assert guessed(data.rename(columns={"y": "crunch"}))["response"] == ["crunch"]


@pytest.mark.parametrize(
    "columns", [{"a": [1]}, {"a": [1, 2], "b": [None, None]}, {"a": [[1], [2]]}]
)
def test_a_table_with_no_layout_gets_no_treatments(columns):
    assert "treatment" not in ibd.guess_roles(pd.DataFrame(columns)).roles
