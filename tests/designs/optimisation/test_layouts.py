from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.designs.optimisation.exchange import Exchange
from ibd_widgets.designs.optimisation.row_column import _field


def variances(treatment, *blocking):
    """Of every difference, by least squares on the plots."""
    x = pd.get_dummies(np.asarray(treatment)).to_numpy(float)
    z = np.hstack([pd.get_dummies(np.asarray(b)).to_numpy(float) for b in blocking])
    left = x - z @ np.linalg.pinv(z) @ x
    if np.linalg.matrix_rank(left, 1e-8) < x.shape[1] - 1:
        return np.full((x.shape[1],) * 2, np.inf)
    inverse = np.linalg.pinv(left.T @ left, 1e-10)
    return inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse


def average(treatment, *blocking):
    found = variances(treatment, *blocking)
    return found[np.triu_indices(len(found), 1)].mean()


def test_every_predicted_swap_agrees_with_least_squares():
    field, random = _field(3, 4, 3), np.random.default_rng(1)
    space = Exchange(field, np.concatenate([random.permutation(12) for _ in range(3)]))
    for step in range(1, 25):
        change = space.changes(np.arange(36))
        x, y = random.choice(np.argwhere(change < 5))
        expected = space.loss + change[x, y]
        space.move(x, y, step)
        assert_close(space.loss, expected)
        assert_close(2 * (space.loss - 1) / 11, average(space.treatment, *field.levels.T))


@pytest.mark.parametrize(
    ("side", "r", "a"), [(5, 3, 2 / 3), (4, 5, 3 / 5), (7, 4, 3 / 4), (5, 2, 3 / 5)]
)
def test_lattice_squares_have_their_closed_form(side, r, a):
    design = designs.row_column(side, side, r)
    assert design.description.startswith("Lattice square")
    assert_close(ibd.efficiency(design).a, a)


def test_a_row_column_design_is_a_grid_and_repeats_with_its_seed():
    first, second = (designs.row_column(4, 5, 3, seed=2, effort=0.1).to_frame() for _ in range(2))
    pd.testing.assert_frame_equal(first, second)
    assert (pd.crosstab(first.treatment, first.replicate) == 1).all(axis=None)
    rows, columns = (first.replicate * 10 + first[name] for name in ("row", "column"))
    assert 2 / 3 / average(first.treatment, rows, columns) > 0.5801  # what blocksdesign reaches


def test_unequal_replication_finds_the_optimum_of_brute_force():
    r, blocks = [1, 2, 2, 2, 2, 3], np.repeat(range(4), 3)
    choices = product(*(combinations(range(4), count) for count in r))
    placed = (np.concatenate(choice) for choice in choices)
    labels = np.repeat(range(6), r)
    best = min(average(labels, p) for p in placed if p[0] == 0 and sorted(p) == list(blocks))
    frame = designs.search(6, 3, r, effort=0.1).to_frame()
    assert frame.treatment.value_counts().sort_index().tolist() == r
    assert_close(average(frame.treatment, frame.block), best)


def test_a_list_of_equal_replications_is_the_plain_search():
    assert designs.search(7, 3, [3] * 7).blocks == designs.search(7, 3, 3).blocks


def test_an_augmented_design_has_federers_variances():
    b, c, each = 4, 3, 5
    design = designs.augmented(b * each, c, b)
    groups = ibd.efficiency(design).groups
    same_block = (each - 1) / (b * each - 1)
    entries = 2 * same_block + 2 * (1 + 1 / c) * (1 - same_block)
    assert_close(groups.variance, [entries, 1 + 1 / b + 1 / c - 1 / (b * c), 2 / b])
    assert groups.pairs.tolist() == [190, 60, 3]
    assert design.residual_df == (b - 1) * (c - 1)


@pytest.mark.slow
@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(3, 9), st.integers(2, 5), st.integers(9, 16))
def test_any_number_of_tasters_gets_even_positions(v, k, tasters):
    k = min(k, v)
    design = designs.serving_order(v, k, tasters)
    frame = design.to_frame()
    positions = pd.crosstab(frame.treatment, frame.position)
    assert positions.shape == (v, k)
    assert np.ptp(positions.to_numpy()) <= 1
    assert not frame.duplicated(["block", "treatment"]).any()
    assert_close(design.positions, positions)
    before = frame.groupby("block").treatment.shift()
    follows = pd.crosstab(before, frame.treatment).reindex(
        index=range(1, v + 1), columns=range(1, v + 1), fill_value=0
    )
    assert_close(design.follows, follows)


@pytest.mark.parametrize(
    ("v", "k", "tasters", "times"), [(6, 6, 6, 1), (5, 5, 10, 2), (8, 4, 56, 3)]
)
def test_williams_squares_balance_carry_over_exactly(v, k, tasters, times):
    assert_close(designs.serving_order(v, k, tasters).follows, times * (1 - np.eye(v)))


@pytest.mark.slow
def test_classes_get_whole_copies_of_a_balanced_design_when_they_can():
    assigned = designs.assign_classes(designs.serving_order(7, 3, 42), {"a": 21, "b": 14, "c": 7})
    assert_close(assigned.efficiency.assigned, [1, 7 / 9])
    assert (assigned.efficiency.random < assigned.efficiency.assigned).all()


def test_class_efficiency_is_that_of_least_squares():
    people = pd.DataFrame({"sex": list("ffffffffmmmmmmm"), "age": list("xyz") * 5})
    assigned = designs.assign_classes(designs.bibd(6, 4), people)
    frame = assigned.design.to_frame()
    parts = [part for _, part in frame.groupby(people.sex.to_numpy()[frame.block - 1])]
    ideal = sum(2 * 6 / len(part) for part in parts)
    found = sum(average(part.treatment, part.block) for part in parts)
    assert_close(assigned.efficiency.assigned["sex × treatment"], ideal / found)


def test_a_class_that_is_too_small_is_cautioned():
    assigned = designs.assign_classes(designs.bibd(7, 3), {"many": 6, "one": 1})
    assert "class × treatment cannot be estimated" in assigned.cautions[0]
    assert "too few blocks" in assigned.cautions[0]


@pytest.mark.slow
@pytest.mark.parametrize(("v", "k", "classes"), [(10, 2, 5), (16, 2, 8), (13, 3, 4), (19, 3, 6)])
def test_classes_with_no_block_to_spare_still_link_every_treatment(v, k, classes):
    design = designs.bibd(v, k)
    membership = np.arange(design.b) % classes
    assigned = designs.assign_classes(design, membership)
    incidence = assigned.design.incidence.to_numpy()
    for number in range(classes):
        own = incidence[:, membership == number]
        assert np.linalg.matrix_power(own @ own.T > 0, v).all()
    assert assigned.cautions == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "words"),
    [
        (ibd.Design([[1, 2], [2, 3], [3, 4], [4, 1]]), "too few blocks"),
        (ibd.Design([[1, 2, 3]] * 3 + [[1, 2, 4]]), "'4' is in 1 block"),
        (ibd.Design([[1, 2], [3, 4]] * 2), "the design itself"),
        # Each class needs a block that joins 1, 2 and 3 to the others, and there is only one.
        (ibd.Design([[1, 2, 3], [4, 5, 6]] * 4 + [[1, 2, 4], [1, 2, 3]]), "search found no"),
    ],
)
def test_a_caution_on_classes_claims_only_what_is_known(design, words):
    assigned = designs.assign_classes(design, np.arange(design.b) % 2)
    assert words in assigned.cautions[-1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: designs.row_column(2, 6, 2), "at least 3 replicates"),
        (lambda: designs.search(12, 2, [1] * 10 + [2, 2]), "k ≥ 5"),
        (lambda: designs.search(5, 2, [1, 2]), "2 replications for 5"),
        (lambda: designs.search(3, 2, [2, 2, 4], resolvable=True), "equally often"),
        (lambda: designs.augmented(3, 2, 5), "at most 3 blocks"),
        (lambda: designs.augmented(["a", "b"], ["a"], 2), "given twice"),
        (lambda: designs.serving_order(9, 3, 3), "at least 5 tasters"),
        (lambda: designs.serving_order(3, 4, 9), "k ≤ 3"),
        (lambda: designs.assign_classes(designs.bibd(7, 3), {"a": 3, "b": 3}), "7 blocks"),
        (lambda: designs.assign_classes(designs.bibd(7, 3), {"a": 10**12, "b": 1}), "7 blocks"),
        (lambda: designs.assign_classes(designs.bibd(7, 3), range(10**12)), "limit is 2,000"),
        (lambda: designs.assign_classes(designs.bibd(7, 3), {"a": range(10**12)}), "2,000"),
        (lambda: designs.augmented(range(10**12), 2, 4), "limit is 100,000"),
        (lambda: designs.search(5, 2, range(1, 10**12)), "limit is 2,000"),
        (lambda: designs.assign_classes(designs.latin_square(4), list("aabb")), "cross"),
    ],
)
def test_impossible_requests_say_what_would_work(call, words):
    with pytest.raises(ibd.IbdError, match=words):
        call()
