"""How often the tests for sites, split plots and the like reject a true null at 5%."""

import warnings

import numpy as np
import pandas as pd
from null_rates import crossing

import ibd_widgets as ibd

TRIALS = 2000
ROLES = {"response": "y", "treatment": "treatment", "block": "block"}


def fitted(layout, units, random, lost, **roles):
    """Each of the `units` varies as much as a plot does, and nothing else has an effect."""
    y = random.normal(size=len(layout))
    for columns in units:
        codes = layout.groupby(columns).ngroup().to_numpy()
        y += random.normal(size=codes.max() + 1)[codes]
    y[random.choice(len(y), round(lost * len(y)), replace=False)] = np.nan
    return ibd.analyze(layout.assign(y=y), **(ROLES | roles))


SERIES = crossing(site=5, block=3, treatment=8)
SPLIT = crossing(block=6, A=3, B=4)
READINGS = crossing(block=4, treatment=6, reading=3)
FACTORIAL = crossing(block=2, A=3, B=3, C=3)
TASTING = ibd.Design(list(ibd.designs.bibd(8, 4).blocks.values()) * 3).to_frame()
LATTICE = ibd.designs.square_lattice(4, 3).to_frame()


def at_sites(random, lost):
    fit = fitted(SERIES, [["site", "block"], ["site", "treatment"]], random, lost, site="site")
    yield "Treatments against treatment × site", fit.anova.loc["treatment", "p"]
    yield "The same, with blocks random", ibd.recover(fit).test["p"].iloc[0]
    fit = fitted(SERIES, [["site", "block"], ["treatment"]], random, lost, site="site")
    yield "Treatment × site", fit.anova.loc["treatment:site", "p"]


def in_a_split_plot(random, lost):
    fit = fitted(
        SPLIT, [["block"], ["block", "A"]], random, lost, treatment=["A", "B"], whole_plot="A"
    )
    p = ibd.factorial(fit, ["A", "B"], ss_type=2).table["p"]
    yield from zip(("Whole-plot factor", "Split-plot factor", "Their interaction"), p, strict=True)
    yield "Tukey on the whole-plot factor", ibd.compare(fit, factor="A").table["p"].min()


def with_subsamples(random, lost):
    fit = fitted(READINGS, [["block"], ["block", "treatment"]], random, lost, subsamples=True)
    yield "Treatments against plots", fit.anova.loc["treatment", "p"]


def in_a_tasting(random, lost):
    layout = TASTING.sample(frac=1, random_state=random)
    layout = layout.assign(position=layout.groupby("block").cumcount(), sex=layout["block"] % 2)
    fit = fitted(
        layout,
        [["block"], ["position"]],
        random,
        lost,
        block=["block", "position"],
        carry_over="position",
    )
    yield "Treatments after carry-over", fit.anova.loc["treatment", "p"]
    yield "Carry-over", fit.carry_over.test["p"].iloc[0]
    fit = fitted(layout, [["block"]], random, lost)
    yield "Class × treatment", ibd.classify(fit, "sex").by_treatment.table["p"].iloc[0]
    yield "Tukey after a rank test", ibd.compare(ibd.rank_test(fit)).table["p"].min()


def in_a_lattice(random, lost):
    fit = fitted(LATTICE, [["block"]], random, lost, replicate="replicate")
    yield "Kenward–Roger", ibd.recover(fit, df="kenward-roger").test["p"].iloc[0]
    yield "Variance of random treatments", ibd.recover(fit, treatments="random").test["p"].iloc[0]


def in_a_factorial(random, lost):
    fit = fitted(FACTORIAL, [["block"]], random, lost, treatment=["A", "B", "C"])
    result = ibd.factorial(fit, ["A", "B", "C"], order=1, ss_type=3, pool=True)
    yield "Main effect against a pooled error", result.table.loc["A", "p"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ibd.IbdWarning)
    print("| Test | No plots lost | A tenth lost |\n|---|--:|--:|")
    for trial in (
        at_sites,
        in_a_split_plot,
        with_subsamples,
        in_a_tasting,
        in_a_lattice,
        in_a_factorial,
    ):
        rates = [
            pd.DataFrame([dict(trial(np.random.default_rng(seed), lost)) for seed in range(TRIALS)])
            .le(0.05)
            .mean()
            for lost in (0, 0.1)
        ]
        for name in rates[0].index:
            print(f"| {name} | {rates[0][name]:.1%} | {rates[1][name]:.1%} |", flush=True)
