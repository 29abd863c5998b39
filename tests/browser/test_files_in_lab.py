from lab import download, field, finding, finishes, open_tab, press, shown, upload
from playwright.sync_api import expect

import ibd_widgets as ibd

START = "import ibd_widgets as ibd\nibd.Explorer()"


def test_pick_a_design_and_download_its_field_book(lab):
    page = lab.run(START)
    press(page, "Plan")
    field(page, "I am planning").select_option(label="To a budget")
    expect(finding(page)).to_contain_text("BIBD: v=7")
    for label, value in (("Treatments", "13"), ("Block size", "4")):
        field(page, label).fill(value)
        page.keyboard.press("Tab")
        expect(finding(page)).to_contain_text("v=13")
    expect(finding(page)).to_contain_text("BIBD: v=13, b=13, r=4, k=4, λ=1")
    expect(page.locator(".ibd-root").get_by_text("Simulated responses:")).to_be_visible()
    book = ibd.read_table(download(page, "Field book (xlsx)"))
    assert ibd.Design.from_frame(book).description == "BIBD: v=13, b=13, r=4, k=4, λ=1"


def test_upload_a_semicolon_file_read_the_means_and_download_the_report(lab, tmp_path):
    data = ibd.datasets.load("catalyst").eval("time = time / 10")
    path = tmp_path / "trial.csv"
    data.rename(columns={"time": "durée"}).to_csv(
        path, sep=";", decimal=",", index=False, encoding="cp1252"
    )
    page = lab.run(START)
    upload(page, path)
    expect(shown(page, "Analysis of variance of durée")).to_be_visible()
    open_tab(page, "Means")
    expect(page.locator(".ibd-table:visible").first).to_contain_text("7.14")
    press(page, "Report")
    press(page, "Code")
    report = download(page, "report.html").decode()
    assert "7.14" in report
    assert 'ibd.read_table("trial.csv")' in report


def test_a_long_search_shows_progress_and_the_stop_button_keeps_its_best(lab):
    page = lab.run("import ibd_widgets as ibd\nibd.DesignPicker()")
    field(page, "I am planning").select_option(label="A textbook design")
    field(page, "Family").select_option(label="Searched (alpha and others)")
    expect(finding(page)).to_contain_text("v=24")
    field(page, "Treatments").fill("2000")
    page.keyboard.press("Tab")
    expect(page.locator(".ibd-root .widget-hprogress")).to_be_visible()
    expect(page.locator(".ibd-body")).to_have_css("opacity", "0.25")
    assert finishes(page, "jupyterapp.commands.execute('notebook:interrupt-kernel')")
    expect(shown(page, "The search was interrupted")).to_be_visible()
    expect(finding(page)).to_contain_text("v=2000")
