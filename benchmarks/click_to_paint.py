"""The time from a gesture in JupyterLab to the frame that shows its effect."""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from lab import find_chromium, finishes, running_lab

TIMED = """turn => new Promise((resolve, reject) => {
    const body = [...document.querySelectorAll('.ibd-body')].find(each => each.offsetParent);
    const all = selector => [...document.querySelectorAll(selector)];
    const fire = (element, kind) => element.dispatchEvent(new Event(kind, {bubbles: true}));
    PREPARE
    const start = performance.now();
    setTimeout(() => reject(new Error("Nothing changed within 20 s")), 20000);
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }).observe(body, {childList: true, subtree: true});
    GESTURE
})"""
LECTURE = "ibd.Explorer('two_way_classes', tab='Classification')"
LARGE = (
    "design = ibd.designs.complete_blocks(1000, 3)\n"
    "ibd.Explorer(ibd.simulate(design, treatment_effects=1), tab='Means')"
)
# Each with what comes before the clock starts, and the gesture itself.
GESTURES = {
    LECTURE: {
        "Drop a block in another cell": (
            "all('.ibd-chip[data-block=\"0\"]')[0].click();",
            "fire(all('.ibd-cell')[(turn + 1) % 2], 'drop');",
        ),
        "Toggle a classification": (
            "",
            "all('button').find(each => each.textContent === 'gamma').click();",
        ),
    },
    LARGE: {
        "Hover, 1,000 treatments": ("", "fire(all('.ibd-mark')[turn], 'pointerover');"),
        "Sort, 1,000 treatments": ("", "all('[data-caption*=means] thead th')[turn % 3].click();"),
    },
}


def measure(page, name, prepare, gesture):
    script, times = TIMED.replace("PREPARE", prepare).replace("GESTURE", gesture), []
    for turn in range(21):
        page.wait_for_timeout(300)
        times.append(page.evaluate(script, turn))
    print(f"| {name} | {np.median(times[1:]):.0f} ms | {max(times[1:]):.0f} ms |", flush=True)


if find_chromium() is None:
    print("Gestures were not timed: that needs Chromium on PATH.")
else:
    print("\n| Gesture | Median | Slowest |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, running_lab(Path(folder)) as lab:
        for code, gestures in GESTURES.items():
            for name, steps in gestures.items():
                page = lab.open(f"import ibd_widgets as ibd\n{code}")
                page.locator(".ibd-mark").first.wait_for()
                measure(page, name, *steps)
                finishes(page, "jupyterapp.serviceManager.sessions.shutdownAll()")
                page.close()
