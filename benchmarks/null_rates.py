"""What the simulations of true nulls share: layouts, noise, and a table of rejection rates."""

import sys
import warnings

import numpy as np
import pandas as pd

import ibd_widgets as ibd


def crossing(**sizes):
    return pd.MultiIndex.from_product(map(range, sizes.values()), names=list(sizes)).to_frame(False)


def effects(layout, units, random, spread=1.0):
    """The sum of a normal effect for each kind of unit, which is given by its columns."""
    total = np.zeros(len(layout))
    for columns in units:
        codes = layout.groupby(columns.split()).ngroup().to_numpy()
        total += random.normal(0, spread, codes.max() + 1)[codes]
    return total


def print_rates(cases, trials):
    """Each case takes a random generator, and yields a test's name, its p, and any cautions.

    Words on the command line choose the cases whose names hold them.
    """
    warnings.simplefilter("ignore", ibd.IbdWarning)
    print("| Experiment | Test | Rejected | Cautioned | Rejected, of the uncautioned |")
    print("|---|---|--:|--:|--:|")
    for title, case in cases.items():
        if not all(word in title for word in sys.argv[1:]):
            continue
        runs = (case(np.random.default_rng(seed)) for seed in range(trials))
        rows = [(name, p <= 0.05, bool(cautions)) for run in runs for name, p, cautions in run]
        found = pd.DataFrame(rows, columns=["test", "rejected", "cautioned"])
        for name, own in found.groupby("test", sort=False):
            quiet = own["rejected"][~own["cautioned"]]
            unwarned = f"{quiet.mean():.1%}" if len(quiet) >= trials / 4 else ""
            shares = f"{own['rejected'].mean():.1%} | {own['cautioned'].mean():.0%}"
            print(f"| {title} | {name} | {shares} | {unwarned} |", flush=True)
            title = ""
