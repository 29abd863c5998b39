import pytest
from lab import headline, in_kernel, press
from playwright.sync_api import expect

OATS = """
import itertools, numpy as np, pandas as pd, ibd_widgets as ibd
plots = itertools.product(range(6), "abc", "pqrs")
data = pd.DataFrame(plots, columns=["block", "variety", "nitrogen"])
data["y"] = np.random.default_rng(1).normal(size=72)
explorer = ibd.Explorer(data)
explorer
"""


@pytest.mark.parametrize("by_keyboard", [False, True])
def test_one_press_picks_a_card(lab, by_keyboard):
    page = lab.run(OATS)
    expect(headline(page)).to_contain_text("Provisional")
    card = page.locator(".ibd-layout", has_text="variety on large plots")
    if by_keyboard:
        page.locator(".ibd-layout").first.focus()
        page.keyboard.press("Tab")
        expect(card).to_be_focused()
        page.keyboard.press("Enter")
    else:
        card.click()
    expect(page.locator(".ibd-layout")).to_have_count(0)
    expect(headline(page)).not_to_contain_text("Provisional")
    assert in_kernel(page, "explorer.value.units") == "'block/variety'"


def test_chips_are_moved_by_dragging_and_by_keyboard(lab):
    page = lab.run(OATS)
    press(page, "Edit layout")
    strips = page.get_by_role("group", name="Applied in strips")
    page.locator(".ibd-trays .ibd-chip", has_text="variety").drag_to(strips)
    expect(strips.locator(".ibd-chip")).to_have_text(["variety"])
    expect(page.locator(".ibd-problem:visible")).to_have_count(0)
    page.locator(".ibd-trays .ibd-chip", has_text="nitrogen").focus()
    for key in ("Enter", "ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect(strips).to_be_focused()
    page.keyboard.press("Enter")
    expect(strips.locator(".ibd-chip")).to_have_text(["variety", "nitrogen"])
    expect(strips).to_be_focused()
    assert in_kernel(page, "explorer.value.units") == "'block/(variety*nitrogen)'"
