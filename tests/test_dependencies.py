import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from itertools import chain

import pytest
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = PROJECT["dependencies"]
FOR_DEVELOPERS = [*NEEDED, *chain(*PROJECT["optional-dependencies"].values())]


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["ibd_widgets", "tests", "scripts", "benchmarks"])
def test_every_imported_package_is_declared(folder):
    declared, ours = NEEDED, {"ibd_widgets"}
    if folder != "ibd_widgets":
        declared = FOR_DEVELOPERS
        ours |= {"slides", "sweep"}
        ours |= {path.stem for top in (folder, "tests") for path in (ROOT / top).rglob("*.py")}
    providers = packages_distributions()
    modules = set(imported(folder)) - sys.stdlib_module_names - ours
    assert "numpy" in modules
    packages = {plain(providers.get(module, [module])[0]) for module in modules}
    assert packages - set(map(plain, declared)) == set()
