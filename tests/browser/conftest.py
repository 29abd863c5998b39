import os

import pytest
from lab import find_chromium, running_lab
from playwright.sync_api import expect

expect.set_options(timeout=45_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("IBD_REQUIRE_BROWSER") else pytest.skip
        stop("Browser tests need Chromium on PATH.")
    with running_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


def pytest_generate_tests(metafunc):
    if "lab" in metafunc.fixturenames and metafunc.definition.get_closest_marker("both_apps"):
        metafunc.parametrize("lab", ["lab", "notebook"], indirect=True)


@pytest.fixture
def lab(server, request):
    """JupyterLab; a test that is marked `both_apps` is run in Notebook 7 too."""
    server.app = getattr(request, "param", "lab")
    failed_before = request.session.testsfailed
    yield server
    server.close_pages(kept_too=request.session.testsfailed > failed_before)
