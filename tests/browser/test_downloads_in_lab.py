"""A download is of what the controls say, even if a box has not been left."""

import io

import pandas as pd
import pytest
from lab import download, field, finding, press, shown
from playwright.sync_api import expect

import ibd_widgets as ibd

CSV = "Field book (CSV)"
UNSEARCHED = "DesignPicker(12, 12, 3)"  # complete blocks are there at once


def type_in(page, label, text):
    field(page, label).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(text)


def table(content):
    return pd.read_csv(io.BytesIO(content))


def field_trial(lab, widget=UNSEARCHED):
    page = lab.run(f"import ibd_widgets as ibd\nibd.{widget}")
    if widget == "Explorer()":
        press(page, "Plan")
    field(page, "I am planning").select_option(label="A field trial")
    field(page, "Layout").select_option(label="Complete blocks")
    expect(field(page, "Block size")).to_be_hidden()
    expect(finding(page)).to_contain_text("Complete")
    return page


@pytest.mark.both_apps
def test_a_click_takes_what_is_typed_in_any_kind_of_box(lab):
    page, files = field_trial(lab), []
    page.on("download", lambda file: files.append(file))
    type_in(page, "Sites", "3")
    assert table(download(page, CSV)).site.nunique() == 3
    type_in(page, "Replicates", "5")
    assert len(table(download(page, CSV))) == 3 * 5 * 12
    type_in(page, "Treatments", "oat\nrye\nspelt")
    first = table(download(page, CSV))
    assert set(first.treatment) == {"oat", "rye", "spelt"}
    press(page, "More…")
    type_in(page, "Seed", "77")
    typed = ibd.read_table(download(page, "Field book (xlsx)"))
    assert list(typed.treatment) != list(first.treatment)
    assert list(typed.treatment) == list(table(download(page, CSV)).treatment)
    type_in(page, "Sites", "Hill, Vale")
    assert b"site Vale" in download(page, "Field map to print")

    type_in(page, "Replicates", "0")
    page.get_by_role("link", name=CSV).click()
    expect(page.locator(".ibd-problem:visible")).to_be_visible()
    expect(page.locator(".ibd-links[aria-busy=true]")).to_have_count(0)
    assert len(files) == 6


def test_the_keyboard_keeps_its_place_and_gets_the_new_book(lab):
    page = field_trial(lab)
    link = page.get_by_role("link", name=CSV)
    for sites, waits in ((2, False), (3, True)):
        before = link.get_attribute("href")
        type_in(page, "Sites", str(sites))
        for _ in ("More…", "List plots", CSV):
            page.keyboard.press("Tab")
        if waits:
            expect(link).not_to_have_attribute("href", before)
        expect(link).to_be_focused()
        with page.expect_download() as started:
            page.keyboard.press("Enter")
        assert table(started.value.path().read_bytes()).site.nunique() == sites


def test_a_change_that_waits_behind_slow_work_is_not_overtaken(lab):
    page = lab.run(
        f"import time\nimport ibd_widgets as ibd\npicker = ibd.{UNSEARCHED}\n"
        "picker._picker.observers.insert(0, lambda: time.sleep(2))\npicker"
    )
    type_in(page, "Sites", "2")
    page.keyboard.press("Tab")
    type_in(page, "Sites", "4")
    assert table(download(page, CSV)).site.nunique() == 4


def test_the_download_row_and_the_report_wait_too(lab):
    page = field_trial(lab, "Explorer()")
    press(page, "List plots")
    expect(shown(page, "Field book", exact=True)).to_be_visible()
    press(page, "Download")
    field(page, "What").select_option(label="Field book")
    expect(page.get_by_role("link", name="field_book.csv")).to_be_visible()
    type_in(page, "Replicates", "4")
    assert len(table(download(page, "field_book.csv"))) == 4 * 12
    press(page, "Report")
    expect(page.get_by_role("link", name="report.html")).to_be_visible()
    type_in(page, "Treatments", "oat, rye, spelt")
    assert b"spelt" in download(page, "report.html")
