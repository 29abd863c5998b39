import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ibd_widgets as ibd
from ibd_widgets.designs.design import layout_of
from ibd_widgets.display.meanings import component_meanings, simple_contrasts


def weights_of(words):
    """Read back "3 (×7), 2 and 1 against 4"."""
    weights = {}
    for sign, side in zip((1, -1), words.split(" against "), strict=True):
        for term in side.replace(" and ", ", ").split(", "):
            label, _, times = term.partition(" (×")
            weights[int(label)] = sign * float(times.rstrip(")") or 1)
    return weights


def test_each_contrast_that_is_named_has_its_components_efficiency():
    unequal = ibd.Design([[1, 2, 3], [1, 4], [2, 4, 5], [1, 5]])
    for design in (unequal, ibd.designs.square_lattice(3, 2), ibd.designs.bibd(7, 3)):
        data = ibd.simulate(design, seed=1)
        fit = ibd.analyze(data, response="response", **design.roles)
        plots, table = data.treatment.value_counts(), ibd.partition(fit).table
        for name, words in component_meanings(layout_of(design)).items():
            for line in words.split("\n• ")[1:]:
                weights = weights_of(line)
                se = ibd.contrast(fit, weights).table["se"].iloc[0]
                unblocked = sum(weight**2 / plots[label] for label, weight in weights.items())
                kept = unblocked * fit.anova.loc["Residual", "ms"] / se**2
                assert abs(kept - table.loc[name, "efficiency"]) < 1e-6


@given(st.integers(0, 1000), st.integers(1, 6))
def test_simple_contrasts_span_the_same_space(seed, df):
    basis = np.random.default_rng(seed).normal(size=(8, df))
    rows = simple_contrasts(basis)
    assert np.linalg.matrix_rank(rows) == np.linalg.matrix_rank([*rows, *basis.T], 1e-6) == df


def test_only_a_nested_block_is_said_to_lie_within_replicates():
    design = ibd.designs.latin_square(3, replicates=2, shared="column", seed=1)
    meanings = ibd.widgets.SumsOfSquaresView(design)._page.meanings
    assert meanings["row"].endswith("within each replicate")
    assert "within" not in meanings["column"]
