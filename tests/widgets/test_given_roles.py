"""A guess never changes a model that was given."""

import html
import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from driving import text
from layouts import FAMILIES

import ibd_widgets as ibd

PLAIN = {"response": "y", "treatment": "treatment", "block": "block"}


def table(family):
    return FAMILIES[family](np.random.default_rng(0))[0]


def readings(marker):
    plots = product(range(4), "ab", "pqr", (1, 2))
    data = pd.DataFrame(plots, columns=["block", "A", "B", marker])
    return data.assign(y=np.random.default_rng(5).normal(size=len(data)))


def stacked():
    data = table("complete")
    taller = data.assign(trait="height", y=100 + 5 * data.y.to_numpy()[::-1])
    return pd.concat([data.assign(trait="yield"), taller], ignore_index=True)


LATTICE = ibd.simulate(ibd.designs.square_lattice(3, 3)).rename(columns={"response": "y"})
FACTORIAL = PLAIN | {"treatment": ["A", "B"]}
CASES = {
    "no replicate beside subsamples": (readings("rep"), FACTORIAL | {"subsamples": True}),
    "no replicate": (LATTICE, PLAIN),
    "no site": (table("series"), PLAIN | {"replicate": "replicate"}),
    "no whole plots": (readings("s").query("s == 1"), FACTORIAL),
    "no subsamples": (table("subsamples"), PLAIN),
    "no choice of trait": (stacked(), PLAIN),
}


@pytest.mark.slow
@pytest.mark.parametrize(("data", "roles"), CASES.values(), ids=CASES)
def test_roles_in_full_give_the_fit_of_analyze(data, roles):
    fit, explorer = ibd.analyze(data, **roles), ibd.Explorer(data, **roles)
    restored = ibd.Explorer(data, state=json.loads(json.dumps(explorer.state)))
    from_the_fit = ibd.Explorer(data, state=ibd.Explorer(fit).state)
    for widget in (explorer, restored, from_the_fit, ibd.widgets.DataView(data, **roles)):
        pd.testing.assert_frame_equal(widget.value.anova, fit.anova)
        assert "assumed" not in text(widget)
        widget.close()


@pytest.mark.slow
def test_the_report_fits_the_roles_that_it_is_given():
    data, roles = CASES["no replicate beside subsamples"]
    assert ibd.analyze(data, **roles).finding in html.unescape(ibd.report(data, **roles).html)


def test_a_layout_without_a_response_has_only_that_guessed():
    data = table("series")
    view = ibd.widgets.DataView(data, treatment="treatment", block="block")
    pd.testing.assert_frame_equal(view.value.anova, ibd.analyze(data, **PLAIN).anova)


@pytest.mark.slow
@pytest.mark.parametrize("marker", ["s", "rep", "year"])
def test_no_guess_makes_plots_of_what_were_given_as_readings(marker):
    data = readings(marker)
    view = ibd.widgets.DataView(data, treatment=["A", "B"], subsamples=True)
    assert view.value.finding == ibd.analyze(data, **FACTORIAL, subsamples=True).finding


def test_a_trait_that_a_stored_state_chose_is_still_chosen():
    data, state = stacked(), {"format": 1, "answers": [["trait", "height"]]}
    fit = ibd.analyze(data[data.trait == "height"], **PLAIN)
    assert ibd.Explorer(data, state=state, **PLAIN).value.finding == fit.finding
