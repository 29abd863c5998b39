"""Running JupyterLab on localhost, on one notebook, with the user's own Jupyter settings."""

from __future__ import annotations

import platform
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode, urljoin

import nbformat
from jupyter_client import AsyncKernelClient
from jupyter_server.serverapp import ServerApp
from jupyterlab.labapp import LabApp
from nbformat.sign import NotebookNotary

from .data.reading.files import MAX_BYTES

_PATIENCE = 120  # seconds, for a kernel to start
_LARGEST_MESSAGE = MAX_BYTES + 2 * 2**20  # an upload is one message
_SNAP_BROWSERS = (Path("/snap/bin/firefox"), Path("/snap/bin/chromium"))


def run_lab(notebook: Path, execute: bool, browse: bool) -> None:
    """Serve the current folder until Ctrl-C. The port, token and password are left to Jupyter."""
    server = LabApp.initialize_server(
        [
            "--ip=127.0.0.1",
            "--allow-root",
            "--ServerApp.root_dir=.",
            "--FileContentsManager.root_dir=.",
            "--FileContentsManager.preferred_dir=",
            f"--LabApp.default_url=/lab/tree/{quote(notebook.as_posix())}",
        ]
    )
    server.web_app.settings.setdefault("websocket_max_message_size", _LARGEST_MESSAGE)
    signal.signal(signal.SIGINT, lambda *_: server.stop(from_signal=True))
    browse = browse and server.open_browser
    server.open_browser = False  # not until the notebook has been run

    async def open_notebook() -> None:
        try:
            if execute:
                await _run_first_cell(notebook, server)
        except Exception as error:  # whatever the trouble, the notebook can still be opened
            server.log.warning("The first cell was not run for you: %r", error)
        print(f"\nOpen {_address(server)}\nPress Ctrl-C here to stop.\n", flush=True)
        if browse:
            server.launch_browser()

    server.io_loop.add_callback(open_notebook)
    with within_reach_of_the_browser(server):
        server.start()


def _address(server: ServerApp) -> str:
    address = urljoin(server.connection_url, server.default_url)
    token = server.identity_provider.token
    return f"{address}?{urlencode({'token': token})}" if token else address


@contextmanager
def within_reach_of_the_browser(server: ServerApp) -> Iterator[None]:
    """Jupyter hands over its token in a private file, which some browsers cannot read."""
    if "microsoft" in platform.release().lower():
        server.use_redirect_file = False  # under WSL the browser is a Windows program
    if not server.use_redirect_file or not any(browser.exists() for browser in _SNAP_BROWSERS):
        yield
        return
    # A snap cannot read hidden folders, such as Jupyter's.
    with tempfile.TemporaryDirectory(prefix="ibd-widgets-", dir=Path.home()) as private:
        server.browser_open_file = str(Path(private) / "open.html")
        yield


async def _run_first_cell(path: Path, server: ServerApp) -> None:
    """Run it in the kernel that JupyterLab will use, so that its widget is live."""
    session = await server.session_manager.create_session(
        path=path.as_posix(), name=path.name, type="notebook", kernel_name="python3"
    )
    kernel = server.kernel_manager.get_kernel(session["kernel"]["id"])
    # Without its parent, a client takes a late heartbeat on a busy machine for a dead kernel.
    client = AsyncKernelClient(parent=kernel)
    client.load_connection_info(kernel.get_connection_info())
    client.start_channels()
    notebook = nbformat.read(path, 4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.outputs = []

    def keep(message: dict[str, Any]) -> None:
        if message["msg_type"] in ("display_data", "execute_result", "error"):
            cell.outputs.append(nbformat.v4.output_from_msg(message))

    try:
        await client.wait_for_ready(_PATIENCE)
        await client.execute_interactive(cell.source, output_hook=keep, allow_stdin=False)
    finally:
        client.stop_channels()
    cell.execution_count = 1
    nbformat.write(notebook, path)
    NotebookNotary().sign(nbformat.read(path, 4))  # JupyterLab shows widgets only if it trusts them
