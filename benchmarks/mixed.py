"""Fields, unequal variances and counts in a series, on one thread. Run by `make bench`.

SpATS cannot be installed from Debian, so its recorded times are scaled by a yardstick: the time
that NumPy takes to multiply two matrices of order 2,016.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
from functools import partial

import numpy as np
from null_rates import crossing, effects
from trials import timed

import ibd_widgets as ibd

ROLES = {"response": "y", "treatment": "entry", "block": "replicate"}
RECORDED_YARDSTICK = 0.34
SPATS = {(18, 12, 72): 0.044, (30, 24, 240): 0.26, (48, 42, 1008): 2.1}


def field(rows, columns, entries, seed=0):
    random = np.random.default_rng(seed)
    data = crossing(row=rows, col=columns).assign(replicate=np.arange(rows * columns) // entries)
    data["entry"] = np.concatenate([random.permutation(entries) for _ in set(data["replicate"])])
    down, along = (
        np.linalg.cholesky(0.8 ** np.abs(np.subtract.outer(range(n), range(n))))
        for n in (rows, columns)
    )
    soil = 1.2 * (down @ random.normal(size=(rows, columns)) @ along.T).ravel()
    soil += effects(data, ["row"], random, 0.4)
    return data.assign(y=soil + effects(data, ["entry"], random) + random.normal(size=len(data)))


def analysis(data, **roles):
    fit = ibd.analyze(data, **ROLES, **roles)
    return fit.means, fit.anova


def against_spats():
    matrix = np.random.default_rng(0).normal(size=(2016, 2016))
    for size, recorded in SPATS.items():
        yardstick, _ = timed(lambda: matrix @ matrix, 3)
        fields = [field(*size, seed) for seed in range(5)]
        fit, whole = (
            np.median([timed(partial(work, data, spatial=["row", "col"]), 3)[0] for data in fields])
            for work in (partial(ibd.analyze, **ROLES), analysis)
        )
        peer = recorded * yardstick / RECORDED_YARDSTICK
        work = f"A field of {size[0] * size[1]:,} plots, {size[2]:,} entries"
        print(f"| {work} | {fit:.3f} s | {whole:.3f} s | SpATS {peer:.3f} s |", flush=True)


def series():
    random = np.random.default_rng(0)
    data = crossing(site=12, replicate=2, entry=100)
    logs = effects(data, ["site", "entry", "site entry"], random, 0.3)
    noise = random.normal(size=len(data))
    for work, y, roles in (
        ("a variance each", logs + noise * (0.2 + data["site"] / 20), {"variances": "site"}),
        ("counts", random.poisson(20 * np.exp(logs + 0.3 * noise)), {"family": "counts"}),
    ):
        fit, whole = (
            timed(partial(call, data.assign(y=y), site="site", **roles), 5)[0]
            for call in (partial(ibd.analyze, **ROLES), analysis)
        )
        print(f"| 100 entries at 12 sites, {work} | {fit:.3f} s | {whole:.3f} s | |", flush=True)


def largest():
    seconds, _ = timed(partial(analysis, field(100, 100, 5000), spatial=["row", "col"]), 1)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"| A field of 10,000 plots, 5,000 entries | | {seconds:.0f} s, {memory:.1f} GB | |")


if __name__ == "__main__":
    print("| Work | `analyze` | With means and ANOVA | Peer |\n|---|--:|--:|--:|")
    against_spats()
    series()
    largest()
