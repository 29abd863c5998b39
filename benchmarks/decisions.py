"""A selection as it is weighted, and consistency on a large series. Run by `make bench`."""

from itertools import count

import numpy as np
from null_rates import crossing, effects
from trials import timed

import ibd_widgets as ibd

ROLES = {"treatment": "entry", "block": "replicate", "site": "site"}
RESPONSES = ["yield", "protein", "height"]


def season(entries, sites):
    random = np.random.default_rng(0)
    data = crossing(site=sites, replicate=2, entry=entries)
    for name in RESPONSES:
        signal = effects(data, ["site", "entry", "site entry"], random)
        data[name] = 20 + signal + random.normal(size=len(data))
    return data


def controls_in(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from controls_in(child)


def dragging():
    state = {"format": 1, "settings": [["overview", True], ["show", "select"]]}
    explorer = ibd.Explorer(season(1000, 3), response="yield", tab="Means", state=state, **ROLES)
    labelled = {getattr(each, "description", ""): each for each in controls_in(explorer)}
    steps = count()

    def drag():
        labelled["Weight of higher yield"].value = 2 + next(steps) % 2
        return explorer.view.value.kept

    return timed(drag, 9)[0]


def steadiness():
    fit = ibd.analyze(season(500, 30), response="yield", **ROLES)
    return timed(lambda: repr(ibd.consistency(fit)), 3)[0]


if __name__ == "__main__":
    print("| Work | Time |\n|---|--:|")
    print(
        f"| A new weight, for 1,000 entries and 3 responses, in the kernel | {dragging():.2f} s |"
    )
    print(f"| `consistency` with its tables, 500 entries at 30 sites | {steadiness():.2f} s |")
