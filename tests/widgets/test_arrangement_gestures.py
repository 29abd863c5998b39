import re
from html import unescape

import numpy as np
import pytest
from driving import choose, click, control, gesture, markup, problems, text
from support import assert_close

import ibd_widgets as ibd


def test_the_curve_is_that_of_inclusion_and_exclusion():
    ax = ibd.arrangements(5, (2, 2)).plot("curves")
    blocks, chances = ax.lines[0].get_data()
    assert list(blocks) == list(range(1, 22))
    b = np.array(blocks)
    assert np.allclose(chances, 1 - 4 * 0.75**b + 6 * 0.5**b - 4 * 0.25**b, rtol=0, atol=1e-12)


def test_the_marker_sets_the_blocks_and_can_always_go_further():
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    gesture(view, "slide", ["x:21"])
    assert view.value.blocks == control(view, "Blocks").value == 21
    assert "x:42" in markup(view)


def test_the_marker_on_the_power_curve_sets_the_effect_size():
    view = ibd.widgets.PowerView("catalyst")
    tip = re.search('data-tip="Effect size 1.2\n([^"]*)', markup(view))[1]
    gesture(view, "slide", ["x:1.2"])
    assert view.value.effect_size == 1.2
    assert tip == f"catalyst: {view.value.table['power'].iloc[0]:.1%}"


@pytest.mark.slow
@pytest.mark.parametrize("weights", [[30, 20, 25, 25], [1, 2, 0, 4], [0.1, 1e-7, 1 / 3, 12345.678]])
def test_weights_become_probabilities_and_stay_as_typed(weights):
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    gesture(view, "weigh", {"weights": weights})
    assert_close(view.value.p.ravel(), np.divide(weights, sum(weights)))
    assert np.allclose([*map(float, re.findall(r' value="([^"]*)"', markup(view)))], weights)


@pytest.mark.slow
@pytest.mark.parametrize("weights", [[0, 0, 0, 0], [1, -1, 1, 1], [1, "", 1, 1]])
def test_a_bad_weight_changes_nothing(weights):
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    gesture(view, "weigh", {"weights": weights})
    assert "weight of 0 or more" in problems(view)[0]
    assert (view.value.p == 0.25).all()


def test_the_users_names_reach_the_cards_and_the_grid():
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    choose(view, "Names", "sex, <i>'s")
    assert "Confounds sex with <i>'s" in text(view)
    assert "Weight of sex 2, <i>'s 1" in unescape(markup(view))
    assert "<i>'s" not in markup(view)


@pytest.mark.slow
def test_the_tally_settles_on_the_exact_probabilities_and_its_code_gives_it_again():
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    gesture(view, "weigh", {"weights": [4, 2, 1, 1]})
    click(view, "Draw a panel")
    assert text(view).count("●") == 5
    for _ in range(20):
        click(view, "Draw 100")
    counts = [int(n.replace(",", "")) for n in re.findall(r">([\d,]+) of 2,001", markup(view))]
    exec(view.code, scope := {})
    assert counts == scope["tally"]["dealt"].tolist()
    assert counts[-1] == (scope["panels"] > 0).all(axis=1).sum()
    assert np.abs(np.divide(counts, 2001) - view.value.types["probability"]).max() < 0.035
    choose(view, "Blocks", 6)
    assert "2,001" not in text(view)


@pytest.mark.slow
@pytest.mark.parametrize("levels", [(1,), (3,), (2, 2, 2), (4, 5), (3, 3, 3)])
def test_other_shapes_have_a_curve(levels):
    view = ibd.widgets.ArrangementsView(blocks=7, levels=levels)
    assert not problems(view)
    assert "ibd-marker" in markup(view)


def test_the_result_has_the_headline_of_its_view():
    view = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    assert view.value.headline in text(view)
    assert "every cell is filled 23.4% of the time" in view.value.headline  # 240 / 4⁵
    view.close()
