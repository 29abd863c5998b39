import nbformat
from lab import field, finding, headline, open_tab, press
from playwright.sync_api import expect
from support import ROOT


def test_the_first_notebook_toggles_two_classifications(lab):
    cells = nbformat.read(ROOT / "notebooks" / "01_start_here.ipynb", 4).cells
    page = lab.run(next(cell.source for cell in cells if cell.cell_type == "code"))
    explorer = page.locator(".ibd-root").first
    expect(finding(page)).to_contain_text("the levels of catalyst differ")
    field(page, "Data").select_option(label="Blocks in a two-way classification")
    open_tab(page, "Classification")
    within = explorer.locator("tr:visible", has_text="Blocks within classes")
    expect(within).to_contain_text("0.2423")
    picture = explorer.locator("svg.ibd-figure:visible")
    before = picture.screenshot()
    press(page, "gamma")
    expect(within).to_contain_text("0.925")
    assert picture.screenshot() != before
    press(page, "alpha")
    expect(within).to_contain_text("1.125")
    press(page, "gamma")
    expect(within).to_contain_text("0.675")


def test_blocks_move_by_hand_and_bad_choices_are_explained(lab):
    page = lab.run("import ibd_widgets as ibd\nibd.Explorer('hog_feed', tab='Classification')")
    field(page, "Data").hover()
    menu = field(page, "Data").locator("..")
    expect(menu).to_have_attribute("title", "An example, or your own table")
    press(page, "By hand")
    press(page, "Create")
    expect(field(page, "Name")).to_be_hidden()
    press(page, "By hand")
    field(page, "Class A").select_option(label=["litter 2", "litter 3"])
    press(page, "Move to B")
    expect(field(page, "Class B").locator("option")).to_have_count(7)
    open_tab(page, "Arrangements")
    expect(page.locator(".ibd-observed")).to_contain_text("0.998")
    field(page, "Cell probabilities").fill("0.5 0.6")
    page.keyboard.press("Enter")
    expect(page.locator(".ibd-problem:visible")).to_contain_text("add to 1.1")
    expect(page.locator(".ibd-card:visible")).to_have_count(0)
    open_tab(page, "Efficiency")
    expect(finding(page)).to_contain_text("A = 0.8232")


def test_dollar_signs_in_labels_are_not_typeset(lab):
    table = "data = ibd.datasets.load('catalyst').rename(columns={'catalyst': '$x$ <b>'})"
    fit = "fit = ibd.analyze(data, response='time', treatment='$x$ <b>', block='batch')"
    page = lab.run(f"import ibd_widgets as ibd\n{table}\n{fit}\nfit", "ibd.Explorer(fit)")
    expect(finding(page)).to_contain_text("levels of $x$ <b> differ")
    expect(page.locator(".jp-RenderedHTML .ibd-finding:visible")).to_contain_text(
        "of $x$ <b> differ"
    )
    expect(page.locator("mjx-container")).to_have_count(0)


def test_every_field_is_labelled_and_the_keyboard_is_enough(lab):
    page = lab.run(
        "import ibd_widgets as ibd\nibd.Explorer('two_way_classes', tab='Classification')"
    )
    for label in ("By hand", "Create"):
        press(page, label)
    expect(field(page, "Name")).to_be_hidden()
    for label in ("Options", "By hand", "Edit layout", "Open", "Download"):
        press(page, label)
    expect(field(page, "Format")).to_be_visible()
    unlabelled = page.locator(".ibd-root :is(input, select, textarea):visible").evaluate_all(
        "fields => fields.map(each => !each.labels[0]?.textContent.trim() || each.tabIndex < 0)"
    )
    assert len(unlabelled) > 15
    assert not any(unlabelled)
    toggle = page.locator(".ibd-root").get_by_role("button", name="panel", exact=True)
    toggle.focus()
    page.keyboard.press("Space")
    expect(finding(page)).to_contain_text("the nearest is gamma")
    page.locator(".ibd-root .lm-TabBar-tab", has_text="Classification").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(finding(page)).to_contain_text("The variance of the blocks is estimated as zero")


def test_answering_one_question_leaves_the_others_to_be_answered(lab):
    page = lab.run(
        "import itertools, numpy as np, pandas as pd, ibd_widgets as ibd\n"
        "plots = itertools.product(range(4), 'abc', ['height', 'width'])\n"
        "data = pd.DataFrame(plots, columns=['block', 'variety', 'trait'])\n"
        "data[['U', 'W']] = np.random.default_rng(1).normal(size=(24, 2))\n"
        "ibd.Explorer(data)"
    )
    rows = page.locator(".ibd-asking:visible")
    finding(page).wait_for()
    asked = rows.locator(".ibd-question:visible").all_inner_texts()
    assert len(asked) == 2
    while asked:
        rows.first.get_by_role("button", name="(assumed)").click()
        asked.pop(0)
        expect(rows.locator(".ibd-question:visible")).to_have_text(asked)
        expect(rows).to_have_count(len(asked))
        expect(rows.get_by_role("button", name="(assumed)")).to_have_count(len(asked))
    expect(headline(page)).not_to_contain_text("Provisional")
