"""Tables that invite a wrong guess. Each is read rightly, or else asked about."""

import numpy as np
import pytest
from layouts import FAMILIES, disguised, is_equivalent
from support import grid

import ibd_widgets as ibd


def in_blocks(**columns):
    return grid(block=4, variety=5).assign(**columns)


def drawn(low, high, rows=20):
    return np.random.default_rng(low).integers(low, high, rows)


def noise(rows=20, seed=0):
    return np.random.default_rng(seed).normal(50, 5, rows)


ONE_TO_FIVE = np.concatenate([np.random.default_rng(i).permutation(5) + 1 for i in range(4)])


@pytest.mark.parametrize(
    ("heading", "family", "is_asked"),
    [
        ("liking", None, False),
        ("points", None, False),
        ("Taste score", None, False),
        ("rank", "ranks", False),
        ("liking_rank", "ranks", False),
        ("placing", "ranks", False),
        ("place", "ranks", False),
        ("order", "ranks", False),
        ("response", "ranks", True),
        ("crunch", "ranks", True),
    ],
)
def test_one_to_five_in_each_block_are_surely_ranks_only_if_headed_so(heading, family, is_asked):
    guess = ibd.guess_roles(in_blocks(**{heading: ONE_TO_FIVE}))
    assert (guess.roles["response"], guess.roles.get("family")) == (heading, family)
    assert any("Which way" in doubt for doubt in guess.doubts) == is_asked


@pytest.mark.parametrize(
    ("count", "total", "is_out_of_it", "is_asked"),
    [
        ("yield", "N", False, False),
        ("marketable_kg", "total", False, False),
        ("tillers", "total", True, True),
        ("germinated", "n", True, False),
        ("tillers", "tested", True, False),
    ],
)
def test_a_larger_column_is_surely_a_total_only_if_headed_so(count, total, is_out_of_it, is_asked):
    guess = ibd.guess_roles(in_blocks(**{count: drawn(20, 50), total: drawn(90, 140)}))
    assert guess.roles["response"] == count
    assert ("trials" in guess.roles) == is_out_of_it
    assert any("out of" in doubt for doubt in guess.doubts) == is_asked


def test_y_beside_x_is_the_response_only_if_nothing_else_was_measured():
    data = in_blocks(x=noise(seed=1), y=noise(seed=2))
    assert ibd.guess_roles(data).roles["response"] == "y"
    guess = ibd.guess_roles(data.assign(biomass=noise()))
    assert guess.roles["response"] == "biomass"
    assert "'y'" in guess.doubts[0]


@pytest.mark.parametrize("heading", ["rating", "vigour"])
def test_an_outcome_in_words_comes_before_an_age(heading):
    words = np.array(["poor", "fair", "good"])[drawn(0, 3)]
    guess = ibd.guess_roles(in_blocks(**{heading: words}, age=drawn(20, 70)))
    assert guess.roles["response"] == heading
    assert "'age'" in guess.doubts[-1]


def test_mice_may_be_numbered_within_each_treatment_but_tasters_are_not():
    data = grid(treatment=3, mouse=5).assign(weight=noise(15))
    assert ibd.guess_roles(data).alternatives == ({"response": "weight", "treatment": "treatment"},)
    assert not ibd.guess_roles(data.rename(columns={"mouse": "taster"})).doubts
    assert not ibd.guess_roles(data.eval("period = (mouse + treatment) % 3")).doubts


def test_a_block_of_one_plot_is_pointed_to():
    data = in_blocks(y=noise())
    data.loc[3, "block"] = 11
    assert ibd.guess_roles(data).doubts == (
        "There is only one plot in block 11 (row 3). Check for a mistyped label.",
    )


def test_pens_are_the_error_of_a_diet_that_was_given_to_whole_pens():
    data = grid(pen=8, pig=4).eval("diet = pen % 2").assign(gain=noise(32))
    assert ibd.guess_roles(data).roles == {"response": "gain", "treatment": "diet", "units": "pen"}


@pytest.mark.parametrize("seed", range(4))
def test_a_crossover_is_known_with_no_headings(seed):
    generator = np.random.default_rng(seed)
    data, roles = disguised(*FAMILIES["crossover"](generator), generator)
    assert is_equivalent(data, roles, ibd.guess_roles(data).roles)
