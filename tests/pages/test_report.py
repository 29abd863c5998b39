import html
import re

from driving import click
from results import awkward_table
from support import fitted

import ibd_widgets as ibd

FIT = fitted(awkward_table(), response="<i>$x^$")


def test_the_report_stands_alone_and_its_code_runs(tmp_path, monkeypatch):
    ibd.save(ibd.report(FIT), path := tmp_path / "report.html")
    page = path.read_text(encoding="utf-8")
    assert f"ibd_widgets {ibd.__version__}" in page
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == ["Design", "Efficiency", "Sums of squares"]
    assert page.count("<svg") >= 10
    assert "<i>" not in page.replace("<i></i>", "")
    assert not re.search(r'(src|href)="(?!#|data:)', page)
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    for code in re.findall('<pre class="ibd-code">(.*?)</pre>', page, re.DOTALL):
        exec(html.unescape(code), {"data": awkward_table()})
    assert len(shown) == page.count('class="ibd-panel"') + page.count(
        "ibd-panel ibd-whole"
    ) + page.count("<svg")


def test_the_report_opens_with_a_summary_and_folds_the_rest():
    first = ibd.report("catalyst").html.split("<body")[1].split("<details>")[0]
    assert "F = 11.67 on 3 and 5 df" in first
    assert "fixed effects of batch and catalyst" in first
    assert re.findall(r"<tr><th[^>]*>(\d)</th>", first) == ["4", "3", "2", "1"]
    assert first.count("<svg") == 2


def test_each_chosen_response_has_an_opening_page():
    data, roles = ibd.datasets.load("hog_feed"), ibd.datasets.info("hog_feed").roles
    data = data.assign(root=data.gain**0.5, square=data.gain**2)
    explorer = ibd.Explorer(data, tab="Means", **roles)
    click(explorer, "Many responses")
    click(explorer, "root")
    opening = explorer.report().html.split("<body")[1].split("<h2>")[0]
    assert re.findall("<h1.*?>(.*?)</h1>", opening) == ["gain by mixture", "Summary of square"]
    assert ibd.analyze(data, **roles | {"response": "square"}).finding in html.unescape(opening)
    assert opening.count("<svg") == 4
