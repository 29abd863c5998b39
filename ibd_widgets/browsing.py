"""Opening a browser on Jupyter as Jupyter itself would, with the user's own settings."""

from __future__ import annotations

import html
import platform
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jupyter_core.paths import jupyter_runtime_dir
from jupyter_server.serverapp import ServerApp

_SNAP_BROWSERS = (Path("/snap/bin/firefox"), Path("/snap/bin/chromium"))


def _redirect_folder(settings: ServerApp) -> Path | None:
    """Where the browser can read a file; None if it should be given the address itself."""
    if not settings.use_redirect_file or "microsoft" in platform.release().lower():
        return None  # under WSL the browser is a Windows program
    if any(browser.exists() for browser in _SNAP_BROWSERS):
        return Path.home()  # a snap cannot read hidden folders, such as Jupyter's
    return Path(jupyter_runtime_dir())


@contextmanager
def browsing(url: str, settings: ServerApp) -> Iterator[None]:
    """Go through a private file, since other users can read a browser's arguments and the token."""
    folder = _redirect_folder(settings)
    if folder is None:
        _open(url, settings)
        yield
        return
    with tempfile.TemporaryDirectory(prefix="ibd-widgets-", dir=folder) as private:
        page = Path(private) / "open.html"
        page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(url)}">')
        _open(page.as_uri(), settings)
        yield


def _open(address: str, settings: ServerApp) -> None:
    with suppress(webbrowser.Error):  # the address has been printed
        browser = webbrowser.get(settings.browser or None)
        arguments = address, settings.webbrowser_open_new
        # Some browsers' commands do not return until the window is closed.
        threading.Thread(target=browser.open, args=arguments, daemon=True).start()
