import html
import re
from datetime import date

import pytest
from driving import choose, click
from results import awkward_table
from support import fitted, grid, varied

import ibd_widgets as ibd
from ibd_widgets.analysis.treatments import comparisons

FIT = fitted(awkward_table(), response="<i>$x^$")


@pytest.mark.slow
def test_the_report_stands_alone_and_its_code_runs(tmp_path, monkeypatch):
    ibd.save(ibd.report(FIT), path := tmp_path / "report.html")
    page = path.read_text(encoding="utf-8")
    assert f"ibd_widgets {ibd.__version__}" in page
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == ["Data", "Means", "Sums of squares"]
    assert page.count("<svg") >= 10
    assert "<i>" not in page.replace("<i></i>", "")
    assert not re.search(r'(src|href)="(?!#|data:)', page)
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    for code in re.findall('<pre class="ibd-code">(.*?)</pre>', page, re.DOTALL):
        exec(html.unescape(code), {"data": awkward_table()})
    kinds = 'class="ibd-panel"', 'class="ibd-panel ibd-whole"', 'class="ibd-figure"'
    assert len(shown) == sum(map(page.count, kinds))


def first_page(report):
    return html.unescape(
        re.sub(
            "<abbr[^>]*>|</abbr>",
            "",
            report.html.split("<body")[1].split("<details><summary><h2>")[0],
        )
    )


@pytest.mark.slow
def test_the_first_page_can_go_to_a_client():
    first = first_page(ibd.report("catalyst"))
    assert f"{date.today():%B %Y}" in first
    assert "Catalyst 4 has the highest time" in first
    assert "F = 11.67 on 3 and 5 df" in first
    assert "unadjusted 5% LSD 1.8" in first
    assert "Analysis of variance of time" in first
    assert "fixed effects of batch and catalyst" in first
    assert re.findall(r"<tr><th[^>]*>(\d)</th>", first) == ["4", "3", "2", "1"]
    assert first.count("<svg") == 2
    assert "REML" not in first


@pytest.mark.slow
def test_the_first_page_follows_what_was_switched_on():
    explorer = ibd.Explorer("hog_feed", tab="Means")
    click(explorer, "Use block totals")
    choose(explorer, "Adjustment", "Holm")
    explorer.tab = "Recovery"
    click(explorer, "Random treatments")
    first = first_page(explorer.report())
    assert "variances by REML and Kenward and Roger's degrees of freedom" in first
    assert "Holm's adjustment" in first
    assert re.findall('<h2 class="ibd-chosen">(.*?)</h2>', first) == ["The evidence", "Recovery"]


@pytest.mark.slow
def test_the_methods_name_reml_only_where_it_was_used():
    data = varied(grid(block=6, a=3, b=2), ["block a"])
    roles = {"response": "y", "treatment": ["a", "b"], "block": "block", "whole_plot": "a"}
    assert "by REML" not in first_page(ibd.report(data, **roles))
    assert "by REML, and tests have Satterthwaite's" in first_page(ibd.report(data[1:], **roles))


@pytest.mark.slow
def test_each_chosen_response_has_an_opening_page():
    data, roles = ibd.datasets.load("hog_feed"), ibd.datasets.info("hog_feed").roles
    data = data.assign(root=data.gain**0.5, square=data.gain**2)
    explorer = ibd.Explorer(data, tab="Means", **roles)
    click(explorer, "Many responses")
    click(explorer, "root")
    opening = first_page(explorer.report())
    assert re.findall("<h1.*?>(.*?)</h1>", opening) == [
        "gain and square by mixture",
        "Summary of gain",
        "Summary of square",
    ]
    assert ibd.analyze(data, **roles | {"response": "square"}).finding in opening
    assert opening.count("<svg") == 5


@pytest.mark.slow
def test_the_headlines_and_the_charts_share_one_comparison(monkeypatch):
    calls, tukey = [], comparisons.tukey
    monkeypatch.setattr(comparisons, "tukey", lambda *args: calls.append(args) or tukey(*args))
    ibd.report("catalyst")
    assert len(calls) == 2  # the other is that of the Means tab, which has its own controls


@pytest.mark.slow
def test_the_first_table_marks_the_checks():
    book = ibd.field_book(ibd.designs.augmented(9, ["Ace", "Bee"], 3), seed=1)
    report = ibd.report(book.table.assign(response=[10 + i**2 % 7 for i in range(15)]))
    table = re.search("<table.*?</table>", first_page(report))[0]
    headings = re.findall("<th[^>]*>(.*?)</th>", table.split("</thead>")[0].split("<tr>")[1])
    assert headings[1:] == ["mean", "SE", "letters", "check", "% of check"]
    rows = re.findall("<tr><th[^>]*>(.*?)</th>(.*?)</tr>", table)
    assert {name for name, cells in rows if "★" in cells} == {"Ace", "Bee"}
