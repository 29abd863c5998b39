"""How often tests on counts, proportions and choices reject a true null at 5%."""

from functools import partial

import numpy as np
import pandas as pd
from null_rates import crossing, effects, print_rates
from scipy import special

import ibd_widgets as ibd

TRIALS = 1000
FIELD = ibd.Design(list(ibd.designs.bibd(7, 3).blocks.values()) * 2).to_frame()
QUESTIONS = ibd.designs.bibd(7, 4).to_frame()
ROLES = {"response": "y", "treatment": "treatment", "block": "block"}


def usual_tests(fit):
    yield "Treatments", fit.anova.loc["treatment", "p"], fit.cautions
    yield "Tukey", ibd.compare(fit).table["p"].min(), fit.cautions


def counts(mean, dispersion, random):
    """Negative binomial, with a variance of that many times the mean."""
    means = mean * np.exp(effects(FIELD, ["block"], random, 0.5))
    if dispersion > 1:
        means = random.gamma(means / (dispersion - 1), dispersion - 1)
    yield from usual_tests(
        ibd.analyze(FIELD.assign(y=random.poisson(means)), **ROLES, family="counts")
    )


def proportions(trials, spread, random):
    logits = effects(FIELD, ["block"], random, 0.5) + random.normal(-0.5, spread, len(FIELD))
    data = FIELD.assign(n=trials, y=random.binomial(trials, special.expit(logits)))
    yield from usual_tests(ibd.analyze(data, **ROLES, family="proportions", trials="n"))


def rankings(people, coarseness, random):
    """Three of seven for each person. Coarse likings tie."""
    items = np.argsort(random.random((people, 7)))[:, :3]
    data = crossing(block=people, place=3).assign(treatment=items.ravel()).eval("group = block % 2")
    liking = pd.Series(random.gumbel(size=len(data)))
    liking = (liking / coarseness).round() if coarseness else liking
    data["y"] = liking.groupby(data["block"]).rank(ascending=False)
    fit = ibd.analyze(data.drop(columns="place"), **ROLES, family="ranks")
    yield from usual_tests(fit)
    yield from who_prefers_what(fit)


def best_and_worst(people, tastes, random):
    """Seven questions for each person, whose own liking for each item has that spread."""
    data = crossing(person=people).merge(QUESTIONS, how="cross").eval("group = person % 2")
    liking = effects(data, ["person treatment"], random, tastes) + random.gumbel(size=len(data))
    place = pd.Series(liking).groupby([data["person"], data["block"]]).rank()
    data["y"] = 1 * (place == 4) - (place == 1)
    fit = ibd.analyze(data, **ROLES, replicate="person", family="best-worst")
    yield from usual_tests(fit)
    yield from who_prefers_what(fit)


def who_prefers_what(fit):
    found = ibd.classify(fit, "group").by_treatment
    yield "Class × treatment", found.table["p"].iloc[0], found.cautions


def spread_caution(layout, mean, random):
    """Normal errors of one variance, about treatments and blocks that differ."""
    y = mean + effects(layout, ["block", "treatment"], random, 2) + random.normal(size=len(layout))
    cautions = ibd.analyze(layout.assign(y=y), **ROLES).cautions
    yield "The caution on spread", 1 - any("grows with its mean" in c for c in cautions), ()


CASES = {
    "Counts near 20": partial(counts, 20, 1),
    "Counts near 20, dispersion 4": partial(counts, 20, 4),
    "Counts near 4": partial(counts, 4, 1),
    "Counts near 4, dispersion 4": partial(counts, 4, 4),
    "Counts near 1": partial(counts, 1, 1),
    "Out of 50": partial(proportions, 50, 0),
    "Out of 50, overdispersed": partial(proportions, 50, 0.6),
    "Out of 10": partial(proportions, 10, 0),
    "Out of 3": partial(proportions, 3, 0),
    "200 rankings": partial(rankings, 200, 0),
    "80 rankings": partial(rankings, 80, 0),
    "80 rankings with ties": partial(rankings, 80, 0.7),
    "30 rankings": partial(rankings, 30, 0),
    "Best–worst, 40 people alike": partial(best_and_worst, 40, 0),
    "Best–worst, 40 tastes": partial(best_and_worst, 40, 1.5),
    "Best–worst, 15 tastes": partial(best_and_worst, 15, 1.5),
    "Even spread, 42 plots": partial(spread_caution, FIELD, 8),
    "Even spread, 15 plots": partial(spread_caution, crossing(block=3, treatment=5), 8),
}

if __name__ == "__main__":
    print_rates(CASES, TRIALS)
