import html

import numpy as np
import pandas as pd
import pytest
from driving import choose, click, markup, move, pick, text
from layouts import FAMILIES

import ibd_widgets as ibd
from ibd_widgets.core.result import facts_of
from ibd_widgets.display.hasse import hasse_edges, hasse_nodes


def table(family):
    return FAMILIES[family](np.random.default_rng(0))


def same_analysis(explorer, data, roles):
    pd.testing.assert_frame_equal(explorer.value.anova, ibd.analyze(data, **roles).anova)
    scope = {"data": explorer._study.origin.data}
    exec(explorer.view.code, scope)
    pd.testing.assert_frame_equal(scope["fit"].anova, explorer.value.anova)


def test_the_reading_is_stated_in_one_line_and_drawn(explore):
    explorer = explore(table("series")[0], tab="Design")
    assert (
        "12 treatments (treatment) at 3 sites (site), each in 2 complete replicates (replicate), "
        "each in 3 blocks of 4 (block); response: y."
    ) in text(explorer)
    assert "Hasse diagram. Mean: 1 df; site: 2 df; replicate: 3 df; block: 12 df" in markup(
        explorer
    )
    assert "Provisional" not in text(explorer)


def test_the_diagram_of_a_split_plot_is_the_textbook_one():
    data, roles = table("split plot")
    nodes = hasse_nodes(facts_of(ibd.analyze(data, **roles)))
    r = data.block.nunique() - 1
    assert [node.df for node in nodes] == [1, r, 2, 3, 6, 2 * r, 9 * r]
    edges = {(nodes.index(above), nodes.index(below)) for above, below in hasse_edges(nodes)}
    assert edges == {(0, 1), (0, 2), (0, 3), (1, 5), (2, 4), (3, 4), (2, 5), (4, 6), (5, 6)}


@pytest.mark.slow
def test_an_answer_settles_the_finding_and_can_be_changed(explore):
    data, roles = table("subsamples")
    explorer = explore(data)
    assert "Provisional:" in text(explorer)
    report = html.unescape(explorer.report().html)
    assert "Provisional:" in report
    assert "Assumed: several readings of each plot" in report
    pick(explorer, "Several readings of each plot")
    assert "Provisional" not in text(explorer) + explorer.report().html
    same_analysis(explorer, data, roles)
    move(explorer, "sample", "Sites")
    same_analysis(explorer, data, roles | {"subsamples": False, "site": "sample"})
    click(explorer, "Show the pictures")
    pick(explorer, "Every plot drawn separately")
    same_analysis(explorer, data, roles | {"subsamples": False})


def test_a_role_that_is_given_is_not_asked_about(explore):
    data, roles = table("subsamples")
    assert "Provisional" not in text(explore(data, subsamples=True))
    assert "Provisional" not in text(explore(data, **roles))


def test_an_answer_keeps_the_response_that_was_chosen_by_hand(explore):
    data, roles = table("subsamples")
    data["other"] = data.y.to_numpy()[::-1]
    explorer = explore(data)
    choose(explorer, "Response", "other")
    pick(explorer, "Every plot drawn separately")
    same_analysis(explorer, data, roles | {"response": "other", "subsamples": False})


def test_stacked_traits_are_analysed_one_at_a_time(explore):
    data, roles = table("alpha")
    taller = data.assign(y=100 + 5 * data.y.to_numpy()[::-1])
    explorer = explore(pd.concat([data.assign(trait="yield"), taller.assign(trait="height")]))
    same_analysis(explorer, data, roles)
    click(explorer, "height")
    same_analysis(explorer, taller, roles)


def test_a_plot_that_decides_can_be_left_out_and_put_back(explore):
    data, roles = table("complete")
    data["y"] += 0.3 * data.treatment
    data.loc[7, "y"] *= 10
    explorer = explore(data)
    assert text(explorer).count("One plot decides the verdict") == 1
    click(explorer, "Set aside row 7")
    same_analysis(explorer, data.drop(index=7), roles)
    click(explorer, "7", among="Rows set aside")
    while "What should be done?" in text(explorer):
        click(explorer, "Keep the analysis as it is")
    same_analysis(explorer, data, roles)
    assert "Provisional" not in text(explorer)


def test_a_view_alone_states_the_doubts_that_it_has_no_buttons_for():
    view = ibd.widgets.SumsOfSquaresView(table("subsamples")[0])
    assert "Assumed: several readings of each plot" in text(view)
    view.close()


@pytest.mark.slow
def test_a_plot_that_is_set_aside_is_not_said_to_lack_its_response(explore):
    data, roles = table("complete")
    data = data.assign(other=data.y.to_numpy()[::-1], y=data.y.mask(data.index == 0))
    aside = data.index[data.treatment == data.treatment[1]].tolist()
    explorer = explore(data, state={"format": 1, "left_out": aside}, **roles)
    pages = [html.unescape(explorer.report().html), text(explorer)]
    explorer.tab = "Means"
    click(explorer, "Many responses")
    for page in (*pages, text(explorer.view)):
        assert f"Left out {len(aside) + 1} plots whose y is blank or set aside (rows 0, 1, " in page
        assert "with no y" not in page
        assert "Treatments with no plot left are not analysed" in page


def test_setting_every_plot_aside_is_not_blamed_on_the_table(explore):
    data, roles = table("complete")
    explorer = explore(data, state={"format": 1, "left_out": data.index.tolist()}, **roles)
    assert "put back some that were set aside" in text(explorer)


def test_the_direction_of_ranks_is_asked(explore):
    data = table("complete")[0]
    explorer = explore(data.assign(y=data.groupby("block").y.rank()))
    assert "Provisional:" in text(explorer)
    click(explorer, "Scores, with 1 as the lowest")
    assert 'family="ranks"' not in explorer.view.code.replace("'", '"')
    assert "Provisional:" not in text(explorer)
    assert not explorer._study.unsettled


def test_a_total_can_be_denied(explore):
    data = table("complete")[0]
    data = data.assign(y=np.arange(len(data)) ** 2 % 29, total=30)
    explorer = explore(data)
    click(explorer, "A measurement of its own")
    assert explorer._study.roles.trials is None
    assert not explore(data, family="counts")._study.open_doubts


def test_a_direction_that_the_reader_assumed_waits_to_be_confirmed(explore):
    rows = ["Oat,Rye,Teff,A,C", "Rye,Teff,Oat,A,B", "Teff,Oat,Rye,A,B", "Oat,Teff,Rye,B,C"]
    with pytest.warns(ibd.IbdWarning):
        data = ibd.read_table("\n".join(["v1,v2,v3,most_rust,least_rust", *rows]).encode())
    explorer = explore(data)
    assert "Provisional:" in text(explorer)
    click(explorer, "That is right")
    assert "Provisional:" not in text(explorer)


def test_a_malformed_formula_is_one_sentence_though_the_response_is_guessed(explore):
    assert "units needs the name of a column" in text(explore(table("complete")[0], units="a/("))
