"""Every design is counted again here, with plain Python."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import chisquare
from support import assert_close, example

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.designs.construction import balanced, differences
from ibd_widgets.designs.construction.operations import Recipe

IMPOSSIBLE = {
    (15, 5, 2): "Hall–Connor",
    (21, 6, 2): "Hall–Connor",
    (36, 8, 2): "Hall–Connor",
    (36, 6, 1): "affine planes",
    (22, 7, 2): "Bruck–Ryser–Chowla",
    (29, 8, 2): "Bruck–Ryser–Chowla",
    (43, 7, 1): "Bruck–Ryser–Chowla",
    (46, 10, 2): "Bruck–Ryser–Chowla",
    (46, 6, 1): "exhaustive",
    (22, 8, 4): "exhaustive",
    (8, 3, 1): "divisibility",
    (16, 6, 1): "Fisher",
    (15, 10, 9): "complement",
    (100, 10, 1): "exhaustive",
}
UNKNOWN = {(51, 6, 1)}
ADMISSIBLE = [
    (v, k, r * (k - 1) // (v - 1))
    for r, v in product(range(3, 16), range(6, 100))
    for k in range(3, min(r, v // 2) + 1)
    if v * r % k == 0 and r * (k - 1) % (v - 1) == 0 and (r <= 10 or v <= 31)
]
LARGER = [
    (121, 40, 13),
    (125, 5, 1),
    (183, 14, 1),
    (99, 3, 1),
    (20, 3, 6),
    (59, 29, 14),
    (35, 17, 8),
    (9, 2, 3),
    (7, 3, 50),
]


def meetings(blocks, size=2):
    return Counter(subset for block in blocks for subset in combinations(sorted(block), size))


def assert_balanced(blocks, v, k, lambda_):
    blocks = list(blocks)
    assert {len(set(block)) for block in blocks} == {len(block) for block in blocks} == {k}
    assert Counter(meetings(blocks).values()) == {lambda_: v * (v - 1) // 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    "sizes",
    sorted({*ADMISSIBLE, *LARGER, *differences._stored()} - {*IMPOSSIBLE} - UNKNOWN),
    ids=str,
)
def test_bibds_and_their_complements(sizes):
    v, k, lambda_ = sizes
    design = designs.bibd(v, k, lambda_)
    assert_balanced(design.blocks.values(), v, k, lambda_)
    if v < 50:
        other = design.b - 2 * design.r + lambda_
        assert_balanced(designs.bibd(v, v - k, other).blocks.values(), v, v - k, other)


@pytest.mark.parametrize("sizes", [*IMPOSSIBLE, *sorted(UNKNOWN)], ids=str)
def test_a_refusal_gives_its_reason_and_designs_that_exist(sizes):
    with pytest.raises(ibd.NoSuchDesign, match=IMPOSSIBLE.get(sizes, "not known here")) as caught:
        designs.bibd(*sizes)
    assert caught.value.proved == (sizes in IMPOSSIBLE)
    assert designs.bibd(*caught.value.nearest[0]).is_balanced


def test_bruck_ryser_rules_out_the_known_planes():
    refused = [
        n for n in range(2, 34) if "Bruck" in (balanced.obstacle(n * n + n + 1, n + 1, 1) or "")
    ]
    assert refused == [6, 14, 21, 22, 30, 33]


def test_the_default_is_the_smallest():
    assert [designs.bibd(v, k).b for v, k in [(15, 5), (6, 3), (15, 4), (5, 2)]] == [
        42,
        10,
        105,
        10,
    ]


def test_a_faulty_construction_is_never_returned(monkeypatch):
    wrong = Recipe("wrong", lambda: np.array([[i, (i + 1) % 7, (i + 2) % 7] for i in range(7)]))
    monkeypatch.setattr(balanced, "bibd_recipe", lambda *sizes: wrong)
    with pytest.raises(ibd.IbdError, match="failed its own count"):
        designs.bibd(7, 3, 1)


@pytest.mark.parametrize(
    ("v", "k", "b"),
    [
        (8, 4, 14),
        (10, 4, 30),
        (10, 6, 30),
        (12, 6, 22),
        (16, 4, 140),
        (17, 5, 68),
        (6, 3, 20),
        (5, 4, 5),
    ],
)
def test_doubly_balanced(v, k, b):
    blocks = designs.doubly_balanced(v, k).blocks.values()
    triples = meetings(blocks, 3)
    assert (len(blocks), len(triples), len(set(triples.values()))) == (
        b,
        v * (v - 1) * (v - 2) // 6,
        1,
    )


@pytest.mark.slow
@pytest.mark.parametrize("subclass", ["singular", "semi-regular", "regular"])
def test_group_divisible_designs_have_their_groups_and_subclass(subclass):
    built = 0
    for m, n, k in product(range(2, 6), range(2, 5), range(2, 9)):
        try:
            design = designs.group_divisible(m, n, k, subclass=subclass)
        except ibd.IbdError as refusal:
            if "own count" in str(refusal):
                raise
            continue
        built += 1
        met = meetings(design.blocks.values())
        kinds = {
            ((a - 1) // n == (b - 1) // n, met[a, b]) for a, b in combinations(design.treatments, 2)
        }
        assert len(kinds) == 2
        assert (ibd.association_scheme(design).subclass, design.k) == (subclass, k)
    assert built >= 12


@pytest.mark.parametrize(
    ("name", "design"),
    [
        ("catalyst", designs.bibd(4, 3)),
        ("hog_feed", designs.triangular(5, 4, r=4)),
        ("one_way_classes", designs.group_divisible(3, 3, 6)),
        ("two_way_classes", designs.group_divisible(3, 2, 4, r=4, subclass="singular")),
        ("taster_ages", designs.group_divisible(3, 2, 4)),
    ],
    ids=str,
)
def test_the_designs_of_the_sources(name, design):
    assert design.description == example(name).design.description


def test_other_partially_balanced_families():
    for n, k in [(5, 2), (5, 3), (6, 5), (7, 6), (7, 10)]:
        assert ibd.association_scheme(designs.triangular(n, k)).family == "triangular"
    assert ibd.association_scheme(designs.rectangular(3, 5, 2, 2)).family == "rectangular"
    assert designs.cyclic(6, [[1, 3, 5], [1, 2, 4]]).b == 8
    for k, r in [(4, 2), (5, 3), (6, 3), (10, 4), (4, 5)]:
        lattice = designs.square_lattice(k, r)
        assert_close(ibd.efficiency(lattice).a, (k + 1) * (r - 1) / ((k + 1) * (r - 1) + r))
        assert "resolvable" in lattice.description
    with pytest.raises(ibd.NoSuchDesign, match="cannot exist"):
        designs.square_lattice(6, 4)


@pytest.mark.slow
def test_latin_squares_of_order_4_are_uniform():
    """Shuffling one square cannot pass: it stays within one of the two isotopy classes."""
    from ibd_widgets.designs.construction.latin import random_latin_square

    random = np.random.default_rng(0)
    counts = Counter(random_latin_square(4, random).tobytes() for _ in range(576 * 15))
    assert len(counts) == 576
    assert chisquare(list(counts.values())).pvalue > 0.01
    standard = Counter(
        str(designs.standard_form(designs.latin_square(4, seed=s)).blocks) for s in range(200)
    )
    assert len(standard) == 4
    assert chisquare(list(standard.values())).pvalue > 0.01


def test_standard_squares_match_table_4_13():
    assert [designs.count_standard_squares(p) for p in range(1, 7)] == [1, 1, 1, 4, 56, 9408]
    frame = designs.standard_form(designs.latin_square(6, seed=1)).to_frame()
    assert (
        "".join(frame.query("row == 1").treatment)
        == "".join(frame.query("column == 1").treatment)
        == "ABCDEF"
    )


@pytest.mark.slow
@pytest.mark.parametrize("p", [p for p in range(3, 51) if p != 6])
def test_graeco_latin_squares(p):
    frame = designs.graeco_latin_square(p, seed=p).to_frame()
    assert frame.shape == (p * p, 4)
    assert set(frame.nunique()) == {p}
    assert not any(frame.duplicated(list(pair)).any() for pair in combinations(frame, 2))


@pytest.mark.parametrize(("v", "k"), [(4, 3), (7, 4), (11, 5), (16, 6), (25, 9), (31, 10)])
def test_youden_squares(v, k):
    design = designs.youden(v, k, seed=2)
    assert_balanced(design.blocks.values(), v, k, k * (k - 1) // (v - 1))
    assert not design.to_frame().duplicated(["column", "treatment"]).any()


@pytest.mark.parametrize(("shared", "df"), [(("row", "column"), 36), ("column", 30), ((), 24)])
def test_three_kinds_of_replication(shared, df):
    assert designs.latin_square(4, replicates=3, shared=shared, seed=1).residual_df == df


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (designs.bibd, (3, 5), "not incomplete"),
        (designs.bibd, (7, 0), "whole number"),
        (designs.bibd, (7.5, 3), "whole number"),
        (designs.bibd, (7, 3, True), "whole number"),
        (designs.bibd, (10**9, 3), "limit"),
        (designs.bibd, (1000, 2, 1), "limit"),
        (designs.graeco_latin_square, (6,), "cannot exist"),
        (designs.youden, (8, 3), "6/7 times"),
        (designs.youden, (22, 7), "Bruck"),
        (designs.cyclic, (7, [1, 1, 2]), "different"),
        (designs.count_standard_squares, (7,), "limit"),
        (designs.search, (5000, 10, 2), "limit"),
        (designs.search, (8, 4, 1), "r ≥ 2"),
        (designs.search, (3, 4, 2), "k ≤ 3"),
    ],
)
def test_nonsense_is_refused(function, arguments, message):
    with pytest.raises(ibd.IbdError, match=message):
        function(*arguments)
