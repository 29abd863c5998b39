"""How often the tests of fields, unequal variances and counts in any layout reject a true null."""

from functools import cache, partial

import numpy as np
from null_rates import crossing, effects, print_rates
from scipy import special

import ibd_widgets as ibd

TRIALS = 1000
BLOCKS = {"response": "y", "treatment": "t", "block": "block"}
COUNTS = {"family": "counts", "overdispersion": "plots"}


def rejection(data, term="t", **roles):
    fit = ibd.analyze(data, **roles)
    yield "Treatments", fit.anova.loc[term, "p"], fit.cautions


def patchy_counts(mean, shape, overdispersion, random):
    """Eight sprays in four blocks that differ much in infestation."""
    data = crossing(block=4, t=8)
    means = mean * np.exp(effects(data, ["block"], random))
    means *= random.gamma(shape, 1 / shape, 32) if shape else 1
    data["y"] = random.poisson(means)
    yield from rejection(data, **BLOCKS, family="counts", overdispersion=overdispersion)


def unequal_totals(random):
    data = crossing(block=4, t=8).assign(n=random.integers(10, 300, 32))
    logits = effects(data, ["block"], random, 0.3) + random.normal(0, 0.5, 32)
    data["y"] = random.binomial(data["n"], special.expit(logits))
    yield from rejection(data, **BLOCKS, family="proportions", trials="n", overdispersion="plots")


def counts_in(sizes, errors, term, roles, random):
    data = crossing(**sizes)
    logs = effects(data, errors, random, 0.4) + random.normal(0, 0.3, len(data))
    data["y"] = random.poisson(15 * np.exp(logs))
    yield from rejection(data, term, response="y", **roles, **COUNTS)


def unequal_sites(fixed, random):
    """The noisiest of six sites has nine times the variance of the quietest."""
    data = crossing(site=6, block=3, t=8)
    noise = random.normal(size=len(data)) * (1 + 0.4 * data["site"])
    data["y"] = noise + effects(data, [] if fixed else ["site t"], random, 0.7)
    yield from rejection(data, **BLOCKS, site="site", variances="site", fixed_sites=fixed)


def unequal_treatments(blocks, column, random):
    data = crossing(block=blocks, t=8).eval("half = t % 2")
    data["y"] = random.normal(size=len(data)) * (1 + 2 * data["half"])
    yield from rejection(data, **BLOCKS, variances=column)


def field(rows, columns, entries, strength, random):
    data = crossing(row=rows, col=columns).assign(block=np.arange(rows * columns) // entries)
    data["t"] = np.concatenate([random.permutation(entries) for _ in data["block"].unique()])
    down, along = (
        np.linalg.cholesky(0.8 ** np.abs(np.subtract.outer(range(n), range(n))))
        for n in (rows, columns)
    )
    soil = (down @ random.normal(size=(rows, columns)) @ along.T).ravel()
    data["y"] = strength * soil + random.normal(size=len(data))
    yield from rejection(data, **BLOCKS, spatial=["row", "col"])


def unreplicated(twice, strength, random):
    """Sixty entries, of which some are sown twice, and two checks in six plots each."""
    plots = (2,) * twice + (1,) * (60 - twice) + (6, 6)
    data = _sparse_field(plots).copy()
    data["y"] = strength * np.sin(data["field_column"] / 1.5) + random.normal(size=len(data))
    yield from rejection(data, response="y", treatment="t", spatial=["field_row", "field_column"])


@cache
def _sparse_field(plots):
    book = ibd.field_book(ibd.designs.for_field(len(plots), plots, 9), seed=1)
    return book.table.rename(columns={"treatment": "t"})


def stuck_ratings(random):
    """Five of eight sprays are rated 0 or 100 in every plot."""
    data = crossing(block=4, t=8)
    data["y"] = np.where(data["t"] < 3, random.normal(65, 8, 32).round(), 100 * (data["t"] > 3))
    for name, variances in (("A pair, one variance", None), ("A pair, a variance each", "t")):
        pairs = ibd.compare(ibd.analyze(data, **BLOCKS, variances=variances), "none")
        yield name, pairs.table["p"][0, 1], pairs.cautions


def pair_of_times(random):
    """Each of 16 animals drifts at random from one of five weeks to the next."""
    data = crossing(animal=16, week=5).eval("diet = animal % 2")
    data["y"] = random.normal(size=(16, 5)).cumsum(axis=1).ravel()
    fit = ibd.analyze(data, response="y", treatment=["diet", "week"], units="animal")
    pairs = ibd.compare(fit, "none", factor="week")
    is_named = any("0 with 4" in caution for caution in pairs.cautions)
    yield "First with last, unless named in a caution", max(pairs.table["p"][0, 4], is_named), ()


def panel(random):
    book = ibd.field_book(ibd.designs.serving_order(12, 4, 10, questions=6), seed=1)
    liking = effects(book.table, ["replicate treatment"], random) + random.normal(size=240)
    yield from rejection(book.table.assign(response=liking), "treatment", **book.roles)


TWO = {"treatment": ["a", "t"]}
CASES = {
    "Patchy counts near 50, one dispersion": partial(patchy_counts, 50, 8, "constant"),
    "Patchy counts near 50": partial(patchy_counts, 50, 8, "plots"),
    "Patchy counts near 3": partial(patchy_counts, 3, 2, "plots"),
    "Poisson counts near 20": partial(patchy_counts, 20, 0, "plots"),
    "Out of 10 to 300": unequal_totals,
    "Counts on whole plots": partial(
        counts_in, {"block": 4, "a": 3, "t": 4}, ["block a"], "a", TWO | {"units": "block/a"}
    ),
    "Counts on strips": partial(
        counts_in,
        {"block": 4, "a": 4, "t": 4},
        ["block a", "block t"],
        "t",
        TWO | {"units": "block/(a*t)"},
    ),
    "Counts at 5 sites": partial(
        counts_in,
        {"site": 5, "block": 2, "t": 5},
        ["site t"],
        "t",
        {"treatment": "t", "block": "block", "site": "site"},
    ),
    "A variance for each of 6 sites": partial(unequal_sites, False),
    "The same, at these sites only": partial(unequal_sites, True),
    "A variance for each half of the treatments": partial(unequal_treatments, 4, "half"),
    "A variance for each treatment, 4 blocks": partial(unequal_treatments, 4, "t"),
    "A field of 60 plots, with a trend": partial(field, 6, 10, 20, 1.5),
    "A field of 60 plots, with none": partial(field, 6, 10, 20, 0),
    "A field of 120 plots, 2 replicates": partial(field, 12, 10, 60, 2),
    "An unreplicated field, with a trend": partial(unreplicated, 0, 2),
    "An unreplicated field, with none": partial(unreplicated, 0, 0),
    "A field with a third sown twice, and no trend": partial(unreplicated, 20, 0),
    "Ratings stuck at 0 and 100": stuck_ratings,
    "Repeated measures that drift": pair_of_times,
    "A panel's field book": panel,
}

if __name__ == "__main__":
    print_rates(CASES, TRIALS)
