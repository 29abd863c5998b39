import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import FAMILIES, disguised, is_equivalent
from support import filled, grid, simulated, varied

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


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_is_read_rightly_under_its_usual_headings(family):
    data, roles = FAMILIES[family](np.random.default_rng(1))
    guess = ibd.guess_roles(data)
    assert is_equivalent(data, roles, guess.roles)
    is_open = family in ("split plot", "subsamples", "confounded factorial")
    assert bool(guess.alternatives) == bool(guess.doubts) == is_open


@pytest.mark.slow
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
    assert guessed(data.drop(columns="y"))["family"] == ["ranks"]
    assert guessed(data)["block"] == ["block"]
    assert guessed(data.rename(columns={"y": "crunch"}))["response"] == ["crunch"]


@pytest.mark.parametrize(
    "columns", [{"a": [1]}, {"a": [1, 2], "b": [None, None]}, {"a": [[1], [2]]}]
)
def test_a_table_with_no_layout_gets_no_treatments(columns):
    assert "treatment" not in ibd.guess_roles(pd.DataFrame(columns)).roles


def layouts_of(data):
    guess = ibd.guess_roles(data)
    return [guess.roles, *guess.alternatives]


@pytest.mark.slow
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(list(FAMILIES)), st.integers(0, 10_000))
def test_shuffling_and_relabelling_a_table_keeps_its_layout_on_offer(family, seed):
    generator = np.random.default_rng(seed)
    data, roles = FAMILIES[family](generator)
    changed = data.iloc[generator.permutation(len(data)), generator.permutation(data.shape[1])]
    changed = changed.assign(**{n: changed[n].map("x{}".format) for n in data if n != "y"})
    before, after = layouts_of(data), layouts_of(changed)
    if len(before) == 1:
        assert len(after) == 1
    if family == "split plot":
        assert "irrigation" in [each.get("whole_plot") for each in after]
    elif family != "confounded factorial":  # the sums of its factors depend on their order
        assert any(is_equivalent(changed, roles, each) for each in after)


@pytest.mark.slow
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(list(FAMILIES)), st.integers(0, 10_000))
def test_every_column_is_accounted_for_and_the_layouts_differ(family, seed):
    generator = np.random.default_rng(seed)
    data, _ = disguised(*FAMILIES[family](generator), generator)
    guess = ibd.guess_roles(data)
    assert all(f"'{name}'" in " ".join(guess.reasons) for name in data)
    assert len({repr(each) for each in layouts_of(data)}) == 1 + len(guess.alternatives) <= 5


def test_a_factorial_in_blocks_may_be_a_split_plot_or_strips():
    data = varied(grid(block=4, variety=3, nitrogen=4), [])
    assert [ibd.analyze(data, **roles).units for roles in layouts_of(data)] == [
        "block",
        "block/variety",
        "block/nitrogen",
        "block/(variety*nitrogen)",
    ]


def test_a_map_of_the_field_shows_the_strips():
    data = varied(grid(block=3, variety=3, nitrogen=4), [])
    data = data.eval("row = 3 * block + (variety + block) % 3\ncol = (nitrogen + block) % 4")
    assert ibd.guess_roles(data).roles["units"] == "block/(variety*nitrogen)"


def test_a_diet_that_is_constant_within_an_animal_is_compared_between_animals():
    data = varied(grid(cow=12, week=4).eval("mix = cow % 3"), ["cow"])
    roles = ibd.guess_roles(data).roles
    assert roles == {"response": "y", "treatment": ["week", "mix"], "units": "cow"}


def test_one_word_does_not_silence_the_other_reading_of_a_square():
    data, _ = FAMILIES["Latin square"](np.random.default_rng(0))
    data = data.rename(columns={"column": "irrigation", "treatment": "mix"})
    assert {each["treatment"] for each in layouts_of(data)} >= {"irrigation", "mix"}


def test_a_weight_taken_beforehand_is_not_the_response():
    data = varied(grid(block=4, diet=3), []).rename(columns={"y": "ADG"})
    guess = ibd.guess_roles(data.assign(InitWt=data.ADG.to_numpy()[::-1] + 300))
    assert guess.roles["response"] == "ADG"
    assert "'InitWt'" in guess.doubts[0]


def test_a_slip_keeps_the_sites_and_is_pointed_to():
    data = varied(grid(site=3, block=2, variety=5), [])
    data.loc[0, "variety"] = 4
    guess = ibd.guess_roles(data)
    assert guess.roles["site"] == "site"
    assert "2 plots of variety 4 in site 1, block 1 (rows 0 and 3)" in guess.doubts[0]


def test_a_column_of_totals_makes_proportions_unless_a_count_exceeds_it():
    data = grid(block=4, variety=5).assign(n=30, germinated=np.arange(20) ** 2 % 29)
    assert guessed(data)["trials"] == ["n"]
    assert "family" not in guessed(data.assign(n=20))
