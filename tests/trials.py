"""A breeder's season and a sensory panel, with their true effects."""

import numpy as np
from support import grid

SERIES = {"treatment": "entry", "block": "rep", "site": "site"}
PANEL = {"treatment": "product", "units": "assessor/(session + product)"}


def _effect(data, random, spread, *columns):
    codes = data.groupby(list(columns)).ngroup()
    return random.normal(0, spread, codes.max() + 1)[codes]


def season(entries=20, sites=4, seed=0, merit=0.5, interaction=0.3):
    """The table, and each entry's true yield."""
    random = np.random.default_rng(seed)
    data = grid(site=sites, rep=2, entry=entries)
    data["site"], data["entry"] = data["site"].map("S{}".format), data["entry"].map("E{:02}".format)
    truth = _effect(data, random, merit, "entry")
    ground = _effect(data, random, 1, "site") + _effect(data, random, 0.2, "site", "rep")
    suits = _effect(data, random, interaction, "site", "entry")
    data["yield"] = 9 + truth + ground + suits + random.normal(0, 0.4, len(data))
    data["lodging"] = 30 + _effect(data, random, 6, "entry") + random.normal(0, 4, len(data))
    return data.round(2), data.assign(truth=truth).groupby("entry")["truth"].first()


def panel(seed=0, **slopes):
    """Each named assessor follows the products by this slope, and the others by 1."""
    random = np.random.default_rng(seed)
    data = grid(assessor=10, session=2, product=7)
    data["assessor"] = data["assessor"].map("J{}".format)
    data["product"] = data["product"].map(lambda number: "ABCDEFG"[number - 1])
    for name in ("sweet", "sour", "crisp"):
        merits = dict(zip("ABCDEFG", random.permutation(7) / 1.5 - 2, strict=True))
        signal = data["product"].map(merits) * data["assessor"].map(slopes).fillna(1)
        level = 5 + _effect(data, random, 0.6, "assessor")
        data[name] = (level + signal + random.normal(0, 0.6, len(data))).round(1)
    return data
