import re
from collections import Counter
from fractions import Fraction
from itertools import product
from math import comb, prod

import numpy as np
import pytest
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets.cells import events, occupancy


def unequal(levels):
    return np.random.default_rng(3).dirichlet(np.ones(prod(levels))).reshape(levels)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("blocks", "levels"),
    [(5, (2,)), (1, (2, 2)), (5, (2, 2)), (6, (2, 3)), (5, (3, 3)), (5, (2, 2, 2)), (4, (1, 3))],
)
@pytest.mark.parametrize("equal", [True, False])
def test_everything_matches_brute_force(blocks, levels, equal):
    result = ibd.arrangements(blocks, levels, None if equal else unequal(levels))
    cells, p = list(np.ndindex(levels)), result.p.ravel().tolist()
    tables, patterns, chances = Counter(), Counter(), Counter()
    for draw in product(range(len(cells)), repeat=blocks):
        tables[tuple(map(draw.count, range(len(cells))))] += prod(p[i] for i in draw)
    additive = np.hstack([np.eye(n)[[cell[i] for cell in cells]] for i, n in enumerate(levels)])
    for table, chance in tables.items():
        filled = np.flatnonzero(table)
        rank = np.linalg.matrix_rank(additive[filled])
        patterns["".join("■" if count else "□" for count in table)] += chance
        chances["all_filled"] += chance * (len(filled) == len(cells))
        chances["main_effects"] += chance * (rank == sum(levels) - len(levels) + 1)
        chances["interaction"] += chance * (len(filled) > rank)
        chances["equivalent"] += chance * (len(filled) == blocks)
    assert {tuple(row[:-1]): row[-1] for row in result.tables.to_numpy()} == pytest.approx(tables)
    listed = result.patterns.set_index(result.patterns["pattern"].str.replace("/", ""))
    assert listed["probability"].to_dict() == pytest.approx(patterns)
    assert result.events["probability"].to_dict() == pytest.approx(chances, abs=1e-12)
    assert_close(
        listed.loc[listed["interaction_df"] > 0, "probability"].sum(), chances["interaction"]
    )
    assert set(result.events["method"]) == {"exact"}


def test_tables_1_and_2_of_the_source():
    one_way = ibd.arrangements(5, 2, [0.3, 0.7]).tables
    assert_close(one_way["probability"], [comb(5, i) * 0.3 ** (5 - i) * 0.7**i for i in range(6)])
    result = ibd.arrangements(5, (2, 2))
    assert result.types["patterns"].tolist() == [4, 4, 2, 4, 1]
    assert_close(result.types["probability"] * 1024, [4, 120, 60, 600, 240])
    verdicts = result.patterns.set_index("pattern")[["testable", "confounded"]]
    assert verdicts.loc["■■/□□"].tolist() == ["B (1 df)", ""]
    assert verdicts.loc["■□/■□"].tolist() == ["A (1 df)", ""]
    assert verdicts.loc["■□/□■"].tolist() == ["nothing", "A with B"]
    position, kind = result.locate([[3, 0], [0, 2]])
    assert (result.patterns["pattern"][position], kind) == ("■□/□■", 3)


@pytest.mark.parametrize(
    ("levels", "count"), [((3, 3), 25), ((2, 3), 12), ((2, 2, 2), 21), ((2, 2, 2, 2), 401)]
)
def test_types_are_the_known_numbers_of_orbits(levels, count):
    assert len(ibd.arrangements(16, levels).types) == count


@pytest.mark.parametrize("blocks", [12, 40, 41, 150])
def test_formulas_agree_with_listing(blocks):
    equal = np.full((3, 4), 1 / 12)
    assert_close(
        occupancy.connected(3, 4, blocks), events._by_listing("main_effects", equal, blocks), 1e-11
    )
    assert_close(
        occupancy.has_cycle(3, 4, blocks), events._by_listing("interaction", equal, blocks), 1e-11
    )
    result = ibd.arrangements(blocks, (3, 4), unequal((3, 4)))
    assert_close(result.probability("all_filled"), result.patterns["probability"].iloc[-1], 1e-11)


@pytest.mark.parametrize(("blocks", "cells"), [(101, 100), (150, 144), (1000, 144), (3000, 144)])
def test_all_filled_keeps_its_digits(blocks, cells):
    ways = sum((-1) ** i * comb(cells, i) * (cells - i) ** blocks for i in range(cells + 1))
    want = float(Fraction(ways, cells**blocks))
    assert ibd.arrangements(blocks, cells).probability("all_filled") == pytest.approx(
        want, rel=1e-10, abs=0
    )


def test_large_tables_need_no_list():
    result = ibd.arrangements(23, (12, 12))
    assert_close(result.probability("equivalent"), prod(1 - i / 144 for i in range(23)))
    spanning_trees = 12**22 * prod(range(1, 24)) / 144**23
    assert result.probability("main_effects") == pytest.approx(spanning_trees, rel=1e-12)
    with pytest.raises(ibd.IbdError, match="There are 1,373,701 tables"):
        _ = ibd.arrangements(200, (2, 2)).tables
    with pytest.raises(ibd.IbdError, match=r"about 10\^\d+ patterns"):
        _ = result.patterns
    assert ibd.arrangements(10**6, (12, 12)).events["probability"].tolist() == [1, 1, 1, 0]


@pytest.mark.slow
@pytest.mark.parametrize("event", ["main_effects", "interaction"])
def test_simulation_is_seeded_and_within_its_error(event):
    nearly_equal = np.full(36, 1 / 36) + 1e-9 * np.resize([1, -1], 36)
    blocks = 16 if event == "main_effects" else 10
    chance = ibd.arrangements(blocks, (6, 6), nearly_equal).probability(event)
    assert 0 < abs(chance - ibd.arrangements(blocks, (6, 6)).probability(event)) < 3.5 * chance.se
    assert "simulated" in repr(chance)
    assert chance == ibd.arrangements(blocks, (6, 6), nearly_equal).probability(event)


def test_fewest_blocks():
    want = next(b for b in range(1, 99) if 1 - 0.9**b - 0.1**b >= 0.95)
    assert ibd.arrangements(3, 2, [0.1, 0.9]).fewest_blocks("all_filled") == want
    assert ibd.arrangements(9, 2).fewest_blocks("main_effects", 0.75) == 3
    with pytest.raises(ibd.IbdError, match="No number of blocks"):
        ibd.arrangements(3, (2, 2), [[0.5, 0], [0, 0.5]]).fewest_blocks("main_effects")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 2), "whole number"),
        ((2.5, 2), "whole number"),
        ((3, ()), "subclasses"),
        ((3, 2, [0.5, 0.6]), "add to 1.1"),
        ((3, 2, [-1, 2]), "from 0 to 1"),
        ((3, (2, 3), np.full((3, 2), 1 / 6)), "2 × 3 numbers"),
        ((3, (10,) * 10), "limit"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ibd.IbdError, match=message):
        ibd.arrangements(*arguments)


@pytest.mark.parametrize("levels", [(2, 2), (3, 3), (2, 2, 2), (2, 3, 2)])
def test_a_type_names_what_each_of_its_patterns_tests(levels):
    result = ibd.arrangements(4, levels)
    types = result.types
    for number, patterns in result.patterns.groupby("type"):
        for column in ("testable", "confounded"):
            assert set(re.split(";? or ", types.loc[number, column])) == set(patterns[column])


def test_equivalence_has_a_most_number_of_blocks_and_no_fewest():
    with pytest.raises(ibd.IbdError, match=r"0\.5 is reached with up to 22 blocks"):
        ibd.arrangements(2, 365).fewest_blocks("equivalent", 0.5)
