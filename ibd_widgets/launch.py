"""Starting JupyterLab on localhost, with its token, on one notebook."""

from __future__ import annotations

import json
import os
import secrets
import signal
import subprocess
import sys
import time
import urllib.request
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from jupyter_client import BlockingKernelClient, find_connection_file
from jupyter_server.serverapp import ServerApp, list_running_servers
from nbformat.sign import NotebookNotary

from .browsing import browsing
from .core.errors import IbdError
from .data.reading.files import MAX_BYTES

_PATIENCE = 120
_LARGEST_MESSAGE = MAX_BYTES + 2 * 2**20  # an upload is one message


def run_lab(notebook: Path, execute: bool, browse: bool) -> int:
    token = secrets.token_hex(24)
    settings = ServerApp()
    settings.load_config_file()
    limits = {"websocket_max_message_size": _LARGEST_MESSAGE, **settings.tornado_settings}
    options = ["--no-browser", "--ip=127.0.0.1", "--ServerApp.root_dir=.", "-y"]
    options.append(f"--ServerApp.tornado_settings={limits!r}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    command = [sys.executable, "-m", "jupyterlab", *options]
    server = subprocess.Popen(command, env=os.environ | {"JUPYTER_TOKEN": token})
    signal.signal(signal.SIGTERM, lambda *_: server.terminate())
    try:
        address = _address(server, token)
        if execute:
            _run_in_session(notebook, address, token)
        url = f"{address}lab/tree/{quote(notebook.as_posix())}?token={token}"
        print(f"\nOpen {url}\nPress Ctrl-C here to stop.\n", flush=True)
        with browsing(url, settings) if browse else nullcontext():
            return server.wait()
    except KeyboardInterrupt:
        return 0
    finally:
        server.terminate()
        server.wait()


def _address(server: subprocess.Popen[bytes], token: str) -> str:
    deadline = time.monotonic() + _PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        try:
            for running in list_running_servers():
                if running["token"] == token:
                    _request(running["url"], "api/status", token)
                    return str(running["url"])
        except (OSError, ValueError):  # it is still starting
            pass
        time.sleep(0.2)
    raise IbdError("JupyterLab did not start; its messages above say why.")


def _request(address: str, path: str, token: str, body: Any = None) -> Any:
    content = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(address + path, content, {"Authorization": f"token {token}"})
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request, timeout=_PATIENCE) as response:
        return json.load(response)


def _run_in_session(path: Path, address: str, token: str) -> None:
    """Run the first cell in the kernel that JupyterLab will use, so that its widget is live."""
    session = {
        "path": path.as_posix(),
        "name": path.name,
        "type": "notebook",
        "kernel": {"name": "python3"},
    }
    kernel = _request(address, "api/sessions", token, session)["kernel"]["id"]
    client = BlockingKernelClient(connection_file=find_connection_file(f"kernel-{kernel}.json"))
    client.load_connection_file()
    client.start_channels()
    notebook = nbformat.read(path, 4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.outputs = []

    def keep(message: dict[str, Any]) -> None:
        if message["msg_type"] in ("display_data", "execute_result", "error"):
            cell.outputs.append(nbformat.v4.output_from_msg(message))

    try:
        client.wait_for_ready(_PATIENCE)
        client.execute_interactive(cell.source, output_hook=keep)
    finally:
        client.stop_channels()
    cell.execution_count = 1
    nbformat.write(notebook, path)
    NotebookNotary().sign(nbformat.read(path, 4))  # JupyterLab shows widgets only if it trusts them
