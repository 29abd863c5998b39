import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from lab import finding, open_tab, press, private_environment
from playwright.sync_api import expect

import ibd_widgets as ibd


@contextmanager
def started(folder, *arguments):
    """The address that the command prints."""
    command = [Path(sys.executable).with_name("ibd-widgets"), *arguments, "--no-browser"]
    environment = private_environment(folder / ".home")
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as running:
        try:
            yield next(line.split()[1] for line in running.stdout if line.startswith("Open "))
        finally:
            running.terminate()


def test_the_command_opens_a_live_explorer_on_a_file(lab, tmp_path):
    ibd.save(ibd.datasets.load("hog_feed"), tmp_path / "trial.csv")
    with started(tmp_path, "trial.csv") as url:
        assert url.startswith("http://127.0.0.1:")
        page = lab.browser.new_page()
        assert page.request.get(url.split("lab/")[0] + "api/contents").status == 403
        page.goto(url)
        expect(finding(page)).to_contain_text("levels of mixture", timeout=60_000)
        open_tab(page, "Efficiency")
        expect(finding(page)).to_contain_text("A = 0.8232")


def test_the_tutorials_open_on_a_live_explorer_that_takes_a_large_upload(lab, tmp_path):
    large = ibd.datasets.load("hog_feed").to_csv(index=False) + (" " * 1000 + "\n") * 12_000
    with started(tmp_path) as url:
        page = lab.browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(url)
        expect(page.locator(".ibd-root .lm-TabBar")).to_be_in_viewport(timeout=60_000)
        press(page, "Open")
        with page.expect_file_chooser() as chooser:
            page.locator(".ibd-root .widget-upload").click()
        chooser.value.set_files(
            {"name": "big.csv", "mimeType": "text/csv", "buffer": large.encode()}
        )
        expect(finding(page)).to_contain_text("levels of mixture")
