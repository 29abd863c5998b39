"""The data that the benchmarks run on, and a timer."""

import time

import numpy as np
import pandas as pd

ROLES = {"response": "y", "treatment": "treatment", "block": "block", "replicate": "replicate"}


def trial(v):
    """Three random complete replicates in blocks of 10, or of 4 for 24 treatments."""
    random, k = np.random.default_rng(v), 4 if v == 24 else 10
    treatment = np.concatenate([random.permutation(v) for _ in range(3)])
    block = np.arange(3 * v) // k
    y = random.normal(size=v)[treatment] + random.normal(size=3 * v // k)[block]
    y += random.normal(10, size=3 * v)
    columns = {"replicate": np.arange(3 * v) // v, "block": block, "treatment": treatment, "y": y}
    return pd.DataFrame(columns)


def timed(work, runs):
    """The median seconds of several runs, after one to warm up, and the result."""
    seconds = []
    time.sleep(0.3)  # lets the BLAS threads of the previous work go idle
    for _ in range(runs + (runs > 1)):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds[-runs:])), result


SERIES_ROLES = {**ROLES, "site": "site"}


def series(sites, v=200):
    """At each site, two random complete replicates in blocks of 10."""
    random, plots = np.random.default_rng(sites), 2 * v * sites
    treatment = np.concatenate([random.permutation(v) for _ in range(2 * sites)])
    site, block = np.arange(plots) // (2 * v), np.arange(plots) // 10
    y = random.normal(10, 3, sites)[site] + random.normal(size=v)[treatment]
    y += random.normal(0, 0.7, (sites, v))[site, treatment] + random.normal(size=plots // 10)[block]
    columns = {"site": site, "replicate": np.arange(plots) // v, "block": block}
    return pd.DataFrame({**columns, "treatment": treatment, "y": y + random.normal(size=plots)})


PLACES_AND_YEARS = {**ROLES, "site": ["place", "year"]}


def places_and_years():
    """100 entries at 8 places in 4 years, and so with three interactions."""
    data, random = series(32, v=100), np.random.default_rng(0)
    data = data.assign(place=data["site"] // 4, year=data["site"] % 4)
    for name, count in (("place", 8), ("year", 4)):
        data["y"] += random.normal(0, 0.5, (count, 100))[data[name], data["treatment"]]
    return data.drop(columns="site")
