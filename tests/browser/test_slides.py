"""The slides and handouts, at a projector's size and with every outside request blocked."""

import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from support import ROOT

import ibd_widgets as ibd

NAMES = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
SMALLEST_ZOOM = 0.7
FIT = """() => {
    const sheet = Reveal.getCurrentSlide().querySelector(".sheet");
    const parts = [sheet, ...sheet.querySelectorAll("table, img, svg, pre, .katex-html")];
    const boxes = parts.filter(part => !part.closest(".ibd-scroll, .katex-html *"))
        .map(part => part.getBoundingClientRect());
    const reach = side => Math.max(...boxes.map(box => box[side]));
    return {right: reach("right"), bottom: reach("bottom"), zoom: Number(sheet.style.zoom)};
}"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    if not (ROOT / "node_modules" / "reveal.js").is_dir():
        stop = pytest.fail if os.environ.get("IBD_REQUIRE_BROWSER") else pytest.skip
        stop("The slides need `npm install`.")
    folder = tmp_path_factory.mktemp("build")
    subprocess.run([sys.executable, ROOT / "scripts" / "slides", "--into", folder], check=True)
    return folder


@pytest.fixture
def offline(lab, built):
    """Opens a built page. No page may ask for anything else, or raise an error."""
    page, faults = lab.browser.new_page(viewport={"width": 1280, "height": 720}), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(name):
        page.goto((built / name).as_uri())
        assert faults == []
        page.wait_for_function("window.Reveal?.isReady() ?? true")
        return page

    page.route(lambda url: not url.startswith("file:"), refuse)
    page.on("pageerror", lambda error: faults.append(error))
    yield open_page
    assert faults == []


def assert_typeset(page):
    expect(page.locator(".katex-error")).to_have_count(0)
    assert "$" not in "".join(page.locator(".prose").all_text_contents())


@pytest.mark.parametrize("name", NAMES)
def test_nothing_overflows_a_slide(offline, name):
    page = offline(f"slides/{name}.slides.html")
    assert_typeset(page)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.evaluate("Reveal.configure({fragments: false})")
    count = page.evaluate("Reveal.getTotalSlides()")
    assert count >= 10
    for number in range(count):
        page.evaluate("document.fonts.ready.then(() => {})")
        fit = page.evaluate(FIT)
        assert fit["right"] <= 1281, number
        assert fit["bottom"] <= 721, number
        assert fit["zoom"] >= SMALLEST_ZOOM, number
        page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.isLastSlide()")
    page = offline(f"handouts/{name}.html")
    assert_typeset(page)
    assert "Out[" not in page.inner_text("main")
    assert page.locator(".ibd-figure").count() >= 2


def test_a_lecturer_switches_classifications_points_and_sorts(offline):
    page = offline("slides/06_classifying_blocks.slides.html")
    page.evaluate(
        """Reveal.slide(Reveal.getSlides().findIndex(
            slide => slide.innerText.includes("Block 3 is alone")))"""
    )
    slide = page.locator("section.present")
    expect(slide.locator(".stored")).to_be_hidden()  # until the audience has predicted
    page.keyboard.press("ArrowRight")
    slide.get_by_role("button", name="alpha").click()
    fit = ibd.analyze(
        ibd.datasets.load("two_way_classes"), **ibd.datasets.info("two_way_classes").roles
    )
    expect(slide.locator(".ibd-finding")).to_have_text(ibd.classify(fit, "gamma").finding)
    page.keyboard.press("Space")  # the button keeps the focus, and the slide stays
    expect(slide.locator(".ibd-finding")).to_have_text(
        ibd.classify(fit, ["gamma", "alpha"]).finding
    )
    assert page.evaluate(FIT)["bottom"] <= 721
    mark = slide.locator(".ibd-mark[data-tip^='gamma: ']")
    mark.hover()
    expect(slide.locator("tr[data-lit=same] th")).to_have_text("gamma")
    below = mark.bounding_box()["y"] + mark.bounding_box()["height"]
    assert 0 < slide.locator(".ibd-tip").bounding_box()["y"] - below < 15
    slide.locator("thead").get_by_text("sum of squares").click()
    expect(slide.locator("tbody th").first).to_have_text("alpha")
