"""Data and independent reference calculations that the tests share."""

from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import ibd_widgets as ibd

ROOT = Path(__file__).parents[1]
ROLES = {"response": "y", "treatment": "treatment", "block": "block"}


def example(name, **changes):
    return ibd.analyze(ibd.datasets.load(name), **(ibd.datasets.info(name).roles | changes))


def simulated(name):
    return pd.read_csv(ROOT / "tests" / "simulated" / f"{name}.csv")


def fitted(data, **changes):
    return ibd.analyze(simulated(data) if isinstance(data, str) else data, **(ROLES | changes))


def filled(blocks, seed=0):
    """A table of these blocks with random responses."""
    frame = ibd.Design(blocks).to_frame()
    return frame.assign(y=np.random.default_rng(seed).normal(10, 2, len(frame)))


def grid(**sizes):
    """Every combination of some factors, each numbered from 1."""
    levels = [range(1, size + 1) for size in sizes.values()]
    return pd.MultiIndex.from_product(levels, names=list(sizes)).to_frame(index=False)


def varied(data, units, seed=0):
    """A response in which the rows vary, and so does each kind of unit, given by its columns."""
    spreads = {tuple(columns.split()): 1 for columns in units}
    return _with_noise(data, np.random.default_rng(seed), 0, spreads)


def dummies(data, *columns):
    """Dense indicators of the combinations of some columns."""
    codes = data.groupby(list(columns), sort=True).ngroup().to_numpy()
    return np.eye(codes.max() + 1)[codes]


def projector(*matrices):
    joined = np.hstack(matrices)
    return joined @ np.linalg.pinv(joined, 1e-10)


def dense_sequence(y, matrices):
    """(df, ss) of each matrix after the mean and those before it, and then of the residual."""
    y, mean = np.asarray(y, float), np.ones((len(y), 1))
    steps = [projector(mean, *matrices[:i]) for i in range(len(matrices) + 1)]
    gains = np.diff([*steps, np.eye(len(y))], axis=0)
    return np.array([(round(np.trace(gain)), y @ gain @ y) for gain in gains])


def assert_close(got, want, tolerance=1e-8):
    np.testing.assert_allclose(
        np.asarray(got, float), np.asarray(want, float), rtol=tolerance, atol=tolerance
    )


@st.composite
def layouts(draw):
    """Ragged, repeated and disconnected layouts with two block attributes and a covariate."""
    blocks = draw(
        st.lists(
            st.lists(st.integers(1, 7), min_size=1, max_size=5), min_size=2, max_size=9
        ).filter(lambda blocks: len({t for block in blocks for t in block}) > 1)
    )
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    data = filled(blocks, random)
    by_block = data["block"].to_numpy() - 1
    return data.assign(
        a=random.integers(2, size=len(blocks))[by_block],
        c=random.integers(3, size=len(blocks))[by_block],
        side=random.integers(3, size=len(data)),
        x=random.normal(size=len(data)),
    )


def series(seed=0, sites=3, lost=0, spread=1.0):
    """Six treatments at each site, in two replicates of two blocks of three."""
    random = np.random.default_rng(seed)
    data = pd.MultiIndex.from_product([range(sites), range(2), range(6)]).to_frame(index=False)
    data.columns = ["site", "rep", "place"]
    halves = np.array([[0, 1, 2, 3, 4, 5], [0, 1, 3, 2, 4, 5]])
    data["treatment"] = (halves[data.rep, data.place] + data.site) % 6
    data["block"] = data.pop("place") // 3
    return _with_noise(
        data, random, lost, {("site", "treatment"): spread, ("site", "rep", "block"): 1}
    )


def split_plot(seed=0, blocks=4, lost=0, spread=1.0, readings=1):
    """Three levels of A on whole plots, each split for two levels of B."""
    index = pd.MultiIndex.from_product(map(range, (blocks, 3, 2, readings)))
    data = index.to_frame(index=False).set_axis(["block", "A", "B", "reading"], axis=1)
    units = {("block", "A"): spread, ("block",): 1, ("block", "A", "B"): spread * (readings > 1)}
    return _with_noise(data, np.random.default_rng(seed), lost, units)


def _with_noise(data, random, lost, units):
    y = random.normal(20, 1, len(data))
    for columns, spread in units.items():
        codes = data.groupby(list(columns)).ngroup()
        y += random.normal(0, spread, codes.max() + 1)[codes]
    return data.assign(y=y).drop(random.choice(len(data), lost, replace=False))


def crossover(seed=0, subjects=12):
    """Each subject takes three of four treatments in turn, and each leaves a trace in the next."""
    random = np.random.default_rng(seed)
    data = filled([random.permutation(4)[:3] for _ in range(subjects)], random)
    data["period"] = data.groupby("block").cumcount() + 1
    data["before"] = data.groupby("block").treatment.shift().fillna(-1)
    return data.assign(y=data.y + data.before)
