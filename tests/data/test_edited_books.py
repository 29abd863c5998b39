"""Field books as they come back from the field."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from driving import click, problems, text
from support import grid, varied

import ibd_widgets as ibd

DESIGNS = {
    "alpha": lambda: ibd.designs.square_lattice(3, 2),
    "complete": lambda: ibd.designs.complete_blocks(5, 3),
    "split plot": lambda: ibd.designs.split_plot({"water": 2, "variety": 3}, 3),
}
EDITS = {
    "Site": lambda book: book.rename(columns={"site": "Site"}),
    "location": lambda book: book.rename(columns={"site": "location"}),
    "capitals": lambda book: book.rename(columns=str.upper),
    "no format": lambda book: book.drop(columns="format"),
    "sorted": lambda book: book.sort_values("yield"),
    "notes": lambda book: book.assign(notes=[2] + [None] * (len(book) - 1))[
        [*book.columns[:-1], "notes", "yield"]
    ],
}


@cache
def harvested(design, seed=1):
    book = ibd.field_book(DESIGNS[design](), seed=seed, sites=["North", "South"], responses="yield")
    values = np.random.default_rng(0).normal(50, 2, len(book.table))
    return book.table.assign(**{"yield": values}), book.roles


def offers(data, want):
    """For each layout on offer, whether it has the errors of the wanted fit."""
    guess = ibd.guess_roles(data)
    fits = (ibd.analyze(data, **roles) for roles in (guess.roles, *guess.alternatives))
    return [np.allclose(list(fit.precision), list(want.precision), equal_nan=True) for fit in fits]


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_book_keeps_its_analysis(design, edit):
    data, roles = harvested(design)
    assert offers(EDITS[edit](data), ibd.analyze(data, **roles)) == [True]


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("headings", [{"site": "where"}, {"treatment": "Entry"}])
def test_a_book_with_a_strange_heading_reads_right_or_asks(design, headings):
    data, roles = harvested(design)
    assert any(offers(data.rename(columns=headings), ibd.analyze(data, **roles)))


@pytest.mark.parametrize("design", ["alpha", "complete"])
def test_two_years_stacked_are_a_series_over_sites_and_years(design):
    data, roles = harvested(design)
    again = harvested(design, 2)[0].assign(
        **{"year": 2025, "yield": data["yield"].to_numpy()[::-1]}
    )
    both = pd.concat([data.assign(year=2024), again], ignore_index=True)
    assert offers(both, ibd.analyze(both, **roles | {"site": ["site", "year"]}))[0]
    assert "If two trials were stacked" in ibd.guess_roles(both.drop(columns="year")).doubts[-1]


def test_a_book_with_one_site_harvested_is_that_sites_trial():
    data, roles = harvested("alpha")
    north = data[data.site == "North"]
    fit = ibd.analyze(data.assign(**{"yield": north["yield"]}), **roles)
    pd.testing.assert_frame_equal(fit.anova, ibd.analyze(north, **roles | {"site": ()}).anova)
    assert "Only site North has any yield" in " ".join(fit.notes)


@pytest.mark.slow
def test_lost_and_dead_plots_are_made_missing_with_one_click():
    data, roles = harvested("complete")
    worded = data.astype({"yield": object})
    worded.loc[[3, 20], "yield"] = ["lost", "dead"]
    explorer = ibd.Explorer(ibd.read_table(worded.to_csv(index=False).encode()))
    assert explorer.value is None
    click(explorer, "Treat 'lost' and 'dead' as missing")
    want = ibd.analyze(data.drop(index=[3, 20]), **roles).finding
    assert (explorer.value.finding, problems(explorer)) == (want, [])
    assert "You chose to treat 'lost' and 'dead' as missing in 'yield'." in text(explorer)
    assert ibd.Explorer(worded, state=explorer.state).value.finding == want
    scope = {"data": worded}
    exec(explorer.view.code, scope)
    assert scope["fit"].finding == want
    assert worded.loc[3, "yield"] == "lost"


def test_a_doubtful_plot_is_named_as_in_the_book():
    data, roles = harvested("complete")
    data = data.assign(**{"yield": data["yield"].mask(data.index == 20, 500)})
    plot = data.loc[20]
    named = f"plot {plot['plot']} (treatment {plot.treatment}, site South; row 20)"
    assert named in ibd.diagnose(ibd.analyze(data, **roles)).finding


@pytest.mark.parametrize("slip", ["A\t", "A\n", "<b>A</b>", "A<br>", "A&nbsp;", "A_x000D_"])
def test_stray_markup_in_one_label_is_noticed(slip):
    data = varied(grid(block=4, gen=3), [])
    data["gen"] = [slip, "B", "C", *"ABC" * 3]
    with pytest.warns(ibd.IbdWarning, match="look alike"):
        ibd.analyze(data, response="y", treatment="gen", block="block")
