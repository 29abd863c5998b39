from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets.designs import candidates, search
from ibd_widgets.designs.construction.operations import as_numbered_design
from ibd_widgets.designs.optimisation.frame import Frame
from ibd_widgets.designs.optimisation.swaps import SwapSearch
from ibd_widgets.designs.optimisation.tabu import walk


@pytest.mark.slow
@given(st.integers(3, 40), st.integers(2, 9), st.integers(2, 4), st.booleans())
def test_any_sizes_give_a_connected_even_design(v, k, r, resolvable):
    k = min(k, v)
    design = search(v, k, r, resolvable, effort=0.01)
    incidence, result = design.incidence.to_numpy(), ibd.efficiency(design)
    sizes = incidence.sum(axis=0)
    assert (incidence.max(), set(incidence.sum(axis=1)), design.v) == (1, {r}, v)
    assert np.ptp(sizes) <= 1
    assert sizes.max() <= k
    assert 0 < result.a <= result.bound + 1e-10
    if resolvable:
        assert not design.to_frame().duplicated(["replicate", "treatment"]).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "sizes", [(150, 3, 3, True), (60, 2, 4, False), (131, 4, 2, False), (301, 3, 7, False)]
)
def test_rank_two_updates_track_the_true_efficiency(sizes):
    frame, random = Frame(*sizes), np.random.default_rng(0)
    swaps = SwapSearch(frame, frame.start(random))
    *_, reached = (swaps.efficiency for _ in walk(swaps, 60, random))
    design = as_numbered_design(np.split(swaps.treatment, np.cumsum(frame.sizes)[:-1]))
    assert_close(reached, ibd.efficiency(design).a)


def test_finds_the_optimum_that_brute_force_finds():
    graphs = combinations(combinations(range(6), 2), 9)
    cubic = (edges for edges in graphs if set(np.bincount(np.ravel(edges), minlength=6)) == {3})
    assert_close(
        ibd.efficiency(search(6, 2, 3)).a, max(ibd.efficiency(ibd.Design(e)).a for e in cubic)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sizes", "peer"),
    [
        ((12, 3, 3), 0.680062),
        ((30, 6, 4), 0.848545),
        ((60, 6, 3, True), 0.798140),
        ((98, 7, 2, True), 0.761371),
    ],
)
def test_reaches_what_blocksdesign_reached(sizes, peer):
    assert ibd.efficiency(search(*sizes)).a > peer - 1e-6


def test_uses_exact_constructions_without_a_step():
    calls = []
    for sizes in [(25, 9, 9), (49, 7, 3, True), (9, 3, 4, True)]:
        result = ibd.efficiency(search(*sizes, progress=lambda *seen: calls.append(seen)))
        assert_close(result.a, result.bound)
    assert not calls


def test_the_seed_decides():
    first, again, other = (search(24, 4, 3, seed=seed, effort=0.1).blocks for seed in (1, 1, 2))
    assert first == again != other


def test_an_interrupt_keeps_the_best_so_far():
    seen = []

    def watch(share, efficiency):
        seen.append(efficiency)
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.warns(ibd.IbdWarning, match="interrupted"):
        design = search(40, 5, 3, progress=watch)
    assert seen == sorted(seen)
    assert_close(ibd.efficiency(design).a, seen[-1])


def test_candidates_are_ranked_and_describe_their_designs():
    from scipy import stats

    found = candidates(9, 3, 10, difference=2)
    assert found.table["in_budget"].is_monotonic_decreasing
    assert "BIBD, λ=1" in found.table["design"].tolist()
    for number, row in found.table.iterrows():
        design = found.designs[number]
        variance = ibd.efficiency(design).pairs["variance"].mean()
        want = stats.ncf.sf(stats.f.isf(0.05, 1, row.residual_df), 1, row.residual_df, 4 / variance)
        assert_close(
            [row.plots, row.residual_df, row.power],
            [design.plots, design.plots - design.b - 8, want],
        )


def test_is_no_worse_than_the_rectangular_lattice():
    lattice = ibd.designs.square_lattice(8, 9).to_frame()
    dropped = lattice.query("block == 72")["treatment"]
    kept = lattice[(lattice["replicate"] < 9) & ~lattice["treatment"].isin(dropped)]
    want = ibd.efficiency(ibd.Design.from_frame(kept)).a
    assert ibd.efficiency(search(56, 7, 8, True, effort=0.05)).a > want - 1e-10


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_written_only_where_it_is_watched(terminal, capsys, monkeypatch):
    monkeypatch.setattr("ibd_widgets.designs.optimisation.progress._LONG_WORK", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    search(24, 4, 3, effort=0.02)
    assert ("Searching" in capsys.readouterr().err) == terminal


@pytest.mark.slow
def test_the_shortlist_has_an_alpha_design_and_nothing_that_is_beaten():
    table = ibd.designs.candidates(10, 4, 9, shortlist=True).table
    assert table.design.str.startswith("Alpha").sum() == 1
    every, kept = (ibd.designs.candidates(10, 4, 10, shortlist=s).table for s in (False, True))
    assert set(every.design) - set(kept.design) == {"Group divisible, 5 × 2"}
