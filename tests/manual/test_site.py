"""The built manual in Chromium, with every outside request blocked. `make test-docs` runs this."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote, urlsplit

import pytest
from lab import running_browser
from playwright.sync_api import expect
from support import ROOT

import ibd_widgets as ibd

SITE = ROOT / "build" / "docs"
TUTORIALS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def browser():
    with running_browser() as running:
        yield running


@pytest.fixture(scope="module")
def address():
    """The site on a loopback port, as a web host would serve it."""
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, address):
    """Opens a page of the site. None may ask for an outside or missing file, or raise an error."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(name, query="", base=address):
        page.goto(f"{base}{name}.html{query}")
        assert faults == [], name
        return page

    page.route(lambda url: not url.startswith((address, "file:")), refuse)
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    page.on("pageerror", lambda error: faults.append(error))
    yield open_page
    page.close()
    assert faults == []


def test_every_page_loads_fits_the_window_and_links_to_what_exists(visit, address):
    pages = [path for path in SITE.rglob("*.html") if path.parent.name != "slides"]
    assert len(pages) > 90
    targets = set()
    for path in pages:
        page = visit(path.relative_to(SITE).with_suffix("").as_posix())
        assert page.evaluate("document.documentElement.scrollWidth") <= 1366, path.name
        targets.update(page.evaluate("[...document.links].map(link => link.href)"))
    files = {unquote(urlsplit(each).path)[1:] for each in targets if each.startswith(address)}
    assert [file for file in files if not (SITE / file).exists()] == []


@pytest.mark.parametrize(
    ("words", "title"),
    [("strip plot", "Units and errors"), ("dunnett", "ibd.compare"), ("tricot", "Reading files")],
)
def test_search_finds_a_page(visit, words, title):
    results = visit("search", f"?q={words}").locator("#search-results")
    expect(results.get_by_role("link", name=title, exact=True).first).to_be_visible()


@pytest.mark.parametrize("name", ["gallery", *(f"tutorials/{name}" for name in TUTORIALS)])
def test_a_figure_answers_the_pointer_and_formulas_are_typeset(visit, name):
    page = visit(name)
    assert (
        page.locator(".math").count() == page.locator(".math > :is(.katex, .katex-display)").count()
    )
    assert "$" not in "".join(page.locator("article section > p").all_inner_texts())
    mark = page.locator(".ibd-mark[data-tip]:visible").first
    mark.hover(force=True)
    expect(page.locator(".ibd-tip:visible")).to_contain_text(mark.get_attribute("data-tip")[:10])


def test_each_example_of_the_gallery_has_its_picture(visit):
    page = visit("gallery")
    expect(page.locator("article .ibd-figure")).to_have_count(page.locator("article h3").count())


def test_the_reference_shows_a_call_with_its_result(visit):
    text = visit("reference/compare").inner_text("article")
    assert "compare(fit, method" in text
    assert ibd.compare.__doc__.partition("\n")[0] in text
    assert "letters" in text.partition("The result")[2]


def test_a_tutorial_opened_from_disk_plays_its_steps(visit):
    page = visit("tutorials/06_classifying_blocks", base=f"{SITE.as_uri()}/")
    widget = page.locator(".stored", has=page.get_by_role("button", name="Show me")).first
    expect(widget.locator(".ibd-scroll")).to_contain_text("28.9")
    widget.get_by_role("button", name="Show me").click()
    expect(widget.locator(".ibd-scroll")).not_to_contain_text("28.9")
