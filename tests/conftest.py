import gc
import os
from itertools import takewhile
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings
from matplotlib.text import Text

from ibd_widgets.designs.optimisation import driver, progress, row_column, unequal

pytest.register_assert_rewrite("course")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """Python imports `sitecustomize` as it starts, so this reaches the processes of Jupyter too."""
    folders = [str(Path(__file__).with_name("subprocesses")), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep together, in one process, a notebook's cells and the tests that share a JupyterLab."""
    for item in items:
        group = "lab" if "lab" in getattr(item, "fixturenames", ()) else item.path.name
        item.add_marker(pytest.mark.xdist_group(group))


def pytest_collection_finish():
    """Spare the garbage collector from walking every imported library again and again."""
    gc.freeze()


def pytest_sessionfinish():
    """Pytest collects garbage five times on its way out, through all that the tests have left."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def lay_out_each_text_once():
    """Matplotlib measures a text afresh whenever it asks where it is, and the tests draw many."""
    lay_out, layouts = Text._get_layout, {}

    def remembered(text, renderer):
        if text.get_wrap():  # it then depends on its place
            return lay_out(text, renderer)
        font = hash(text.get_fontproperties()), text.get_parse_math(), text._linespacing
        anchor = text.get_ha(), text.get_va(), text._multialignment
        turn = text.get_rotation(), text.get_rotation_mode()
        key = text.get_text(), font, anchor, turn, type(renderer), text.figure.dpi
        if key not in layouts:
            layouts[key] = lay_out(text, renderer)
        return layouts[key]

    with patch.object(Text, "_get_layout", remembered):
        yield


@pytest.fixture(scope="session")
def projector():
    from projector import Projector

    with Projector() as running:
        yield running


@pytest.fixture(autouse=True)
def no_hidden_faults(caplog):
    """Widgets log unexpected exceptions instead of raising them."""
    yield
    faults = [record.exc_info[1] for record in caplog.get_records("call") if record.exc_info]
    if faults:
        raise faults[0]


class BriefRun:
    """The first twentieth of a design search."""

    def __init__(self, run):
        self._run = run

    @property
    def efficiency(self):
        return self._run.efficiency

    def steps(self):
        return takewhile(lambda share: share < 0.05, self._run.steps())


@pytest.fixture
def brief_searches(monkeypatch):
    """For tests of what is done with a design. How good it is has tests of its own."""

    def follow_briefly(run, work, report):
        progress.follow(BriefRun(run), work, report)

    for module in (driver, row_column, unequal):
        monkeypatch.setattr(module, "follow", follow_briefly)
