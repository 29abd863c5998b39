import base64
import re

import pytest
from driving import choose, click, control, markup, problems, text
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets.pages.families import FAMILIES

CATALYST = ibd.datasets.load("catalyst").to_csv(index=False)


def download(widget, name):
    return base64.b64decode(re.search(f'download="{name}" href="[^,]*,([^"]*)"', markup(widget))[1])


def test_every_family_starts_on_a_design_that_its_code_reproduces():
    picker = ibd.DesignPicker()
    for family in [*FAMILIES, "Best for my budget"]:
        choose(picker, "Family", family)
        assert not problems(picker)
        exec(picker.code, variables := {})
        assert variables["book"].design.blocks == picker.value.blocks


def test_names_factors_and_refusals():
    picker = ibd.DesignPicker(["oat", 'rye, "winter"', "-N", "+P"], 2, 6)
    assert set(ibd.read_table(download(picker, "field_book.xlsx")).treatment) == {
        "oat",
        'rye, "winter"',
        "-N",
        "+P",
    }
    choose(picker, "Family", "Group divisible")
    choose(picker, "Factors", "N=4; sown=early, late")
    assert "N:sown" in text(picker)
    choose(picker, "Family", "Graeco-Latin square")
    choose(picker, "Order", 6)
    assert "cannot exist" in problems(picker)[0]
    assert picker.value is None
    assert "field_book" not in markup(picker)


def test_a_picked_design_feeds_the_tabs_with_marked_simulations():
    explorer = ibd.Explorer()
    click(explorer, "Pick a design")
    assert explorer.value.design.description.startswith("BIBD: v=7, b=14")
    assert "Simulated responses:" in text(explorer.view)
    before = explorer.value.anova["ss"]
    choose(explorer, "Treatment effects", 3)
    after = explorer.value.anova["ss"]
    assert after["treatment"] > before["treatment"]
    assert_close(after["Residual"], before["Residual"])
    exec(explorer.view.code, variables := {})
    assert_close(variables["fit"].anova["ss"], after)


def test_paste_settle_and_fail_without_loss():
    explorer = ibd.Explorer("hog_feed")
    click(explorer, "Load a table")
    kept = explorer.value
    choose(explorer, "Or paste cells", CATALYST.replace(",", ";").replace("73", "73,000"))
    click(explorer, "Read")
    assert "could be 73.000 or 73000" in problems(explorer)[0]
    assert explorer.value is kept
    choose(explorer, "Decimal mark", "Comma (1,5)")
    assert_close(explorer.value.anova["ss"], [55, 22.75, 3.25, 81])
    exec(explorer.view.code, variables := {})
    assert_close(variables["fit"].anova["ss"], [55, 22.75, 3.25, 81])
    kept = explorer.value
    choose(explorer, "Or a path", "nowhere.csv")
    assert "Cannot read" in problems(explorer)[0]
    assert explorer.value is kept


@pytest.mark.parametrize(
    ("what", "kind", "name", "start"),
    [
        ("Figure: sums", "PDF", "figure_sums.pdf", b"%PDF"),
        ("Analysis of variance of time", "LaTeX", "analysis_of_variance_of_time.tex", b"\\begin"),
    ],
)
def test_downloads(what, kind, name, start):
    explorer = ibd.Explorer()
    click(explorer, "Download")
    choose(explorer, "What", what)
    choose(explorer, "Format", kind)
    assert download(explorer, name).startswith(start)


def test_a_download_never_outlives_its_settings():
    explorer = ibd.Explorer(tab="Means")
    click(explorer, "Report")
    click(explorer, "Download")
    choose(explorer, "What", "Differences, first less second")
    choose(explorer, "Adjustment", "Dunnett")
    assert "report.html" not in markup(explorer)
    assert len(ibd.read_table(download(explorer, "differences_first_less_second.csv"))) == 3
    assert control(explorer, "Control").label == "1"
