"""The `ibd-widgets` command: the tutorials, or the Explorer on a file, in JupyterLab."""

from __future__ import annotations

import argparse
import sys
import warnings
from importlib.resources import files
from itertools import count
from pathlib import Path

import nbformat

from ._version import __version__
from .core.errors import IbdError
from .data.reading.reader import read_table
from .launch import run_lab

TUTORIAL_FOLDER = "ibd_tutorials"


def copy_tutorials(folder: Path) -> Path:
    """Add the tutorials that are not there yet, and return the first."""
    shipped = Path(str(files("ibd_widgets"))) / "notebooks"
    if not shipped.is_dir():  # a checkout keeps them beside the package
        shipped = shipped.parents[1] / "notebooks"
    folder.mkdir(exist_ok=True)
    notebooks = sorted(shipped.glob("*.ipynb"))
    for notebook in notebooks:
        if not (folder / notebook.name).exists():
            (folder / notebook.name).write_bytes(notebook.read_bytes())
    return folder / notebooks[0].name


def write_explorer_notebook(table: Path) -> Path:
    """A new notebook in this folder; an earlier one may hold the user's edits."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the Explorer shows the notes
        read_table(table)
    code = f"import ibd_widgets as ibd\n\ndata = ibd.read_table({str(table)!r})\nibd.Explorer(data)"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    names = (Path(f"explore_{table.stem}{f'_{n}' * (n > 1)}.ipynb") for n in count(1))
    path = next(name for name in names if not name.exists())
    nbformat.write(notebook, path)
    return path


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="ibd-widgets",
        description=f"Copy the tutorials to ./{TUTORIAL_FOLDER} and open JupyterLab.",
    )
    parser.add_argument(
        "table", nargs="?", type=Path, help="open the Explorer on this file instead"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--version", action="version", version=__version__)
    options = parser.parse_args(arguments)
    try:
        if options.table is None:
            notebook = copy_tutorials(Path(TUTORIAL_FOLDER))
        else:
            notebook = write_explorer_notebook(options.table)
        if options.copy_only:
            print(notebook)
            return 0
        return run_lab(notebook, execute=options.table is not None, browse=not options.no_browser)
    except (IbdError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
