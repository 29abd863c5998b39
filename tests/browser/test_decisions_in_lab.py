"""A breeder's season and a sensory panel, each from an uploaded file to a Word report."""

import io

import docx
from lab import download, field, finding, headline, open_tab, press, upload
from playwright.sync_api import expect
from trials import panel, season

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
