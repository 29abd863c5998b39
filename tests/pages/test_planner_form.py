"""The planner says back what it read, and loses nothing in silence."""

import pytest
from driving import choose, click, control, problems, text
from scipy import stats

import ibd_widgets as ibd
from ibd_widgets.pages.parts.lists import read_list, write_names


@pytest.mark.parametrize(
    ("typed", "want"),
    [
        ("North\nSouth\nHill top\n", ["North", "South", "Hill top"]),
        ("North; South; Hill top", ["North", "South", "Hill top"]),
        ("North,\nSouth", ["North", "South"]),
        ("North\tSouth", ["North", "South"]),
        ("1\tCara\n2\tRooster", ["Cara", "Rooster"]),
        ("Name\tNo\nCara\t1\nRooster\t2", ["Cara", "Rooster"]),
        ("0,5; 1,25", ["0,5", "1,25"]),
        ("Yield (t/ha, dry), Height", ["Yield (t/ha, dry)", "Height"]),
        ("Variety\nCara\nRooster", ["Cara", "Rooster"]),
        ("7 Oaks", ["7 Oaks"]),
        ("3 sites", 3),
        (" None ", 0),
    ],
)
def test_lists(typed, want):
    found = read_list(typed, "sites")
    assert (found.names or found.count) == want


@pytest.mark.parametrize("typed", ["-2", "2.5", "Cara\tred\nRooster\twhite"])
def test_lists_that_are_refused(typed):
    with pytest.raises(ibd.IbdError, match="sites"):
        read_list(typed, "sites")


@pytest.mark.parametrize("names", [["12"], ["none"], ["a (1", "b)"], ["a; b", 'c, "d"']])
def test_what_is_written_reads_back(names):
    assert read_list(write_names(names), "checks").names == names


@pytest.fixture
def picker():
    opened = ibd.DesignPicker(["oat", "rye", "teff", "rice"], 3, 8)
    choose(opened, "I am planning", "A field trial")
    yield opened
    opened.close()


@pytest.mark.slow
def test_a_width_fits_the_field_and_each_list_is_echoed(picker):
    for label, typed in (("Checks", "Cara; Rooster"), ("Sites", "A\nB\nC"), ("Plots wide", "4")):
        choose(picker, label, typed)
    assert "2 checks: Cara and Rooster" in text(picker)
    assert "At each of 3 sites: 5 rows of 4 plots, 2 of them fillers." in text(picker)
    exec(picker.code, scope := {})
    assert scope["book"].design.to_frame().equals(picker.value.to_frame())


def test_factors_do_not_discard_names(picker):
    click(picker, "More…")
    choose(picker, "Factors", "N=2; P=2")
    assert "would be lost" in problems(picker)[0]


def test_tasters_are_not_an_augmented_design_s_blocks_and_refusals_speak_of_them(picker):
    choose(picker, "Checks", "1")
    choose(picker, "I am planning", "A tasting")
    choose(picker, "Tasters", 40)
    choose(picker, "Samples each", 5)
    assert "each taster can get from 2 to 4 samples" in problems(picker)[0]
    choose(picker, "I am planning", "A field trial")
    choose(picker, "Layout", "Augmented design")
    assert control(picker, "Blocks").value == 4


@pytest.mark.slow
def test_an_old_state_keeps_its_augmented_blocks_and_a_refused_plan_clears_the_tabs():
    settings = [["layout", "Augmented design"], ["checks", "2"], ["blocks", 6]]
    explorer = ibd.Explorer(state={"format": 1, "picker": settings})
    click(explorer, "Plan")
    assert explorer.value.design.b == 6
    choose(explorer, "Checks", "none")
    assert explorer.value is None
    assert "Simulated responses" not in text(explorer)
    choose(explorer, "Checks", "3")
    assert explorer.value.design.v == 15


@pytest.mark.slow
def test_a_budget_leads_with_its_power_and_with_what_would_reach_it():
    found = ibd.designs.candidates(10, 4, 15, power=0.8)
    assert "64% power in 15 blocks, short of the 80% that you want; that takes 22" in found.headline
    number = found.table.index[found.table["blocks"] == 22][0]
    design = found.designs[number]
    variance = ibd.efficiency(design).pairs["variance"].mean()
    df, shift = design.residual_df, 1.5**2 / variance
    power = stats.ncf.sf(stats.f.ppf(0.95, 1, df), 1, df, shift)
    assert found.table["power"][number] == pytest.approx(power)
    assert "at least" in ibd.designs.candidates(7, 3, 14, power=0.8, difference=0.3).headline


@pytest.mark.slow
def test_the_picker_keeps_its_design_until_asked_and_never_leads_with_one_over_budget():
    picker = ibd.DesignPicker(10, 4, 22)
    assert picker.value.b == 20
    assert "design 1 reaches it within your budget" in text(picker)
    choose(picker, "Power wanted, %", 79)
    assert picker.value.b == 22
    choose(picker, "Max. blocks", 3)
    assert picker.value is None
    assert "Nothing fits in 3 blocks" in problems(picker)[0]


def test_tasters_are_counted_once():
    book = ibd.field_book(ibd.designs.serving_order(6, 3, 8, questions=2), seed=1)
    assert "48 samples for 8 tasters" in book.headline


def test_a_brief_picker_can_keep_a_control_that_is_folded_away():
    picker = ibd.DesignPicker().brief("Seed")
    before = picker.value.to_frame()
    choose(picker, "Seed", 2)
    assert not picker.value.to_frame().equals(before)
