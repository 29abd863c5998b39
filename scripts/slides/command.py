"""Build slides and handouts that need no network and no kernel. Run `npm install` first."""

import argparse
from pathlib import Path

from .assets import ROOT, has_libraries
from .documents import write
from .running import run_notebook
from .steps import StepError


def main() -> None:
    parser = argparse.ArgumentParser(prog="python scripts/slides", description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, the tutorials")
    parser.add_argument("--into", type=Path, default=ROOT / "build", help="by default, build")
    options = parser.parse_args()
    if not has_libraries():
        parser.exit(1, "The slides need reveal.js and KaTeX; run `npm install` first.\n")
    for path in options.notebooks or sorted((ROOT / "notebooks").glob("*.ipynb")):
        try:
            run = run_notebook(path)
        except StepError as error:
            parser.exit(1, f"{path.name}: {error}\n")
        print(*write(run, options.into), sep="\n")
