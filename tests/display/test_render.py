import re
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from results import every_result
from support import example, filled, fitted, grid, varied

import ibd_widgets as ibd
from ibd_widgets.display.subjects import subject_of
from ibd_widgets.display.tools.canvas import Canvas
from ibd_widgets.display.tools.digits import column_text

RESULTS = every_result()


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_results_show_without_nan_or_live_markup(name):
    result = RESULTS[name]
    for shown in (repr(result), result._repr_html_()):
        assert not re.search(r"\bnan\b", shown, re.IGNORECASE)
    assert "<i>" not in result._repr_html_()
    assert "$x" not in result._repr_html_()
    assert result.finding.endswith(".")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in RESULTS if not name.startswith("empty")])
def test_every_picture_is_well_formed_and_keeps_labels_as_text(name):
    result = RESULTS[name]
    for kind in subject_of(result).PICTURES:
        if kind in ("positions", "follows") and result.positions is None:
            continue
        drawing = Canvas("salt").svg(
            lambda ax, kind=kind: result.plot(kind, ax=ax), "What it shows"
        )
        root = ET.fromstring(drawing.replace("xlink:", ""))
        assert root.get("aria-label").endswith("What it shows")
        assert not list(root.iter("i"))
        assert not list(root.iter("tspan"))  # mathtext would come as positioned spans


def test_plots_draw_on_given_axes_or_show_themselves():
    fit, ax = example("catalyst"), Figure().subplots()
    assert fit.plot(ax=ax) is ax
    widths = [np.ptp(path.vertices[:, 0]) for path in ax.collections[0].get_paths()]
    assert np.divide(widths, sum(widths) / 2) == pytest.approx(np.tile([55, 22.75, 3.25], 2) / 81)
    assert fit.plot()._repr_png_()[0].startswith(b"\x89PNG")
    with pytest.raises(ibd.IbdError, match="kind must be"):
        fit.plot("pie")


def test_the_combinations_and_their_interaction_have_different_names():
    fit = fitted(varied(grid(block=3, A=2, B=3), []), treatment=["A", "B"])
    whole, main_effects = (ibd.factorial(fit, ["A", "B"], order=order) for order in (2, 1))
    for result, interactions in ((whole, 1), (main_effects, 0), (fit, 0)):
        names = [text.get_text() for text in result.plot().texts]
        assert (names.count("All combinations"), names.count("A:B")) == (1, interactions)


def test_a_component_has_one_colour_in_both_plots():
    fit = example("hog_feed")
    sums = ibd.partition(fit).plot().collections[0].get_facecolor()
    interactions, main_effects = (bar.get_facecolor() for bar in ibd.efficiency(fit).plot().patches)
    assert [tuple(colour) for colour in sums[-3:-1]] == [main_effects, interactions]


@pytest.mark.parametrize(
    ("name", "values", "texts"),
    [
        ("p", [1e-9, 0.01074, np.nan], ["< 0.0001", "0.0107", ""]),
        ("ss", [10.0618989, 2.5], ["10.0619", "2.5000"]),
        ("ss", [12345678.9, 0.031], ["12345679", "3.10e-02"]),
        ("ss", [2.5e-11, 0], ["2.50e-11", "0.00000000"]),
        ("mean", [1e9 + 0.25, 1e9 + 1.5], ["1000000000.25", "1000000001.50"]),
        ("estimate", [-1e-17, 2.0], ["0", "2"]),
    ],
)
def test_digits(name, values, texts):
    assert column_text(pd.Series(values, name=name)) == texts


def test_long_tables_say_what_they_leave_out():
    means = fitted(filled([range(100)] * 2)).means
    assert "Showing rows 1–25 of 100." in repr(means)
    assert type(means.head()) is pd.DataFrame
