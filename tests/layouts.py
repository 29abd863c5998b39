"""Seeded tables of each family of design, with their right roles, and disguises for them."""

from functools import cache

import numpy as np
import pandas as pd

import ibd_widgets as ibd
from ibd_widgets import designs
from ibd_widgets.core.columns import as_names


def _pick(generator, *options):
    return options[generator.integers(len(options))]


def _measured(data, generator, **roles):
    data = data.reset_index(drop=True)
    y = 20 + generator.normal(size=len(data))
    for name in data:
        codes, levels = pd.factorize(data[name])
        y += generator.normal(scale=0.6, size=len(levels))[codes] * (name != "sample")
    return data.assign(y=y.round(2)), {"response": "y", "treatment": "treatment", **roles}


def _crossing(**sizes):
    levels = [range(1, size + 1) for size in sizes.values()]
    return pd.MultiIndex.from_product(levels, names=list(sizes)).to_frame(index=False)


def _randomized(design, generator):
    book = ibd.field_book(design, seed=int(generator.integers(1000))).table
    return pd.DataFrame(book).drop(columns=["plot", "position", "response"], errors="ignore")


def complete(generator):
    data = _crossing(block=generator.integers(3, 7), treatment=generator.integers(4, 15))
    return _measured(data, generator, block="block")


def balanced(generator):
    design = designs.bibd(*_pick(generator, (7, 3), (6, 3), (9, 3), (13, 4), (11, 5), (8, 4)))
    return _measured(design.to_frame()[["block", "treatment"]], generator, block="block")


_searched = cache(designs.search)


def _resolvable(generator, v, k, r):
    data = _randomized(_searched(v, k, r, resolvable=True), generator)
    return data[["replicate", "block", "treatment"]]


def alpha(generator):
    data = _resolvable(generator, *_pick(generator, (12, 3, 3), (20, 4, 2), (24, 4, 3)))
    return _measured(data, generator, block="block", replicate="replicate")


def latin(generator):
    size = generator.integers(4, 8)
    data = _crossing(row=size, column=size)
    rows, columns = (generator.permutation(size)[data[name] - 1] for name in data)
    data["treatment"] = np.array(list("ABCDEFG"))[(rows + columns) % size]
    return _measured(data, generator, block=["row", "column"])


def crossover(generator):
    size = generator.integers(2, 5)
    data = _crossing(subject=size * generator.integers(4, 8), period=size)
    data["treatment"] = np.array(list("ABCD"))[(data.subject + data.period) % size]
    return _measured(data, generator, block=["subject", "period"])


def series(generator):
    sites = [_resolvable(generator, 12, 4, 2).assign(site=name) for name in ("N", "E", "W")]
    roles = {"block": "block", "replicate": "replicate", "site": "site"}
    return _measured(pd.concat(sites), generator, **roles)


def augmented(generator):
    blocks, new = generator.integers(4, 8), generator.integers(6, 12)
    data = _crossing(block=blocks, treatment=new + 3)
    data["treatment"] += np.where(data.treatment > 3, (data.block - 1) * new, 0)
    return _measured(data, generator, block="block")


def split_plot(generator):
    data = _crossing(block=generator.integers(3, 6), irrigation=3, variety=4)
    for _, rows in data.groupby("block"):
        data.loc[rows.index, "irrigation"] = generator.permutation(3)[rows.irrigation - 1]
    data, roles = _measured(data, generator, block="block", whole_plot="irrigation")
    return data, roles | {"treatment": ["irrigation", "variety"]}


def confounded(generator):
    data = _crossing(replicate=generator.integers(2, 5), n=2, p=2, k=2)
    data.insert(0, "block", 2 * data.pop("replicate") - (data.n + data.p + data.k) % 2)
    data, roles = _measured(data.sort_values("block"), generator, block="block")
    return data, roles | {"treatment": ["n", "p", "k"]}


def subsamples(generator):
    data = _crossing(block=4, treatment=generator.integers(5, 9), sample=3)
    return _measured(data, generator, block="block", subsamples=True)


FAMILIES = {
    "complete": complete,
    "balanced": balanced,
    "alpha": alpha,
    "Latin square": latin,
    "crossover": crossover,
    "series": series,
    "augmented": augmented,
    "split plot": split_plot,
    "confounded factorial": confounded,
    "subsamples": subsamples,
}


def with_irrelevant_columns(data, generator):
    rows = len(data)
    return data.assign(
        number=np.arange(rows) + 101,
        farm="Home",
        recorder=generator.choice(["p", "q", "r"], rows),
        moisture=generator.normal(14, 2, rows).round(1),
        lodging=generator.integers(1, 10, rows),
    )


def disguised(data, roles, generator):
    """With irrelevant columns, every heading but the response's hidden, and all shuffled."""
    data = with_irrelevant_columns(data, generator)
    data = data.iloc[generator.permutation(len(data)), generator.permutation(data.shape[1])]
    names = {name: f"V{i + 1}" for i, name in enumerate(data) if name != "y"}
    renamed = {
        role: value if value is True else [names.get(name, name) for name in as_names(value)]
        for role, value in roles.items()
    }
    return data.rename(columns=names).reset_index(drop=True), renamed | {"response": "y"}


def is_equivalent(data, roles, guessed):
    """Whether the two models have the same treatment test."""
    try:
        want, found = (ibd.analyze(data, **each).anova for each in (roles, guessed))
    except (ibd.IbdError, TypeError):
        return False
    tests = [np.sort(table["F"].dropna().to_numpy(float)) for table in (want, found)]
    return tests[0].shape == tests[1].shape and np.allclose(*tests)
