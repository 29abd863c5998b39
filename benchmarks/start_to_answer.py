"""The time from `ibd-widgets file.csv` to the answer on screen."""

import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
from playwright.sync_api import sync_playwright

import ibd_widgets as ibd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from lab import CHROMIUM_FLAGS, find_chromium, private_environment

COMMAND = [Path(sys.executable).with_name("ibd-widgets"), "trial.csv", "--no-browser"]


def one_start(browser):
    """Seconds until the address is printed, and until a live Explorer shows its finding."""
    with tempfile.TemporaryDirectory() as name:
        folder, page = Path(name), browser.new_page()
        ibd.save(ibd.datasets.load("hog_feed"), folder / "trial.csv")
        options = {"cwd": folder, "env": private_environment(folder / ".home"), "text": True}
        start = perf_counter()
        with subprocess.Popen(
            COMMAND, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options
        ) as running:
            address = next(line.split()[1] for line in running.stdout if line.startswith("Open "))
            served = perf_counter() - start
            page.goto(address)
            page.locator(".ibd-root .ibd-finding:visible").first.wait_for(timeout=120_000)
            shown = perf_counter() - start
            page.close()
            running.terminate()
    return served, shown


if find_chromium() is None:
    print("The start was not timed: that needs Chromium on PATH.")
else:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        served, shown = np.median([one_start(chromium) for _ in range(4)][1:], axis=0)
    print(f"\nThe command prints its address in {served:.1f} s, and answers in {shown:.1f} s.")
