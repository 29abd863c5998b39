from playwright.sync_api import expect

import ibd_widgets as ibd


def test_a_report_points_and_sorts_with_no_kernel_and_no_network(lab):
    page, requests = lab.browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.set_content(ibd.report("catalyst").html)
    table = page.locator(".ibd-scroll", has_text="letters").first
    table.get_by_text("catalyst", exact=True).click()
    expect(table.locator("tbody th")).to_have_text(["1", "2", "3", "4"])
    page.locator(".ibd-mark[data-tip^='4: 75']").first.hover()
    expect(table.locator("tr[data-lit=same] th")).to_have_text("4")
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1
    page.set_content(ibd.report(ibd.designs.complete_blocks(20, 2)).html)
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1
    assert not [url for url in requests if not url.startswith("data:")]
