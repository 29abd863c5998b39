"""How often each treatment term rejects a true null at 5%, when every kind of unit varies."""

from functools import partial

import numpy as np
from null_rates import crossing, effects, print_rates

import ibd_widgets as ibd

TRIALS = 1000
SERIES = ["place year rep", "place gen", "year gen", "place year gen"]

# For each experiment: its layout, the units that vary, and its roles.
STRUCTURES = {
    "No blocks": (crossing(gen=5, plot=4), [], {"treatment": "gen"}),
    "Strip plot": (
        crossing(rep=4, A=3, B=4),
        ["rep", "rep A", "rep B"],
        {"treatment": ["A", "B"], "units": "rep/(A*B)"},
    ),
    "Split-split plot": (
        crossing(rep=4, A=3, B=2, C=3),
        ["rep", "rep A", "rep A B"],
        {"treatment": ["A", "B", "C"], "units": "rep/A/B"},
    ),
    "Two levels of subsamples": (
        crossing(rep=4, gen=4, plant=2, leaf=2),
        ["rep", "rep gen", "rep gen plant"],
        {"treatment": "gen", "units": "rep/gen/plant"},
    ),
    "Repeated measures": (
        crossing(animal=15, day=4).eval("diet = animal % 3"),
        ["animal"],
        {"treatment": ["diet", "day"], "units": "animal"},
    ),
    "4 places × 3 years": (
        crossing(place=4, year=3, rep=2, gen=8),
        SERIES,
        {"treatment": "gen", "block": "rep", "site": ["place", "year"]},
    ),
    "2 places × 2 years": (
        crossing(place=2, year=2, rep=2, gen=8),
        SERIES,
        {"treatment": "gen", "block": "rep", "site": ["place", "year"]},
    ),
    "Factorial at 5 sites": (
        crossing(site=5, rep=2, A=3, B=3),
        ["site rep", "site A", "site B", "site A B"],
        {"treatment": ["A", "B"], "block": "rep", "site": "site"},
    ),
}


def tests_of(fit):
    return fit.anova.loc[~fit.anova.index.str.contains("place|year|site"), "p"].dropna()


def one_trial(structure, lost, random):
    layout, units, roles = structure
    y = effects(layout, units, random) + random.normal(size=len(layout))
    y[random.choice(len(y), round(lost * len(y)), replace=False)] = np.nan
    fit = ibd.analyze(layout.assign(y=y), response="y", **roles)
    for term, p in tests_of(fit).items():
        yield term, p, fit.cautions


def growing_animals(random):
    """Each day adds to the last, so the covariance within an animal is far from even."""
    layout = crossing(animal=15, day=6).eval("diet = animal % 3")
    y = random.normal(size=(15, 6)).cumsum(axis=1).ravel()
    fit = ibd.analyze(layout.assign(y=y), response="y", treatment=["diet", "day"], units="animal")
    for term, p in tests_of(fit).items():
        yield term, p, fit.cautions


if __name__ == "__main__":
    cases = {
        f"{title}{words}": partial(one_trial, structure, lost)
        for title, structure in STRUCTURES.items()
        for lost, words in ((0, ""), (0.1, ", a tenth lost"))
    }
    print_rates(cases | {"Repeated measures that drift": growing_animals}, TRIALS)
