"""The frame, as a laptop's screen shows it."""

import pytest
from lab import command, open_tab, press
from playwright.sync_api import expect

EXPLORER = "import ibd_widgets as ibd\nibd.Explorer('two_way_classes', tab='Classification')"


@pytest.fixture
def page(lab):
    """The Explorer at 1366 × 768, with the file browser closed."""
    page = lab.run(EXPLORER)
    usual = page.viewport_size
    page.set_viewport_size({"width": 1366, "height": 768})
    command(page, "application:toggle-left-area")
    yield page
    command(page, "application:toggle-left-area")
    page.set_viewport_size(usual)


def test_the_first_figure_is_near_the_top_and_undo_is_always_in_reach(page):
    root = page.locator(".ibd-root")
    for tab in ("Data", "Means", "Sums of squares", "Efficiency", "Classification"):
        open_tab(page, tab)
        figure = root.locator(".ibd-figure:visible").first
        assert figure.bounding_box()["y"] - root.bounding_box()["y"] < 170, tab

    gamma = root.get_by_role("button", name="gamma", exact=True)
    press(page, "gamma")
    expect(root.locator(".ibd-headline:visible")).not_to_contain_text("gamma")
    root.locator(".ibd-figure:visible").first.click(position={"x": 5, "y": 5})
    page.keyboard.press("Control+z")
    expect(gamma).to_contain_class("mod-active")
    page.keyboard.press("Control+Shift+z")
    expect(gamma).not_to_contain_class("mod-active")

    root.locator(".ibd-figure:visible").first.evaluate("each => each.scrollIntoView()")
    expect(root.get_by_role("button", name="Undo")).to_be_in_viewport()

    press(page, "Edit layout")
    expect(root.locator(".ibd-trays")).to_be_in_viewport(ratio=1)
