"""Whole jobs in JupyterLab: from an uploaded file to a Word report, and from a plan to a choice."""

import io
import re

import docx
import numpy as np
from lab import download, field, finding, headline, open_tab, press, upload
from playwright.sync_api import expect
from trials import panel, season

import ibd_widgets as ibd

START = "import ibd_widgets as ibd\nibd.Explorer()"


def word_report(page, title):
    press(page, "Report")
    field(page, "Title").fill(title)
    word = docx.Document(io.BytesIO(download(page, "report.docx")))
    assert word.paragraphs[0].text == title
    return [each.text for each in word.paragraphs]


def test_a_season(lab, tmp_path):
    season()[0].to_excel(path := tmp_path / "season.xlsx", index=False)
    page = lab.run(START)
    upload(page, path)
    expect(headline(page)).to_contain_text("yield")
    open_tab(page, "Means")
    press(page, "Many responses")
    expect(finding(page)).to_contain_text("2 of 2 responses")
    field(page, "Show").select_option(label="Which go forward")
    expect(headline(page)).to_contain_text("Keep E")
    page.locator(".widget-slider:visible .noUi-handle").first.press("ArrowLeft")
    expect(page.locator(".ibd-figure:visible")).to_contain_text("in the best 3")
    assert headline(page).inner_text() in word_report(page, "Wheat")


def test_a_panel(lab, tmp_path):
    panel(J2=-1).drop(columns=["sour", "crisp"]).to_csv(path := tmp_path / "panel.csv", index=False)
    page = lab.run(START)
    upload(page, path)
    expect(headline(page)).to_contain_text("sweet")
    open_tab(page, "Means")
    field(page, "Show").select_option(label="Whom to trust")
    expect(headline(page)).to_contain_text("J2 scores in reverse")
    press(page, "Show the answer without them")
    expect(finding(page)).to_contain_text("Left out by you: assessor J2")
    assert "Left out by you: assessor J2" in " ".join(word_report(page, "Jam"))


def test_a_field_from_the_planner_through_its_book_to_a_selection(lab, tmp_path):
    page = lab.run(START)
    press(page, "Plan")
    for label, typed in (("Treatments", "17"), ("Checks", "Cara; Rooster"), ("Plots wide", "8")):
        field(page, label).fill(typed)
        page.keyboard.press("Tab")
    expect(headline(page)).to_have_text("8 rows of 8 plots, 7 of them fillers.", timeout=30_000)
    book = ibd.read_table(download(page, "Field book (xlsx)"))
    planted = 3 * book["treatment"].isin(["E3", "E8", "E11"]) + 50 * book["filler"].eq("yes")
    noise = np.random.default_rng(0).normal(0, 0.4, len(book))
    book["response"] = (8 + planted + 0.3 * book["field_column"] + noise).round(2)
    book.to_excel(path := tmp_path / "harvest.xlsx", index=False)
    upload(page, path)
    expect(headline(page)).to_contain_text("has the highest")
    open_tab(page, "Means")
    field(page, "Show").select_option(label="Which go forward")
    expect(headline(page)).to_contain_text("Each is a safe choice")
    assert set(re.findall(r"E\d+", headline(page).inner_text())) == {"E3", "E8", "E11"}
