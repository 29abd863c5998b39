"""The `ibd-widgets` command: the tutorials, or the Explorer on a file, in JupyterLab."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Mapping
from importlib.resources import files
from itertools import chain, count
from pathlib import Path
from typing import Any

import nbformat
from nbformat.sign import NotebookNotary

from ._version import __version__
from .core.advice import Setting, message_of
from .core.errors import IbdError
from .data.reading.reader import read_table
from .launch import run_lab

TUTORIAL_FOLDER = "ibd_tutorials"
_READING = ("decimal", "encoding", "sheet")


def _shipped() -> Path:
    package = Path(str(files("ibd_widgets")))
    installed = package / "notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"  # or in a checkout


def is_safe_to_start(tutorial: Path) -> bool:
    """Its first cell is run unasked, so it must be ours, in a notebook that is ours or trusted."""
    original = _shipped() / tutorial.name
    if tutorial.read_bytes() == original.read_bytes():
        return True
    try:
        own, ours = (nbformat.read(path, 4) for path in (tutorial, original))
    except (ValueError, nbformat.ValidationError):
        return False
    first, expected = (
        [c.source for c in nb.cells if c.cell_type == "code"][:1] for nb in (own, ours)
    )
    return first == expected and NotebookNotary().check_signature(own)


def copy_tutorials(folder: Path) -> Path:
    """Add the tutorials that are not there yet, and return the first."""
    folder.mkdir(exist_ok=True)
    notebooks = sorted(_shipped().glob("*.ipynb"))
    for notebook in notebooks:
        if not (folder / notebook.name).exists():
            (folder / notebook.name).write_bytes(notebook.read_bytes())
    return folder / notebooks[0].name


def write_explorer_notebook(table: Path, options: Mapping[str, str] | None = None) -> Path:
    """A new notebook in this folder; an earlier one may hold the user's edits."""
    given: dict[str, Any] = {name: value for name, value in (options or {}).items() if value}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the Explorer shows the notes
        read_table(table, **given)
    arguments = ", ".join([repr(str(table)), *(f"{name}={x!r}" for name, x in given.items())])
    code = (
        f"import ibd_widgets as ibd\n\ndata = ibd.read_table({arguments})\n"
        'ibd.Explorer(data, tab="Data")'
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    endings = chain([""], (f"_{number}" for number in count(2)))
    names = (Path(f"explore_{table.stem}{ending}.ipynb") for ending in endings)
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
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    parser.add_argument("--encoding", help="of a text file, such as cp1250")
    parser.add_argument("--sheet", help="the name of a workbook's sheet")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--version", action="version", version=__version__)
    options = parser.parse_args(arguments)
    try:
        if options.table is None:
            notebook = copy_tutorials(Path(TUTORIAL_FOLDER))
        else:
            notebook = write_explorer_notebook(
                options.table, {x: getattr(options, x) for x in _READING}
            )
        if options.copy_only:
            print(notebook)
            return 0
        execute = options.table is not None or is_safe_to_start(notebook)
        run_lab(notebook, execute, browse=not options.no_browser)
        return 0
    except (IbdError, OSError) as error:
        message = message_of(error)
        print(message, file=sys.stderr)
        if isinstance(message, Setting):
            print(f"To do so, run the command again with {message.flag}", file=sys.stderr)
        return 1
