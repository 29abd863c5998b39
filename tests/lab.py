"""A real JupyterLab on a loopback port, driven through Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from itertools import count

import nbformat

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    """Debian's headless shell is the same browser without its windows, and a fifth quicker."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


REPLACE_CELLS = """sources => {
    const notebook = jupyterapp.shell.currentWidget.content.model.sharedModel;
    const old = notebook.cells.length;
    notebook.insertCells(old, sources.map(source => ({cell_type: "code", source})));
    notebook.deleteCellRange(0, old);
}"""


class Lab:
    def __init__(self, folder, port, token, browser):
        self.folder, self.browser, self.app = folder, browser, "lab"
        self._address, self._token, self._numbers = f"http://127.0.0.1:{port}", token, count()
        self._kept = {}  # a page for each app

    def run(self, *cells):
        """A page on which these cells were run. Its tab and kernel serve one test after another.

        Starting those takes longer than most tests do, so a test must leave the package unpatched.
        """
        if self.app not in self._kept:
            self._kept[self.app] = self.open(*cells)
            return self._kept[self.app]
        page = self._kept[self.app]
        page.mouse.move(0, 0)
        in_kernel(page, "__import__('ipywidgets').Widget.close_all()")
        in_kernel(page, "__import__('gc').freeze()")  # or the reset would walk every library
        in_kernel(page, "get_ipython().reset(new_session=False)")
        page.evaluate(REPLACE_CELLS, cells)
        page.locator(".ibd-root").first.wait_for(state="detached")
        assert command(page, "notebook:run-all-cells")
        return page

    def address_of(self, notebook):
        """Where it opens, once it is written under a new name."""
        name = f"notebook{next(self._numbers)}"
        nbformat.write(notebook, self.folder / f"{name}.ipynb")
        place = f"lab/workspaces/{name}/tree" if self.app == "lab" else "notebooks"
        return f"{self._address}/{place}/{name}.ipynb?token={self._token}"

    def open(self, *cells, notebook=None, width=1280, height=1000, run=True):
        """A new page and kernel, with a notebook or a new one of these cells."""
        if notebook is None:
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        address = self.address_of(notebook)
        page = self.browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(60_000)
        for _ in range(2):  # a request can go unanswered while the kernel is still connecting
            page.goto(address)
            page.wait_for_function(
                """() => window.jupyterapp?.shell?.currentWidget?.sessionContext?.session?.kernel
                    ?.status === 'idle'"""
            )
            if not run or command(page, "notebook:run-all-cells"):
                return page
        raise TimeoutError("The notebook did not finish running.")

    def close_pages(self, kept_too):
        if kept_too:
            self._kept.clear()
        pages = [page for context in self.browser.contexts for page in context.pages]
        for page in pages:
            if page not in self._kept.values():
                finishes(page, "window.jupyterapp?.shell.currentWidget?.sessionContext?.shutdown()")
                page.context.close()


def finishes(page, promise):
    """Whether a JavaScript promise settles within a minute; Playwright would wait for ever."""
    return page.evaluate(
        f"""() => Promise.race([
            Promise.resolve({promise}).then(() => true),
            new Promise(resolve => setTimeout(resolve, 60000, false)),
        ])"""
    )


def command(page, name):
    return finishes(page, f"jupyterapp.commands.execute('{name}')")


def _write_settings(folder):
    """No news from the network, and every cell rendered whether or not it is in sight."""
    settings = {
        "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
        "notebook-extension/tracker": '{"windowingMode": "none"}',
    }
    for name, content in settings.items():
        path = folder / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(content)


def private_environment(home):
    """Keeps Jupyter away from the user's own settings."""
    _write_settings(home / "settings")
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    return os.environ | {name: str(home / place) for name, place in places.items()}


@contextmanager
def running_browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@contextmanager
def running_lab(folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, home = secrets.token_hex(16), folder / ".home"
    environment = private_environment(home)
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    options += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    options.append("--JupyterNotebookApp.expose_app_in_browser=True")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=folder,
            env=environment | {"JUPYTER_TOKEN": token},
            stdout=log,
            stderr=log,
        )
    try:
        _wait_for(port, home / "server.log")
        with running_browser() as browser:
            yield Lab(folder, port, token, browser)
    finally:
        server.terminate()
        server.wait(60)


def _wait_for(port, log):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(300):
        try:
            direct.open(f"http://127.0.0.1:{port}/api", timeout=2).close()
            return
        except OSError:
            time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")


def open_tab(page, title):
    page.locator(".ibd-root .lm-TabBar-tab", has_text=title).first.click()
    finding(page).wait_for()


def headline(page):
    return page.locator(".ibd-root .ibd-headline:visible").first


def finding(page):
    return page.locator(".ibd-root .ibd-finding:visible").first


def shown(page, text, exact=False):
    """A widget's last view may hold the same words, out of sight."""
    return page.get_by_text(text, exact=exact).locator("visible=true")


def press(page, label):
    page.locator(".ibd-root").get_by_role("button", name=label, exact=True).first.click()


def upload(page, path):
    press(page, "Open")
    with page.expect_file_chooser() as chooser:
        page.locator(".ibd-root .widget-upload").click()
    chooser.value.set_files(path)


def field(page, label):
    return page.locator(".ibd-root").get_by_label(label, exact=True).locator("visible=true").first


def in_kernel(page, expression):
    return page.evaluate(
        """async code => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const request = {code: "", user_expressions: {found: code}, silent: true};
            const reply = await kernel.requestExecute(request).done;
            return reply.content.user_expressions.found.data["text/plain"];
        }""",
        expression,
    )


def download(page, label):
    """The file that a click on a link gives. The button is held for as long as a hand holds it."""
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click(delay=150)
    return started.value.path().read_bytes()
