"""The command, under each kind of Jupyter configuration that a user may have."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from jupyter_server.auth import passwd
from lab import private_environment

import ibd_widgets as ibd

fetch = build_opener(ProxyHandler({})).open
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt", reason="Ctrl-C is sent as a signal"),
]


@contextmanager
def started(folder, file, settings, *options):
    """The address that the command prints. Ctrl-C must then stop it, and leave no kernel."""
    home = folder / ".home"
    (home / "config").mkdir(parents=True)
    lines = (f"c.{name} = {value!r}\n" for name, value in settings.items())
    (home / "config" / f"jupyter_{file}_config.py").write_text("".join(lines))
    ibd.save(ibd.datasets.load("catalyst"), folder / "my trial.csv")
    script = "import sys, ibd_widgets.command as c; sys.exit(c.main())"
    command = [sys.executable, "-c", script, "my trial.csv", *options]
    with subprocess.Popen(
        command, cwd=folder, env=private_environment(home), stdout=subprocess.PIPE, text=True
    ) as running:
        try:
            yield next(line.split()[1] for line in running.stdout if line.startswith("Open "))
        finally:
            running.send_signal(signal.SIGINT)
    assert running.returncode == 0
    assert not list((home / "runtime").glob("kernel-*"))
    (cell,) = nbformat.read(folder / "explore_my trial.ipynb", 4).cells
    assert "application/vnd.jupyter.widget-view+json" in cell.outputs[0].data


def sessions(address, base="/"):
    with fetch(urlsplit(address)._replace(path=f"{base}api/sessions").geturl()) as answer:
        return [session["path"] for session in json.load(answer)]


@pytest.mark.parametrize("file", ["server", "lab"])
def test_the_users_token_port_and_base_are_used(file, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    elsewhere = str(tmp_path / ".home")
    settings = {
        "IdentityProvider.token": "mine&only",
        "ServerApp.port": port,
        "ServerApp.base_url": "/my/base",
        "ServerApp.root_dir": elsewhere,
        "FileContentsManager.preferred_dir": elsewhere,
        "LabApp.default_url": "/lab/workspaces/other",
    }
    with started(tmp_path, file, settings, "--no-browser") as address:
        page = "my/base/lab/tree/explore_my%20trial.ipynb"
        assert address == f"http://127.0.0.1:{port}/{page}?token=mine%26only"
        assert sessions(address, "/my/base/") == ["explore_my trial.ipynb"]
        assert fetch(address.replace("lab/tree", "api/contents")).status == 200


def test_a_password_is_asked_for(tmp_path):
    settings = {"PasswordIdentityProvider.hashed_password": passwd("secret")}
    with started(tmp_path, "lab", settings, "--no-browser") as address:
        assert "/login" in fetch(address).url
        with pytest.raises(HTTPError, match="403"):
            sessions(address)


def test_the_users_browser_is_opened_and_an_empty_token_is_followed(tmp_path):
    opened, browser = tmp_path / "opened", tmp_path / "browser.py"
    browser.write_text(f"import os, sys; os.symlink(sys.argv[1], {str(opened)!r})")
    settings = {
        "ServerApp.token": "",
        "ServerApp.browser": f"{sys.executable} {browser} %s",
        "ServerApp.use_redirect_file": False,
    }
    with started(tmp_path, "lab", settings) as address:
        assert sessions(address) == ["explore_my trial.ipynb"]
        for _ in range(600):
            if opened.is_symlink():
                break
            time.sleep(0.1)
        assert os.readlink(opened) == address
