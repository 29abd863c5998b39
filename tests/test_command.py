import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_server.serverapp import ServerApp
from nbformat.sign import NotebookNotary

import ibd_widgets as ibd
from ibd_widgets.command import copy_tutorials, is_safe_to_start, main
from ibd_widgets.launch import within_reach_of_the_browser


def test_tutorials_are_copied_but_edits_are_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["--copy-only"]) == 0
    first, second, *rest = sorted((tmp_path / "ibd_tutorials").iterdir())
    assert len(rest) == 11
    first.write_text("my edits")
    second.unlink()
    main(["--copy-only"])
    assert first.read_text() == "my edits"
    assert second.exists()


def test_a_table_gets_a_new_notebook_each_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ibd.save(ibd.datasets.load("catalyst"), "it's.csv")
    for _ in range(2):
        assert main(["it's.csv", "--copy-only"]) == 0
    assert len(list(tmp_path.glob("*.ipynb"))) == 2
    exec(nbformat.read("explore_it's_2.ipynb", 4).cells[0].source, variables := {})
    assert len(variables["data"]) == 12


def test_a_missing_table_gets_one_sentence(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["absent.csv"]) == 1
    assert capsys.readouterr().err == "Cannot read 'absent.csv': no such file or directory.\n"
    assert not list(tmp_path.iterdir())


def test_only_our_own_first_cell_is_run_unasked(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "data"))
    path = copy_tutorials(tmp_path / "copies")
    assert is_safe_to_start(path)
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My notes"))
    nbformat.write(notebook, path)
    assert not is_safe_to_start(path)
    NotebookNotary().sign(nbformat.read(path, 4))
    assert is_safe_to_start(path)
    next(cell for cell in notebook.cells if cell.cell_type == "code").source = "print('mine')"
    nbformat.write(notebook, path)
    NotebookNotary().sign(nbformat.read(path, 4))
    assert not is_safe_to_start(path)
    path.write_text("not a notebook")
    assert not is_safe_to_start(path)


@pytest.mark.parametrize(
    ("release", "redirect", "snap", "folder"),
    [
        ("6.1.0", True, False, "runtime"),
        ("6.1.0", True, True, "home"),
        ("6.1.0", False, False, None),
        ("5.15.0-microsoft-standard-WSL2", True, False, None),
    ],
)
def test_the_browser_is_given_what_it_can_open(
    release, redirect, snap, folder, tmp_path, monkeypatch
):
    for name in ("runtime", "home"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path / "runtime"))
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path / "home")
    monkeypatch.setattr("platform.release", lambda: release)
    monkeypatch.setattr("ibd_widgets.launch._SNAP_BROWSERS", [tmp_path] * snap)
    server = ServerApp(use_redirect_file=redirect)
    with within_reach_of_the_browser(server):
        assert server.use_redirect_file == (folder is not None)
        assert Path(server.browser_open_file).is_relative_to(tmp_path / (folder or "runtime"))
    assert not list((tmp_path / "home").iterdir())


def test_ipywidgets_7_gets_one_sentence():
    code = "import ipywidgets, ibd_widgets; ipywidgets.__version__ = '7.7.1'; ibd_widgets.Explorer"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "need ipywidgets 8, and this kernel has 7.7.1" in done.stderr.splitlines()[-1]
