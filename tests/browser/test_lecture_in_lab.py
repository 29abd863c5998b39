"""The gestures of a lecture, made as a hand makes them."""

import pytest
from lab import field, finding, in_kernel, open_tab, press
from lecture import ACTIVE_CELL, CHANCES, CLASSES, COUNTS, GRID, LAB, MEANS, START, WORKING
from playwright.sync_api import expect

pytestmark = pytest.mark.both_apps


def pick_up_and_drop_back(page, chip):
    chip.hover()
    box = chip.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 40, box["y"] + 25, steps=4)
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)
    page.mouse.up()


def test_a_block_that_was_dropped_back_stays_behind(lab):
    page = lab.run(CLASSES)
    cells = page.locator(".ibd-cell")
    pick_up_and_drop_back(page, cells.nth(0).locator(".ibd-chip").first)
    cells.nth(1).locator(".ibd-chip").first.drag_to(cells.nth(3))
    expect(cells.nth(3).locator(".ibd-chip")).to_have_count(2)
    assert in_kernel(page, COUNTS) == "[2, 1, 1, 2]"


def test_a_plot_that_was_dropped_back_is_not_swapped_by_the_next_click(lab):
    page = lab.run(LAB)
    chips = page.locator(".ibd-lab .ibd-chip")
    pick_up_and_drop_back(page, chips.nth(0))
    chips.nth(4).click()
    expect(page.locator(".ibd-chip[aria-pressed=true]")).to_have_count(1)
    expect(chips.nth(4)).to_have_attribute("aria-pressed", "true")
    assert in_kernel(page, "view.value.is_balanced") == "True"


@pytest.mark.parametrize("waits", [True, False])
def test_weights_are_typed_one_after_another(lab, waits):
    page = lab.run(GRID)
    cells = page.locator(".ibd-chance")
    cells.first.locator("input").click(click_count=3)
    for i, (weight, share) in enumerate([("2", "40"), ("3", "42.9"), ("4", "40")]):
        page.keyboard.type(weight)
        page.keyboard.press("Tab")
        if waits:
            expect(cells.nth(i)).to_contain_text(share)
    expect(cells.nth(3)).to_contain_text("10")
    assert in_kernel(page, CHANCES) == "[0.2, 0.3, 0.4, 0.1]"


def test_a_number_that_is_half_typed_outlasts_a_new_page(lab):
    page = lab.run(GRID)
    page.locator(".ibd-chance input").first.click(click_count=3)
    page.keyboard.type("1.")
    in_kernel(page, "view._study.setting('arranged_blocks', 0).choose(7)")
    expect(finding(page)).to_contain_text("With 7 blocks")
    page.keyboard.type("5\n")
    expect(page.locator(".ibd-chance").first).to_contain_text("33.3%")


@pytest.mark.parametrize(
    ("cell", "part"),
    [(MEANS, ".ibd-mark"), (CLASSES, ".ibd-chip"), (MEANS, "thead th"), (WORKING, "td b")],
    ids=["figure", "chip", "heading", "working"],
)
def test_shift_enter_runs_on_after_a_click(lab, cell, part):
    page = lab.run(cell, "1")
    page.locator(f".ibd-body {part}").first.click()
    assert page.evaluate(ACTIVE_CELL) == 0
    page.keyboard.press("Shift+Enter")
    page.wait_for_function(f"{ACTIVE_CELL} === 1")


def test_a_click_on_a_label_marks_its_row(lab):
    page = lab.run(MEANS)
    differing = page.locator(".ibd-mark[data-pinned=differs]")
    label = page.locator("svg.ibd-figure").get_by_text("catalyst 4")
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(differing).to_have_count(3)
    page.locator(".ibd-body tbody").first.locator("th").get_by_text("1", exact=True).click()
    expect(differing).to_have_count(1)


def test_a_copy_of_a_column_comes_and_goes(lab):
    page = lab.run(CLASSES)
    cells, buttons = page.locator(".ibd-cell"), page.locator(".ibd-root button:visible")
    cells.nth(0).locator(".ibd-chip").first.drag_to(cells.nth(2))
    press(page, "alpha*")
    expect(buttons.filter(has_text="Interactions")).to_have_count(0)
    press(page, "alpha")
    expect(cells).to_have_count(4)
    cells.nth(0).locator(".ibd-chip").last.drag_to(cells.nth(1))
    expect(cells.first).to_contain_text("alpha*")
    expect(buttons.filter(has_text="alpha")).to_have_text(["alpha", "alpha*", "Remove alpha*"])
    press(page, "Remove alpha*")
    expect(buttons.filter(has_text="alpha")).to_have_text(["alpha"])


def test_dragging_a_taster_leaves_each_age_its_probability(lab):
    page = lab.run(
        START + "data = ibd.simulate(ibd.designs.bibd(6, 3), seed=2)\n"
        "data = data.assign(sex=(data.block % 2).map({0: 'F', 1: 'M'}), age=15 + 3 * data.block)\n"
        "ibd.Explorer(data, tab='Classification', treatment='treatment', block='block')"
    )
    press(page, "age")
    press(page, "Options")
    field(page, "At").fill("30")
    field(page, "At").press("Enter")
    cells = page.locator(".ibd-cell:visible")
    expect(cells).to_have_count(4)
    open_tab(page, "Arrangements")
    field(page, "Cell probabilities").fill("0.1, 0.2, 0.3, 0.4")
    field(page, "Cell probabilities").press("Enter")
    young = page.locator(".ibd-chance", has_text="≤ 30").first
    expect(young).to_contain_text("10")
    open_tab(page, "Classification")
    cells.nth(0).locator(".ibd-chip").first.drag_to(cells.nth(1))
    expect(cells.first).to_contain_text("age*")
    open_tab(page, "Arrangements")
    expect(young).to_contain_text("age*")
    expect(young).to_contain_text("10")


def test_a_number_of_the_working_lights_its_sources(lab):
    page = lab.run(WORKING)
    lit = page.locator(".ibd-working table .ibd-source")
    page.locator(".ibd-working table").get_by_text("6.667").hover()
    expect(lit).to_have_text(["222", "221", "207", "218"])
    expect(page.locator(".ibd-sum:visible")).to_contain_text("222 − (221 + 207 + 218) / 3 = 20/3")
    page.locator(".ibd-working").focus()
    page.keyboard.press("ArrowUp")
    expect(lit).to_have_text(["216", "221", "224", "207"])


def test_hidden_answers_check_what_is_typed(lab):
    page = lab.run(WORKING)
    press(page, "Hide the answers")
    field(page, "Q[1]").fill("3")
    assert "2.333" not in page.locator(".ibd-root").inner_text()
    page.keyboard.press("Enter")
    expect(field(page, "Q[1]")).to_have_attribute("aria-invalid", "true")
    page.keyboard.type("-3\n-7/3\n-1,33\n\n")
    expect(page.locator(".ibd-working input")).to_have_count(0)
    expect(page.locator(".ibd-right")).to_have_text(["−3", "−2.333", "−1.333"])
    expect(page.locator(".ibd-sum:visible")).to_contain_text("20/3")


def test_answers_are_kept_between_steps_and_give_no_others_away(lab):
    page = lab.run(
        START + "ibd.widgets.WorkingView('catalyst', step='Sums of squares', answers=False)"
    )
    for name, typed in [("CF", "63120"), ("MS_T", "7.6"), ("MS_T", "7.581"), ("SS_E", "3.25")]:
        field(page, name).fill(typed)
        field(page, name).press("Enter")
    expect(page.locator(".ibd-right")).to_have_text(["3.25"])
    expect(page.locator(".ibd-sum:visible", has_text="3.25")).to_contain_text("? − ? − ? = 3.25")
    press(page, "7 Combine")
    expect(page.locator(".ibd-earlier")).to_contain_text("w = 1.538")
    press(page, "4 Sums of squares")
    expect(page.locator(".ibd-right")).to_have_text(["3.25"])
    field(page, "CF").focus()
    page.keyboard.type("\n" * 8)
    expect(page.locator(".ibd-outcome:visible")).to_contain_text("the treatments differ")
