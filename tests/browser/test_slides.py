"""The slide builder on a lecturer's own notebooks. `test_tutorials.py` checks the course's."""

import builtins
import subprocess
import sys

import nbformat
import pytest
from course import slides
from IPython import get_ipython
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect
from projector import SLIDE
from support import ROOT

import ibd_widgets as ibd

CLASSES = 'ibd.widgets.ClassificationView("two_way_classes").brief("Classify by", "Interactions")'
LAB = 'ibd.widgets.DesignLab(ibd.designs.bibd(7, 3)).brief("Start again")'
MEANS = 'ibd.widgets.MeansView("catalyst").brief("Adjustment")'
SWAP = {"swap": [[2, "block 1"], [6, "block 2"]]}


def lesson(folder, widget, steps):
    """A prompt with its widget, its explanation, and a slide that reads the widget again."""

    def shown_as(kind):
        return {"slideshow": {"slide_type": kind}}

    explanation = "<details><summary>Explain</summary>\n\nBecause.\n\n</details>"
    cells = [
        new_code_cell("import ibd_widgets as ibd", metadata=shown_as("skip")),
        new_markdown_cell("## A *lesson*\n\n**Predict.** What?\n\n**Try.** Drag it."),
        new_code_cell(f"widget = {widget}\nwidget", metadata={"ibd_steps": steps}),
        new_markdown_cell(explanation, metadata=shown_as("subslide")),
        new_code_cell("type(widget.value).__name__", metadata=shown_as("slide")),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "lesson.ipynb")
    return folder / "lesson.ipynb"


def built(folder, widget, steps):
    return slides.write(slides.run_notebook(lesson(folder, widget, steps)), folder)


def test_a_lecturer_switches_classifications_points_and_sorts(tmp_path, projector):
    roles = ibd.datasets.info("two_way_classes").roles
    fit = ibd.analyze(ibd.datasets.load("two_way_classes"), **roles)

    def check(open_page):
        page = open_page(built_deck)
        slide = page.locator("section.present")
        expect(slide).to_contain_text("Try. Drag it.")  # with no steps, nothing takes its place
        slide.get_by_role("button", name="alpha").click()
        expect(slide.locator(".ibd-finding")).to_have_text(ibd.classify(fit, "gamma").finding)
        page.keyboard.press("Space")  # the button keeps the focus, and the slide stays
        both = ibd.classify(fit, ["gamma", "alpha"])
        expect(slide.locator(".ibd-finding")).to_have_text(both.finding)
        assert page.evaluate(SLIDE)["bottom"] <= 721
        mark = slide.locator(".ibd-mark[data-tip^='gamma: ']")
        mark.hover()
        expect(slide.locator("tr[data-lit=same] th")).to_have_text("gamma")
        below = mark.bounding_box()["y"] + mark.bounding_box()["height"]
        assert 0 < slide.locator(".ibd-tip").bounding_box()["y"] - below < 15
        slide.locator("thead").get_by_text("sum of squares").click()
        expect(slide.locator("tbody th").first).to_have_text("alpha")

    built_deck, _ = built(tmp_path, CLASSES, [])
    projector.show(check)


def test_keys_play_the_steps_both_ways_and_explain_shows_the_result(tmp_path, projector):
    steps = [{**SWAP, "explain": True}, {"click": "Start again", "say": "Taking it back"}]

    def check(open_page):
        page = open_page(deck)
        slide = page.locator("section.present")
        expect(slide).not_to_contain_text("Drag it")
        for key, caption, efficiency in [
            ("Shift", "Next: Swapping 2 in block 1 with 6 in block 2.", "0.7778"),
            ("ArrowRight", "Step 1 of 2: Swapping 2", "0.7554"),
            ("Space", "Step 2 of 2: Taking it back.", "0.7778"),
            ("ArrowLeft", "Step 1 of 2", "0.7554"),
            ("PageUp", "Next: Swapping 2", "0.7778"),
        ]:
            page.keyboard.press(key)
            expect(slide.locator(".steps")).to_contain_text(caption)
            expect(slide.locator(".ibd-finding")).to_contain_text(f"(A = {efficiency})")
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        expect(slide.locator("h2")).to_contain_text("A lesson")
        expect(slide.locator(".result .ibd-finding:visible")).to_contain_text("(A = 0.7554)")
        page.keyboard.press("ArrowLeft")
        expect(slide.locator(".steps")).to_contain_text("Step 2 of 2")

        page = open_page(handout)
        widget, result = page.locator(".ibd-finding").all()
        expect(result).to_be_hidden()
        page.get_by_role("button", name="Show me").click()
        expect(widget).to_contain_text("(A = 0.7554)")
        page.get_by_role("button", name="Back").click()
        expect(widget).to_contain_text("(A = 0.7778)")
        page.get_by_text("Explain", exact=True).click()
        expect(result).to_be_visible()
        expect(result).to_contain_text("(A = 0.7554)")

    deck, handout = built(tmp_path, LAB, steps)
    projector.show(check)


def test_steps_point_and_mark_and_a_menu_follows_them(tmp_path, projector):
    steps = [{"mark": 4}, {"choose": ["Adjustment", "Dunnett"]}, {"point": "4 − 1"}]

    def check(open_page):
        page = open_page(deck)
        slide = page.locator("section.present")
        page.keyboard.press("ArrowRight")
        expect(slide.locator("tr[data-pinned=differs] th")).to_have_text(["3", "2", "1"])
        page.keyboard.press("ArrowRight")
        expect(slide.locator("option:checked")).to_have_text("Dunnett")
        slide.locator("select").select_option(label="Holm")
        expect(slide.locator(".ibd-finding")).to_contain_text("Holm")
        expect(slide.locator(".steps")).not_to_contain_text("Dunnett")
        for _ in range(2):  # the last step, and then the result on the next slide
            page.keyboard.press("ArrowRight")
            tip, mark = slide.locator(".ibd-tip"), slide.locator(".ibd-mark[data-tip^='4 − 1']")
            expect(tip).to_contain_text("4 − 1: 3.625")
            below = mark.bounding_box()["y"] + mark.bounding_box()["height"]
            assert 0 < tip.bounding_box()["y"] - below < 15
            page.evaluate("document.activeElement.blur()")
        expect(slide).to_contain_text("Because.")

    deck, _ = built(tmp_path, MEANS, steps)
    projector.show(check)


def test_a_run_leaves_the_widget_and_the_process_as_they_were(tmp_path):
    main, names = sys.modules["__main__"], set(vars(builtins))
    run = slides.run_notebook(lesson(tmp_path, LAB, [{"knock out": [2, "block 1"]}]))
    assert [scene.snapshot.page.value.plots for scene in run.scenes[2]] == [21, 20]
    assert run.variables["widget"].value.plots == 21
    assert (get_ipython(), sys.modules["__main__"], set(vars(builtins))) == (None, main, names)


@pytest.mark.parametrize(
    ("widget", "step", "complaint"),
    [
        (LAB, {"drag": 1}, "one of the verbs choose, click"),
        (LAB, {"swap": [[7, "block 1"], [6, "block 2"]]}, "no '7' among: 1; 2; 3"),
        (LAB, {"click": "Best next swap"}, "no 'Best next swap' among: Start again"),
        (LAB, {"click": "Start again"}, "cannot be pressed"),
        (LAB, {"slide": 3}, "no such gesture"),
        (LAB, {**SWAP, "times": 0}, "at least once"),
        (MEANS, {"choose": ["Adjustment", "Duncan"]}, "no 'Duncan' among: Tukey; Holm"),
        (MEANS, {"point": "platinum"}, "Nothing in the figure is called 'platinum'"),
        ('ibd.widgets.DataView("catalyst")', {"set aside": "catalyst 4"}, "3 plots have"),
        ("1 + 1", SWAP, "must show one widget"),
    ],
)
def test_a_step_that_cannot_be_taken_stops_the_build(tmp_path, widget, step, complaint):
    with pytest.raises(slides.steps.StepError, match=complaint):
        slides.run_notebook(lesson(tmp_path, widget, [step]))


def test_the_command_writes_a_deck_and_a_handout(tmp_path):
    if not slides.assets.has_libraries():
        pytest.skip("The slides need `npm install`.")
    command = [sys.executable, ROOT / "scripts" / "slides", lesson(tmp_path, LAB, [SWAP])]
    subprocess.run([*command, "--into", tmp_path / "out"], check=True)
    for name in ("slides/lesson.slides.html", "handouts/lesson.html"):
        assert "A = 0.7554" in (tmp_path / "out" / name).read_text("utf-8").replace("</abbr>", "")


@pytest.mark.parametrize("key", ["ArrowRight", "PageDown"])
@pytest.mark.parametrize(
    ("widget", "part"),
    [(CLASSES, ".switches button"), (MEANS, ".switches select"), (MEANS, "svg.ibd-figure")],
    ids=["toggle", "menu", "figure"],
)
def test_a_clicker_turns_the_slide_after_a_control_is_used(widget, part, key, tmp_path, projector):
    def check(open_page):
        page = open_page(built_deck)
        control = page.locator(f"section.present {part}").first
        control.select_option(index=1) if "select" in part else control.click()
        control.focus()
        page.keyboard.press(key)
        expect(page.locator("section.present").last).to_contain_text("Because.")

    built_deck, _ = built(tmp_path, widget, [])
    projector.show(check)
