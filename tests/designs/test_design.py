import numpy as np
import pytest
from hypothesis import given
from support import assert_close, dummies, example, fitted, layouts, projector, simulated

import ibd_widgets as ibd

FANO = [[s % 7, (s + 1) % 7, (s + 3) % 7] for s in range(7)]


@pytest.mark.parametrize(
    ("design", "description"),
    [
        (ibd.Design(FANO), "BIBD: v=7, b=7, r=3, k=3, λ=1"),
        (ibd.Design([[1, 2, 3]] * 2), "Complete blocks: v=3, b=2, r=2, k=3"),
        (
            ibd.Design([[1, 1, 2], [2, 3]]),
            "Incomplete blocks: v=3, b=2, r=1–2, k=2–3; repeats within blocks",
        ),
        (
            ibd.Design([[1, 2], [3, 4, 5]]),
            "Incomplete blocks: v=5, b=2, r=1, k=2–3; disconnected (2 components)",
        ),
        (
            fitted("doubly_balanced").design,
            "BIBD: v=8, b=14, r=7, k=4, λ=3; doubly balanced (δ=1); resolvable",
        ),
        (example("rocket_propellant").design, "Latin square: 5 × 5"),
        (
            example("rocket_propellant", block=["batch", "operator", "assembly"]).design,
            "Graeco-Latin square: 5 × 5",
        ),
        (
            ibd.Design.from_frame(
                ibd.Design(FANO).to_frame().assign(c=[1, 2, 3] * 7), block=["c", "block"]
            ),
            "Youden square: v=7, k=3, λ=1",
        ),
        (
            fitted(
                "latin_replicates", block=["row", "column"], replicate="square", shared="column"
            ).design,
            "Latin square: 4 × 4, 3 replicates with the same column",
        ),
        (
            ibd.Design(
                [[1, 2], [3, 4], [1, 3], [2, 4], [1, 4], [2, 3]], replicates=[1, 1, 2, 2, 3, 3]
            ),
            "BIBD: v=4, b=6, r=3, k=2, λ=1; resolvable (3 replicates)",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_description(design, description):
    assert design.description == description


def test_a_spoilt_square_is_not_called_one():
    data = ibd.datasets.load("rocket_propellant")
    data.loc[[0, 1], "formulation"] = ["B", "A"]
    design = ibd.Design.from_frame(data, treatment="formulation", block=["batch", "operator"])
    assert design.description.startswith("Crossed blocks")


def test_says_which_pairs_are_off():
    design = ibd.Design([[0, 1, 4], *FANO[1:]])
    assert not design.is_balanced
    assert design.unbalanced_pairs["together"].to_dict() == {
        (0, 3): 0,
        (0, 4): 2,
        (1, 3): 0,
        (1, 4): 2,
    }
    assert ibd.Design(FANO).unbalanced_pairs.empty


@pytest.mark.slow
@given(layouts())
def test_counts_components_and_efficiency_match_dense_algebra(data):
    for blocks in (["block"], ["block", "side"]):
        design = ibd.Design.from_frame(data, block=blocks)
        treatment = dummies(data, "treatment")
        incidence, r = treatment.T @ dummies(data, "block"), treatment.sum(axis=0)
        assert_close(design.incidence, incidence)
        assert_close(design.concurrence, incidence @ incidence.T)
        left = np.eye(len(data)) - projector(*(dummies(data, name) for name in blocks))
        information = treatment.T @ left @ treatment
        result = ibd.efficiency(design)
        assert_close(result.factors, np.linalg.eigvalsh(information / np.sqrt(np.outer(r, r)))[1:])
        assert result.e - 1e-12 <= result.a <= min(result.d, result.bound) + 1e-12
        values, vectors = np.linalg.eigh(information)
        null, kept = vectors[:, values < 1e-9], values >= 1e-9
        inverse = vectors[:, kept] / values[kept] @ vectors[:, kept].T
        component = {label: i for i, labels in enumerate(design.components) for label in labels}
        for (first, second), variance in result.pairs["variance"].items():
            difference = np.equal(design.treatments, first) * 1.0 - np.equal(
                design.treatments, second
            )
            estimable = np.abs(difference @ null).max() < 1e-7
            assert estimable == (component[first] == component[second])
            assert_close(variance, difference @ inverse @ difference if estimable else np.nan)


def test_a_bibd_attains_its_bound():
    result = ibd.efficiency(ibd.Design(FANO))
    assert_close([result.a, result.d, result.e, result.bound, *result.pairs["efficiency"]], 7 / 9)
    assert result.table["multiplicity"].tolist() == [6]


@pytest.mark.slow
@pytest.mark.parametrize(("v", "k", "r"), [(6, 2, 3), (6, 3, 2), (8, 4, 3), (9, 3, 2), (6, 3, 4)])
def test_no_random_resolvable_design_beats_the_bound(v, k, r):
    random = np.random.default_rng(1)
    for _ in range(60):
        blocks = np.concatenate([random.permutation(v) for _ in range(r)]).reshape(-1, k)
        for replicates in (None, np.repeat(range(r), v // k)):
            result = ibd.efficiency(ibd.Design(blocks, replicates=replicates))
            assert result.a <= result.bound + 1e-12 <= v * (k - 1) / (k * (v - 1)) + 1e-9


def test_a_disconnected_design_has_no_efficiency():
    result = ibd.efficiency(ibd.Design.from_frame(simulated("disconnected")))
    assert (result.a, result.d, result.e) == (0, 0, 0)


def test_the_table_round_trips():
    design = fitted(
        "latin_replicates", block=["row", "column"], replicate="square", shared="row"
    ).design
    again = ibd.Design.from_frame(design.to_frame(), **design.roles)
    assert (again.description, again.residual_df) == (design.description, 30)
    assert ibd.Design({"x": ["a", "b"], "y": ["b", "c"]}).blocks == {
        "x": ["a", "b"],
        "y": ["b", "c"],
    }


@pytest.mark.parametrize("blocks", [[], [[1], []], ["ab"], 3, [[1, None]], [[[1], [2]]]])
def test_bad_blocks(blocks):
    with pytest.raises(ibd.IbdError):
        ibd.Design(blocks)
