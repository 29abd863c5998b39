"""The answer comes first, the model is a sentence, and advice is a button."""

import re

import numpy as np
import pytest
from driving import click, control, markup, text, visible
from ipywidgets.widgets.widget import _instances
from support import grid, varied

import ibd_widgets as ibd
from ibd_widgets.pages.tabs import TAB_NAMED

A_CALL = re.compile(r"\w\(fit|\w\(\)|\b[a-z_]+=[\"'\[T]")


def sentence(explorer):
    row = explorer._bar.children[0]
    words = (
        getattr(each, "label", None) or each.value
        for each in visible(row)
        if each is not row and not hasattr(each, "icon")
    )
    return " ".join(words)


def tasting():
    data = grid(taster=24, jam=4).eval("age = taster % 2")
    noise = np.random.default_rng(0).normal(size=len(data))
    return data.assign(liking=5 + noise + 3 * (data["jam"] == 1) * (2 * data["age"] - 1))


def test_the_model_reads_as_a_sentence():
    assert sentence(ibd.Explorer("catalyst")).endswith(
        "time Measurements higher for 4 levels of catalyst with 3 in each of 4 batches: batch"
    )
    data = varied(grid(site=3, block=2, water=2, sown=3), ["site block water"])
    roles = {"treatment": ["water", "sown"], "block": "block", "whole_plot": "water"}
    assert sentence(ibd.Explorer(data, response="y", site="site", **roles)).endswith(
        "for 6 combinations of water × sown with 6 in each of 6 blocks: block · at each site · "
        "whole plots of water"
    )


def test_an_explorer_makes_no_more_models_than_the_last_release():
    before = len(_instances)
    explorer = ibd.Explorer()
    assert len(_instances) - before <= 137
    explorer.close()


@pytest.mark.slow
@pytest.mark.parametrize("tab", TAB_NAMED)
def test_every_tab_has_a_headline_in_the_tastings_words_and_no_call(tab):
    explorer = ibd.Explorer(tasting(), response="liking", treatment="jam", block="taster", tab=tab)
    prose = re.findall('<p class="ibd-(?:headline|finding|caution|note)".*?</p>', markup(explorer))
    assert prose[0].startswith('<p class="ibd-headline"')
    said = re.sub("<[^>]*>", "", " ".join(prose))
    assert not A_CALL.search(said)
    assert not re.search(
        r"(?<!complete )(?<!inter-)\b(block|plot)s?\b(?! of \d| design)", said, re.IGNORECASE
    )


def test_a_class_that_matters_has_a_button_that_shows_it():
    explorer = ibd.Explorer(tasting(), response="liking", treatment="jam", block="taster")
    click(explorer, "Show each class")
    assert explorer.tab == "Classification"
    assert re.search(r"For jam 1, liking is \S+ lower among tasters with age 0", text(explorer))


def test_counts_on_whole_plots_open_as_counts():
    data = grid(block=4, water=2, sown=3).assign(y=np.random.default_rng(0).poisson(9, 24))
    roles = {"treatment": ["water", "sown"], "block": "block", "whole_plot": "water"}
    explorer = ibd.Explorer(data, response="y", family="counts", **roles)
    assert not A_CALL.search(text(explorer))
    assert control(explorer, "Analyse as").label == "Counts"
    assert explorer.value.means.equals(
        ibd.analyze(data, response="y", family="counts", **roles).means
    )


def test_the_undo_key_steps_through_the_choices():
    explorer = ibd.Explorer("two_way_classes", tab="Classification")
    click(explorer, "gamma")
    explorer._keeper._handle_custom_msg({"step": "undo"}, [])
    assert control(explorer, "gamma").value
    explorer._keeper._handle_custom_msg({"step": "redo"}, [])
    assert not control(explorer, "gamma").value
