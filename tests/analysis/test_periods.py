"""Carry-over follows the true order of the periods, whatever the other roles."""

import numpy as np
import pandas as pd
import pytest
from support import assert_close, dense_sequence, dummies, fitted

import ibd_widgets as ibd

SERVED = {"block": ["block", "position"], "carry_over": "position"}


def served(seed=0):
    data = ibd.designs.serving_order(4, 4, 16).to_frame()
    data["before"] = data.groupby("block").treatment.shift().fillna(0)
    return data.assign(
        y=data.treatment + 2 * data.before + np.random.default_rng(seed).normal(size=64)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "labels",
    [
        "first second third fourth",
        "One Two Three Four",
        "I II III IV",
        "1st 2nd 3rd 4th",
        "week_8 week_9 week_10 week_11",
        "Mon Wed Thursday Fri",
        "morning noon afternoon evening",
        "10 20 30 40",
    ],
)
@pytest.mark.parametrize("kind", [str, "category"])
def test_periods_in_words_are_taken_in_their_own_order(labels, kind):
    data = served().drop(columns="before")
    words = data.position.map(dict(enumerate(labels.split(), 1))).astype(kind)
    fit = fitted(data.assign(position=words).sample(frac=1, random_state=0), **SERVED)
    assert_close(fit.anova["ss"], fitted(data, **SERVED).anova["ss"])
    assert fit.cautions == ()


def test_labels_with_no_order_follow_the_rows_and_say_so_unless_they_are_ordered():
    data, names = served().drop(columns="before"), ["soup", "fish", "meat", "cheese"]
    words = data.position.map(dict(enumerate(names, 1)))
    fit, right = fitted(data.assign(position=words), **SERVED), fitted(data, **SERVED)
    assert_close(fit.anova["ss"], right.anova["ss"])
    assert "'soup', 'fish', 'meat' and 'cheese'" in ibd.compare(fit).cautions[0]
    ordered = data.assign(position=pd.Categorical(words, names))[::-1]
    assert_close(fitted(ordered, **SERVED).anova["ss"], right.anova["ss"])
    assert fitted(ordered, **SERVED).cautions == ()


@pytest.mark.parametrize("sites", [False, True])
def test_nothing_carries_over_an_absent_period(sites):
    data = served().eval("site = block % 2")
    lacking = (data.site == 1) | (not sites)
    data = data[~(lacking & (data.position == 2))]
    roles = {"site": "site"} if sites else {}
    fit = fitted(data.drop(columns="before"), **SERVED, **roles)
    assert "has no 'position' just before" in fit.cautions[0]
    known = data.assign(before=data.before.mask(lacking & (data.position == 3), 0))
    periods = dummies(data, "position", *roles)
    want = dense_sequence(data.y, [dummies(data, "block"), periods, dummies(known, "before")])[2]
    assert_close(fit.anova.loc["Carry-over", ["df", "ss"]], want)


@pytest.mark.parametrize(("kept", "words"), [([2, 3, 4], "starts at '2'"), ([1, 3], "directly")])
def test_a_late_start_or_every_other_period_draws_a_caution(kept, words):
    assert words in fitted(served().query(f"position in {kept}"), **SERVED).cautions[0]


@pytest.mark.parametrize(
    "roles",
    [
        {"block": ["block", "position", "session"]},
        {"block": ["block", "position"], "replicate": "session", "shared": ["block", "position"]},
        {"block": (), "units": "position + block + session"},
    ],
)
def test_a_second_session_starts_a_sequence_of_its_own(roles):
    second = served(1).assign(block=lambda table: table.block % 16 + 1)
    data = pd.concat([served().assign(session=1), second.assign(session=2)], ignore_index=True)
    fit = fitted(data, **SERVED | roles)
    terms = "block", "position", "session", "before", "treatment"
    want = dense_sequence(data.y, [dummies(data, term) for term in terms])
    assert_close(fit.anova.loc[["Carry-over", "treatment", "Residual"], ["df", "ss"]], want[3:])


def test_a_plot_whose_readings_are_all_lost_still_carries_over():
    plots = served().drop(columns="before")
    plots.loc[[1, 22], "y"] = np.nan
    readings = pd.concat([plots.eval("y = y + 0.1"), plots.eval("y = y - 0.1")], ignore_index=True)
    fit, want = fitted(readings, **SERVED, subsamples=True), fitted(plots, **SERVED)
    assert_close(fit.precision, want.precision)
    assert_close(fit.carry_over.table, want.carry_over.table.to_numpy())


def test_two_treatments_in_two_periods_get_advice_that_they_can_take():
    data = ibd.designs.serving_order(2, 2, 12).to_frame().assign(y=np.sin(np.arange(24)))
    assert "ABB and BAA" in fitted(data, **SERVED).carry_over.cautions[0]
    third = data.query("position == 2").assign(position=3, y=np.cos(np.arange(12)))
    assert fitted(pd.concat([data, third]), **SERVED).carry_over.table["estimate"].notna().all()
