"""Built slides and handouts, at a projector's size and with every outside request blocked."""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from course import slides
from lab import find_chromium, running_browser

SMALLEST_ZOOM = 0.7
SLIDE = """async () => {
    await document.fonts.ready;
    const sheet = Reveal.getCurrentSlide().querySelector(".sheet");
    const parts = [sheet, ...sheet.querySelectorAll("table, img, svg, pre, .katex-html")];
    const boxes = parts.filter(part => !part.closest(".ibd-scroll, .ibd-cards, .katex-html *"))
        .map(part => part.getBoundingClientRect());
    const reach = side => Math.max(...boxes.map(box => box[side]));
    return {
        right: reach("right"), bottom: reach("bottom"), zoom: Number(sheet.style.zoom),
        number: Reveal.getIndices().h, text: sheet.innerText,
        title: sheet.querySelector("h1, h2")?.innerText,
        step: sheet.querySelector(".steps b")?.innerText,
        isLast: Reveal.isLastSlide() && !Reveal.availableFragments().next,
    };
}"""


class Projector(ExitStack):
    """One browser for all the slides, started when it is first needed."""

    def __init__(self):
        super().__init__()
        # A thread can hold only one Playwright, and the tests in JupyterLab may hold this one's.
        self._thread = self.enter_context(ThreadPoolExecutor(1))
        self._browser = None

    def show(self, check, *arguments):
        """Call `check` with a function that opens a file. No page may fetch anything, or fail."""
        if find_chromium() is None or not slides.assets.has_libraries():
            stop = pytest.fail if os.environ.get("IBD_REQUIRE_BROWSER") else pytest.skip
            stop("All else has passed, but the slides need Chromium on PATH and `npm install`.")
        if self._browser is None:
            running = ExitStack()
            self._browser = self._in_thread(running.enter_context, running_browser())
            self.callback(self._in_thread, running.close)
        self._in_thread(_with_a_page, self._browser, check, arguments)

    def _in_thread(self, function, *arguments):
        return self._thread.submit(function, *arguments).result()


def _with_a_page(browser, check, arguments):
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(path):
        page.goto(path.as_uri())
        assert faults == []
        page.wait_for_function("window.Reveal?.isReady() ?? true")
        return page

    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        page.route(lambda url: not url.startswith("file:"), refuse)
        page.on("pageerror", lambda error: faults.append(error))
        check(open_page, *arguments)
    assert faults == []


def assert_typeset(page):
    assert page.locator(".katex-error").count() == 0
    assert "$" not in "".join(page.locator(".prose").all_text_contents())


def screens(page):
    """What the audience sees at each press of the next key."""
    while True:
        yield (screen := page.evaluate(SLIDE))
        if screen["isLast"]:
            return
        page.keyboard.press("ArrowRight")


def check_tutorial(open_page, run, folder):
    deck, handout = slides.write(run, folder)
    page = open_page(deck)
    assert_typeset(page)
    assert page.locator("details[open] .result .ibd-figure").count() == len(run.scenes)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    seen = list(screens(page))
    for screen in seen:
        where = screen["number"], screen["title"]
        assert screen["title"], where
        assert screen["right"] <= 1281, where
        assert screen["bottom"] <= 721, where
        assert screen["zoom"] >= SMALLEST_ZOOM, where
        assert not re.search(r"(?i)\b(drag|click|shift\+enter)", screen["text"]), where
    assert seen[-1]["number"] >= 9
    assert [screen["step"].strip() for screen in seen if screen["step"]] == [
        f"Step {number} of {len(steps)}: {scene.done.caption}."
        for _, *steps in run.scenes.values()
        for number, scene in enumerate(steps, start=1)
    ]

    page = open_page(handout)
    assert_typeset(page)
    assert "Out[" not in page.inner_text("main")
    assert page.locator(".output:not(.result) > .stored .ibd-figure:visible").count() >= 2
    assert page.locator("details:not([open]) .result .ibd-figure").count() == len(run.scenes)
    assert page.locator(".result:visible").count() == 0
