import base64
import re

import pytest
from driving import choose, click, control, markup, problems, text, visible
from support import assert_close

import ibd_widgets as ibd
from ibd_widgets.pages.jobs.families import FAMILIES

pytestmark = pytest.mark.usefixtures("brief_searches")

CATALYST = ibd.datasets.load("catalyst").to_csv(index=False)


def download(widget, name):
    return base64.b64decode(re.search(f'download="{name}" href="[^,]*,([^"]*)"', markup(widget))[1])


def reproduced(picker):
    assert not problems(picker)
    exec(picker.code, variables := {})
    assert variables["book"].design.blocks == picker.value.blocks
    return variables["book"]


@pytest.mark.slow
def test_every_family_starts_on_a_design_that_its_code_reproduces():
    picker = ibd.DesignPicker()
    assert reproduced(picker).design.description.startswith("BIBD: v=7, b=14")
    choose(picker, "I am planning", "A textbook design")
    for family in FAMILIES:
        choose(picker, "Family", family)
        reproduced(picker)


@pytest.mark.slow
def test_what_was_typed_is_kept_from_job_to_job():
    picker, names = ibd.DesignPicker(), [f"Maris, no. {i}" for i in range(9)]
    choose(picker, "I am planning", "A field trial")
    choose(picker, "Treatments", "\n".join(names) + "\n")
    choose(picker, "Replicates", 2)
    assert "Alpha design. " in text(picker)
    assert (set(picker.value.treatments), picker.value.r) == (set(names), 2)
    choose(picker, "Layout", "Rows and columns")
    assert "Lattice square: v=9, 2 replicates of 3 × 3" in text(picker)
    choose(picker, "Rows", 4)
    assert "3 rows of 3 would" in problems(picker)[0]
    choose(picker, "I am planning", "A textbook design")
    assert set(picker.value.treatments) == set(names)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "plots"),
    [
        ("Complete blocks", 3),
        ("Extra plots for checks", 6),
        ("Partially replicated", 4),
        ("Augmented design", 4),
    ],
)
def test_checks_get_their_plots_and_their_mark(layout, plots):
    picker = ibd.DesignPicker()
    choose(picker, "I am planning", "A field trial")
    choose(picker, "Layout", layout)
    choose(picker, "Checks", "Old, Older")
    table = reproduced(picker).table
    assert table[table.check == "yes"].treatment.value_counts().to_dict() == {
        "Old": plots,
        "Older": plots,
    }
    assert "with checks in" in text(picker)
    assert download(picker, "field_map.html").decode().count("★</b>") == 2 * plots


@pytest.mark.slow
def test_a_tasting_with_classes_and_codes():
    picker = ibd.DesignPicker()
    choose(picker, "I am planning", "A tasting")
    assert control(picker, "Tasters").value == 30
    choose(picker, "Classes of tasters", "women = 20\nmen = 10")
    assert "takes each position 5 times, and follows each other 2 times" in text(picker)
    table = reproduced(picker).table
    assert table["class"].tolist() == ["women"] * 60 + ["men"] * 30
    assert f"<td>{table.code[0]}</td>" in download(picker, "serving_sheets.html").decode()


@pytest.mark.slow
def test_names_factors_and_refusals():
    picker = ibd.DesignPicker(["oat", 'rye, "winter"', "-N", "+P"], 2, 6)
    assert set(ibd.read_table(download(picker, "field_book.xlsx")).treatment) == {
        "oat",
        'rye, "winter"',
        "-N",
        "+P",
    }
    choose(picker, "I am planning", "A textbook design")
    choose(picker, "Family", "Group divisible")
    choose(picker, "Block size", 3)
    click(picker, "More…")
    choose(picker, "Factors", "N=4; sown=early, late")
    assert "N:sown" in text(picker)
    choose(picker, "Family", "Graeco-Latin square")
    choose(picker, "Treatments", "6")
    assert "cannot exist" in problems(picker)[0]
    assert picker.value is None
    assert "field_book" not in markup(picker)


@pytest.mark.slow
def test_a_picked_design_feeds_the_tabs_with_marked_simulations():
    explorer = ibd.Explorer()
    click(explorer, "Plan")
    assert explorer.value.design.description.endswith("resolvable (3 replicates)")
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
    click(explorer, "Open")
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_download_never_outlives_its_settings():
    explorer = ibd.Explorer(tab="Means")
    click(explorer, "Report")
    click(explorer, "Download")
    choose(explorer, "What", "Differences, first less second")
    choose(explorer, "Adjustment", "Dunnett")
    assert "report.html" not in markup(explorer)
    assert len(ibd.read_table(download(explorer, "differences_first_less_second.csv"))) == 3
    assert control(explorer, "Control").label == "1"


def test_a_host_can_turn_off_the_servers_files(tmp_path, monkeypatch):
    monkeypatch.setenv("IBD_WIDGETS_NO_FILES", "1")
    ibd.save(ibd.datasets.load("hog_feed"), tmp_path / "private.csv")
    explorer = ibd.Explorer()
    click(explorer, "Open")
    assert "Or a path" not in [getattr(each, "description", "") for each in visible(explorer)]
    loader = next(each for each in visible(explorer) if hasattr(each, "_path"))
    loader._path.value = str(tmp_path / "private.csv")  # hiding the box is not the only guard
    assert "does not read the server's files" in problems(explorer)[0]
    assert explorer.value.design.v == 4


def test_the_table_to_download_stays_chosen_when_its_caption_changes():
    view = ibd.widgets.ClassificationView("two_way_classes")
    click(view, "Download")
    choose(view, "What", "Adjusted for treatments (type 1)")
    click(view, "Options")
    choose(view, "SS type", "2")
    assert b"Residual" in download(view, "adjusted_for_treatments_type_2.csv")
