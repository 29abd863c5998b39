import pytest
from lab import field, finding, in_kernel, open_tab, press, shown
from playwright.sync_api import expect

pytestmark = pytest.mark.both_apps

NAME = """<b>"it's" $x$"""
TRIAL = f"""
import ibd_widgets as ibd
data = ibd.simulate(ibd.designs.square_lattice(5, 3), treatment_effects=2, seed=1)
data["treatment"] = data.treatment.astype(str).replace("7", {NAME!r})
explorer = ibd.Explorer(data, tab="Means")
explorer
"""


def test_pointing_sorting_and_filtering_by_mouse_and_by_keyboard(lab):
    page = lab.run(TRIAL)
    table = page.locator(".ibd-scroll:visible").first
    marks, tip = page.locator(".ibd-mark"), page.locator(".ibd-tip")
    awkward = page.locator(".ibd-mark[data-tip^='<b>']")
    awkward.hover()
    expect(tip).to_contain_text(NAME)
    expect(table.locator("tr[data-lit=same] th")).to_have_text(NAME)
    expect(table.locator("tr[data-lit='1']")).to_have_count(12)  # r(k − 1) first associates
    page.locator("svg.ibd-figure").focus()
    page.mouse.move(0, 0)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    best = "explorer.view.value.means['mean'].idxmax()"
    differing = f"sum({best} in pair for pair in explorer.view.value.table.query('p < 0.05').index)"
    expect(page.locator(".ibd-mark[data-pinned=differs]")).to_have_count(
        int(in_kernel(page, differing))
    )
    assert marks.count() == 25

    heading = table.get_by_text("raw mean")
    heading.click()
    raw = "explorer.view.value.means['raw_mean']"
    assert repr(table.locator("tbody th").first.inner_text()) == in_kernel(page, f"{raw}.idxmin()")
    heading.press("Enter")
    assert repr(table.locator("tbody th").first.inner_text()) == in_kernel(page, f"{raw}.idxmax()")
    page.locator(".ibd-root").get_by_placeholder("Filter").first.press_sequentially("<b>")
    expect(table.locator("tbody th")).to_have_text([NAME])
    pairs = page.locator(".ibd-scroll:visible").last
    pairs.evaluate("box => box.scrollTo(0, box.scrollHeight)")
    expect(pairs.locator("tbody tr")).to_have_count(80)


def test_blocks_are_moved_by_dragging_and_by_keyboard_and_undone(lab):
    page = lab.run(
        "import ibd_widgets as ibd\nexplorer = ibd.Explorer('two_way_classes', "
        "tab='Classification')\nexplorer"
    )
    cells = page.locator(".ibd-cell")
    expect(cells).to_have_count(4)
    counts = "explorer.view.value.cells.to_numpy().ravel().tolist()"
    before = eval(in_kernel(page, counts))
    cells.nth(0).locator(".ibd-chip").first.drag_to(cells.nth(1))
    expect(cells.nth(1).locator(".ibd-chip")).to_have_count(before[1] + 1)
    assert eval(in_kernel(page, counts)) == [before[0] - 1, before[1] + 1, *before[2:]]
    press(page, "Undo")
    expect(cells.nth(1).locator(".ibd-chip")).to_have_count(before[1])
    chips = page.locator(".ibd-chip")
    chips.nth(0).press("Enter")
    chips.nth(1).press("Shift+Space")
    cells.nth(3).press("Enter")
    expect(cells.nth(3).locator(".ibd-chip")).to_have_count(before[3] + 2)
    assert eval(in_kernel(page, counts))[3] == before[3] + 2


def test_a_plot_is_set_aside_and_brought_back(lab):
    page = lab.run(TRIAL)
    open_tab(page, "Data")
    page.locator(".ibd-mark[data-tip^='Row 3:']:visible").first.click()
    expect(finding(page)).to_contain_text("Set aside by you: row 3.")
    assert in_kernel(page, "explorer.value.design.plots, int(data.response.count())") == "(74, 75)"
    page.mouse.move(0, 0)
    page.locator("svg.ibd-figure:visible").first.focus()
    for key in [*["ArrowRight"] * 4, "Enter"]:
        page.keyboard.press(key)
    expect(finding(page)).not_to_contain_text("Set aside")
    assert in_kernel(page, "explorer.value.design.plots") == "75"


def test_the_design_lab_by_mouse_and_by_keyboard(lab):
    page = lab.run(
        "import ibd_widgets as ibd\nexplorer = ibd.Explorer(ibd.designs.bibd(7, 3), "
        "tab='Design')\nexplorer"
    )
    press(page, "Design lab")
    chips = page.locator(".ibd-lab .ibd-chip")
    chips.nth(1).drag_to(chips.nth(4))
    expect(finding(page)).to_contain_text("It began at A = 0.7778")
    assert in_kernel(page, "explorer.view.value.is_balanced") == "False"
    chips.nth(1).press("Enter")
    chips.nth(4).press("Enter")
    expect(finding(page)).to_contain_text("BIBD")
    chips.nth(0).dblclick()
    expect(page.locator(".ibd-out")).to_have_count(1)
    chips.nth(9).press("Delete")
    expect(page.locator(".ibd-out")).to_have_count(2)
    assert in_kernel(page, "explorer.view.value.plots, explorer.value.design.plots") == "(19, 21)"


def test_the_marker_the_grid_and_the_deal_by_mouse_and_by_keyboard(lab):
    page = lab.run(
        "import ibd_widgets as ibd\nview = ibd.widgets.ArrangementsView(blocks=5, levels=(2, "
        "2))\nview"
    )
    stop = ".ibd-mark[data-tip^='{} blocks']".format
    page.locator(stop(5)).hover()
    page.mouse.down()
    page.locator(stop(13)).hover(force=True)
    expect(page.locator(".ibd-headline:visible")).to_contain_text("If 13 blocks")
    assert in_kernel(page, "view.value.blocks") == "5"
    page.mouse.up()
    expect(finding(page)).to_contain_text("With 13 blocks")
    page.mouse.move(0, 0)
    page.locator("svg.ibd-figure").focus()
    for key in [*["ArrowLeft"] * 3, "Enter"]:  # the first finds the marker
        page.keyboard.press(key)
    expect(finding(page)).to_contain_text("With 11 blocks")
    for blocks in ("7", "11"):
        field(page, "Blocks").fill(blocks)
        field(page, "Blocks").press("Enter")
        expect(finding(page)).to_contain_text(f"With {blocks} blocks")
    field(page, "Names").fill(f"sex, {NAME}")
    field(page, "Names").press("Enter")
    weight = field(page, f"Weight of sex 1, {NAME} 2")
    weight.fill("5")
    weight.press("Enter")
    expect(page.locator(".ibd-chance").nth(1)).to_contain_text("62.5%")
    expect(weight).to_be_focused()
    assert in_kernel(page, "view.value.blocks, view.value.p.ravel().tolist()") == (
        "(11, [0.125, 0.625, 0.125, 0.125])"
    )
    press(page, "Draw 100")
    page.get_by_role("button", name="Draw a panel").press("Enter")
    expect(page.locator(".ibd-card mark")).to_contain_text("of 101 =")


def test_a_factor_and_a_sum_of_squares_show_their_contrasts(lab):
    page = lab.run("import ibd_widgets as ibd\nibd.Explorer('two_way_classes', tab='Efficiency')")
    tip = page.locator(".ibd-tip:visible")
    page.locator(".ibd-mark").first.hover()
    expect(tip).to_contain_text("1 and 4 against 2 and 5")
    open_tab(page, "Sums of squares")
    field(page, "Split").select_option("Treatments into components")
    page.locator("tr:visible", has_text="Within groups").hover()
    expect(tip).to_contain_text("3 against 6")
    expect(page.locator(".ibd-mark[data-lit=same]:visible")).to_have_count(1)


def test_a_table_too_long_to_send_sorts_filters_and_scrolls(lab):
    page = lab.run(
        "import ibd_widgets as ibd\n"
        "view = ibd.widgets.MeansView(ibd.designs.complete_blocks(120, 2))\nview"
    )
    pairs = page.locator(".ibd-scroll", has_text="difference")
    pairs.get_by_text("difference").click()
    least = in_kernel(page, "[int(x) for x in view.value.table.difference.idxmin()]")
    expect(pairs.locator("tbody tr").first.locator("th")).to_have_text([*map(str, eval(least))])
    page.get_by_placeholder("Filter by label").fill("120")
    expect(shown(page, "119 of 7,140 rows")).to_be_visible()
    pairs.evaluate("box => box.scrollTo(0, box.scrollHeight)")
    expect(pairs.locator("tbody tr")).to_have_count(100)
