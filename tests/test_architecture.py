import ast
import subprocess
import sys

import pytest
from support import ROOT

import ibd_widgets as ibd

PACKAGE = ROOT / "ibd_widgets"
# Each layer may import those before it.
LAYERS = ["core", "engine", "cells", "designs", "data", "analysis", "display"]
MAY_IMPORT = {layer: set(LAYERS[:position]) for position, layer in enumerate(LAYERS)}


def imports_of(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        here = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = here[: len(here) - node.level + 1] if node.level else ()
                yield (*base, *(node.module or "").split("."))
            elif isinstance(node, ast.Import):
                yield from (tuple(alias.name.split(".")) for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    found = list(imports_of(folder))
    used = {path[1] for path in found if path[0] == "ibd_widgets" and len(path) > 1}
    assert used & {*MAY_IMPORT, "widgets"} <= MAY_IMPORT[folder] | {folder}
    assert "ipywidgets" not in {path[0] for path in found}


def test_computing_and_printing_load_no_plotting_or_widgets():
    script = """
import sys, ibd_widgets as ibd
fit = ibd.analyze(ibd.datasets.load("taster_ages"), **ibd.datasets.info("taster_ages").roles)
for result in fit, ibd.efficiency(fit.design), ibd.classify(fit, "age"), ibd.arrangements(3, 2):
    repr(result), result._repr_html_()
print([name for name in ("matplotlib", "ipywidgets", "scipy.stats") if name in sys.modules])
fit.plot(), ibd.Explorer()
print([name in sys.modules for name in ("matplotlib", "ipywidgets", "matplotlib.pyplot")])
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["[]", "[True, True, False]"]


def test_errors_and_warnings_have_one_root_each():
    assert issubclass(ibd.IbdError, ValueError)
    assert issubclass(ibd.IbdWarning, UserWarning)
