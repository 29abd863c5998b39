"""Experiments made at random: layout × kind of response × planted effects × awkward cases."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special
from support import grid

# Each label holds a number of its own, so that it can be found in a sentence.
PLAIN_LABEL = "Kq{}x"
ODD_LABELS = ["aa{}x", "cheddar block {}x", "3:{}x", "A{}x or B", "{{{}x}}", "pH {}x", "plot {}x"]


def complete(random):
    return grid(taster=random.integers(3, 9), lot=random.integers(2, 6)), {"block": "taster"}


def incomplete(random):
    count, size = random.integers(4, 8), random.integers(2, 4)
    data = grid(taster=count * random.integers(1, 3), place=size)
    step = random.choice([1, 1, 1, 2])  # with 2, an even count falls into sets that never meet
    data["lot"] = (data["taster"] + step * data.pop("place")) % count + 1
    return data, {"block": "taster"}


def unblocked(random):
    return grid(pot=random.integers(2, 6), lot=random.integers(2, 6)).drop(columns="pot"), {}


def square(random):
    side = random.integers(3, 6)
    data = grid(taster=2 * side, turn=side).eval(f"lot = (taster + turn) % {side} + 1")
    data["lot"] = data.groupby("taster")["lot"].transform(lambda own: random.permutation(own))
    further = {"carry_over": "turn"} if random.random() < 0.4 else {}
    return data, {"block": ["taster", "turn"], **further}


def augmented(random):
    data = grid(taster=random.integers(3, 6), place=4)
    place = data.pop("place")
    data["lot"] = np.where(place <= 2, place, 2 * data["taster"] + place - 2)
    return data.assign(check=np.where(place <= 2, "yes", "no")), {"block": "taster"}


def factorial(random):
    sizes = {"lot": random.integers(2, 4), "N:P": 2} | (
        {"dose": 2} if random.random() < 0.3 else {}
    )
    data = grid(taster=random.integers(2, 7), **sizes)
    return data, {"treatment": list(sizes), "block": "taster"}


def split_plot(random):
    data = grid(taster=random.integers(3, 6), lot=random.integers(2, 4), **{"N:P": 3})
    return data, {"treatment": ["lot", "N:P"], "block": "taster", "whole_plot": "lot"}


def series(random):
    data = grid(site=random.integers(2, 5), taster=2, lot=random.integers(3, 5))
    return data, {"block": "taster", "site": "site"}


def subsamples(random):
    data = grid(taster=random.integers(3, 6), lot=3, reading=2).drop(columns="reading")
    return data, {"block": "taster", "subsamples": True}


def nursery(random):
    data = grid(taster=random.integers(3, 5), lot=random.integers(8, 14))
    data["lot"] = data.groupby("taster")["lot"].transform(lambda own: random.permutation(own))
    return data, {"block": "taster"}


FIRST_MIXED = 100_000  # seeds from here on have the other parts of the mixed model
ONE_ERROR = [complete, incomplete, square, augmented, factorial]
_MIXED = [*ONE_ERROR, unblocked, split_plot, series, series, series, subsamples, nursery, nursery]
KINDS = {
    "normal": [*ONE_ERROR, unblocked, split_plot, series, subsamples],
    "log": [complete, factorial, split_plot, series],
    "logit": [complete, incomplete, split_plot, series],
    "counts": [*ONE_ERROR, unblocked, subsamples],
    "proportions": [*ONE_ERROR, unblocked],
    "ranks": [complete, incomplete, factorial],
    "best-worst": [complete, incomplete],
}
_SHARES_OF_KINDS = [0.54, 0.06, 0.1, 0.12, 0.08, 0.08, 0.02]
EFFECTS = [
    "lot",
    "N:P",
    "dose",
    "lot N:P",
    "sex",
    "age",
    "sex age",
    "sex lot",
    "age lot",
    "site lot",
]
AWKWARD = ["limit", "limit in a cell", "lost plots", "lost block", "lost cell", "slip", "covariate"]


@dataclass(frozen=True)
class Experiment:
    """`labels` holds the treatments' labels, under their numbers."""

    seed: int
    data: pd.DataFrame
    roles: dict
    labels: dict

    @property
    def factors(self):
        treatment = self.roles["treatment"]
        return [treatment] if isinstance(treatment, str) else treatment

    @property
    def is_lower_better(self):
        return self.roles.get("better") == "lower"

    def relabelled(self):
        shift = self.seed % len(ODD_LABELS)
        odd = {n: ODD_LABELS[(n + shift) % len(ODD_LABELS)].format(n) for n in self.labels}
        renamed = {self.labels[number]: label for number, label in odd.items()}
        columns = {name: self.data[name].cat.rename_categories(renamed) for name in self.factors}
        return replace(self, data=self.data.assign(**columns), labels=odd)

    def turned_round(self):
        """The same experiment with the response reversed; None if its kind has no reverse."""
        if "trials" in self.roles:
            reverse = self.data["n"] - self.data["y"]
        elif self.roles.keys().isdisjoint(["family", "transform"]):
            reverse = -self.data["y"]
        else:
            return None
        better = "higher" if self.is_lower_better else "lower"
        return replace(
            self, data=self.data.assign(y=reverse), roles=self.roles | {"better": better}
        )


def experiment(seed):
    random = np.random.default_rng(seed)
    kind = random.choice(list(KINDS), p=_SHARES_OF_KINDS)
    data, layout = random.choice(KINDS[kind])(random)
    if seed >= FIRST_MIXED:
        kind = random.choice(["normal", "normal", "log", "counts", "counts", "proportions"])
        data, layout = _with_other_variation(*random.choice(_MIXED)(random), kind, random)
    roles = {"response": "y", "treatment": "lot"} | layout
    awkward = {each for each in AWKWARD if random.random() < 0.13}
    if kind in ("ranks", "best-worst"):
        data = _with_more_tasters(data, random.integers(1, 5))
    else:
        roles["better"] = random.choice([None, "higher", "lower", "lower"])
    data = _with_classes(data, random)
    signal = _planted(data, random)
    if "row" in data:
        signal = (
            signal + random.choice([0, 2]) * np.sin(data["row"] / 2 + data["col"] / 3).to_numpy()
        )
    if "covariate" in awkward and kind == "normal":
        data["x"] = random.normal(size=len(data))
        signal, roles["covariates"] = signal + data["x"], "x"
    data, roles = _with_response(data, roles, kind, _at_limits(data, signal, awkward, kind), random)
    data = _with_losses(data, awkward, kind, random)
    return _labelled(Experiment(seed, data, roles, {}))


def _with_other_variation(data, layout, kind, random):
    """Any of a field, unequal variances, fixed sites and a model of overdispersion."""
    if "site" in layout and random.random() < 0.5:
        layout = layout | {"fixed_sites": True}
    if random.random() < 0.4:
        place = data.groupby("site").cumcount() if "site" in data else np.arange(len(data))
        width = random.integers(2, 7)
        data = data.assign(row=place // width, col=place % width)
        layout = layout | ({"spatial": ["row", "col"]} if random.random() < 0.8 else {})
    if random.random() < 0.35:
        layout = layout | {"variances": "site" if "site" in data else "lot"}
    if kind in ("counts", "proportions"):
        layout = layout | {"overdispersion": random.choice([None, "constant", "plots", "plots"])}
    return data, layout


def _with_more_tasters(data, copies):
    count = data["taster"].max()
    return pd.concat(
        [data.eval(f"taster = taster + {i * count}") for i in range(copies)], ignore_index=True
    )


def _with_classes(data, random):
    """Crossed, at random and so perhaps with an empty cell, nested, or wholly confounded."""
    if "taster" not in data:
        return data
    number = data["taster"].to_numpy()
    at_random = random.integers(2, size=number.max() + 1)[number]
    ages = [number // 2 % 2, number // 2 % 2, at_random, number % 4, number % 2]
    return data.assign(sex=number % 2, age=ages[random.integers(len(ages))])


def _planted(data, random):
    signal = np.zeros(len(data))
    sizes = {effect: random.choice([0, 0, 0.7, 2]) for effect in EFFECTS}
    sizes |= {effect: 0 for effect in EFFECTS if " " in effect and random.random() < 0.5}
    for effect, size in (sizes | {"lot": random.choice([0, 0.7, 2, 3]), "taster": 0.4}).items():
        if set(effect.split()) <= set(data):
            cells = data.groupby(effect.split()).ngroup().to_numpy()
            signal += random.normal(0, size, cells.max() + 1)[cells]
    return signal


def _at_limits(data, signal, awkward, kind):
    """A treatment, or one cell of it, that is all zero, all dead or always first."""
    if kind in ("normal", "log") or awkward.isdisjoint(["limit", "limit in a cell"]):
        return signal
    is_extreme = data["lot"] == 2
    if "limit in a cell" in awkward and "N:P" in data:
        is_extreme &= data["N:P"] == 1
    return np.where(is_extreme, -99 if kind == "counts" or len(data) % 3 else 99, signal)


def _with_response(data, roles, kind, signal, random):
    noise = random.normal(size=len(data))
    if kind == "normal":
        return data.assign(y=50 + signal + noise), roles
    if kind == "log":
        return data.assign(y=np.exp(3 + (signal + noise) / 4)), roles | {"transform": "log"}
    if kind == "counts":
        counts = random.poisson(np.exp(random.choice([0.5, 3]) + signal / 2 + noise / 8))
        return data.assign(y=counts), roles | {"family": kind}
    if kind in ("logit", "proportions"):
        trials = random.choice([1, 10, 40])
        data = data.assign(n=trials, y=random.binomial(trials, special.expit(signal / 2)))
        return data, roles | {"trials": "n", "transform" if kind == "logit" else "family": kind}
    liking = pd.Series(signal / 2 + random.gumbel(size=len(data))).groupby(data["taster"])
    ranks = liking.rank(ascending=False)
    choices = 1 * (ranks == 1) - (liking.rank() == 1)
    return data.assign(y=ranks if kind == "ranks" else choices), roles | {"family": kind}


def _with_losses(data, awkward, kind, random):
    is_lost = np.zeros(len(data), dtype=bool)
    if "lost plots" in awkward:
        is_lost |= random.random(len(data)) < 0.15
    if "lost block" in awkward and "taster" in data:
        is_lost |= data["taster"] == 1
    if "lost cell" in awkward and (other := data.columns.intersection(["N:P", "site"])).size:
        is_lost |= (data["lot"] == 1) & (data[other[0]] == 1)
    if "slip" in awkward and kind in ("normal", "log", "counts"):
        data.loc[random.integers(len(data)), "y"] *= 10
    return data.assign(y=data["y"].mask(is_lost))


def _labelled(made):
    """In categories, so that other labels keep the same order."""
    data, labels = made.data.copy(), {}
    for hundred, name in enumerate(made.factors, 1):
        own = {n: PLAIN_LABEL.format(100 * hundred + n) for n in sorted(set(data[name]))}
        data[name] = pd.Categorical(data[name].map(own), list(own.values()))
        labels |= {100 * hundred + number: label for number, label in own.items()}
    return replace(made, data=data, labels=labels)
