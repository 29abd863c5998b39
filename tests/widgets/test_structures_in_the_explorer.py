"""Every tab and the report, on experiments that are not plain blocks."""

import pytest
from driving import click, move, problems, visible
from ipywidgets import Dropdown
from support import assert_close, grid, varied

import ibd_widgets as ibd
from ibd_widgets.pages.tabs import TAB_NAMED

STRIPS = varied(grid(rep=4, A=3, B=3).eval("soil = rep % 2"), ["rep A", "rep B"])
CASES = {
    "no blocks": (varied(grid(A=4, n=5), []).drop(columns="n"), {"treatment": "A"}),
    "strips": (STRIPS.drop(3), {"treatment": ["A", "B"], "units": "rep/(A*B)"}),
    "animals": (
        varied(grid(cow=12, day=3).eval("diet = cow % 2\nbreed = cow > 6"), ["cow"]),
        {"treatment": ["diet", "day"], "units": "cow"},
    ),
    "sites with no blocks": (
        varied(grid(place=3, year=2, A=4, n=2), ["A place"]).drop(columns="n"),
        {"treatment": "A", "site": ["place", "year"], "block": ()},
    ),
    "sessions": (
        varied(grid(taster=8, session=2, A=3).eval("sex = taster % 2"), ["taster A"]),
        {"treatment": "A", "units": "taster/(session + A)"},
    ),
}
REASONS = "no blocks", "rank test", "trend needs", "at least one attribute", "The working is for"


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_tab_and_menu_works_or_says_why_it_does_not_apply(case):
    data, roles = CASES[case]
    explorer = ibd.Explorer(data, response="y", **roles)
    assert_close(explorer.value.anova["ss"], ibd.analyze(data, response="y", **roles).anova["ss"])
    for explorer.tab in TAB_NAMED:
        said = problems(explorer)
        menus = (each for each in visible(explorer.view) if isinstance(each, Dropdown))
        for menu in [
            each for each in menus if each.description in ("Split", "Show", "Within each")
        ]:
            for index in reversed(range(len(menu.options))):
                menu.index = index
                said += problems(explorer)
        assert [each for each in said if not any(reason in each for reason in REASONS)] == []
    assert explorer.value.finding[:30] in explorer.report().html
    restored = ibd.Explorer(data, state=explorer.state)
    assert restored.value.finding == explorer.value.finding


def test_a_bad_formula_leaves_no_numbers_and_is_mended_with_the_trays():
    roles = {"response": "y", "treatment": ["A", "B"], "units": "rep/(A*B"}
    explorer = ibd.Explorer(STRIPS, state={"format": 1, "roles": roles})
    assert "a closing bracket" in problems(explorer)[0]
    assert explorer.value is None
    move(explorer, "rep", "Blocks")
    assert explorer.value.units == "rep"


def test_a_table_with_no_blocks_opens_on_its_treatments():
    data = CASES["no blocks"][0]
    assert ibd.analyze(data, **ibd.guess_roles(data).roles).anova["df"].tolist() == [3, 16, 19]


@pytest.mark.slow
def test_many_responses_ticks_only_what_was_measured():
    book = ibd.field_book(ibd.designs.bibd(7, 3), seed=1, responses=["y", "height"], codes=True)
    data = varied(book.table, []).assign(height=lambda table: (table.y * 5).round())
    explorer = ibd.Explorer(data, tab="Means")
    click(explorer, "Many responses")
    assert list(explorer.view.value.table.index) == ["y", "height"]
    assert explorer.report().html.count("Summary of") == 2
