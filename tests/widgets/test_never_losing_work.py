import gc
import json
import re
import tracemalloc
from datetime import datetime

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from driving import choose, click, control, gesture, markup, text
from IPython.core.interactiveshell import InteractiveShell
from support import assert_close, grid

import ibd_widgets as ibd
from ibd_widgets.command import main
from ibd_widgets.display.plots_of_a_fit import SET_ASIDE

pytestmark = pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """Runs a cell, and gives the variables."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell()
    monkeypatch.setattr(InteractiveShell, "_instance", shell)

    def run(cell):
        shell.run_cell(cell, store_history=True, silent=False).raise_error()
        return shell.user_ns

    return run


def trial():
    data = grid(block=4, variety=5).replace({"variety": dict(enumerate("ABCDE", 1))})
    return data.assign(y=np.random.default_rng(0).normal(9, 1, 20).round(2))


def upload(explorer, data, name="trial.csv"):
    control(explorer, "Open").value = True
    content = data if isinstance(data, bytes) else data.to_csv(index=False).encode()
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    control(explorer, "Upload").value = ({**file, "last_modified": datetime.now()},)


def set_aside(explorer, position):
    explorer.tab = "Data"
    gesture(explorer.view, SET_ASIDE, [f"r:{position}"])


def kept_cell(explorer):
    click(explorer, "Keep")
    return re.search(r"(?s)import ibd_widgets.*?state=\w+\)\nexplorer", text(explorer))[0]


def aside(explorer):
    study = explorer._study
    return study.origin.data.loc[list(study.choices.left_out), ["block", "variety"]].values.tolist()


def test_shown_code_changes_no_variable_of_the_users_and_runs_twice(notebook):
    trial().to_csv("trial.csv", index=False)
    own = notebook(
        "import ibd_widgets as ibd\ndata = ibd.read_table('trial.csv')\nset_aside = 'mine'"
    )
    before = own["data"].copy()
    explorer = ibd.Explorer(own["data"])
    for _ in range(2):  # it is set aside, and then put back
        set_aside(explorer, 3)
        code = explorer.view.code
        notebook(code)
        assert_close(notebook(code)["fit"].anova["ss"], explorer.value.anova["ss"])
        assert own["data"].equals(before)
        assert own["set_aside"] == "mine"
    first = notebook("fit = ibd.analyze(data, response='y', treatment='variety')")["fit"]
    assert notebook(explorer.view.code)["fit"] is first


def test_a_corrected_upload_keeps_the_work_and_is_the_one_that_code_reads(notebook):
    explorer = ibd.Explorer()
    upload(explorer, trial())
    assert "press Save upload" in explorer.view.code
    click(explorer, "Save upload")
    set_aside(explorer, 3)
    corrected = trial().sort_values("y").assign(y=lambda x: x["y"].mask(x.index == 0, 7.77))
    upload(explorer, corrected)
    assert aside(explorer) == [[1, "D"]]
    first = notebook(kept_cell(explorer))["explorer"]
    assert_close(first.value.anova["ss"], explorer.value.anova["ss"])
    assert pd.read_csv("trial.csv")["y"].equals(trial()["y"])
    assert 'data = ibd.read_table("trial_2.csv")' in kept_cell(first)


def test_a_plot_that_is_set_aside_is_found_again_or_said_to_be_gone():
    data = trial()
    set_aside(explorer := ibd.Explorer(data), 3)
    state, shuffled = (
        json.loads(json.dumps(explorer.state)),
        data.sort_values("y", ignore_index=True),
    )
    assert aside(ibd.Explorer(shuffled, state=state)) == [[1, "D"]]
    exec(explorer.view.code, scope := {"data": shuffled})
    assert_close(scope["fit"].anova["ss"], explorer.value.anova["ss"])
    without = ibd.Explorer(data.drop(index=3).reset_index(drop=True), state=state)
    assert aside(without) == []
    assert "(block 1, variety D) is gone" in text(without)
    del state["plots"]
    assert aside(ibd.Explorer(data, state=state)) == [[1, "D"]]


def test_replace_keeps_the_layout_and_the_plots_set_aside():
    upload(explorer := ibd.Explorer(), trial())
    explorer._study.lay_out(explorer._study.roles.overridden(block=()))
    set_aside(explorer, 3)
    control(explorer, "Open").value = True
    choose(explorer, "Replace", "D=Dart")
    assert (aside(explorer), explorer._study.roles.block) == ([[1, "Dart"]], ())
    assert control(explorer, "Open").value


def test_the_options_apply_to_a_table_that_read_table_read(notebook):
    trial().to_csv("trial.csv", index=False)
    explorer = ibd.Explorer(ibd.read_table("trial.csv", replace={"A": "Ace"}))
    control(explorer, "Open").value = True
    choose(explorer, "Replace", control(explorer, "Replace").value + "; D=Dart")
    assert {"Ace", "Dart"} < set(explorer.value.design.treatments)


def test_read_takes_what_was_entered_last(notebook):
    trial().to_csv("trial.csv", index=False)
    control(explorer := ibd.Explorer(), "Open").value = True
    choose(explorer, "Or paste cells", trial().head(10).to_csv(index=False))
    choose(explorer, "Or a path", "trial.csv")
    control(explorer, "Open").value = True
    click(explorer, "Read")
    assert explorer.value.design.b == 4


def test_routine_notes_fold_and_a_bad_trait_is_not_dropped_unsaid():
    data = trial().assign(height=[f"{80 + i},5" for i in range(20)])
    data.loc[4, "height"], data.loc[7, "y"] = "8..1", np.nan
    content = b"Trial;;\n" + data.to_csv(index=False, sep=";", na_rep="NA").encode()
    upload(explorer := ibd.Explorer(tab="Means"), content)
    assert not control(explorer, "Open").value
    folded = re.search("<details.*?</details>", markup(explorer))[0]
    assert "3 routine notes" in folded
    assert "8..1" not in folded
    click(explorer, "Many responses")
    assert "Not analysed" in text(explorer)
    assert "8..1" in explorer.report().html.partition("<h1 class")[2]


def test_lost_is_made_missing_in_every_trait_at_once():
    data = trial().assign(height=np.arange(20) + 80.5).astype({"y": object, "height": object})
    data.loc[4, ["y", "height"]] = "lost"
    click(explorer := ibd.Explorer(data, tab="Means"), "Treat 'lost' as missing")
    click(explorer, "Many responses")
    assert explorer.view.value.table["plots"].tolist() == [19, 19]


def test_the_command_names_the_flag_that_settles_a_file(notebook, capsys):
    trial().assign(y=[f"1,{100 + i}" for i in range(20)]).to_csv("t.csv", sep=";", index=False)
    assert main(["t.csv", "--copy-only"]) == 1
    assert "--decimal ," in capsys.readouterr().err
    assert main(["t.csv", "--copy-only", "--decimal", ","]) == 0


@pytest.mark.parametrize("style", [{"savefig.bbox": "tight"}, "dark_background", "ggplot"])
def test_a_users_style_does_not_reach_the_figures(style):
    def drawn():
        view = ibd.widgets.MeansView("catalyst")
        return re.sub(r'(id="|#)[mp][0-9a-f]{10}|<dc:date>.*?</dc:date>', "", view._figures[0])

    usual = drawn()
    with matplotlib.style.context(style):
        assert drawn() == usual


@pytest.mark.slow
def test_an_overview_keeps_no_fits():
    data, random = grid(block=2, entry=400), np.random.default_rng(0)
    traits = pd.DataFrame(random.normal(size=(800, 12))).add_prefix("y")
    data = data.join(traits)
    ibd.overview(data, responses="y0", treatment="entry", block="block")  # loads what it needs
    tracemalloc.start()
    found = ibd.overview(data, responses=list(traits), treatment="entry", block="block")
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(found.table) == 12
    assert held < 12 * 400**2 * 8 / 3


def test_the_options_follow_the_table_on_screen():
    upload(explorer := ibd.Explorer(), trial())
    control(explorer, "Open").value = True
    choose(explorer, "Replace", "A=Ace")
    upload(explorer, trial().head(10), "other.csv")
    click(explorer, "Undo")
    control(explorer, "Open").value = True
    choose(explorer, "Replace", control(explorer, "Replace").value + "; D=Dart")
    assert explorer.value.design.b == 4
    assert {"Ace", "Dart"} < set(explorer.value.design.treatments)


def test_a_plot_of_an_uploaded_matrix_is_set_aside_and_kept(notebook):
    matrix = trial().pivot(index="variety", columns="block", values="y").add_prefix("Rep ")
    upload(explorer := ibd.Explorer(), matrix.reset_index())
    set_aside(explorer, 5)
    assert explorer.value.design.plots == 19
    again = explorer
    for _ in range(3):  # each cell replaces the last, and is run in a new kernel
        cell = kept_cell(again)
        notebook("%reset -f")
        again = notebook(cell)["explorer"]
        assert_close(again.value.anova["ss"], explorer.value.anova["ss"])


def test_code_on_show_follows_the_notebook(notebook):
    trial().to_csv("trial.csv", index=False)
    own = notebook("import ibd_widgets as ibd\ndata = ibd.read_table('trial.csv')")
    click(explorer := ibd.Explorer(own["data"]), "Show code")
    notebook("fit = 'mine'\ndata.loc[4, 'y'] = 5.0")
    assert "fit_2 = ibd.analyze" in text(explorer)
    assert "`data` has changed since" in text(explorer)
