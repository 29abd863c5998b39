import io
import json

import docx
import openpyxl
import pytest
from driving import choose, click, control, problems, text
from results import every_result
from support import assert_close, grid, varied
from trials import PANEL, SERIES, panel, season

import ibd_widgets as ibd
from ibd_widgets.display.exports import as_bytes

pytestmark = pytest.mark.slow


def word_of(report):
    return docx.Document(io.BytesIO(as_bytes(report, "docx")))


def conclusions(report):
    return [each.text for each in word_of(report).paragraphs if each.style.name == "Conclusion"]


def offered(explorer):
    return [label for label, _ in control(explorer, "Show").options]


@pytest.fixture
def breeder():
    explorer = ibd.Explorer(season()[0], response="yield", tab="Means", **SERIES)
    click(explorer, "Many responses")
    click(explorer, "lodging", among="Lower is better")
    choose(explorer, "Show", "Which go forward")
    yield explorer
    explorer.close()


def test_views_appear_only_where_they_apply(breeder):
    assert offered(breeder) == ["Side by side", "Map", "Which go forward", "What suits where"]
    with pytest.raises(StopIteration):
        offered(ibd.Explorer("catalyst", tab="Means"))


def test_the_controls_give_the_call_and_so_do_the_code_the_state_and_the_report(breeder):
    choose(breeder, "Entries to keep", 6)
    choose(breeder, "Weight of lower lodging", 0.5)
    click(breeder, "Checks and limits")
    choose(breeder, "Most lodging", "34")
    data = season()[0]
    both = ibd.overview(data, responses=["yield", "lodging"], better={"lodging": "lower"}, **SERIES)
    weights, limits = {"yield": 1, "lodging": 0.5}, {"lodging": (None, 34)}
    want = ibd.select(both, 6, weights=weights, limits=limits)
    exec(breeder.view.code, scope := {"data": data})
    restored = ibd.Explorer(data, state=json.loads(json.dumps(breeder.state)))
    for got in (breeder.view.value, scope["chosen"], restored.view.value):
        assert got.table.equals(want.table)
    assert conclusions(breeder.report(sections=[])) == [want.headline]


def test_a_bad_limit_can_be_mended(breeder):
    click(breeder, "Checks and limits")
    for typed, words in (("lots", "one number"), ("1", "No entry meets")):
        choose(breeder, "Most lodging", typed)
        assert words in problems(breeder)[0]
    choose(breeder, "Most lodging", "")
    assert not problems(breeder)


def test_the_kept_names_go_to_the_planner(breeder):
    kept = breeder.view.value.kept
    click(breeder, "Plan their next trial")
    assert set(breeder.value.design.treatments) == set(kept)


def test_the_answer_without_a_poor_assessor_says_so_and_can_be_undone():
    data = panel(J2=-1)
    explorer = ibd.Explorer(data, response="sweet", tab="Means", **PANEL)
    assert "J2 scores in reverse" in text(explorer)
    choose(explorer, "Show", "Whom to trust")
    click(explorer, "Show the answer without them")
    want = ibd.analyze(data.query("assessor != 'J2'"), response="sweet", **PANEL)
    exec(explorer.view.code, scope := {"data": data})
    restored = ibd.Explorer(data, state=json.loads(json.dumps(explorer.state)))
    for got in (explorer.value, scope["fit"], restored.value):
        assert_close(got.means, want.means)
    assert "Left out by you: assessor J2." in explorer.report(sections=[]).html
    click(explorer, "Put them back")
    assert len(explorer.value.data) == len(data)


def test_classes_that_like_opposite_products_lead_the_report():
    data = varied(grid(taster=40, jam=4), []).eval("sex = taster % 2\nage = taster // 21")
    data = data.eval("y = y + 2 * (jam - 2.5) * (age - 0.5)")
    report = ibd.report(data, response="y", treatment="jam", block="taster", sections=[])
    first, second = conclusions(report)
    fit = ibd.analyze(data, response="y", treatment="jam", block="taster")
    assert first == ibd.classify(fit, "age").by_treatment.headline
    assert fit.headline.startswith(second)


def test_word_and_the_workbook_hold_the_decision_and_labels_stay_text():
    data = season(entries=30)[0].replace({"E01": "=1+1", "E02": "007", "E03": "a\x07b"})
    chosen = ibd.select(ibd.analyze(data, response="yield", **SERIES), 5)
    report = ibd.report(chosen, title="Wheat <2026>")
    word = word_of(report)
    assert (word.paragraphs[0].text, word.paragraphs[0].style.name) == ("Wheat <2026>", "Title")
    first, whole, _ = ([cell.text for cell in table.columns[0].cells][1:] for table in word.tables)
    assert first[:5] == [name.replace("\x07", " ") for name in chosen.kept]
    assert (len(first), len(whole), len(word.inline_shapes)) == (8, 30, 1)
    assert {"=1+1", "007"} < set(whole)
    book = openpyxl.load_workbook(io.BytesIO(as_bytes(report, "xlsx")))
    assert chosen.headline.replace("\x07", " ") in [cell.value for cell in book["Report"]["A"]]
    labels, values = (book["Each entry"][column][2:] for column in "AB")
    assert {cell.data_type for cell in labels} == {"s"}
    assert_close([cell.value for cell in values], chosen.table["yield"])


def test_every_result_of_an_analysis_opens_its_own_report():
    reported = 0
    for name, result in every_result().items():
        try:
            report = ibd.report(result, sections=[])
        except ibd.IbdError as refusal:
            assert "not the result of an analysis" in str(refusal), name  # noqa: PT017
            continue
        reported += 1
        if name != "fit" and not isinstance(result, ibd.Design):
            assert result.headline.startswith(conclusions(report)[0]), name
        assert as_bytes(report, "xlsx")
    assert reported > 15


def test_sections_are_checked_and_only_they_follow():
    assert len(conclusions(ibd.report("catalyst", sections="Efficiency"))) == 2
    with pytest.raises(ibd.IbdError, match="Each section"):
        ibd.report("catalyst", sections=["Efficency"])
