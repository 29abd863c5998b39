"""Advice reaches code as a call, and the screen as a button that does the same."""

import copy
import pickle
import re

import numpy as np
import pytest
from driving import choose, click, text
from support import ROLES, filled, fitted, grid, split_plot, varied

import ibd_widgets as ibd
from ibd_widgets.analysis.responses.plot_effects import CountModel
from ibd_widgets.core.advice import Caution, Remedy, prefixed
from ibd_widgets.engine.reml import NotConverged
from ibd_widgets.pages.parts.form import Form
from ibd_widgets.pages.work.advice import without_calls
from ibd_widgets.pages.work.study import Study

CALL = re.compile(r'\w\(\)|\w="|classify\(')


def take(explorer, label):
    assert not CALL.search(text(explorer))
    click(explorer, label)
    return explorer.view.code


def tastes():
    """Those in the odd blocks like the first treatment, and blocks differ within each sex."""
    data = varied(grid(block=12, treatment=4), []).eval("sex = block % 2")
    return data.eval("y = y + 6 * sex * (treatment == 1) + 2 * (block % 5)")


def collapsing():
    data = filled([[0, 3, 5, 6], [1, 2, 4, 7]] * 2).eval("y = y + 6 * (block == 1)")
    return data.eval("rep = (block + 1) // 2")


def test_other_roles(explore):
    explorer = explore(
        varied(grid(block=4, treatment=5, plant=3), []).drop(columns="plant"), **ROLES
    )
    assert "subsamples=True" in take(explorer, "Readings of one plot (subsamples)")


def test_setting_a_plot_aside(explore):
    data = varied(grid(block=5, treatment=4), []).eval("y = y + 2 * treatment")
    data.loc[4, "y"] += 60
    assert ".mask(set_aside)" in take(explore(data, **ROLES), "Set aside row 4")


@pytest.mark.parametrize(
    ("kind", "label", "transform"),
    [
        ({"family": "counts"}, "Take square roots", "sqrt"),
        ({"family": "proportions", "trials": "n"}, "Take logits", "logit"),
    ],
)
def test_another_scale_where_the_mixed_model_fails(explore, monkeypatch, kind, label, transform):
    def fail(_):
        raise NotConverged("")

    monkeypatch.setattr(CountModel, "point", property(fail))
    data = split_plot().round().assign(n=40)
    roles = ROLES | {"treatment": ["A", "B"], "whole_plot": "A"} | kind
    with pytest.raises(ibd.IbdError, match=f'transform="{transform}"'):
        ibd.analyze(data, **roles)
    assert f'transform="{transform}"' in take(explore(data, **roles), label)


def test_showing_each_class(explore):
    explorer = explore(tastes(), **ROLES)
    assert "by_treatment.means" in take(explorer, "Show each class")
    assert explorer.tab == "Classification"


def test_a_view_alone_keeps_the_call_that_needs_another_tab():
    view = ibd.widgets.SumsOfSquaresView(tastes(), **ROLES)
    assert "classify(fit, 'sex').by_treatment" in text(view)
    view.close()


@pytest.mark.slow
def test_testing_against_blocks(explore):
    explorer = explore(tastes(), tab="Classification", **ROLES)
    click(explorer, "Options")
    choose(explorer, "Test against", "Residual")
    assert explorer.view.value.cautions[-1].endswith('Give error="blocks".')
    take(explorer, "Test against blocks")
    assert explorer.view.value.error == "blocks"


def test_the_permutation_test(explore):
    data = filled([range(8)] * 2 + [[0, 1], [2, 3], [4, 5], [6, 7], [0, 7], [1, 2]])
    explorer = explore(data.assign(big=data.block <= 2), tab="Classification", **ROLES)
    assert "A permutation test keeps its level." in text(explorer)
    assert "ibd.permutation_test(" in take(explorer, "Run the permutation test")


def test_kenward_and_rogers_df(explore):
    explorer = explore(collapsing(), tab="Recovery", replicate="rep", **ROLES)
    choose(explorer, "Degrees of freedom", "Satterthwaite")
    assert 'df="kenward-roger"' in take(explorer, "Use Kenward–Roger")


def test_the_screen_names_the_tab_that_compares(explore):
    data = collapsing().assign(other=np.arange(16) ** 2 % 7 / 3)
    assert "compare() shows" in "".join(fitted(data).cautions)
    explorer = explore(data, **ROLES)
    assert "The Means tab shows which pairs" in text(explorer)
    assert not CALL.search(text(explorer))


@pytest.mark.parametrize(
    "rows",
    [
        "treatment,1,2,3\nA,7,,8\nB,,6,5\nC,9,4,",
        "taster,plum,fig\nAnn,7,300\nBob,5,600\nCy,6,450",
        "v1,v2,v3,best,worst\nOat,Rye,Teff,A,C\nRye,Teff,Oat,A,B\nTeff,Oat,Rye,A,B\nOat,Teff,Rye,B,C",
    ],
)
def test_the_screen_names_the_menu_of_layouts(explore, rows):
    data = ibd.read_table(rows.encode())
    assert 'layout="' in "".join(data.attrs["notes"])
    shown = text(explore(data.copy()))
    assert "Layout under Open" in shown
    assert 'layout="' not in shown
    assert b"ibd_widgets" not in pickle.dumps(data)


def test_the_note_on_a_stray_word_goes_once_it_is_settled(explore):
    data = varied(grid(block=4, treatment=3), []).round(1).astype({"y": object})
    data.loc[3, "y"] = "lost"
    explorer = explore(ibd.read_table(data.to_csv(index=False).encode()), **ROLES)
    assert "or use replace" in text(explorer)
    click(explorer, "Treat 'lost' as missing")
    assert "or use replace" not in text(explorer)


def test_a_caution_on_another_response_says_where_to_act_on_it(explore):
    data = varied(grid(block=8, treatment=5), [])
    data["weeds"] = np.exp(data.treatment + np.random.default_rng(1).normal(0, 0.5, len(data)))
    explorer = explore(data, tab="Means", **ROLES)
    click(explorer, "Many responses")
    assert 'transform="log"' in "".join(explorer.view.value.cautions)
    assert "For weeds: The spread of weeds grows" in text(explorer)
    assert "choose that one as the Response" in text(explorer)
    assert not CALL.search(text(explorer))


def test_a_button_does_not_depend_on_the_wording():
    caution = Caution("Odd.", "Call f().", [Remedy("Mend", "df", "x")], on_screen="Odd here.")
    form = Form()
    assert without_calls(prefixed("For y: ", caution), Study(), form) == "For y: Odd here."
    assert form.labels == ["Mend"]


def test_cautions_behave_as_strings_and_keep_their_remedies_in_a_copy():
    (caution,) = fitted(tastes()).cautions
    plain = "".join(list(caution))
    assert (caution, hash(caution), repr(caution)) == (plain, hash(plain), repr(plain))
    for twin in (pickle.loads(pickle.dumps(caution)), copy.deepcopy(caution)):
        assert (twin, vars(twin)) == (plain, vars(caution))
