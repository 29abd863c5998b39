from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_close, filled, fitted, grid, varied

import ibd_widgets as ibd


def test_durbin_matches_its_closed_form():
    ranks = [2, 3, 1, 3, 1, 2, 2, 1, 3, 1, 2, 3, 3, 1, 2, 3, 1, 2, 3, 1, 2]
    blocks = [[1, 2, 4], [2, 3, 5], [3, 4, 6], [4, 5, 7], [1, 5, 6], [2, 6, 7], [1, 3, 7]]
    test = ibd.rank_test(fitted(filled(blocks).assign(y=ranks)))
    sums = np.array([8, 9, 4, 3, 5, 6, 7])
    assert test.ranks["rank_sum"].tolist() == sums.tolist()
    assert_close(test.statistic, 12 * 6 / (3 * 7 * 2 * 4) * np.sum((sums - 6) ** 2))


def test_durbin_is_friedman_in_complete_blocks_with_ties():
    data = filled([range(4)] * 6).round()
    peer = stats.friedmanchisquare(*data.y.to_numpy().reshape(6, 4).T)
    assert_close(ibd.rank_test(fitted(data)).table.iloc[0], [peer.statistic, 3, peer.pvalue])


@pytest.mark.slow
@pytest.mark.parametrize("first", [(0, 1, 2), (0, 0, 1)], ids=["no ties", "ties"])
def test_skillings_mack_averages_its_df_over_all_rankings(first):
    blocks = [[1, 2, 3], [1, 2], [2, 3], [4, 5]]
    rankings = product(permutations(first), *[[(0, 1), (1, 0)]] * 3)
    tests = [ibd.rank_test(fitted(filled(blocks).assign(y=np.concatenate(r)))) for r in rankings]
    assert (tests[0].method, tests[0].df) == ("Skillings–Mack", 3)
    assert_close(np.mean([test.statistic for test in tests]), 3)


def test_one_lost_plot_leaves_the_allowance_for_ties():
    effects = [0, 0, 0, 0, 0, 1, 2]
    data = ibd.simulate(ibd.designs.bibd(7, 3, 4), treatment_effects=effects, seed=2)
    data["y"] = (data["response"] > 1.3) * 0.3
    lost = data.index[data.groupby("block").y.transform("std") == 0][0]
    whole, short = (ibd.rank_test(fitted(table)) for table in (data, data.drop(lost)))
    assert whole.p / 2 < short.p < whole.p * 2 < 0.01
    rounded = data.assign(y=data.y.mask(data.index % 2 == 0, (data.y > 0) * (0.1 + 0.2)))
    assert ibd.rank_test(fitted(rounded)).p == whole.p


def test_a_serving_order_is_ranked_within_its_tasters_whichever_column_comes_first():
    data = varied(ibd.designs.serving_order(6, 3, 30).to_frame(), [])
    want = ibd.rank_test(fitted(data))
    for block in (["block", "position"], ["position", "block"]):
        found = ibd.rank_test(fitted(data, block=block))
        assert (found.method, found.statistic) == (want.method, want.statistic)
        assert "Ranks take no account of position." in found.notes
    tired = fitted(data.eval("y = y - 2 * position"), block=["block", "position"])
    assert "no account of position" in ibd.rank_test(tired).cautions[0]


@pytest.mark.slow
def test_two_products_that_are_alike_are_seldom_separated_without_a_caution():
    layout, separated, unwarned = grid(block=12, treatment=5), 0, 0
    for seed in range(60):
        data = varied(layout, [], seed)
        data["y"] += 10 * np.maximum(data.treatment, 2)
        result = ibd.compare(ibd.rank_test(fitted(data)))
        if result.table["p"][1, 2] < 0.05:
            separated += 1
            unwarned += "1 against 2" not in " ".join(result.cautions)
    assert unwarned <= 5 < separated


def test_letters_and_chart_start_from_the_best_where_the_response_is_a_rank():
    orders = ["ABC"] * 17 + ["BAC", "ACB", "CBA"]
    rows = [(i, item, rank) for i, order in enumerate(orders) for rank, item in enumerate(order, 1)]
    data = pd.DataFrame(rows, columns=["block", "treatment", "y"])
    pairs = ibd.compare(ibd.rank_test(fitted(data, family="ranks")))
    assert pairs.letters.to_dict() == {"A": "a", "B": "b", "C": "c"}
    assert [label.get_text() for label in pairs.plot().get_yticklabels()] == ["A", "B", "C"]
