import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from support import ROOT

import ibd_widgets as ibd
from ibd_widgets.core.result import Result
from ibd_widgets.display.subjects import subject_of

PACKAGE = ROOT / "ibd_widgets"
# Each layer may import those before it.
LAYERS = ["core", "engine", "cells", "designs", "data", "analysis", "display", "pages"]
MAY_IMPORT = {layer: set(LAYERS[:position]) for position, layer in enumerate(LAYERS)}


def imports_in(path):
    """The parts of each imported name, wherever the statement stands, even if only for types."""
    here = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = here[: len(here) - node.level + 1] if node.level else ()
            module = node.module.split(".") if node.module else ()
            yield from ((*base, *module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)


def imports_of(folder):
    return (name for path in (PACKAGE / folder).rglob("*.py") for name in imports_in(path))


@pytest.mark.slow
@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    found = list(imports_of(folder))
    used = {path[1] for path in found if path[0] == "ibd_widgets" and len(path) > 1}
    assert used & {*MAY_IMPORT, "widgets"} <= MAY_IMPORT[folder] | {folder}
    assert "ipywidgets" not in {path[0] for path in found}


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    """`core/result.py` reaches `display` by name when it is called, and so has no statement."""
    paths = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        paths[parts[:-1] if path.stem == "__init__" else parts] = path
    needs = {
        module: {name if name in paths else name[:-1] for name in imports_in(path)} & set(paths)
        for module, path in paths.items()
    }
    assert ("ibd_widgets", "core", "result") in needs["ibd_widgets", "analysis", "fit"]
    TopologicalSorter(needs).prepare()  # its error names the circle


@pytest.mark.slow
def test_modules_use_each_other_through_declared_names():
    """A private attribute is read only through self, or in the module that defines it."""
    reaches = []
    for path in PACKAGE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and re.fullmatch(r"_[a-z].*[^_]", node.attr):
                if (
                    ast.unparse(node.value) not in ("self", "cls", "super()")
                    and node.attr not in own
                ):
                    reaches.append(f"{path.name}: {ast.unparse(node)}")
            elif isinstance(node, ast.ImportFrom):
                private = (a.name for a in node.names if re.fullmatch(r"_[^_].*", a.name))
                reaches += [f"{path.name}: import {name}" for name in private]
    assert reaches == ["xlsx.py: sheet._cells"]  # openpyxl's, which has no public way to it


def test_each_result_has_a_display_module():
    ibd.Explorer().close()  # loads every question
    kinds = [kind for kind in Result.__subclasses__() if kind.__module__.startswith("ibd_widgets")]
    assert len(kinds) > 15
    for kind in kinds:
        subject = subject_of(object.__new__(kind))
        assert callable(subject.finding)
        assert callable(subject.tables)
        assert all(map(callable, subject.PICTURES.values()))


@pytest.mark.slow
def test_the_report_needs_no_widgets():
    script = "import sys, ibd_widgets as ibd; ibd.report('two_way_classes'); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "matplotlib" in run.stdout.split()
    assert "ipywidgets" not in run.stdout.split()


@pytest.mark.slow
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
