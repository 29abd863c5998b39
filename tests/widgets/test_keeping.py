import json

import ipywidgets as w
import pandas as pd
import pytest
from driving import choose, click, control, problems, text, visible
from ipywidgets.widgets.widget import _instances
from support import ROOT, assert_close

import ibd_widgets as ibd

HOGS = ibd.datasets.load("hog_feed")


def with_a_panel(data=HOGS):
    explorer = ibd.Explorer(data, tab="Classification")
    click(explorer, "By hand")
    click(explorer, "Create")
    assert "Class A" not in [getattr(each, "description", "") for each in visible(explorer)]
    click(explorer, "By hand")  # it closed when its job was done
    choose(explorer, "Class A", (1, 2))
    click(explorer, "Move to B")
    return explorer


def cells(explorer):
    return explorer.view.value.assignment["panel"].tolist()


PANEL = list("ABBAABBBBB")


@pytest.mark.slow
def test_a_handmade_classification_survives_other_data_and_other_roles():
    explorer = with_a_panel()
    choose(explorer, "Data", ibd.datasets.info("catalyst").title)
    assert "panel" not in text(explorer.view)
    choose(explorer, "Data", "Your table")
    assert cells(explorer) == PANEL
    choose(explorer, "Blocks", "mixture")
    choose(explorer, "Treatment", "litter")
    assert "panel" not in explorer.view.value.assignment
    choose(explorer, "Treatment", "mixture")
    choose(explorer, "Blocks", "litter")
    assert cells(explorer) == PANEL


@pytest.mark.slow
def test_undo_and_redo_cross_tables_and_a_new_choice_ends_redo():
    assert control(ibd.Explorer(), "Undo").disabled
    explorer = with_a_panel()
    choose(explorer, "Data", ibd.datasets.info("catalyst").title)
    click(explorer, "Undo")
    assert cells(explorer) == PANEL
    click(explorer, "Undo")
    assert cells(explorer) == list("AAAAABBBBB")
    click(explorer, "Redo")
    assert cells(explorer) == PANEL
    click(explorer, "panel")
    assert control(explorer, "Redo").disabled


@pytest.mark.slow
def test_a_state_goes_through_json_with_dates_and_numbers_as_labels():
    dated = HOGS.assign(
        mixture=pd.Timestamp("2026-01-01") + pd.to_timedelta(pd.factorize(HOGS.mixture)[0], "D")
    )
    data = dated.rename(columns={"gain": 2026})
    explorer = with_a_panel(data)
    choose(explorer, "Treatment", "mixture")
    explorer.tab = "Means"
    choose(explorer, "Adjustment", "Dunnett")
    control(explorer, "Control").index = 3
    again = ibd.Explorer(data, state=json.loads(json.dumps(explorer.state)))
    assert again.state == explorer.state
    pd.testing.assert_frame_equal(again.view.value.table, explorer.view.value.table)
    again.tab = "Classification"
    assert cells(again) == PANEL


def test_a_stored_state_of_format_1_opens():
    state = json.loads((ROOT / "tests" / "formats" / "explorer_state_1.json").read_text("utf-8"))
    explorer = ibd.Explorer(state=state)
    assert (explorer.tab, cells(explorer), explorer.view.value.ss_type) == (
        "Classification",
        PANEL,
        2,
    )


def test_classes_made_for_other_blocks_are_not_applied():
    other = ibd.Explorer(HOGS.assign(litter=HOGS.litter + 1), state=with_a_panel().state)
    assert "panel" not in other.view.value.assignment


def kept(explorer):
    click(explorer, "Keep")
    shown = text(explorer)
    exec(shown[shown.index("import ") : shown.index("state=state)") + 12], scope := {})
    return scope["explorer"]


@pytest.mark.slow
def test_the_cell_restores_an_example_and_a_picked_design():
    explorer = with_a_panel("hog_feed")
    assert cells(kept(explorer)) == PANEL
    click(explorer, "Plan")
    choose(explorer, "Layout", "Complete blocks")
    choose(explorer, "Draw", 5)
    again = kept(explorer)
    assert_close(again.value.anova.ss, explorer.value.anova.ss)
    assert again.state == explorer.state


def with_an_upload():
    explorer, content = ibd.Explorer(), HOGS.to_csv(index=False).encode()
    click(explorer, "Open")
    details = {"type": "", "size": len(content), "last_modified": pd.Timestamp("2026-01-01")}
    control(explorer, "Upload").value = [{"name": "hogs.csv", "content": content, **details}]
    return explorer


def test_keep_saves_the_upload_that_its_cell_reads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = with_an_upload()
    assert_close(kept(explorer).value.anova.ss, explorer.value.anova.ss)
    assert "'hogs.csv' is now beside the notebook" in text(explorer)


def test_keep_writes_nothing_where_files_are_turned_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IBD_WIDGETS_NO_FILES", "1")
    click(explorer := with_an_upload(), "Keep")
    assert "Put 'hogs.csv' beside the notebook first" in text(explorer)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("button", ["Save upload", "Keep"])
def test_an_upload_is_saved_but_never_over_another_file(tmp_path, monkeypatch, button):
    monkeypatch.chdir(tmp_path)
    explorer = with_an_upload()
    assert not control(explorer, "Open").value
    (tmp_path / "hogs.csv").write_text("mine")
    click(explorer, button)
    assert "was kept" in problems(explorer)[0]
    assert "state=state" not in text(explorer)
    assert (tmp_path / "hogs.csv").read_text() == "mine"
    (tmp_path / "hogs.csv").unlink()
    click(explorer, "Save upload")
    assert_close(kept(explorer).value.anova.ss, explorer.value.anova.ss)


def test_tabs_and_drawers_are_built_on_first_use():
    before = set(_instances)
    explorer = ibd.Explorer()
    assert len(set(_instances) - before) < 200
    assert isinstance(explorer.view, w.Widget)


def test_the_stored_view_says_why_a_finding_is_provisional():
    data = ibd.simulate(ibd.designs.bibd(7, 3, 4), treatment_effects={1: 2}, seed=1)
    data.loc[3, "response"] = 500
    stored = ibd.Explorer(data)._repr_mimebundle_()["text/html"]
    assert "Provisional" in stored
    assert "One plot decides the verdict" in stored
    assert "<img " in stored


def test_a_picture_that_is_refused_does_not_stop_the_widget_from_showing(monkeypatch):
    monkeypatch.setattr("ibd_widgets.display.plots_of_a_fit._MOST_CELLS", 1)
    monkeypatch.setattr("ibd_widgets.display.plots_of_a_fit._MOST_TREATMENT_ROWS", 1)
    stored = ibd.Explorer("catalyst", tab="Data")._repr_mimebundle_()["text/html"]
    assert "past the limit" in stored
