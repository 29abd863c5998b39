from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from support import assert_close, example, fitted

import ibd_widgets as ibd


def graph_design(vertices, adjacent):
    return ibd.Design([[str(a), str(b)] for a, b in combinations(vertices, 2) if adjacent(a, b)])


def grid(n):
    return list(product(range(n), repeat=2))


def shrikhande(a, b):
    return ((a[0] - b[0]) % 4, (a[1] - b[1]) % 4) in {
        (0, 1),
        (0, 3),
        (1, 0),
        (3, 0),
        (1, 1),
        (3, 3),
    }


def chang(a, b):
    """T(8) switched on a perfect matching: the parameters of a triangle, but not one."""
    matching = {(0, 1), (2, 3), (4, 5), (6, 7)}
    return bool(set(a) & set(b)) != ((a in matching) != (b in matching))


DESIGNS = {
    "Balanced": example("catalyst").design,
    "Singular group divisible": example("one_way_classes").design,
    "Regular group divisible": fitted("group_divisible").design,
    "Triangular": example("hog_feed").design,
    "Triangular 8": graph_design(combinations(range(8), 2), lambda a, b: set(a) & set(b)),
    "Latin square type L2(4)": graph_design(grid(4), lambda a, b: a[0] == b[0] or a[1] == b[1]),
    "Latin square type L3(5)": graph_design(
        grid(5), lambda a, b: a[0] == b[0] or a[1] == b[1] or (sum(a) - sum(b)) % 5 == 0
    ),
    "Rectangular": fitted("rectangular").design,
    "Rectangular with a hidden class": graph_design(
        product(range(3), range(4)), lambda a, b: a[0] == b[0] or a[1] == b[1]
    ),
    "Other: Shrikhande": graph_design(grid(4), shrikhande),
    "Other: Chang": graph_design(combinations(range(8), 2), chang),
    "Other: a cycle": ibd.Design([[i, (i + 1) % 7] for i in range(7)]),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_found_whatever_the_labels_and_order(name):
    frame = DESIGNS[name].to_frame().sample(frac=1, random_state=2)
    frame.columns = ["block", "treatment"]
    labels = frame.treatment.unique()
    frame["treatment"] = frame.treatment.map(dict(zip(labels, range(len(labels)), strict=True)))
    scheme, shuffled = (
        ibd.association_scheme(DESIGNS[name]),
        ibd.association_scheme(ibd.Design.from_frame(frame)),
    )
    assert name.startswith(scheme.name)
    assert shuffled.name == scheme.name
    assert_close(shuffled.table, scheme.table.to_numpy())


@pytest.mark.parametrize("name", DESIGNS)
def test_the_algebra_satisfies_its_defining_equations(name):
    design = DESIGNS[name]
    scheme = ibd.association_scheme(design)
    a, e, count = scheme.matrices, scheme.idempotents, len(scheme.matrices)
    assert_close(a.sum(axis=0), 1)  # 1.11
    assert_close(a[:, None] @ a, np.einsum("ijk,ixy->jkxy", scheme.intersection_numbers, a))  # 1.12
    assert_close(e[:, None] @ e, np.einsum("uw,uxy->uwxy", np.eye(count), e))
    assert_close(a, np.einsum("ui,uxy->ixy", scheme.characters, e))
    assert_close(np.trace(e, axis1=1, axis2=2), scheme.multiplicities)
    assert_close(design.concurrence, np.tensordot(scheme.roots, e, 1))  # 4.8
    assert scheme.is_regular == (np.linalg.matrix_rank(design.incidence) == design.v)
    result = ibd.efficiency(design)
    assert_close(
        np.sort(np.repeat(scheme.table["efficiency"], scheme.multiplicities[1:])), result.factors
    )
    assert not result.table.index.str.startswith("Efficiency").any()


def test_printed_characters():
    hogs = ibd.association_scheme(DESIGNS["Triangular"])
    assert_close(hogs.characters, [[1, 6, 3], [1, 1, -2], [1, -2, 1]])  # 3.12
    assert_close(hogs.idempotents[1], np.tensordot([6, 1, -4], hogs.matrices, 1) / 15)
    assert hogs.classes.columns[hogs.classes.loc[5] == 2].tolist() == [3, 4, 10]  # Table 2
    groups = ibd.association_scheme(DESIGNS["Singular group divisible"])
    assert_close(groups.characters, [[1, 2, 6], [1, 2, -3], [1, -1, 0]])  # 3.5
    assert list(groups.groups.values()) == [[1, 4, 7], [2, 5, 8], [3, 6, 9]]
    rectangle = ibd.association_scheme(DESIGNS["Rectangular"])
    want = [[1, 4, 2, 8], [1, 4, -1, -4], [1, -1, 2, -2], [1, -1, -1, 1]]
    assert_close(rectangle.characters, want)  # 3.19


def test_projectors_give_the_analysis_of_variance():
    fit = example("hog_feed")
    projectors, y = ibd.association_scheme(fit.design).projectors, fit.data["gain"].to_numpy()
    stack = np.array(list(projectors.values()))
    assert_close(stack[:, None] @ stack, np.einsum("uw,uxy->uwxy", np.eye(5), stack))
    assert_close(np.trace(stack, axis1=1, axis2=2), [1, 9, 4, 5, 21])
    assert_close((stack @ y @ y)[1:].round(4), [3.2284, 0.1342, 0.6124, 3.0585])


@pytest.mark.parametrize(
    "design",
    [
        fitted("lost_plots").design,
        ibd.Design([[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 6], [6, 3]]),
        graph_design(
            range(8),
            lambda a, b: (a - b) % 8 in (1, 7) or {a, b} in ({0, 2}, {1, 5}, {3, 6}, {4, 7}),
        ),
    ],
)
def test_no_scheme(design):
    assert ibd.association_scheme(design) is None


def test_a_supplied_scheme_is_checked():
    hogs, groups = DESIGNS["Triangular"], DESIGNS["Singular group divisible"]
    classes = ibd.association_scheme(hogs).classes
    assert ibd.association_scheme(hogs, classes.iloc[::-1] * 7).family == "triangular"
    with pytest.raises(ibd.IbdError, match="not partially balanced"):
        ibd.association_scheme(groups, [[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    with pytest.raises(ibd.IbdError, match="not an association scheme"):
        ibd.association_scheme(groups, [[1, 2], [3, 4, 5, 6], [7, 8, 9]])
    with pytest.raises(ibd.IbdError, match="exactly one group"):
        ibd.association_scheme(groups, [[1, 4, 7]])


def test_crossed_factors_count_together():
    """A balanced lattice square of order 3 has efficiency (k − 1)/(k + 1), not its rows' 3/4."""
    plots = [
        (square, (x + a * y) % 3, (b * x + c * y) % 3, 3 * x + y)
        for square, (a, b, c) in enumerate([(0, 0, 1), (1, 1, 2)])
        for x, y in grid(3)
    ]
    plots += [(square + 2, column, row, t) for square, row, column, t in plots]
    frame = pd.DataFrame(plots, columns=["square", "row", "column", "treatment"])
    design = ibd.Design.from_frame(frame, block=["row", "column"], replicate="square")
    assert_close(ibd.association_scheme(design).table["efficiency"], [1 / 2])
